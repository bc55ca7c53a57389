"""Each model as a `Curve`."""

from femladder.study.continuation.family import Family
from femladder.study.continuation.ladders.ideal import IdealCurve
from femladder.study.continuation.tracing.curve import Curve


def curve_of(family: Family, start: float, end: float) -> Curve:
    return IdealCurve(family, start, end)
