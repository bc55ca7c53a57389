"""The torsion of a strip whose thickness is not negligible."""

import numpy as np

from femladder._arrays import Array, namespace

_ODD = range(1, 15, 2)  # the next term is below 1e-26, even for a square
_SUM_OF_ODD_INVERSE_FIFTHS = 31 / 32 * 1.0369277551433699  # (1 − 2⁻⁵) ζ(5)


def torsion_constant(width: Array, thickness: Array) -> Array:
    """Saint-Venant's J for a rectangle: his series in tanh, with the slow part summed in closed form."""
    xp = namespace(width, thickness)
    long, short = xp.maximum(width, thickness), xp.minimum(width, thickness)
    decays = {odd: xp.exp(-np.pi * odd * long / short) for odd in _ODD}
    series = _SUM_OF_ODD_INVERSE_FIFTHS - sum(2 * d / (1 + d) / odd**5 for odd, d in decays.items())
    return long * short**3 / 3 * (1 - 192 / np.pi**5 * short / long * series)


def edge_factor(width: Array, thickness: Array, shear_modulus: Array, d66: Array) -> Array:
    """The share of a plate's torsional stiffness that is left once its free edges shear through it."""
    xp = namespace(width, thickness, shear_modulus, d66)
    x = width / 2 * xp.sqrt(5 * shear_modulus * thickness / (6 * d66))
    return 1 - xp.tanh(x) / x
