"""Convex programs from dense data, and checks of their answers that share no code with the engine."""

import clarabel
import numpy as np
from scipy import sparse

from ipm.core.convex_parts import OBJECTIVE, ConvexParts, CurvedTerms, MatrixInequality
from lpmodel.program import Program

INF = np.inf


def program_of(c, rows=(), lower=-INF, upper=INF, Q=None, quadratics=(), terms=(), matrices=(), **fields):
    """`rows` are triples (lower side, coefficients, upper side)."""
    n, m = len(c), len(rows)
    A = sparse.csc_array(np.array([row[1] for row in rows], float).reshape(m, n))
    sides = (np.array([row[k] for row in rows], float) for k in (0, 2))
    quadratics = dict(quadratics) | ({} if Q is None else {OBJECTIVE: Q})
    quadratics = {row: sparse.coo_array(np.array(each, float)) for row, each in quadratics.items()}
    names = [f"x{j}" for j in range(n)], [f"r{i}" for i in range(m)]
    bounds = np.full(n, lower, float), np.full(n, upper, float)
    convex = ConvexParts(quadratics, tuple(terms), tuple(matrices))
    return Program(np.array(c, float), A, *sides, *bounds, np.zeros(n, bool), *names, convex=convex, **fields)


def term(function, F, g=0.0, row=OBJECTIVE, weight=1.0):
    F = sparse.csr_array(np.array(F, float))
    k = F.shape[0]
    return CurvedTerms(function, F, np.full(k, g, float), np.array([0, k]), np.array([row]), np.array([float(weight)]))


def inequality(constant, matrices):
    """constant + sum of x[j] * matrices[j] is semidefinite."""
    i, j = np.tril_indices(len(constant))
    F = sparse.csr_array(np.array(matrices, float)[:, i, j].T)
    return MatrixInequality("matrix", len(constant), F, np.array(constant, float)[i, j])


def matrix_of(block, triangle):
    lower = np.zeros((block.order, block.order))
    lower[np.tril_indices(block.order)] = triangle
    return lower + np.tril(lower, -1).T


def each_term(program):
    """(function, F, g, row, weight, the place of its multipliers) for each single term."""
    for k, terms in enumerate(program.convex.terms):
        for t, row in enumerate(terms.rows):
            span = slice(terms.starts[t], terms.starts[t + 1])
            yield terms.function, terms.F[span], terms.g[span], row, terms.weights[t], (k, span)


def peak(*arrays):
    return max(np.abs(array).max(initial=0.0) for array in arrays)


def assert_optimal(program, answer, tolerance=1e-6):
    """Feasibility, the signs of the duals, stationarity and complementarity."""
    assert answer.status == "optimal", answer.message
    x, sign, parts, A = answer.x, program.sign, program.convex, program.A
    y, z = sign * answer.y, sign * answer.z
    weights = np.append(-y, sign)  # of the rows and the objective in the Lagrangian
    levels = np.append(A @ x, program.c @ x + program.offset)
    sizes = np.append(abs(A) @ np.abs(x), 0.0)
    slopes, gap = [sign * program.c, -(y @ A)], 0.0
    for row, Q in parts.quadratics.items():
        Q = Q.tocsr()
        levels[row] += x @ (Q @ x) / 2
        slopes.append(weights[row] * (Q @ x))
    for terms, multipliers in zip(parts.terms, answer.convex.arguments, strict=True):
        u, v, m = terms.F @ x + terms.g, sign * multipliers, weights[terms.rows] * terms.weights
        which = np.repeat(np.arange(len(m)), np.diff(terms.starts))
        if terms.function == "norm":
            values = np.sqrt(np.bincount(which, u * u))
            assert (np.sqrt(np.bincount(which, v * v)) <= m + tolerance * (1 + m)).all()
            gap += abs(m @ values - v @ u)
        elif terms.function == "squares":
            values, v = np.bincount(which, u * u), 2 * m[which] * u
        else:
            points = u.reshape(len(m), -1)
            values, v = terms.function.value(points), (m[:, None] * terms.function.gradient(points)).ravel()
        assert np.allclose(v, sign * multipliers, atol=100 * tolerance * (1 + peak(v)))
        np.add.at(levels, terms.rows, terms.weights * values)
        np.add.at(sizes, terms.rows, np.abs(terms.weights * values))
        slopes.append(v @ terms.F)
    for block, dual in zip(parts.matrix_inequalities, answer.convex.matrices, strict=True):
        matrix, Y = matrix_of(block, block.F @ x + block.g), sign * dual
        for each in (matrix, Y):
            assert np.linalg.eigvalsh(each)[0] >= -tolerance * (1 + peak(each))
        slopes.append(-(2 * Y - np.diag(np.diag(Y)))[np.tril_indices(block.order)] @ block.F)
        gap += abs((matrix * Y).sum())
    scale = tolerance * (1 + peak(*slopes))
    assert peak(sum(slopes) - z) <= scale
    assert ((program.lower <= x) & (x <= program.upper)).all()
    slack = tolerance * (1 + sizes[:-1])
    assert ((program.row_lower - slack <= levels[:-1]) & (levels[:-1] <= program.row_upper + slack)).all()
    for dual, value, lower, upper in (
        (y, levels[:-1], program.row_lower, program.row_upper),
        (z, x, program.lower, program.upper),
    ):
        distance = value - np.where(dual > 0, lower, upper)
        far = np.abs(distance) > 1e3 * (1 + np.abs(value))
        assert peak(dual[far]) <= scale
        gap += abs(dual[~far] @ distance[~far])
    size = 1 + abs(levels[-1]) + abs(program.offset)
    assert gap <= tolerance * size
    assert abs(answer.objective - levels[-1]) <= 1e-9 * size


