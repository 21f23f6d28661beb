# cython: infer_types=True
"""Forward and backward substitution with the panels of a unit lower triangle."""

import cython
from cython.cimports.ipm.linalg.records import Panel
from cython.cimports.scipy.linalg.cython_blas import dgemv, dtrsv

# A panel goes to BLAS if it has this many entries and columns; a diagonal block, if it has this many columns.
BLAS_AREA = cython.declare(cython.int, 200)
BLAS_WIDTH = cython.declare(cython.int, 4)
TRIANGLE_WIDTH = cython.declare(cython.int, 32)


def forward(
    panels: cython.pointer[Panel], count: cython.int, x: cython.p_double, scratch: cython.p_double
) -> cython.void:
    """x = L^-1 x, over a range of panels."""
    for t in range(count):
        panel = panels + t
        height: cython.Py_ssize_t = panel.height
        width: cython.Py_ssize_t = panel.width
        a, row, own = panel.values, panel.rows, x + panel.first
        if width >= BLAS_WIDTH and width * height >= BLAS_AREA:
            forward_triangle(panel, x)
            forward_rows(panel, width, height, x, scratch)
            continue
        j: cython.Py_ssize_t = 0
        while j + 1 < width:
            b, x0 = a + height, own[j]
            x1 = own[j + 1] - a[j + 1] * x0
            own[j + 1] = x1
            for i in range(j + 2, height):
                x[row[i]] -= a[i] * x0 + b[i] * x1
            a, j = b + height, j + 2
        if j < width:
            x0 = own[j]
            for i in range(j + 1, height):
                x[row[i]] -= a[i] * x0


def backward(
    panels: cython.pointer[Panel], count: cython.int, x: cython.p_double, scratch: cython.p_double
) -> cython.void:
    """x = L'^-1 x, over a range of panels."""
    for t in range(count - 1, -1, -1):
        panel = panels + t
        height: cython.Py_ssize_t = panel.height
        width: cython.Py_ssize_t = panel.width
        row, own = panel.rows, x + panel.first
        if width >= BLAS_WIDTH and width * height >= BLAS_AREA:
            backward_rows(panel, width, height, x, scratch)
            backward_triangle(panel, x)
            continue
        j: cython.Py_ssize_t = width - 1
        while j > 0:
            b = panel.values + j * height
            a, x0, x1 = b - height, own[j - 1], own[j]
            for i in range(height - 1, j, -1):
                x0 -= a[i] * x[row[i]]
                x1 -= b[i] * x[row[i]]
            own[j - 1], own[j] = x0 - a[j] * x1, x1
            j -= 2
        if j == 0:
            a, x0 = panel.values, own[0]
            for i in range(height - 1, 0, -1):
                x0 -= a[i] * x[row[i]]
            own[0] = x0


def forward_triangle(panel: cython.pointer[Panel], x: cython.p_double) -> cython.void:
    """Solve for a panel's own unknowns."""
    own = x + panel.first
    if panel.width >= TRIANGLE_WIDTH:
        _solve_triangle("N", panel, own)
        return
    for j in range(panel.width):
        a, value = panel.values + j * panel.height, own[j]
        for i in range(j + 1, panel.width):
            own[i] -= a[i] * value


def backward_triangle(panel: cython.pointer[Panel], x: cython.p_double) -> cython.void:
    own = x + panel.first
    if panel.width >= TRIANGLE_WIDTH:
        _solve_triangle("T", panel, own)
        return
    for j in range(panel.width - 1, -1, -1):
        a, value = panel.values + j * panel.height, own[j]
        for i in range(panel.width - 1, j, -1):
            value -= a[i] * own[i]
        own[j] = value


def forward_rows(
    panel: cython.pointer[Panel], start: cython.int, end: cython.int, x: cython.p_double, scratch: cython.p_double
) -> cython.void:
    """Subtract a panel's own unknowns from a range of its rows."""
    if start < end:
        _subtract_product("N", panel, start, end - start, x + panel.first, 0.0, scratch)
        row = panel.rows + start
        for i in range(end - start):
            x[row[i]] += scratch[i]


def backward_rows(
    panel: cython.pointer[Panel], start: cython.int, end: cython.int, x: cython.p_double, scratch: cython.p_double
) -> cython.void:
    """Subtract a range of a panel's rows from its own unknowns."""
    if start < end:
        row = panel.rows + start
        for i in range(end - start):
            scratch[i] = x[row[i]]
        _subtract_product("T", panel, start, end - start, scratch, 1.0, x + panel.first)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _solve_triangle(transposed: cython.p_char, panel: cython.pointer[Panel], x: cython.p_double) -> cython.void:
    step: cython.int = 1
    width, height = cython.address(panel.width), cython.address(panel.height)
    dtrsv("L", transposed, "U", width, panel.values, height, x, cython.address(step))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _subtract_product(
    transposed: cython.p_char,
    panel: cython.pointer[Panel],
    start: cython.int,
    rows: cython.int,
    x: cython.p_double,
    keep: cython.double,
    y: cython.p_double,
) -> cython.void:
    """y = keep y - B x, for a block B of the panel's rows, or its transpose."""
    step: cython.int = 1
    minus: cython.double = -1.0
    m, n, stride = cython.address(rows), cython.address(panel.width), cython.address(panel.height)
    block, one = panel.values + start, cython.address(step)
    dgemv(transposed, m, n, cython.address(minus), block, stride, x, one, cython.address(keep), y, one)
