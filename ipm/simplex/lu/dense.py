# cython: infer_types=True
"""The end of an elimination that has filled in: blocked left-looking LU that passes over dependent columns.

LAPACK's dgetrf would spend a row on each dependent column, so the blocks are handed to BLAS from here.
"""

import cython
from cython import address, double, p_double, p_int
from cython.cimports.ipm.simplex.lu.active import Active, Steps
from cython.cimports.libc.math import fabs
from cython.cimports.libc.stdlib import free, malloc
from cython.cimports.libc.string import memcpy, memset
from cython.cimports.scipy.linalg.cython_blas import dgemm, dtrsm

# Columns brought up to date by one call of BLAS.
PANEL = cython.declare(cython.int, 32)
# Entries of the factors below this have cancelled.
DROP = cython.declare(double, 1e-15)

# The first `rank` columns of `a` hold L and U. `row` and `column` name its lines; `where` is the inverse of `row`.
Block = cython.struct(
    a=p_double, height=cython.Py_ssize_t, rank=cython.int, row=p_int, column=p_int, where=p_int, by_blas=cython.bint
)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _load_panel(block: cython.pointer[Block], active: Active, columns: p_int, count: cython.int) -> cython.void:
    """Put columns behind the factors. BLAS, where it is used, applies the elimination so far to them."""
    height: cython.int = block.height
    rank: cython.int = block.rank
    panel = block.a + rank * block.height
    memset(panel, 0, count * block.height * cython.sizeof(double))
    for c in range(count):
        start = active.columns.start[columns[c]]
        for k in range(start, start + active.columns.count[columns[c]]):
            panel[c * block.height + block.where[active.columns.entries.index[k]]] = active.columns.entries.value[k]
    if rank and block.by_blas:
        one, minus_one = 1.0, -1.0
        below: cython.int = height - rank
        lead, done, width = address(height), address(rank), address(count)
        plus, minus, rest = address(one), address(minus_one), address(below)
        dtrsm("L", "L", "N", "U", done, width, plus, block.a, lead, panel, lead)
        dgemm("N", "N", rest, width, done, minus, block.a + rank, lead, panel, lead, plus, panel + rank, lead)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _largest_below(block: cython.pointer[Block], column: p_double, since: cython.int) -> cython.int:
    """Apply the steps from `since` on to a column, and find its largest entry outside the pivot rows."""
    for step in range(since, block.rank):
        u, multipliers = column[step], block.a + step * block.height
        if u != 0.0:
            for i in range(step + 1, block.height):
                column[i] -= u * multipliers[i]
    best: cython.int = block.rank
    for i in range(block.rank + 1, block.height):
        if fabs(column[i]) > fabs(column[best]):
            best = i
    return best


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _accept(block: cython.pointer[Block], column: p_double, p: cython.int, width: cython.int) -> cython.void:
    """Pivot on entry p of a column of the panel, which ends before column `width`."""
    rank, target = block.rank, block.a + block.rank * block.height
    if target != column:
        memcpy(target, column, block.height * cython.sizeof(double))
    if p != rank:
        for c in range(width):
            line = block.a + c * block.height
            line[p], line[rank] = line[rank], line[p]
        block.row[p], block.row[rank] = block.row[rank], block.row[p]
        block.where[block.row[p]], block.where[block.row[rank]] = p, rank
    pivot = target[rank]
    for i in range(rank + 1, block.height):
        target[i] /= pivot
    block.rank += 1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _sweep(
    block: cython.pointer[Block], active: Active, columns: p_int, count: cython.int, floor: double, least: double
) -> cython.int:
    """Pivot on the columns that reach `floor`. Those that only reach `least` stay in the list; return their number."""
    kept: cython.int = 0
    first: cython.int = 0
    while first < count and block.rank < block.height and not active.overdue():
        width, since = min(PANEL, count - first), block.rank
        _load_panel(block, active, columns + first, width)
        for c in range(width):
            if block.rank == block.height:
                break
            column = block.a + (since + c) * block.height
            p = _largest_below(block, column, since if block.by_blas else 0)
            if fabs(column[p]) >= floor:
                block.column[block.rank] = columns[first + c]
                _accept(block, column, p, since + width)
            elif fabs(column[p]) >= least:
                columns[kept] = columns[first + c]
                kept += 1
        first += width
        active.work += 0.025 * width * (since + 4 * width) * block.height
    return kept


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _record(block: cython.pointer[Block], steps: Steps) -> cython.bint:
    for step in range(block.rank):
        if not (steps.lower.reserve(block.height) and steps.upper.reserve(block.rank)):
            return False
        column = block.a + step * block.height
        for i in range(step + 1, block.height):
            steps.lower.index[steps.lower.size], steps.lower.value[steps.lower.size] = block.row[i], column[i]
            steps.lower.size += fabs(column[i]) > DROP
        for c in range(step + 1, block.rank):
            u = block.a[c * block.height + step]
            steps.upper.index[steps.upper.size], steps.upper.value[steps.upper.size] = block.column[c], u
            steps.upper.size += fabs(u) > DROP
        steps.close(block.row[step], block.column[step], column[step])
    return True


def calls_blas(rows: cython.int, nonzeros: cython.int) -> cython.bint:
    """The blocks of a small matrix gain less from BLAS than it costs to keep that to one thread."""
    return rows >= (100 if nonzeros >= 10000 else 500)


def finish_dense(active: Active, steps: Steps, least_pivot: double, nonzeros: cython.int) -> cython.bint:
    """Eliminate all that is active, short columns first, for a matrix of so many nonzeros. False if out of memory."""
    block = cython.declare(Block)
    active.enlist_all()
    block.height, block.rank, block.where = active.live_rows, 0, active.stamp
    block.by_blas = calls_blas(active.m, nonzeros)
    width: cython.Py_ssize_t = min(active.live_rows, active.live_columns) + PANEL
    block.a = cython.cast(p_double, malloc(block.height * width * cython.sizeof(double)))
    block.row = cython.cast(p_int, malloc((2 * block.height + active.live_columns) * cython.sizeof(cython.int)))
    done: cython.bint = False
    if block.a and block.row:
        block.column, columns = block.row + block.height, block.row + 2 * block.height
        count: cython.int = 0
        for i in range(active.m):
            if active.rows.count[i]:
                block.row[count], block.where[i] = i, count
                count += 1
        count = 0
        for length in range(1, active.live_rows + 1):
            j = active.columns.first[length]
            while j >= 0:
                columns[count] = j
                count += 1
                j = active.columns.following[j]
        count = _sweep(address(block), active, columns, count, active.floor, least_pivot)
        _sweep(address(block), active, columns, count, least_pivot, least_pivot)
        done = _record(address(block), steps)
    free(block.a)
    free(block.row)
    return done
