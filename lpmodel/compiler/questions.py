"""Two programs that tell why a convex program has no optimum."""

from dataclasses import replace

import numpy as np
from scipy.sparse import vstack

from ipm.convex.problem import by_columns
from lpmodel.convex_program import OBJECTIVE, ConvexParts
from lpmodel.program import Program


def without_objective(program: Program, parts: ConvexParts) -> tuple[Program, ConvexParts]:
    """Any feasible point is optimal. The objective's terms stay at weight zero, since their domains still count."""
    quadratics = {row: Q for row, Q in parts.quadratics.items() if row != OBJECTIVE}
    terms = tuple(replace(each, weights=np.where(each.rows == OBJECTIVE, 0.0, each.weights)) for each in parts.terms)
    parts = ConvexParts(quadratics, terms, parts.matrix_inequalities)
    return replace(program, c=np.zeros_like(program.c), offset=0.0, convex=parts), parts


def best_ray_program(program: Program, parts: ConvexParts) -> tuple[Program, ConvexParts]:
    """The best direction within a unit box that no constraint stops, and that harms no square or smooth term."""
    matrices = [program.A, *(Q.tocsr()[np.unique(Q.row)] for Q in parts.quadratics.values())]
    held = np.zeros(sum(matrix.shape[0] for matrix in matrices[1:]), bool)
    free = [(np.isinf(program.row_lower), np.isinf(program.row_upper)), (held, held)]
    upper = np.append(np.where(np.isinf(program.row_upper), -1.0, 1.0), program.sign)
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
        program,
        A=by_columns(vstack(matrices, format="csc")),
        row_lower=np.where(may_fall, -np.inf, 0.0),
        row_upper=np.where(may_rise, np.inf, 0.0),
        lower=np.where(np.isinf(program.lower), -1.0, 0.0),
        upper=np.where(np.isinf(program.upper), 1.0, 0.0),
        offset=0.0,
        convex=parts,
    )
    return rays, parts
