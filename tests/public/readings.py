"""Everything that a user can read from an object, for comparing it with its copy or its past."""

from collections.abc import Mapping

import numpy as np

_AT = np.array([0.0, 0.5])
_ARGUMENTS = {
    **dict.fromkeys(("theta", "slope", "bending", "stretch"), (_AT,)),
    "spectrum": (3,),
    "mode": (0, _AT),
    "frequencies": (2,),
}


def readings(item, name="", skip=()):
    """Each plain value or array that public attributes lead to, with its dotted name."""
    if isinstance(item, Mapping | list | tuple):
        for key, entry in item.items() if isinstance(item, Mapping) else enumerate(item):
            yield from readings(entry, f"{name}.{key}", skip)
    elif type(item).__module__.startswith("femladder") and not isinstance(item, str | int):
        for attribute in dir(item):
            if attribute.startswith(("_", "model_")) or attribute in skip:
                continue
            try:
                value = getattr(item, attribute)
                if hasattr(value, "__self__") and attribute in _ARGUMENTS:
                    value = value(*_ARGUMENTS[attribute])
            except ValueError as refusal:  # it does not apply to this object
                value = str(refusal)
            if value is not item:
                yield from readings(value, f"{name}.{attribute}", skip)
    elif not callable(item):
        yield name, item