def assert_infeasible(program, answer, tolerance=1e-6):
    """For rows, norms and matrix inequalities: the multipliers add them up to something that no x satisfies."""
    assert answer.status == "infeasible", answer.message
    y = answer.farkas
    slope, proved = -(y @ program.A), y[y != 0] @ np.where(y > 0, program.row_lower, program.row_upper)[y != 0]
    for function, F, g, row, weight, (k, span) in each_term(program):
        v, m = answer.convex.arguments[k][span], -np.append(y, 0.0)[row] * weight
        if function == "norm":
            assert np.linalg.norm(v) <= m * (1 + tolerance)
        elif v.any():
            proved -= v @ v / (4 * m)
        slope, proved = slope + v @ F, proved + v @ g
    for block, Y in zip(program.convex.matrix_inequalities, answer.convex.matrices, strict=True):
        assert np.linalg.eigvalsh(Y)[0] >= -tolerance * peak(Y)
        slope = slope - [(matrix_of(block, column) * Y).sum() for column in block.F.T.toarray()]
        proved -= (matrix_of(block, block.g) * Y).sum()
    bounds = np.where(slope > 0, program.lower, program.upper)
    proved += slope[np.isfinite(bounds)] @ bounds[np.isfinite(bounds)]
    assert proved > 0
    assert peak(slope[np.isinf(bounds)]) <= tolerance * proved


def assert_unbounded(program, answer, tolerance=1e-6):
    assert answer.status == "unbounded", answer.message
    ray = answer.ray
    changes = np.append(program.A @ ray, program.c @ ray)
    flat = [Q.tocsr() @ ray for Q in program.convex.quadratics.values()]
    for function, F, _, row, weight, _ in each_term(program):
        if function == "norm":
            changes[row] += weight * np.linalg.norm(F @ ray)
        else:
            flat.append(F @ ray)
    slack = -tolerance * program.sign * changes[-1]
    assert slack > 0
    assert peak(0.0, *flat) <= slack
    for change, lower, upper in (
        (changes[:-1], program.row_lower, program.row_upper),
        (ray, program.lower, program.upper),
    ):
        assert peak(change[np.isfinite(np.where(change > 0, upper, lower))]) <= slack
    for block in program.convex.matrix_inequalities:
        assert np.linalg.eigvalsh(matrix_of(block, block.F @ ray))[0] >= -slack


