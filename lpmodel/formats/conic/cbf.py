"""What the sections of a CBF file mean: x lies in some cones, and so does Ax + b.

A second-order cone (t, u) becomes the row  norm(u) - t <= 0, named after its first member. A rotated one, which says
2 s t >= u'u, becomes  norm(s - t, sqrt(2) u) - s - t <= 0. The entries of matrix variables follow the other variables.
"""

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from ipm.core.arrays import Floats, Indices
from ipm.core.convex_parts import ConvexParts, CurvedTerms, MatrixInequality
from ipm.core.form import compressed
from lpmodel.errors import FileFormatError
from lpmodel.files.opening import Source
from lpmodel.formats.conic.cbf_reader import CONES, CbfReader, Coefficients
from lpmodel.formats.conic.records import inequalities, sparse, triangle_starts
from lpmodel.program import Program

FREE, NONNEGATIVE, NONPOSITIVE, ZERO, SECOND_ORDER, ROTATED = range(len(CONES))


def read_cbf(source: Source) -> Program:
    file = CbfReader(source)
    file.read()
    scalars, height = file.size("VAR"), file.size("CON")
    width = scalars + int(triangle_starts(file.orders["PSDVAR"])[-1])
    with np.errstate(over="ignore", invalid="ignore"):
        c = np.r_[_vector(file.entries["OBJACOORD"], scalars), _vector(file.entries["OBJFCOORD"], width - scalars)]
        G, h = _members(file, width)
        cones, places = _cone_of_each(file.cones["CON"] + file.cones["VAR"])
        # A linear cone of variables is a bound. Each other linear member is a row, and so is each other cone.
        rows = np.flatnonzero(np.where(cones < SECOND_ORDER, np.arange(len(cones)) < height, places == 0))
        sides, norms = _row_map(cones, rows), _norms(G, h, cones, places, rows)
        A, b = (sides @ G).tocsc().sorted_indices(), sides @ h
    if not all(np.isfinite(part).all() for part in (c, A.data, b, *(np.r_[t.F.data, t.g] for t in norms))):
        raise FileFormatError(f"{source.name}: coefficients add up to a number that is not finite.")
    matrices = _matrix_inequalities(file, width)
    integer = np.zeros(width, bool)
    integer[file.integers] = True
    return Program(
        c,
        compressed(A.data, A.indices, A.indptr, A.shape),
        *_limits(np.where(cones[rows] < SECOND_ORDER, cones[rows], NONPOSITIVE), 0.0 - b),
        *_limits(np.r_[cones[height:], np.full(width - scalars, FREE)], np.zeros(width)),
        integer=integer,
        variable_names=_variable_names(file),
        row_names=[f"c{i}" if i < height else f"cone_x{i - height}" for i in rows.tolist()],
        offset=file.offset,
        maximize=file.maximize,
        convex=ConvexParts(terms=norms, matrix_inequalities=matrices) if norms or matrices else None,
    )


def _vector(entries: Coefficients, size: int) -> Floats:
    """The coefficients of a linear function, in which an entry off the diagonal of a matrix counts twice."""
    return np.bincount(entries.indices[0], entries.values * entries.mirrored, size).astype(float)


def _members(file: CbfReader, width: int) -> tuple[csr_array, Floats]:
    """G and h such that Gx + h is the members of all scalar cones: the constraints, and then the variables."""
    scalars, height = file.size("VAR"), file.size("CON")
    A, F = (
        sparse(entries.values * entries.mirrored, entries.indices[0], entries.indices[1], (height, count))
        for entries, count in ((file.entries["ACOORD"], scalars), (file.entries["FCOORD"], width - scalars))
    )
    G = vstack([hstack([A, F], format="csr"), eye_array(scalars, width, format="csr")], format="csr")
    return G, _vector(file.entries["BCOORD"], height + scalars)


def _cone_of_each(cones: list[tuple[str, int]]) -> tuple[Indices, Indices]:
    """For each member, the kind of its cone and its place in that cone."""
    kinds, sizes = np.array([(list(CONES).index(name), size) for name, size in cones], np.int64).reshape(-1, 2).T
    return np.repeat(kinds, sizes), np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)


def _row_map(cones: Indices, rows: Indices) -> csr_array:
    """From the members to the linear parts of the rows."""
    rotated = np.flatnonzero(cones[rows] == ROTATED)
    values = np.r_[np.where(cones[rows] < SECOND_ORDER, 1.0, -1.0), -np.ones(len(rotated))]
    return sparse(values, np.r_[np.arange(len(rows)), rotated], np.r_[rows, rows[rotated] + 1], (len(rows), len(cones)))


def _norms(G: csr_array, h: Floats, cones: Indices, places: Indices, rows: Indices) -> tuple[CurvedTerms, ...]:
    inside = np.flatnonzero((cones >= SECOND_ORDER) & (places > 0))
    if not len(inside):
        return ()
    rotated, first = cones[inside] == ROTATED, places[inside] == 1
    differences = np.flatnonzero(rotated & first)
    values = np.r_[np.where(rotated, np.where(first, -1.0, np.sqrt(2)), 1.0), np.ones(len(differences))]
    i, j = np.r_[np.arange(len(inside)), differences], np.r_[inside, inside[differences] - 1]
    arguments = sparse(values, i, j, (len(inside), len(cones)))
    starts, owners = np.r_[np.flatnonzero(first), len(inside)], np.searchsorted(rows, inside[first] - 1)
    return (CurvedTerms("norm", (arguments @ G).sorted_indices(), arguments @ h, starts, owners, np.ones(len(owners))),)


def _limits(cones: Indices, sides: Floats) -> tuple[Floats, Floats]:
    lower = np.where(np.isin(cones, (NONNEGATIVE, ZERO)), sides, -np.inf)
    return lower, np.where(np.isin(cones, (NONPOSITIVE, ZERO)), sides, np.inf)


def _matrix_inequalities(file: CbfReader, width: int) -> tuple[MatrixInequality, ...]:
    scalars, H, D = file.size("VAR"), file.entries["HCOORD"], file.entries["DCOORD"]
    count = int(triangle_starts(file.orders["PSDCON"])[-1])
    selection = eye_array(width - scalars, width, k=scalars, format="csr")
    F = vstack([sparse(H.values, H.indices[0], H.indices[1], (count, width)), selection], format="csr")
    g = np.zeros(F.shape[0])
    g[D.indices[0]] = D.values
    names = [f"psd{k}" for k in range(file.size("PSDCON"))] + [f"cone_X{k}" for k in range(file.size("PSDVAR"))]
    return tuple(inequalities(names, np.r_[file.orders["PSDCON"], file.orders["PSDVAR"]], F, g))


def _variable_names(file: CbfReader) -> list[str]:
    orders = enumerate(file.orders["PSDVAR"].tolist())
    entries = [f"X{k}[{i},{j}]" for k, order in orders for i in range(order) for j in range(i + 1)]
    return [f"x{j}" for j in range(file.size("VAR"))] + entries
