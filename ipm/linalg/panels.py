# cython: infer_types=True
"""The arithmetic of the factorization, one panel at a time: plain loops for narrow work, and dgemm for the rest."""

import cython
from cython.cimports.ipm.linalg.records import PRODUCT_SIZE, Panel, Pivots, Update, Workspace
from cython.cimports.scipy.linalg.cython_blas import dgemm

# A panel is halved until this many columns are left.
NARROW = cython.declare(cython.int, 4)
# Below this many multiplications, a call of BLAS costs more than it saves.
BLAS_WORK = cython.declare(cython.int, 400)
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
    for u in range(count):
        update = updates + u
        source = panels + update.source
        rows: cython.longlong = source.height - update.start
        if source.width <= 2 or rows * update.count * source.width < BLAS_WORK:
            _subtract_narrow(target, source, update, pivots + source.first, work)
        else:
            _subtract_block(target, source, update, pivots + source.first, work)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _subtract_narrow(
    target: cython.pointer[Panel],
    source: cython.pointer[Panel],
    update: cython.pointer[Update],
    d: cython.p_double,
    work: cython.pointer[Workspace],
) -> cython.void:
    """The scalar path: multiply and scatter at once."""
    stride: cython.Py_ssize_t = source.height
    height: cython.Py_ssize_t = target.height
    rows, row, a = stride - update.start, source.rows + update.start, source.values + update.start
    position, relative = work.position, work.relative
    if source.width == 1 and update.count == 1:
        column, s0 = target.values + position[row[0]] * height, a[0] * d[0]
        for i in range(rows):
            column[position[row[i]]] -= s0 * a[i]
        return
    for i in range(rows):
        relative[i] = position[row[i]]
    for k in range(0, source.width, 4):
        width = min(source.width - k, 4)
        j: cython.Py_ssize_t = 0
        while j + 1 < update.count:
            first, second = target.values + relative[j] * height, target.values + relative[j + 1] * height
            _scatter_pair(first, second, relative + j, a + k * stride + j, stride, rows - j, width, d + k)
            j += 2
        if j < update.count:
            column = target.values + relative[j] * height
            _scatter_column(column, relative + j, a + k * stride + j, stride, rows - j, width, d + k)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _scatter_column(
    column: cython.p_double,
    place: cython.p_int,
    a: cython.p_double,
    stride: cython.Py_ssize_t,
    rows: cython.Py_ssize_t,
    width: cython.int,
    d: cython.p_double,
) -> cython.void:
    """column[place] -= a D (the first row of a)', for up to four columns of a."""
    b, c, e, s0 = a + stride, a + 2 * stride, a + 3 * stride, a[0] * d[0]
    if width == 1:
        for i in range(rows):
            column[place[i]] -= s0 * a[i]
    elif width == 2:
        s1 = b[0] * d[1]
        for i in range(rows):
            column[place[i]] -= s0 * a[i] + s1 * b[i]
    elif width == 3:
        s1, s2 = b[0] * d[1], c[0] * d[2]
        for i in range(rows):
            column[place[i]] -= s0 * a[i] + s1 * b[i] + s2 * c[i]
    else:
        s1, s2, s3 = b[0] * d[1], c[0] * d[2], e[0] * d[3]
        for i in range(rows):
            column[place[i]] -= (s0 * a[i] + s1 * b[i]) + (s2 * c[i] + s3 * e[i])


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _scatter_pair(
    first: cython.p_double,
    second: cython.p_double,
    place: cython.p_int,
    a: cython.p_double,
    stride: cython.Py_ssize_t,
    rows: cython.Py_ssize_t,
    width: cython.int,
    d: cython.p_double,
) -> cython.void:
    """The same for the first two rows of a, which share the loads. One entry lands above the diagonal, unused."""
    b, c, e, s0, t0 = a + stride, a + 2 * stride, a + 3 * stride, a[0] * d[0], a[1] * d[0]
    if width == 1:
        for i in range(rows):
            p, u = place[i], a[i]
            first[p] -= s0 * u
            second[p] -= t0 * u
        return
    s1, t1 = b[0] * d[1], b[1] * d[1]
    if width == 2:
        for i in range(rows):
            p, u, v = place[i], a[i], b[i]
            first[p] -= s0 * u + s1 * v
            second[p] -= t0 * u + t1 * v
        return
    s2, t2 = c[0] * d[2], c[1] * d[2]
    if width == 3:
        for i in range(rows):
            p, u, v, w = place[i], a[i], b[i], c[i]
            first[p] -= s0 * u + s1 * v + s2 * w
            second[p] -= t0 * u + t1 * v + t2 * w
        return
    s3, t3 = e[0] * d[3], e[1] * d[3]
    for i in range(rows):
        p, u, v, w, z = place[i], a[i], b[i], c[i], e[i]
        first[p] -= (s0 * u + s1 * v) + (s2 * w + s3 * z)
        second[p] -= (t0 * u + t1 * v) + (t2 * w + t3 * z)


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
    return _factor_halves(panel.values, panel.height, panel.height, panel.width, panel.first, pivots, work.scaled)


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
    scaled: cython.p_double,
) -> cython.int:
    """Factor the left half, update the right half by dgemm, and factor that."""
    if width <= NARROW or rows * width * width < 4 * BLAS_WORK:
        return _factor_columns(a, stride, rows, width, first, pivots)
    half = (width // 2 + NARROW - 1) // NARROW * NARROW
    right = a + half * (stride + 1)
    repaired = _factor_halves(a, stride, rows, half, first, pivots, scaled)
    _scale(a + half, stride, width - half, half, pivots.values + first, scaled)
    subtract_product(rows - half, width - half, half, a + half, stride, scaled, width - half, 1.0, right, stride)
    return repaired + _factor_halves(right, stride, rows - half, width - half, first + half, pivots, scaled)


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
    d = pivots.values + first
    repaired: cython.int = 0
    for j in range(width):
        column = a + j * stride
        for k in range(0, j - 1, 2):
            b, c = a + k * stride, a + (k + 1) * stride
            s0, s1 = b[j] * d[k], c[j] * d[k + 1]
            for i in range(j, rows):
                column[i] -= s0 * b[i] + s1 * c[i]
        if j % 2:
            b = column - stride
            s0 = b[j] * d[j - 1]
            for i in range(j, rows):
                column[i] -= s0 * b[i]
        pivot, original = column[j], pivots.permutation[first + j]
        if not pivots.signs[original] * pivot > pivots.floor[original]:
            pivot = pivots.signs[original] * pivots.replacement[original]
            repaired += 1
        d[j] = pivot
        inverse = 1.0 / pivot
        for i in range(j + 1, rows):
            column[i] *= inverse
    return repaired
