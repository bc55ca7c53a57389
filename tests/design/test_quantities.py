import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from femladder import InputError
from femladder.design.reading.quantities import DIMENSIONS, read_quantity

INCH, POUND = 0.0254, 0.45359237 * 9.80665  # by definition
PSI = POUND / INCH**2

SPELLINGS = [
    (
        "length",
        0.057,
        ["57 mm", "57mm", "57 MM", "57 Mm", " 57\xa0mm ", "5.7 cm", ".057 m", "57. mm", "5,7 cm"],
    ),
    ("length", 0.057, ["5.7E+1 millimetres", "57000 µm", "57000 μm", "57000 UM", "57,000,000 nm", "0,057 m"]),
    ("length", 1.5 * INCH, ["1.5 in", '1.5"', "1.5 in.", "1 1/2 in", "1-1/2 Inches", "3/2in", "1500 mil"]),
    (
        "torque",
        1.986,
        ["1.986 Nm", "1.986 N·m", "1.986 N*m", "1.986 N m", "1.986 N-m", "1.986 N.m", "1.986 NM"],
    ),
    (
        "torque",
        1.986,
        ["1.986 nm", "1986 Nmm", "1986 mNm", "1.986 GPa*mm^3", "1.986 GPa·mm³", "0.001986 kNm"],
    ),
    ("torque", POUND * INCH, ["1 lbf*in", "1 in-lb", "1 lb in", "1 inlbf", "16 oz-in"]),
    ("modulus", 29e6 * PSI, ["29 Msi", "29 MSI", "29000 ksi", "29e6 psi", "29,000,000 PSI", "29e6 lb/in^2"]),
    ("modulus", 143e9, ["143 GPa", "143 gpa", "143000 mPa", "143000 N/mm2", "143 kN/mm²", "143e3 N mm**-2"]),
    ("curvature", -20, ["-20 1/m", "−20/m", "-20 m^-1", "-20 m⁻¹", "-0.02 per mm", "-20 rad/m", "-20 1 / M"]),
    ("angle", math.pi / 2, ["90 deg", "90°", "0.25 turn", "1/4 rev"]),
    ("force", 0.005, ["5 mN", "0.005 n", "5e-6 KN"]),
    (
        "force",
        5e-6,
        ["5 µN", "5 μN", "5 uN", "5 UN", "5000 nN", "5e6 pN", "5 micronewtons", "5e-7 daN", "5e-4 cN"],
    ),
    ("force", 5e6, ["5 meganewtons", "5000 kN", "5e4 hN"]),
    ("force", 2000 * POUND, ["2 klbf", "2 kips", "2000 lbs."]),
    ("length", 2e-6 * INCH, ["2 µin", "2 uin", "2 microinches"]),
    ("length", 57e-9, ["57 nm", "57 NM", "57000 pm", "57 nanometres", "5.7e-9 dam"]),
    ("curvature", 2e7, ["0.02 1/nm", "0.02 nm^-1", "0.02/nm", "20 1/µm", "20 mrad/nm", "2e7 µrad/µm"]),
    ("torque", 3e-12, ["3 µN*µm", "3 µNµm", "3 uN um", "3 pNm", "3 mN·nm", "3 nNmm", "3 pJ", "0.003 Nnm"]),
    ("torque", 30, ["3 daNm", "3 daN·m", "3000 Ncm", "3e-5 MNm", "3e-5 MN*m"]),
    (
        "torque",
        POUND * INCH,
        ["1 in.-lb", "1 in.-lb.", "1 lb.-in.", "1 in.lbf", "1 in. lbs", "1 IN.-LBS.", "1 lb.·in."],
    ),
    ("modulus", 2e11, ["200000 MN/m^2", "2e9 hPa", "200 nN/nm²", "200 GN/m2", "20000 daN/mm2", "0.2 TPa"]),
    ("modulus", PSI, ["1 lb./in.^2", "1 lb/sq in", "1 lb./sq. in."]),
    ("angle", math.pi / 180, ["1000 mdeg", "1000 millidegrees"]),
    ("mass", 4e-4, ["0.4 g", "0.4 G", "400 mg", "4e-4 kg", "4e-4 KG", "0.4 grams", "400000 µg"]),
    ("mass", 0.45359237, ["1 lb", "1 lbm", "16 oz"]),
    ("density", 1600, ["1600 kg/m^3", "1.6 g/cm³", "1.6 g/cc", "1.6 Mg/m3", "1.6 mg/mm^3", "1.6e-9 t/mm^3"]),
    ("density", 0.45359237 / INCH**3, ["1 lb/in^3", "1 lb./cu. in.", "1728 pcf"]),
    ("areal_density", 0.176, ["176 gsm", "176 GSM", "176 g/m²"]),
    (
        "acceleration",
        -9.80665,
        ["-1 g", "-1 G", "-1000 mg", "-9.80665 m/s^2", "-9806.65 mm/s²", "-9.80665 m/s/s", "-9.80665 N/kg"],
    ),
    ("force", 0, [0, "0", "0 lbf"]),
]


