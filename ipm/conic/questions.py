"""Two programs that tell why a convex program has no optimum."""

from dataclasses import replace

import numpy as np
from scipy.sparse import vstack

from ipm.conic.problem import by_columns
from ipm.core.convex_parts import OBJECTIVE, ConvexParts
from ipm.core.instance import Instance


def without_objective(instance: Instance, parts: ConvexParts) -> tuple[Instance, ConvexParts]:
    """Any feasible point is optimal. The objective's terms stay at weight zero, since their domains still count."""
    quadratics = {row: Q for row, Q in parts.quadratics.items() if row != OBJECTIVE}
    terms = tuple(replace(each, weights=np.where(each.rows == OBJECTIVE, 0.0, each.weights)) for each in parts.terms)
    parts = ConvexParts(quadratics, terms, parts.matrix_inequalities)
    return replace(instance, c=np.zeros_like(instance.c), offset=0.0, convex=parts), parts


def best_ray_instance(instance: Instance, parts: ConvexParts) -> tuple[Instance, ConvexParts]:
    """The best direction within a unit box that no constraint stops, and that harms no square or smooth term."""
    matrices = [instance.A, *(Q.tocsr()[np.unique(Q.row)] for Q in parts.quadratics.values())]
    held = np.zeros(sum(matrix.shape[0] for matrix in matrices[1:]), bool)
    free = [(np.isinf(instance.row_lower), np.isinf(instance.row_upper)), (held, held)]
    upper = np.append(np.where(np.isinf(instance.row_upper), -1.0, 1.0), instance.sign)
    for each in parts.terms:
        if each.function != "norm":
            matrices.append(each.F)
            free.append(each.harmless_moves(upper))
    may_fall, may_rise = map(np.concatenate, zip(*free, strict=True))
    parts = ConvexParts(
        terms=tuple(replace(each, g=np.zeros(len(each.g))) for each in parts.terms if each.function == "norm"),
        matrix_inequalities=tuple(replace(each, g=np.zeros(len(each.g))) for each in parts.matrix_inequalities),
    )
    rays = replace(
        instance,
        A=by_columns(vstack(matrices, format="csc")),
        row_lower=np.where(may_fall, -np.inf, 0.0),
        row_upper=np.where(may_rise, np.inf, 0.0),
        lower=np.where(np.isinf(instance.lower), -1.0, 0.0),
        upper=np.where(np.isinf(instance.upper), 1.0, 0.0),
        offset=0.0,
        convex=parts,
    )
    return rays, parts
