import jax
import numpy as np
import pytest

import femladder as fl
from femladder.design.part.model import case_of
from femladder.design.part.scaling import mass_of, units_of
from femladder.design.part.values import value_of, with_values
from femladder.model.properties import properties_at
from femladder.model.spoked import both, ideal_of
from tests.design.designs import edited, graded


def numbers(part):
    """All that a solver reads of the part's model, and the unit of energy."""
    model, _ = case_of(part)
    ideal = ideal_of(model)
    ribbons = both(model.ribbon) if part.spokes else ()
    found = (ideal.length, properties_at(ideal, 0.4 * ideal.length), ribbons, units_of(part).joules)
    return jax.tree.leaves(found)


def changed(part, paths):
    return lambda values: numbers(with_values(part, dict(zip(paths, values, strict=True))))


LAMINATE = [
    "length",
    "spoke_length",
    "warp",
    "plus.width",
    "minus.ply.thickness",
    "plus.ply.e1",
    "minus.layup.0",
]


@pytest.mark.parametrize(
    ("design", "paths"),
    [
        (lambda: edited("built", layup='"[0/30/-45]"'), LAMINATE),
        pytest.param(
            lambda: edited("prototype", width=graded("9 mm", "5 mm", "8 mm")),
            ["length", "plus.width.1", "minus.radius"],
            marks=pytest.mark.long,
        ),
    ],
)
def test_derivatives_of_the_model_agree_with_finite_differences(design, paths):
    part = design().part
    function, values = changed(part, paths), np.array([value_of(part, path) for path in paths])
    sizes = np.where(values, abs(values), 10.0)
    exact = np.array(jax.jit(jax.jacfwd(function))(values)) * sizes
    steps = 1e-5 * np.diag(sizes)
    differences = [np.subtract(function(values + step), function(values - step)) / 2e-5 for step in steps]
    scale = np.abs(function(values))[:, None] + 1e-6
    np.testing.assert_allclose(exact / scale, np.transpose(differences) / scale, atol=1e-7)


def test_a_batch_of_parts_gives_the_models_of_each():
    part = edited("built", layup='"[0/30/-45]"').part
    nominal = np.array([value_of(part, path) for path in LAMINATE])
    samples = nominal[:, None] * np.random.default_rng(0).uniform(0.9, 1.1, (len(LAMINATE), 3))
    together = np.array(np.broadcast_arrays(*changed(part, LAMINATE)(samples)))
    np.testing.assert_allclose(together.T, [changed(part, LAMINATE)(one) for one in samples.T], rtol=1e-12)


def test_changing_the_part_is_editing_the_file():
    design = fl.read_design("built").with_values({"spoke_length": 0.05, "length": 0.2, "spokes.count": 9})
    other = edited("built", spoke_length='"50 mm"', length='"200 mm"', count=9)
    np.testing.assert_allclose(numbers(design.part), numbers(other.part), rtol=1e-13)
    assert (design.units, design.mass) == (other.units, pytest.approx(other.mass))


@pytest.mark.parametrize(
    ("example", "key", "value", "written"),
    [
        ("built", "count", np.int64(4), 4),
        ("angle-ply", "transverse", "Free", '"free"'),
        ("angle-ply", "layup", "[0/90]s", "[0, 90, 90, 0]"),
        ("steel", "extensible", "false", "false"),
    ],
)
def test_counts_and_words_mean_what_they_do_in_a_file(example, key, value, written):
    assert fl.read_design(example).with_values({key: value}).model == edited(example, **{key: written}).model


def test_the_mass_of_a_tapered_ladder():
    design = edited("built", width=graded("9 mm", "5 mm"), thickness=graded("0.1 mm", "0.2 mm"))
    mean_section = 5 * (9 * 0.1 / 3 + 9 * 0.2 / 6 + 5 * 0.1 / 6 + 5 * 0.2 / 3)  # mm², by Simpson's rule
    assert mass_of(design.part) == pytest.approx(2 * 1600e-9 * mean_section * 179 + 6 * 0.4e-3, rel=1e-13)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"widht": 0.01}, "has no 'widht'"),
        ({"plus.layup.7": 1.0}, "has no '7'"),
        ({"width": -1.0}, "flange.width must be positive"),
        ({"warp": np.nan}, "warp must be a finite"),
        ({"width": "9 mm"}, "width must be a real number"),
        ({"width": True}, "width must be a real number"),
        ({"length": fl.Profile([0, 1], [1, 2])}, "length must be a real number"),
        ({"count": 5.5}, "count: must be a whole number"),
        ({"transverse": "loose"}, "transverse: must be 'free' or 'flat'"),
        ({"layup": ()}, "layup must be a list"),
        ({"layup": (0, np.nan)}, r"layup\[1\] must be a finite"),
        ({"minus": 1.0}, "has no 'minus'"),
    ],
)
def test_bad_changes_are_named(changes, message):
    with pytest.raises(fl.InputError, match=message):
        fl.read_design("built").with_values(changes)
