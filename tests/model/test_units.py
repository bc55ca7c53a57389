"""Numbers that carry units, and positions in single precision."""

import jax
import numpy as np
import pint
import pytest
import xarray

import femladder as fl
from femladder.model.profile import rate_at, value_at
from femladder.model.properties import corners
from femladder.model.records import named_fields, with_field

u = pint.get_application_registry()
FLANGE = fl.Flange(0.05, 0.01)
RECORDS = (fl.Ladder(10, 0.05, 0.01), FLANGE, fl.Birod(10, FLANGE, FLANGE))
FIELDS = [(record, name) for record in RECORDS for name, _ in named_fields(record)]


class Subclassed(np.ndarray):
    """Stands for a quantity of Astropy or unyt: an array, whose angles do not convert to a bare number."""

    def to_value(self, unit):
        return np.asarray(self) * {("%", ""): 0.01, ("deg", "rad"): np.pi / 180}[self.unit, unit]


def subclassed(value, unit):
    array = np.array(value, dtype=float).view(Subclassed)
    array.unit = unit
    return array


@pytest.mark.parametrize(("record", "name"), FIELDS, ids=[name for _, name in FIELDS])
def test_every_field_converts_a_ratio_and_refuses_a_dimension(record, name):
    for ratio in ((15 * u.mm) / (1 * u.m), 1.5 * u.percent, subclassed(1.5, "%")):
        value = dict(named_fields(with_field(record, name, ratio)))[name]
        assert type(value) is float
        assert value == pytest.approx(0.015, rel=1e-15)
    for dimension in (0.015 * u.m, subclassed(0.015, "m"), xarray.DataArray(0.015, attrs={"units": "m"})):
        with pytest.raises(fl.InputError, match="has the unit m"):
            with_field(record, name, dimension)


@pytest.mark.parametrize("angle", [30 * u.deg, u.Quantity(1 / 12, "turn"), subclassed(30, "deg")])
def test_an_angle_becomes_radians(angle):
    assert fl.Flange(0.05, 0.01, spoke_angle=angle).spoke_angle == pytest.approx(np.pi / 6)


def test_a_profile_converts_arrays_and_lists():
    spoke = 50 * u.mm
    profile = fl.Profile(np.array([0, 0.5]) * u.m / spoke, [10 * u.percent, 0.3])
    assert np.allclose([profile.positions, profile.values], [[0, 10], [0.1, 0.3]])
    assert profile(0.25 * u.m / spoke) == pytest.approx(0.2)
    for positions in (np.array([0, 10]) * u.m, [0 * u.m, 10 * u.m]):
        with pytest.raises(fl.InputError, match="Profile positions has the unit meter"):
            fl.Profile(positions, [1, 2])


@pytest.mark.parametrize("function", [lambda at: 3 * at * u.percent, lambda at: 3 * float(at) * u.percent])
def test_a_function_may_return_a_ratio(function):
    at = np.array([1.0, 2.0])
    assert np.allclose([value_at(function, at), rate_at(function, at)], [[0.03, 0.06], [0.03, 0.03]])
    with pytest.raises(fl.InputError, match="warp: the function's result has the unit 1 / meter"):
        fl.Ladder(10, 0.05, 0.01, warp=lambda at: at / u.m)


def test_a_model_keeps_its_own_copy_in_float64():
    warp = np.array(0.3)
    model = fl.Ladder(np.float32(10), 0.05, 0.01, warp=warp)
    warp[...] = 1
    assert (model.warp, type(model.length)) == (0.3, float)


@pytest.mark.parametrize("length", [0.7, 3.14, 10.000_000_1, 1234.567])
def test_float32_positions_cover_the_length_and_add_no_corner(length):
    single = fl.Profile(np.linspace(0, length, 2, dtype=np.float32), [0.1, 0.2])
    graded = fl.Flange(0.05, 0.01, curvature=(single, 1, 0))
    models = (
        fl.Ladder(length, 0.05, 0.01, warp=single),
        fl.Birod(length, FLANGE, graded),
        fl.Ladder(np.float32(length), 0.05, 0.01, warp=fl.Profile([0, length], [0.1, 0.2])),
    )
    for model in models:
        assert corners(model)[-1] >= model.length
    traced = jax.jit(lambda camber: fl.Ladder(length, 0.05, 0.01, warp=single, camber=camber))(0.0)
    assert corners(traced)[-1] >= length


@pytest.mark.parametrize("last", [10 - 1e-8, np.float32(9.99999)])
def test_a_position_short_by_more_than_its_rounding_is_refused(last):
    with pytest.raises(fl.InputError, match="does not cover"):
        fl.Ladder(10, 0.05, 0.01, warp=fl.Profile([0, last], [0.1, 0.2]))