@pytest.mark.parametrize(("dimension", "expected", "spellings"), SPELLINGS)
def test_every_spelling_gives_the_same_value(dimension, expected, spellings):
    for text in spellings:
        assert read_quantity(text, dimension)[0] == pytest.approx(expected, rel=1e-13), text


@pytest.mark.parametrize(
    ("written", "dimension", "cause"),
    [
        (57, "length", "needs a unit"),
        ("57", "length", "needs a unit"),
        (90, "angle", "needs a unit"),
        (True, "length", "must be a number"),
        ("1,500 mm", "length", "ambiguous"),
        ("1.500,5 mm", "length", "one decimal point"),
        ("1 500 mm", "length", "cannot read"),
        ("57 N", "length", "must be a length"),
        ("1.986 Nm", "length", "must be a length"),
        ("57 mm rad", "length", "must be a length"),
        ("1 m/m", "angle", "must be an angle"),
        ("5 MN", "force", "milli- or meganewtons"),
        ("5 min", "length", "not a unit"),
        ("5 MG", "mass", "milli- or megagrams"),
        ("5 g", "force", "not a unit"),
        ("5 N", "mass", "must be a mass"),
        ("5 kg", "force", "not a unit"),
        ("5 ft 3 in", "length", "cannot read"),
        ("10³ mm", "length", "cannot read"),
        ("1½ in", "length", "not a unit"),
        ("9**9**9**9 mm", "length", "cannot read"),
        ("1 mm^9^9^9", "length", "cannot read"),
        ("2*3 mm", "length", "cannot read"),
        ("1e999 mm", "length", "finite"),
        ("nan mm", "length", "finite"),
        ("1" * 1000 + " mm", "length", "too long"),
    ],
)
def test_what_is_doubtful_is_refused_with_its_cause(written, dimension, cause):
    with pytest.raises(InputError, match=cause):
        read_quantity(written, dimension)


PIECES = [*"0123456789.,-+e/*^ ()°²µ", "mm", "m", "N", "in", "GPa", "deg", "1/", "**", "per ", "lb", "Nm"]


@settings(max_examples=400)
@given(
    st.text() | st.lists(st.sampled_from(PIECES), max_size=8).map("".join), st.sampled_from(list(DIMENSIONS))
)
def test_any_text_gives_a_finite_value_or_an_input_error(text, dimension):
    try:
        value, _ = read_quantity(text, dimension)
    except InputError:
        return
    assert math.isfinite(value)


@given(st.floats(1e-20, 1e20), st.sampled_from(["", " "]), st.sampled_from([("MM", 1e-3), ("in", INCH)]))
def test_a_printed_number_is_read_back(number, gap, unit):
    assert read_quantity(f"{number!r}{gap}{unit[0]}", "length")[0] == pytest.approx(
        number * unit[1], rel=1e-14
    )
