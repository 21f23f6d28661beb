"""An IIS in which curved constraints or matrix inequalities take part. It is left to the deletion filter."""

import numpy as np

from ipm.core.arrays import Flags
from ipm.core.convex_parts import ConvexParts, CurvedTerms
from ipm.core.instance import Instance
from lpmodel.algebra.storage.compressed import gather
from lpmodel.analysis.auxiliary import share_of, solve_instance_by
from lpmodel.analysis.iis import IIS, TRIAL_SHARE, VERDICTS, deletion_filter
from lpmodel.analysis.requirements import Requirements
from lpmodel.program import Program


def find_convex_iis(program: Program, parts: ConvexParts, deadline: float) -> IIS | None:
    """None if the constraints alone were not found to conflict: a term of the objective can limit its argument too."""
    m, n = program.A.shape
    positions = {name: i for i, name in enumerate(program.row_names)} if parts.matrix_inequalities else {}
    matrices = {positions[matrix.name]: matrix for matrix in parts.matrix_inequalities}
    members = Requirements.every(program)
    members.rows[list(matrices)], members.whole[:] = True, False

    def conflicts(subset: Requirements, share: float = TRIAL_SHARE) -> bool | None:
        held = np.append(subset.rows, False)  # the last stands for the objective
        convex = ConvexParts(
            {row: Q for row, Q in parts.quadratics.items() if held[row]},
            tuple(_among(terms, held) for terms in parts.terms if held[terms.rows].any()),
            tuple(matrix for row, matrix in matrices.items() if held[row]),
        )
        limits = subset.limits(np.arange(m), np.arange(n))
        trial = Instance(np.zeros(n), program.A, *limits, subset.whole, convex=convex)
        return VERDICTS.get(solve_instance_by(share_of(deadline, share), trial).status)

    if not conflicts(members, 0.5):
        return None
    return deletion_filter(members, members.held, conflicts, deadline)


def _among(terms: CurvedTerms, held: Flags) -> CurvedTerms:
    kept = np.flatnonzero(held[terms.rows])
    starts, arguments = gather(terms.starts.astype(np.int64), kept)
    return CurvedTerms(
        terms.function, terms.F[arguments], terms.g[arguments], starts, terms.rows[kept], terms.weights[kept]
    )
