import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from femladder import InputError
from femladder.design.reading.layup import MAX_PLIES, read_layup
from tests.design.designs import edited


@pytest.mark.parametrize(
    ("plies", "spellings"),
    [
        ([0] * 5, ["[0_5]", "[0₅]", "[0]5", "[0]_5T", "[0°_{5}]", "0_5", [0] * 5]),
        ([45, 0, -45, -45, 0, 45], ["[45/0/-45]s", "[+45°, 0°, −45°]S", "[45,0,-45]_s", "[45 0 -45] ₛ"]),
        ([45, -45, 45, -45, -45, 45, -45, 45], ["[±45]2s", "[+/-45]₂ₛ", "[±45_2]s", "[(+-45)2]s"]),
        ([45, -45, -45, 45, 45, -45, -45, 45], ["[±45]s2", "[±45/∓45]2"]),
        ([45, -45, 90, 90, 90, 90, -45, 45], ["[+-45/90_2]S"]),
        ([45, -45, 45, -45, 0], ["[(45/-45)2/0]T", "45, -45, 45, -45, 0", ["±45", 45, "-45°", 0.0]]),
        ([22.5, -67.5], ["[22.5/-67.5]", [22.5, -67.5]]),
    ],
)
def test_codes_expand_as_written(plies, spellings):
    for code in spellings:
        assert list(read_layup(code)) == plies, code


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("[0_1000000000]", "more than 1,000 plies"),
        ("[((0_999)999)999]", "more than 1,000 plies"),
        ("[0]" + "s" * 60, "more than 1,000 plies"),
        ("[0]" + "9" * 9000, "more than 1,000 plies"),
        (["0_999"] * 2, "more than 1,000 plies"),
        ("(" * 5000, "nested"),
        ("[02/90]", "lost subscript"),
        ("[452/0]", "within ±180"),
        ("[22,5/0]", "ambiguous"),
        ("[4 5/0]", "cannot read"),
        ("[0/90]2 2", "cannot read"),
        ("[0_0]", "at least 1"),
        ("[0//90]", "cannot read"),
        ("[0/90", "ends too soon"),
        ("[0/90]x", "cannot read"),
        ("[0/9\u03050\u0305]s", "cannot read"),
        ("[]", "cannot read"),
        ([], "list of angles"),
        ([0, True], "must be a number"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_doubtful_and_unbounded_codes_are_refused(code, cause):
    with pytest.raises(InputError, match=cause):
        read_layup(code)


@settings(max_examples=400)
@given(st.text() | st.lists(st.sampled_from([*"[]()/,_sT±+-° .₂09", "45"]), max_size=12).map("".join))
def test_any_text_gives_plies_or_an_input_error(text):
    try:
        plies = read_layup(text)
    except InputError:
        return
    assert 1 <= len(plies) <= MAX_PLIES
    assert all(abs(angle) <= 180 for angle in plies)


@given(st.lists(st.integers(-90, 90), min_size=1, max_size=8), st.integers(1, 9), st.sampled_from("/,"))
def test_a_count_repeats_and_then_s_mirrors(angles, count, separator):
    half = angles * count
    assert list(read_layup(f"[{separator.join(map(str, angles))}]{count}s")) == half + half[::-1]


@pytest.mark.parametrize(
    ("edits", "doubted"),
    [
        ({"layup": '"[±22,5]s"'}, "22,5"),
        ({"layup": '"[0, 67,5, 0]"'}, "67,5"),
        ({"layup": '["±22,5", 0]'}, "22,5"),
        ({"layup": "[\n  0,\n  22,5,\n]"}, "22,5"),
        ({"layup": '"[45,0]s"', "thickness": '"0,11 mm"'}, "45,0"),
        ({"layup": '"[±22,5]s ± 0,5 deg"'}, "22,5"),
        ({"layup": '"±22,5"'}, "22,5"),
        ({"layup": '"[0_3] +0,5/-0,25 deg"'}, None),
        ({"layup": '["0 ± 0,5 deg", "45±1,5°"]'}, None),
        ({"layup": '"[45,0,-45,90]s"'}, None),
        ({"layup": '"[22, 5]s"', "thickness": '"0,11 mm"'}, None),
        ({"layup": '"[22.5,67.5]s"', "thickness": '"0,11 mm"'}, None),
    ],
)
def test_a_comma_that_may_be_a_decimal_one_gets_a_warning(edits, doubted):
    warnings = [warning for warning in edited("angle-ply", **edits).warnings if "two plies" in warning]
    assert [warning.split('"')[1] for warning in warnings] == [doubted] * bool(doubted)


def test_a_tolerance_that_reads_as_a_pair_of_plies_gets_a_warning():
    design = edited("angle-ply", layup='["45 ±1 deg", 0]')
    assert design.plus.plies == (45, 1, -1, 0)
    assert "put a space after" in design.warnings[0]
