"""A convex `Instance` as a conic problem, and the way back.

A quadratic objective is kept as it is. A norm in a row becomes a second-order cone, and so do all the squares of a row
together. The cone's head is the slack of the row where it is the row's only term, and else a new variable that takes
the term's place. The arguments of smooth terms, and of squares in the objective, become variables of their own.
"""

from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

import numpy as np
from scipy.sparse import coo_array, csc_array, csr_array, hstack, vstack

from ipm.conic.cones.semidefinite import packing_weights
from ipm.conic.problem import ConicProblem, narrowed, zero_matrix
from ipm.conic.sparse import from_entries, signed_rows, stack_sides, unstack_duals
from ipm.conic.squares import square_root
from ipm.core.arrays import Floats, Indices
from ipm.core.convex_parts import OBJECTIVE, ConvexParts, CurvedTerms, SmoothFunction
from ipm.core.form import GeneralForm, by_rows, compressed
from ipm.core.instance import Instance


@dataclass(slots=True)
class Multipliers:
    """The duals of a minimization: of the rows, of the curved terms' arguments, and of the matrix inequalities."""

    y: Floats
    arguments: list[Floats]
    matrices: list[Floats]


class ConicLowering:
    """`form`, `Q` and `terms` are the program as a minimization, with each quadratic row among the terms as squares.

    The cones of squares are shaped for points `near` this one, if one is given.
    """

    def __init__(self, instance: Instance, parts: ConvexParts, near: Floats | None = None) -> None:
        self.near = near
        self.form = form = instance.minimization()
        self.inequalities = parts.matrix_inequalities
        self.Q = P = _objective_matrix(parts, instance.sign, len(form.c))
        self.terms = [] if parts.is_quadratic_objective else _terms(parts, instance.sign)
        self.table = table = _TermTable(self.terms, form) if self.terms else None
        if table:
            form, P = table.extended_form(), table.extended_objective(P)
        A, b, equations, self.origins, self.signs = stack_sides(form)
        self.sides = len(form.row_lower) + len(form.c)
        self.problem = ConicProblem(P, form.c, A, b, equations, len(b), offset=form.offset)
        if (table and len(table.sizes)) or self.inequalities:
            self._add_cones()

    @property
    def has_objective(self) -> bool:
        weights = (terms.weights[terms.rows == OBJECTIVE] for terms in self.terms)
        return any(part.any() for part in (self.form.c, self.Q.data, *weights))

    def _add_cones(self) -> None:
        problem, table = self.problem, self.table
        self.by_order = sorted(range(len(self.inequalities)), key=lambda k: self.inequalities[k].order)
        blocks = [self.inequalities[k] for k in self.by_order]
        self.weights = {order: packing_weights(order) for order in {block.order for block in blocks}}
        matrices, constants = [problem.A], [problem.b]
        if table and len(table.sizes):
            G, h = table.cone_rows(self.near)
            matrices, constants = [*matrices, -G], [*constants, h]
        if blocks:
            weights = np.concatenate([self.weights[block.order] for block in blocks])
            F = vstack([block.F for block in blocks], format="csr")
            values, shape = F.data * np.repeat(-weights, np.diff(F.indptr)), (len(weights), len(problem.c))
            matrices.append(by_rows(values, F.indices, F.indptr, shape))
            constants.append(weights * np.concatenate([block.g for block in blocks]))
        self.problem = replace(
            problem,
            A=narrowed(vstack(matrices, format="csr")),
            b=np.concatenate(constants),
            sizes=table.sizes if table else problem.sizes,
            orders=tuple(block.order for block in blocks),
        )

    def multipliers(self, z: Floats) -> Multipliers:
        at, table = self.problem.linear, self.table
        y = unstack_duals(z, self.origins, self.signs, self.sides)
        arguments = []
        if table:
            arguments = table.take_multipliers(y, z[at : at + table.spread.shape[0]])
            at += table.spread.shape[0]
        matrices = [np.empty(0)] * len(self.inequalities)
        for k in self.by_order if matrices else ():
            block = self.inequalities[k]
            matrices[k] = z[at : at + len(block.g)] / self.weights[block.order]
            at += len(block.g)
        return Multipliers(y[: len(self.form.row_lower)], arguments, matrices)

    def smooth_terms(self) -> list[tuple[SmoothFunction, CurvedTerms, Indices]]:
        """Each `CurvedTerms` of a smooth function, between that function and the variables for its arguments."""
        if self.table is None:
            return []
        pairs = zip(self.terms, self.table.split(self.table.column_of_argument), strict=True)
        return [
            (terms.function, terms, columns) for terms, columns in pairs if isinstance(terms.function, SmoothFunction)
        ]


