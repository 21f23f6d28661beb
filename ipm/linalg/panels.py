# cython: infer_types=True
"""The arithmetic of the factorization, one panel at a time: tiles in registers, and dgemm for large blocks."""

import cython
from cython.cimports.ipm.linalg.panels import may_join
from cython.cimports.ipm.linalg.records import BLAS_SIDE, PRODUCT_SIZE, Panel, Pivots, Update, Workspace
from cython.cimports.ipm.native.lanes import fused, load, minus, prefetch, repeat, store, times
from cython.cimports.libc.string import memcmp
from cython.cimports.scipy.linalg.cython_blas import dgemm

# A panel is halved until this many columns are left.
NARROW = cython.declare(cython.int, 4)
# A single column with fewer rows is quicker in a plain loop than in tiles.
FEWEST_TILED = cython.declare(cython.int, 16)
# A source may lie in another core's cache, so its rows are asked for this far ahead.
AHEAD = cython.declare(cython.int, 24)
# Rows that cross the diagonal are multiplied this many at a time, which skips most of the upper triangle.
STRIP = cython.declare(cython.int, 32)


def subtract_updates(
    target: cython.pointer[Panel],
    panels: cython.pointer[Panel],
    updates: cython.pointer[Update],
    count: cython.Py_ssize_t,
    pivots: cython.p_double,
    work: cython.pointer[Workspace],
) -> cython.void:
    """target -= L D L' over the sources of the updates. `work.position` holds the places of the target's rows."""
    position, relative = work.position, work.relative
    height: cython.Py_ssize_t = target.height
    update, last = updates, updates + count
    while update < last:
        source = panels + update.source
        rows, columns, d = source.height - update.start, update.count, pivots + source.first
        row, a = source.rows + update.start, source.values + update.start
        joined: cython.int = 1
        if source.width == 1 and rows < FEWEST_TILED:
            for j in range(columns):
                column, scale = target.values + position[row[j]] * height, a[j] * d[0]
                for i in range(j, rows):
                    column[position[row[i]]] -= scale * a[i]
        elif min(source.width, columns) < BLAS_SIDE:
            joined = _alike(panels, update, min(last - update, work.widest // source.width))
            depth = joined * source.width
            for i in range(rows):
                relative[i] = position[row[i]]
            _scale(a, source.height, columns, depth, d, work.scaled)
            _subtract_tiles(target.values, height, relative, rows, columns, depth, a, source.height, work)
        else:
            _subtract_block(target, source, update, d, work)
        update += joined


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _alike(panels: cython.pointer[Panel], update: cython.pointer[Update], most: cython.Py_ssize_t) -> cython.int:
    """How many updates in a row come from adjacent panels of one shape and pattern, and so act as one wide source.

    The scenarios of a model, or the points of a fit, each give such a panel.
    """
    first, start = panels + update.source, update.start
    k: cython.int = 1
    while k < most and may_join(panels, update + k) and update[k].start == start:
        if first[k].width != first.width or first[k].height != first.height:
            break
        if memcmp(first[k].rows + start, first.rows + start, (first.height - start) * cython.sizeof(cython.int)):
            break
        k += 1
    return k


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _subtract_tiles(
    target: cython.p_double,
    height: cython.Py_ssize_t,
    place: cython.p_int,
    rows: cython.Py_ssize_t,
    columns: cython.Py_ssize_t,
    depth: cython.Py_ssize_t,
    a: cython.p_double,
    stride: cython.Py_ssize_t,
    work: cython.pointer[Workspace],
) -> cython.void:
    """target[place, place] -= the lower part of a times the transpose of `work.scaled`, in tiles of eight by four.

    A tile at the edge reads up to OVERRUN entries too many, and writes some above the diagonal, which nobody uses.
    """
    tile = cython.declare(cython.double[32])
    for i in range(0, rows, 8):
        into, length = place + i, min(rows - i, 8)
        for j in range(0, min(columns, i + 8), 4):
            _multiply_tile(a + i, stride, work.scaled + j, columns, depth, tile)
            if length == 8 and into[7] - into[0] == 7:
                for c in range(min(columns - j, 4)):
                    column = target + place[j + c] * height + into[0]
                    store(column, minus(load(column), load(tile + 8 * c)))
                    store(column + 4, minus(load(column + 4), load(tile + 8 * c + 4)))
            else:
                for c in range(min(columns - j, 4)):
                    column = target + place[j + c] * height
                    for r in range(length):
                        column[into[r]] -= tile[8 * c + r]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _multiply_tile(
    a: cython.p_double,
    a_stride: cython.Py_ssize_t,
    b: cython.p_double,
    b_stride: cython.Py_ssize_t,
    depth: cython.Py_ssize_t,
    tile: cython.p_double,
) -> cython.void:
    """tile = eight rows of a times the transpose of four rows of b."""
    top, low = load(a), load(a + 4)
    top0, low0 = times(top, repeat(b[0])), times(low, repeat(b[0]))
    top1, low1 = times(top, repeat(b[1])), times(low, repeat(b[1]))
    top2, low2 = times(top, repeat(b[2])), times(low, repeat(b[2]))
    top3, low3 = times(top, repeat(b[3])), times(low, repeat(b[3]))
    for _ in range(depth - 1):
        a, b = a + a_stride, b + b_stride
        top, low = load(a), load(a + 4)
        prefetch(a + AHEAD)
        top0, low0 = fused(top0, top, repeat(b[0])), fused(low0, low, repeat(b[0]))
        top1, low1 = fused(top1, top, repeat(b[1])), fused(low1, low, repeat(b[1]))
        top2, low2 = fused(top2, top, repeat(b[2])), fused(low2, low, repeat(b[2]))
        top3, low3 = fused(top3, top, repeat(b[3])), fused(low3, low, repeat(b[3]))
    store(tile, top0)
    store(tile + 4, low0)
    store(tile + 8, top1)
    store(tile + 12, low1)
    store(tile + 16, top2)
    store(tile + 20, low2)
    store(tile + 24, top3)
    store(tile + 28, low3)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _subtract_block(
    target: cython.pointer[Panel],
    source: cython.pointer[Panel],
    update: cython.pointer[Update],
    d: cython.p_double,
    work: cython.pointer[Workspace],
) -> cython.void:
    """Multiply by dgemm: straight into the target if the rows lie together there, or else aside, and scatter."""
    height: cython.Py_ssize_t = target.height
    rows, columns, stride = source.height - update.start, update.count, source.height
    row, a = source.rows + update.start, source.values + update.start
    position, relative = work.position, work.relative
    _scale(a, stride, columns, source.width, d, work.scaled)
    top = position[row[0]]
    together: cython.bint = position[row[rows - 1]] - top == rows - 1
    for i in range(0 if together else rows):
        relative[i] = position[row[i]]
    start: cython.int = 0
    while start < rows:
        length: cython.int = rows - start if together else min(rows - start, PRODUCT_SIZE // columns)
        if start + STRIP + STRIP // 2 <= columns:
            length = STRIP
        reach = min(columns, start + length)
        out = target.values + top * (height + 1) + start if together else work.product
        out_stride = target.height if together else length
        subtract_product(
            length, reach, source.width, a + start, stride, work.scaled, columns, together, out, out_stride
        )
        if not together:
            _scatter_block(target, relative, start, length, reach, out)
        start += length


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _scatter_block(
    target: cython.pointer[Panel],
    relative: cython.p_int,
    start: cython.Py_ssize_t,
    rows: cython.Py_ssize_t,
    columns: cython.Py_ssize_t,
    block: cython.p_double,
) -> cython.void:
    """Add to the target the lower part of a packed block, which holds an update's rows from `start` on."""
    height: cython.Py_ssize_t = target.height
    place = relative + start
    for j in range(0, columns - 1, 2):
        first, second = target.values + relative[j] * height, target.values + relative[j + 1] * height
        left, right = block + j * rows, block + (j + 1) * rows
        for i in range(max(j - start, 0), rows):
            first[place[i]] += left[i]
            second[place[i]] += right[i]
    if columns % 2:
        first, left = target.values + relative[columns - 1] * height, block + (columns - 1) * rows
        for i in range(max(columns - 1 - start, 0), rows):
            first[place[i]] += left[i]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _scale(
    a: cython.p_double,
    stride: cython.Py_ssize_t,
    rows: cython.Py_ssize_t,
    columns: cython.Py_ssize_t,
    d: cython.p_double,
    out: cython.p_double,
) -> cython.void:
    """out = a diag(d), packed."""
    for k in range(columns):
        pivot = d[k]
        for i in range(rows):
            out[k * rows + i] = a[k * stride + i] * pivot


def subtract_product(
    m: cython.int,
    n: cython.int,
    k: cython.int,
    a: cython.p_double,
    a_stride: cython.int,
    b: cython.p_double,
    b_stride: cython.int,
    keep: cython.double,
    c: cython.p_double,
    c_stride: cython.int,
) -> cython.void:
    """c = keep c - a b', for a of m by k and b of n by k."""
    minus: cython.double = -1.0
    at_m, at_n, at_k = cython.address(m), cython.address(n), cython.address(k)
    lda, ldb, ldc = cython.address(a_stride), cython.address(b_stride), cython.address(c_stride)
    dgemm("N", "T", at_m, at_n, at_k, cython.address(minus), a, lda, b, ldb, cython.address(keep), c, ldc)


def factor_panel(
    panel: cython.pointer[Panel], pivots: cython.pointer[Pivots], work: cython.pointer[Workspace]
) -> cython.int:
    """Factor a panel that has all its updates; return how many pivots were repaired."""
    return _factor_halves(panel.values, panel.height, panel.height, panel.width, panel.first, pivots, work)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _factor_halves(
    a: cython.p_double,
    stride: cython.Py_ssize_t,
    rows: cython.Py_ssize_t,
    width: cython.int,
    first: cython.int,
    pivots: cython.pointer[Pivots],
    work: cython.pointer[Workspace],
) -> cython.int:
    """Factor the left half, update the right half, and factor that."""
    if width <= NARROW:
        return _factor_columns(a, stride, rows, width, first, pivots)
    half = (width // 2 + NARROW - 1) // NARROW * NARROW
    right, rest = a + half * (stride + 1), width - half
    repaired = _factor_halves(a, stride, rows, half, first, pivots, work)
    _scale(a + half, stride, rest, half, pivots.values + first, work.scaled)
    if rest < BLAS_SIDE:
        _subtract_tiles(right, stride, work.counting, rows - half, rest, half, a + half, stride, work)
    else:
        subtract_product(rows - half, rest, half, a + half, stride, work.scaled, rest, 1.0, right, stride)
    return repaired + _factor_halves(right, stride, rows - half, rest, first + half, pivots, work)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _factor_columns(
    a: cython.p_double,
    stride: cython.Py_ssize_t,
    rows: cython.Py_ssize_t,
    width: cython.int,
    first: cython.int,
    pivots: cython.pointer[Pivots],
) -> cython.int:
    """Factor up to four columns: their triangle, and then the rows below it in one pass."""
    d, inverse = pivots.values + first, cython.declare(cython.double[4])
    repaired: cython.int = 0
    for j in range(width):
        column = a + j * stride
        pivot, original = column[j], pivots.permutation[first + j]
        if not pivots.signs[original] * pivot > pivots.floor[original]:
            pivot = pivots.signs[original] * pivots.replacement[original]
            repaired += 1
        d[j], inverse[j] = pivot, 1.0 / pivot
        for i in range(width - 1, j, -1):
            entry, column[i] = column[i], column[i] * inverse[j]
            for k in range(i, width):
                a[i * stride + k] -= column[k] * entry
    b, c, e = a + stride, a + 2 * stride, a + 3 * stride
    if width == 1:
        for i in range(1, rows):
            a[i] *= inverse[0]
    elif width == 2:
        l10 = a[1]
        for i in range(2, rows):
            a[i], b[i] = a[i] * inverse[0], (b[i] - l10 * a[i]) * inverse[1]
    elif width == 3:
        l10, l20, l21 = a[1], a[2], b[2]
        for i in range(3, rows):
            u, v = a[i], b[i] - l10 * a[i]
            a[i], b[i], c[i] = u * inverse[0], v * inverse[1], (c[i] - l20 * u - l21 * v) * inverse[2]
    else:
        l10, l20, l21, l30, l31, l32 = a[1], a[2], b[2], a[3], b[3], c[3]
        for i in range(4, rows):
            u, v = a[i], b[i] - l10 * a[i]
            w = c[i] - l20 * u - l21 * v
            z = e[i] - l30 * u - l31 * v - l32 * w
            a[i], b[i], c[i], e[i] = u * inverse[0], v * inverse[1], w * inverse[2], z * inverse[3]
    return repaired
