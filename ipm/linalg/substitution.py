# cython: infer_types=True
"""Forward and backward substitution with the panels of a unit lower triangle."""

import cython
from cython.cimports.ipm.linalg.records import Panel
from cython.cimports.scipy.linalg.cython_blas import dgemv

# Below this many entries under its first strip, or this many columns, a panel is faster in plain loops than by dgemv.
BLAS_AREA = cython.declare(cython.int, 1000)
BLAS_WIDTH = cython.declare(cython.int, 8)
# A wide triangle is solved this many columns at a time, which leaves most of it to dgemv.
STRIP = cython.declare(cython.int, 32)


def forward(
    panels: cython.pointer[Panel], count: cython.int, x: cython.p_double, scratch: cython.p_double
) -> cython.void:
    """x = L^-1 x, over a range of panels."""
    for t in range(count):
        panel = panels + t
        if _suits_blas(panel):
            forward_triangle(panel, x, scratch)
            forward_rows(panel, panel.width, panel.height, x, scratch)
        else:
            _forward_loops(panel, panel.height, x)


def backward(
    panels: cython.pointer[Panel], count: cython.int, x: cython.p_double, scratch: cython.p_double
) -> cython.void:
    """x = L'^-1 x, over a range of panels."""
    for t in range(count - 1, -1, -1):
        panel = panels + t
        if _suits_blas(panel):
            backward_rows(panel, panel.width, panel.height, x, scratch)
            backward_triangle(panel, x, scratch)
        else:
            _backward_loops(panel, panel.height, x)


def forward_triangle(panel: cython.pointer[Panel], x: cython.p_double, scratch: cython.p_double) -> cython.void:
    """Solve for a panel's own unknowns."""
    for k in range((panel.width + STRIP - 1) // STRIP):
        strip = _strip(panel, k * STRIP)
        _forward_loops(cython.address(strip), strip.width, x)
        forward_rows(cython.address(strip), strip.width, panel.width - k * STRIP, x, scratch)


def backward_triangle(panel: cython.pointer[Panel], x: cython.p_double, scratch: cython.p_double) -> cython.void:
    for k in range((panel.width - 1) // STRIP, -1, -1):
        strip = _strip(panel, k * STRIP)
        backward_rows(cython.address(strip), strip.width, panel.width - k * STRIP, x, scratch)
        _backward_loops(cython.address(strip), strip.width, x)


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
def _strip(panel: cython.pointer[Panel], start: cython.int) -> Panel:
    """Some columns of a panel, from their diagonal down. The height stays, as the stride of the columns."""
    values, width = panel.values + start * (panel.height + 1), min(STRIP, panel.width - start)
    return Panel(values, panel.rows + start, panel.first + start, width, panel.height, panel.task)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _suits_blas(panel: cython.pointer[Panel]) -> cython.bint:
    return panel.width >= BLAS_WIDTH and panel.width * (panel.height - min(panel.width, STRIP)) >= BLAS_AREA


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _forward_loops(panel: cython.pointer[Panel], end: cython.Py_ssize_t, x: cython.p_double) -> cython.void:
    """The scalar path over the rows before `end`. Columns go four at a time, to share the indirect access."""
    height: cython.Py_ssize_t = panel.height
    j: cython.Py_ssize_t = 0
    a, row, own, width = panel.values, panel.rows, x + panel.first, panel.width
    while j + 4 <= width:
        b, c, e, x0 = a + height, a + 2 * height, a + 3 * height, own[j]
        x1 = own[j + 1] - a[j + 1] * x0
        x2 = own[j + 2] - a[j + 2] * x0 - b[j + 2] * x1
        x3 = own[j + 3] - a[j + 3] * x0 - b[j + 3] * x1 - c[j + 3] * x2
        own[j + 1], own[j + 2], own[j + 3] = x1, x2, x3
        for i in range(j + 4, end):
            x[row[i]] -= (a[i] * x0 + b[i] * x1) + (c[i] * x2 + e[i] * x3)
        a, j = e + height, j + 4
    if j + 1 == width:
        x0 = own[j]
        for i in range(j + 1, end):
            x[row[i]] -= a[i] * x0
    elif j + 2 == width:
        b, x0 = a + height, own[j]
        x1 = own[j + 1] - a[j + 1] * x0
        own[j + 1] = x1
        for i in range(j + 2, end):
            x[row[i]] -= a[i] * x0 + b[i] * x1
    elif j + 3 == width:
        b, c, x0 = a + height, a + 2 * height, own[j]
        x1 = own[j + 1] - a[j + 1] * x0
        x2 = own[j + 2] - a[j + 2] * x0 - b[j + 2] * x1
        own[j + 1], own[j + 2] = x1, x2
        for i in range(j + 3, end):
            x[row[i]] -= a[i] * x0 + b[i] * x1 + c[i] * x2


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _backward_loops(panel: cython.pointer[Panel], end: cython.Py_ssize_t, x: cython.p_double) -> cython.void:
    """Its transpose. The rows go upwards, so that the unknowns that were found last are needed last."""
    height: cython.Py_ssize_t = panel.height
    j: cython.Py_ssize_t = panel.width
    row, own = panel.rows, x + panel.first
    while j >= 4:
        j -= 4
        a = panel.values + j * height
        b, c, e = a + height, a + 2 * height, a + 3 * height
        x0, x1, x2, x3 = own[j], own[j + 1], own[j + 2], own[j + 3]
        for i in range(end - 1, j + 3, -1):
            known = x[row[i]]
            x0, x1, x2, x3 = x0 - a[i] * known, x1 - b[i] * known, x2 - c[i] * known, x3 - e[i] * known
        x2 -= c[j + 3] * x3
        x1 = x1 - b[j + 3] * x3 - b[j + 2] * x2
        own[j], own[j + 1], own[j + 2], own[j + 3] = x0 - a[j + 3] * x3 - a[j + 2] * x2 - a[j + 1] * x1, x1, x2, x3
    a = panel.values
    if j == 1:
        x0 = own[0]
        for i in range(end - 1, 0, -1):
            x0 -= a[i] * x[row[i]]
        own[0] = x0
    elif j == 2:
        b, x0, x1 = a + height, own[0], own[1]
        for i in range(end - 1, 1, -1):
            x0, x1 = x0 - a[i] * x[row[i]], x1 - b[i] * x[row[i]]
        own[0], own[1] = x0 - a[1] * x1, x1
    elif j == 3:
        b, c, x0, x1, x2 = a + height, a + 2 * height, own[0], own[1], own[2]
        for i in range(end - 1, 2, -1):
            known = x[row[i]]
            x0, x1, x2 = x0 - a[i] * known, x1 - b[i] * known, x2 - c[i] * known
        x1 -= b[2] * x2
        own[0], own[1], own[2] = x0 - a[2] * x2 - a[1] * x1, x1, x2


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