def _objective_matrix(parts: ConvexParts, sign: float, n: int) -> csr_array:
    return signed_rows(parts.quadratics[OBJECTIVE], sign, n) if OBJECTIVE in parts.quadratics else zero_matrix(n)


def _terms(parts: ConvexParts, sign: float) -> list[CurvedTerms]:
    given = [_minimized(terms, sign) for terms in parts.terms if len(terms.rows)]
    return given + [_as_squares(row, Q) for row, Q in parts.quadratics.items() if row != OBJECTIVE and Q.data.any()]


def _minimized(terms: CurvedTerms, sign: float) -> CurvedTerms:
    weights = np.where(terms.rows == OBJECTIVE, sign, 1.0) * terms.weights
    return replace(terms, F=narrowed(terms.F), g=np.asarray(terms.g, float), weights=weights)


def _as_squares(row: int, Q: coo_array) -> CurvedTerms:
    sign = 1.0 if Q.diagonal().sum() > 0 else -1.0
    F = narrowed(square_root(sign * Q))
    return CurvedTerms(
        "squares", F, np.zeros(F.shape[0]), np.array([0, F.shape[0]]), np.array([row]), np.array([sign / 2])
    )


def _lines(matrix: csr_array | csc_array) -> Indices:
    """The row of each entry, or in a CSC matrix its column."""
    return np.arange(len(matrix.indptr) - 1).repeat(matrix.indptr[1:] - matrix.indptr[:-1])


