"""The dual of a conic problem, for models whose variables are the entries of a semidefinite matrix.

The Schur complement has a row for each variable in a matrix inequality. With X >> 0 and few equations, that is one for
each entry of X; in the dual it is one for each equation.
"""

from dataclasses import replace
from itertools import pairwise
from typing import Self

import numpy as np
from scipy.sparse import block_array, block_diag, csr_array, diags_array, eye_array

from ipm.conic.problem import ConicProblem, narrowed
from ipm.core.arrays import Flags, Floats, Indices
from ipm.core.form import Point
from ipm.core.result import Residuals
from ipm.core.state import State


def _distinct(indices: Indices) -> int:
    """How many there are. For a large matrix, np.unique would take seconds."""
    return int(np.count_nonzero(np.bincount(indices)))


class ConicDual:
    """min w'Pw / 2 + b'z  subject to  Pw + A'z + c = 0,  z in K, without the z of the `plain` rows.

    A plain row reads a x + s = b for a variable of its own, whose equation in the dual gives that row's z.
    """

    @classmethod
    def if_smaller(cls, primal: ConicProblem) -> Self | None:
        """For a problem that has semidefinite blocks."""
        A, heads = primal.A, primal.heads()[len(primal.sizes) :]
        plain, taken = np.zeros(len(primal.b), bool), np.diff(primal.P.indptr) > 0
        for first, end in pairwise(heads):
            columns = A.indices[A.indptr[first] : A.indptr[end]]
            is_plain = (np.diff(A.indptr[first : end + 1]) == 1).all() and _distinct(columns) == end - first
            if is_plain and not taken[columns].any():
                plain[first:end] = taken[columns] = True
        if not plain.any():
            return None
        meets_plain = np.diff(A[:, A.indices[A.indptr[:-1][plain]]].indptr) > 0
        meets_plain[heads[0] :] = True
        is_smaller = np.count_nonzero(meets_plain & ~plain) < _distinct(A.indices[A.indptr[heads[0]] :])
        return cls(primal, plain) if is_smaller else None

    def __init__(self, primal: ConicProblem, plain: Flags) -> None:
        A, b, c, m = primal.A, primal.b, primal.c, len(primal.b)
        places = A.indptr[:-1][plain]
        self.primal, self.plain, self.a, self.own = primal, plain, A.data[places], A.indices[places]
        self.others = np.delete(np.arange(len(c)), self.own)
        curved, rest = np.flatnonzero(np.diff(primal.P.indptr)), A[~plain].T.tocsr()
        self.links = diags_array(1 / self.a) @ rest[self.own]
        # Each z of a cone gets a row, in the cone's old place: it is a variable, or else follows from the links.
        spread = eye_array(m, format="csr")[primal.equations :]
        in_cones = spread[:, plain] @ self.links - spread[:, ~plain]
        quadratic, count = primal.P[:, curved], rest.shape[1]
        self.problem = ConicProblem(
            narrowed(block_diag((csr_array((count, count)), quadratic[curved]))),
            np.concatenate((b[~plain] - b[plain] @ self.links, np.zeros(len(curved)))),
            narrowed(block_array([[rest[self.others], quadratic[self.others]], [in_cones, None]])),
            -np.concatenate((c[self.others], spread[:, plain] @ (c[self.own] / self.a))),
            len(self.others),
            len(self.others) + primal.linear - primal.equations,
            primal.sizes,
            primal.orders,
            -primal.offset - float(b[plain] @ (c[self.own] / self.a)),
        )

    def undo(self, state: State) -> State:
        """The state of the primal problem."""
        point, (primal, dual, gap) = state.point, state.residuals
        z = np.concatenate((point.x[: self.primal.equations], point.z[len(self.others) :]))
        x = self._direction(point.y)
        x[self.own] += self.primal.b[self.plain] / self.a
        s = np.concatenate((np.zeros(self.primal.equations), point.y[len(self.others) :]))
        return replace(
            state,
            point=Point(x, z, s),
            objective=-state.objective,
            residuals=Residuals(dual, primal, gap),
            primal_step=state.dual_step,
            dual_step=state.primal_step,
            farkas=None if state.ray is None else z,
            ray=None if state.farkas is None else self._direction(point.y),
        )

    def _direction(self, multipliers: Floats) -> Floats:
        x, count = np.empty(len(self.primal.c)), len(self.others)
        x[self.others] = -multipliers[:count]
        x[self.own] = -multipliers[count:][self.plain[self.primal.equations :]] / self.a
        return x
