"""Each model as a `Curve`."""

from femladder.model.spoked import SpokedLadder
from femladder.study.continuation.family import Family
from femladder.study.continuation.tracing.curve import Curve


def curve_of(family: Family, start: float, end: float) -> Curve:
    if isinstance(family.at(start)[0], SpokedLadder):
        from femladder.study.continuation.ladders.built import BuiltCurve

        return BuiltCurve(family, start, end)
    from femladder.study.continuation.ladders.ideal import IdealCurve

    return IdealCurve(family, start, end)
