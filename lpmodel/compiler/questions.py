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
    """The best direction within a unit box that no constraint stops, and that changes no square or smooth term."""
    constant = [Q.tocsr() for Q in parts.quadratics.values()]
    constant += [each.F for each in parts.terms if each.function != "norm"]
    A = vstack([program.A, *(matrix[np.diff(matrix.indptr) > 0] for matrix in constant)], format="csc")
    zeros = np.zeros(A.shape[0] - program.A.shape[0])
    parts = ConvexParts(
        terms=tuple(replace(each, g=np.zeros(len(each.g))) for each in parts.terms if each.function == "norm"),
        matrix_inequalities=tuple(replace(each, g=np.zeros(len(each.g))) for each in parts.matrix_inequalities),
    )
    rays = replace(
        program,
        A=by_columns(A),
        row_lower=np.append(np.where(np.isinf(program.row_lower), -np.inf, 0.0), zeros),
        row_upper=np.append(np.where(np.isinf(program.row_upper), np.inf, 0.0), zeros),
        lower=np.where(np.isinf(program.lower), -1.0, 0.0),
        upper=np.where(np.isinf(program.upper), 1.0, 0.0),
        offset=0.0,
        convex=parts,
    )
    return rays, parts