class _TermTable:
    """The arguments of all terms, stacked, and where each goes. New variables are heads first, and then arguments."""

    def __init__(self, terms: list[CurvedTerms], form: GeneralForm) -> None:
        self.form, (m, n) = form, form.A.shape
        self.F = vstack([each.F for each in terms], format="csr") if len(terms) > 1 else terms[0].F
        self.g = np.concatenate([each.g for each in terms])
        counts = [len(each.g) for each in terms]
        self.spans = list(pairwise(accumulate(counts, initial=0)))
        lengths = np.concatenate([np.diff(each.starts) for each in terms])
        term = np.repeat(np.arange(len(lengths)), lengths)
        row = np.concatenate([each.rows for each in terms]).astype(np.int64)[term]
        weight = np.concatenate([each.weights for each in terms])[term]
        norm, square = (np.repeat([each.function == kind for each in terms], counts) for kind in ("norm", "squares"))
        in_cone = norm | (square & (row != OBJECTIVE))
        self.named = np.flatnonzero(~in_cone)
        self._group_cones(np.flatnonzero(in_cone), np.where(norm, term, len(lengths) + row), row, weight, square)
        terms_in_row = np.bincount(np.concatenate((self.row, row[self.named])) + 1, minlength=m + 1)
        self.side = np.where(
            self.weight > 0, np.append(form.row_upper, np.inf)[self.row], np.append(form.row_lower, np.inf)[self.row]
        )
        self.direct = (terms_in_row[self.row + 1] == 1) & np.isfinite(self.side)
        self.heads = np.count_nonzero(~self.direct)
        self.column_of_argument = n + self.heads + np.cumsum(~in_cone) - 1
        self.curvature = np.concatenate((np.zeros(self.heads), (2 * weight * square)[self.named]))
        edges = [-np.inf if isinstance(each.function, str) else each.function.lower for each in terms]
        self.least = np.repeat(edges, counts)[self.named]

    def _group_cones(self, members: Indices, key: Indices, row: Indices, weight: Floats, square: np.ndarray) -> None:
        """Arguments with one key share a cone. `spread` places them in the rows of the cones."""
        members = members[np.argsort(key[members], kind="stable")]
        _, firsts, cone, lengths = np.unique(key[members], return_index=True, return_inverse=True, return_counts=True)
        leaders = members[firsts]
        self.row, self.square = row[leaders], square[leaders]
        self.weight = np.where(self.square, np.sign(weight[leaders]), weight[leaders])
        self.sizes = (lengths + 1 + self.square).astype(np.int32)
        self.first = np.cumsum(self.sizes) - self.sizes
        places = np.arange(len(members)) + (self.first + 1 + self.square - firsts)[cone]
        factors = np.where(square, 2 * np.sqrt(np.abs(weight)), 1.0)[members]
        self.spread = from_entries(factors, places, members, (self.sizes.sum(), len(self.g)))

    def extended_form(self) -> GeneralForm:
        """The linear rows, with new heads in the place of their terms, and then the rows that name arguments."""
        form, named, m = self.form, self.named, len(self.form.row_lower)
        lower, upper = form.row_lower.copy(), form.row_upper.copy()
        lower[self.row[self.direct]], upper[self.row[self.direct]] = -np.inf, np.inf
        if not len(self.curvature):
            return replace(form, row_lower=lower, row_upper=upper)
        rows, weights = self.row[~self.direct], self.weight[~self.direct]
        n, new_rows, place = len(form.c), m + np.arange(len(named)), np.full(len(self.g), -1)
        place[named] = new_rows
        of_entry, in_row = place[_lines(self.F)], np.flatnonzero(rows != OBJECTIVE)
        is_named = of_entry >= m
        blocks = (
            (form.A.data, _lines(form.A), form.A.indices),
            (weights[in_row], n + in_row, rows[in_row]),
            (self.F.data[is_named], self.F.indices[is_named], of_entry[is_named]),
            (np.full(len(named), -1.0), self.column_of_argument[named], new_rows),
        )
        width, height = n + len(self.curvature), m + len(named)
        values, columns, lines = map(np.concatenate, zip(*blocks, strict=True))
        turned = from_entries(values, columns, lines, (width, height))
        return GeneralForm(
            np.concatenate((form.c, np.where(rows == OBJECTIVE, weights, 0.0), np.zeros(len(named)))),
            compressed(turned.data, turned.indices, turned.indptr, (height, width)),
            np.concatenate((lower, -self.g[named])),
            np.concatenate((upper, -self.g[named])),
            np.concatenate((form.lower, np.full(self.heads, -np.inf), self.least)),
            np.concatenate((form.upper, np.full(len(self.curvature), np.inf))),
            form.offset,
        )

    def extended_objective(self, P: csr_array) -> csr_array:
        """With the squares of the named arguments."""
        n, new = len(self.form.c), len(self.form.c) + np.arange(len(self.curvature))
        rows, columns = np.concatenate((_lines(P), new)), np.concatenate((P.indices, new))
        return from_entries(np.concatenate((P.data, self.curvature)), rows, columns, (n + len(new), n + len(new)))

    def cone_rows(self, near: Floats | None) -> tuple[csr_array, Floats]:
        """G and h, with Gx + h in the cones: (t, u) for a norm, and (t / r + r, t / r - r, 2u) for squares.

        Any r > 0 will do. The best is near the root of t, since otherwise t or r is lost to rounding.
        """
        m, direct, count = self.form.A.shape[0], self.direct, len(self.row)
        self.slacks = from_entries(-1 / self.weight[direct], np.flatnonzero(direct), self.row[direct], (count, m))
        T, t = self.slacks @ self.form.A.tocsr(), np.where(direct, self.side / self.weight, 0.0)
        is_constant = (np.diff(T.indptr) == 0) & (t > 0)
        r = np.where(self.square, np.sqrt(np.where(is_constant, t, np.maximum(np.abs(t), 1.0))), 1.0)
        if near is not None and count:
            lengths = np.sqrt(np.add.reduceat((self.spread @ (self.F @ near + self.g)) ** 2, self.first)) / 2
            r = np.where(self.square & ~is_constant & (lengths > 0), lengths, r)
        squares, shape = np.flatnonzero(self.square), (self.spread.shape[0], count)
        cones = np.concatenate((np.arange(count), squares))
        self.head_places = from_entries(
            1 / r[cones], np.concatenate((self.first, self.first[squares] + 1)), cones, shape
        )
        G, h = self.head_places @ T + self.spread @ self.F, self.head_places @ t + self.spread @ self.g
        h[self.first[squares]] += r[squares]
        h[self.first[squares] + 1] -= r[squares]
        if len(self.curvature):
            G = hstack((G, self.head_places[:, ~direct], csr_array((len(h), len(self.named)))), format="csr")
        return G, h

    def take_multipliers(self, y: Floats, z: Floats) -> list[Floats]:
        """Complete y with the rows that became cones, whose duals are z, and return the arguments' multipliers."""
        m = len(self.form.row_lower)
        arguments = np.zeros(len(self.g))
        if len(self.sizes):
            y[self.row[self.direct]] = -((z @ self.head_places) / self.weight)[self.direct]
            arguments -= z @ self.spread
        arguments[self.named] = -y[m : m + len(self.named)]
        return self.split(arguments)

    def split(self, stacked: np.ndarray) -> list[np.ndarray]:
        return [stacked[start:end] for start, end in self.spans]
