"""Numbers that carry units. A model is dimensionless, and NumPy would drop a unit without a word."""

from contextlib import suppress
from typing import Any

import numpy as np

from femladder._errors import InputError

_PLAIN = {float, int, np.float64, np.ndarray}
_NO_UNIT = ("", "1", "dimensionless", "rad", "radian")
# Pint's method, then that of Astropy and unyt, then that of Quantities.
_CONVERTERS = ("m_as", "to_value", "rescale")


def without_units(name: str, value: Any) -> Any:
    """A pure ratio, such as 0.5 m / 50 mm, 3 % or 30°, as the number that it is. Any other unit is refused.

    Lists are converted entry by entry, and what has no unit is returned as it is.
    """
    if type(value) in _PLAIN:
        return value
    if isinstance(value, list | tuple):
        return [without_units(name, entry) for entry in value]
    if hasattr(value, "dims") and _unit(getattr(value, "data", None)) is not None:  # inside xarray
        value = value.data
    unit = _unit(value)
    if unit is None or (isinstance(unit, str) and unit in _NO_UNIT):
        return value
    for method in _CONVERTERS:
        for target in ("", "rad"):
            with suppress(Exception):  # each library has errors of its own
                converted = getattr(value, method)(target)
                return getattr(converted, "magnitude", converted)
    raise InputError(
        f"{name} has the unit {unit!s:.40}, but a model's numbers are pure ratios. Divide it by its scale, "
        "as in length / spoke_length, or give the dimensions to read_design."
    )


def _unit(value: Any) -> Any:
    for owner in (value, getattr(value, "dtype", None)):  # pandas keeps it in the type
        for attribute in ("units", "unit"):
            if (unit := getattr(owner, attribute, None)) is not None:
                return unit
    return None