def random_program(seed, feasible=True):
    """A mix of every kind of conic term, around a point that meets every constraint unless `feasible` is false."""
    rng = np.random.default_rng(seed)
    n, sign = int(rng.integers(1, 12)), rng.choice([1.0, -1.0])
    inside = rng.normal(size=n) * 10 ** rng.uniform(-1, 1)
    rows, terms, quadratics, matrices = [], [], {}, []

    def draw(*shape):
        return rng.normal(size=shape) * (rng.random(shape) < rng.choice([0.3, 1.0]))

    def room():
        return rng.uniform(0.1, 2) if feasible else rng.uniform(-4, 1)

    for kind in rng.choice(["<=", ">=", "==", "between"], rng.integers(n)):
        a = draw(n)
        low, high = a @ inside - room() * (kind != "=="), a @ inside + rng.uniform(4, 5) * (kind != "==")
        rows.append((-INF if kind == "<=" else low, a, INF if kind == ">=" else high))
    for row in [OBJECTIVE, *range(len(rows), len(rows) + rng.integers(4))]:
        a, way = draw(n) * rng.integers(2), sign if row == OBJECTIVE else rng.choice([1.0, -1.0])
        level = a @ inside
        for kind in rng.choice(["norm", "squares", "quadratic"], rng.integers(row != OBJECTIVE, 3)):
            F, weight = draw(int(rng.integers(1, 8)), n), way * rng.uniform(0.2, 3)
            if kind != "quadratic":
                g = rng.normal(size=len(F))
                terms.append(term(str(kind), F, g, row, weight))
                level += weight * np.linalg.norm(F @ inside + g) ** (1 if kind == "norm" else 2)
            elif row == OBJECTIVE or feasible:
                quadratics[row] = quadratics.get(row, 0) + weight * F.T @ F
                level += weight * np.sum((F @ inside) ** 2) / 2
        if row != OBJECTIVE:
            rows.append((-INF, a, level + room()) if way > 0 else (level - room(), a, INF))
    for order in rng.integers(1, 6, rng.integers(3)):
        parts = draw(n, order, order)
        parts += parts.transpose(0, 2, 1)
        matrices.append(inequality(room() * np.eye(order) - np.tensordot(inside, parts, 1), parts))
    lower, upper = (np.where(rng.random(n) < 0.4, inside + way * rng.uniform(0, 3, n), way * INF) for way in (-1, 1))
    fields = {"maximize": bool(sign < 0), "offset": rng.normal()}
    return program_of(rng.normal(size=n), rows, lower, upper, None, quadratics, terms, matrices, **fields)


def solve_with_clarabel(program):
    """(status, objective) of a small program, in which each term and each quadratic row gets a variable above it."""
    n, sign = len(program.c), program.sign
    terms = [(f, F.toarray(), g, row, weight) for f, F, g, row, weight, _ in each_term(program)]
    for row, Q in program.convex.quadratics.items():
        values, vectors = np.linalg.eigh(Q.toarray())
        root = (vectors * np.sqrt(np.abs(values)))[:, np.abs(values) > 1e-12].T
        terms.append(("squares", root, np.zeros(len(root)), row, -0.5 if values.sum() < 0 else 0.5))
    size = n + len(terms)

    def wide(matrix):
        return np.pad(matrix, ((0, 0), (0, len(terms))))

    linear, blocks = wide(np.vstack((np.eye(n), program.A.toarray(), program.c))), []
    for k, (function, F, g, row, weight) in enumerate(terms):
        linear[row if row == OBJECTIVE else n + row, n + k], t = weight, np.eye(1, size, n + k)
        G, h = ((t, wide(F)), ([0], g)) if function == "norm" else ((t, t, 2 * wide(F)), ([1, -1], 2 * g))
        blocks.append((clarabel.SecondOrderConeT, np.vstack(G), np.concatenate(h)))
    lower, upper = np.append(program.lower, program.row_lower), np.append(program.upper, program.row_upper)
    equal, low, high = lower == upper, np.isfinite(lower) & (lower < upper), np.isfinite(upper) & (lower < upper)
    blocks.append((clarabel.ZeroConeT, linear[:-1][equal], -lower[equal]))
    blocks.append((clarabel.NonnegativeConeT, linear[:-1][low], -lower[low]))
    blocks.append((clarabel.NonnegativeConeT, -linear[:-1][high], upper[high]))
    cones = [kind(len(h)) for kind, _, h in blocks]
    for block in program.convex.matrix_inequalities:
        weights = np.where(np.equal(*np.tril_indices(block.order)), 1, 2**0.5)
        blocks.append((None, weights[:, None] * wide(block.F.toarray()), weights * block.g))
        cones.append(clarabel.PSDTriangleConeT(block.order))
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    A, b = sparse.csc_matrix(-np.vstack([G for _, G, _ in blocks])), np.concatenate([h for _, _, h in blocks])
    found = clarabel.DefaultSolver(sparse.csc_matrix((size, size)), sign * linear[-1], A, b, cones, settings).solve()
    names = {"Solved": "optimal", "PrimalInfeasible": "infeasible", "DualInfeasible": "unbounded"}
    return names.get(str(found.status)), sign * found.obj_val + program.offset
