"""The error that the richer space cannot see, since it shares the quadrature points of the state.

That is harmless for an analytic density. But where one has a corner in some derivative, the points pin a kink
that should slide, and lend it a stiffness of either sign.
"""

from femladder._arrays import Array, namespace
from femladder.fem.basis import element
from femladder.fem.estimate import Assessment
from femladder.fem.problem import measure, outer_variables
from femladder.fem.runtime import contract


def with_quadrature_doubt(judged: Assessment, nodes: Array) -> Assessment:
    """Add a bound for the lowest eigenvalue, from the highest Legendre terms of the Hessian in each element.

    It is far too high for a smooth density, so it is left out unless it could change the verdict.
    """
    xp, points = namespace(judged.hessian), len(judged.hessian[0][0])
    weights, highest = measure(nodes, points), element(2, points).to_legendre[-2:].T
    mode = outer_variables(*judged.lowest.mode, points)
    bound = sum(
        abs(contract([highest], [entry / weights])).sum(axis=0) * abs(weights * mode[i] * mode[j]).sum(axis=0)
        for i, row in enumerate(judged.hessian)
        for j, entry in enumerate(row)
    ).sum(axis=0)  # type: ignore[union-attr]
    harmless = xp.maximum(abs(judged.lowest.value) - judged.eigenvalue_error, judged.eigenvalue_error)
    doubt = xp.where(bound > harmless, bound, 0.0)
    return judged._replace(
        error=xp.maximum(judged.error, 1.0 * (doubt > 0)),
        eigenvalue_mesh_error=judged.eigenvalue_mesh_error + doubt,
        eigenvalue_error=judged.eigenvalue_error + doubt,
        quadrature_doubt=judged.quadrature_doubt + doubt,
    )
