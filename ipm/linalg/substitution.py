# cython: infer_types=True
"""Forward and backward substitution with the panels of a unit lower triangle."""

import cython
from cython.cimports.ipm.linalg.records import Panel
from cython.cimports.ipm.native.lanes import lanes_of, load, plus_product, repeat, store, sum_of
from cython.cimports.ipm.native.vectors import add_multiple, dot

# From this many columns on, it pays to collect a panel's rows, so that the loops over them need no index.
WIDE = cython.declare(cython.int, 8)


def forward(
    panels: cython.pointer[Panel], count: cython.int, x: cython.p_double, scratch: cython.p_double
) -> cython.void:
    """x = L^-1 x, over a range of panels."""
    for t in range(count):
        panel = panels + t
        if panel.width >= WIDE:
            forward_rows(panel, 0, panel.height, x, scratch)
        else:
            _forward_loops(panel, x)


def backward(
    panels: cython.pointer[Panel], count: cython.int, x: cython.p_double, scratch: cython.p_double
) -> cython.void:
    """x = L'^-1 x, over a range of panels."""
    for t in range(count - 1, -1, -1):
        panel = panels + t
        if panel.width >= WIDE:
            backward_rows(panel, 0, panel.height, x, scratch)
        else:
            _backward_loops(panel, x)


def forward_rows(
    panel: cython.pointer[Panel], start: cython.int, end: cython.int, x: cython.p_double, scratch: cython.p_double
) -> cython.void:
    """Subtract a panel's own unknowns from a range of its rows. It has all of the first `width`, or none."""
    height: cython.Py_ssize_t = panel.height
    row, own, width = panel.rows, x + panel.first, panel.width
    for i in range(start, width):
        scratch[i], own[i] = own[i], 0.0
    for i in range(max(start, width), end):
        scratch[i] = 0.0
    known = own if start else scratch
    for j in range(0, width - 3, 4):
        a = panel.values + j * height
        b, c, e = a + height, a + 2 * height, a + 3 * height
        x0, x1, x2, x3 = known[j], known[j + 1], known[j + 2], known[j + 3]
        if not start:
            x1 -= a[j + 1] * x0
            x2 = x2 - a[j + 2] * x0 - b[j + 2] * x1
            x3 = x3 - a[j + 3] * x0 - b[j + 3] * x1 - c[j + 3] * x2
            known[j + 1], known[j + 2], known[j + 3] = x1, x2, x3
        for i in range(max(start, j + 4), end):
            scratch[i] -= (a[i] * x0 + b[i] * x1) + (c[i] * x2 + e[i] * x3)
    for j in range(width & ~3, width):
        top = max(start, j + 1)
        add_multiple(scratch + top, -known[j], panel.values + j * height + top, end - top)
    for i in range(start, end):
        x[row[i]] += scratch[i]


def backward_rows(
    panel: cython.pointer[Panel], start: cython.int, end: cython.int, x: cython.p_double, scratch: cython.p_double
) -> cython.void:
    """Subtract such a range of rows from the panel's own unknowns."""
    height: cython.Py_ssize_t = panel.height
    row, own, width = panel.rows, x + panel.first, panel.width
    for i in range(max(start, width), end):
        scratch[i] = x[row[i]]
    for j in range(width - 1, (width & ~3) - 1, -1):
        top = max(start, j + 1)
        scratch[j] = own[j] = own[j] - dot(panel.values + j * height + top, scratch + top, end - top)
    for j in range((width & ~3) - 4, -1, -4):
        a = panel.values + j * height
        b, c, e = a + height, a + 2 * height, a + 3 * height
        x0, x1, x2, x3 = own[j], own[j + 1], own[j + 2], own[j + 3]
        top = max(start, j + 4)
        rest = end - (end - top) % 4
        for i in range(rest, end):
            x0, x1 = x0 - a[i] * scratch[i], x1 - b[i] * scratch[i]
            x2, x3 = x2 - c[i] * scratch[i], x3 - e[i] * scratch[i]
        sum0, sum1, sum2, sum3 = repeat(0.0), repeat(0.0), repeat(0.0), repeat(0.0)
        for i in range(rest - 4, top - 1, -4):  # upwards, so that the unknowns that were found last are needed last
            known = load(scratch + i)
            sum0, sum1 = plus_product(sum0, load(a + i), known), plus_product(sum1, load(b + i), known)
            sum2, sum3 = plus_product(sum2, load(c + i), known), plus_product(sum3, load(e + i), known)
        x0, x1, x2, x3 = x0 - sum_of(sum0), x1 - sum_of(sum1), x2 - sum_of(sum2), x3 - sum_of(sum3)
        if not start:
            x2 -= c[j + 3] * x3
            x1 = x1 - b[j + 3] * x3 - b[j + 2] * x2
            x0 = x0 - a[j + 3] * x3 - a[j + 2] * x2 - a[j + 1] * x1
        store(own + j, lanes_of(x0, x1, x2, x3))
        store(scratch + j, lanes_of(x0, x1, x2, x3))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _forward_loops(panel: cython.pointer[Panel], x: cython.p_double) -> cython.void:
    """The scalar path. Columns go four at a time, to share the indirect access."""
    height: cython.Py_ssize_t = panel.height
    j: cython.Py_ssize_t = 0
    a, row, own, width = panel.values, panel.rows, x + panel.first, panel.width
    while j + 4 <= width:
        b, c, e, x0 = a + height, a + 2 * height, a + 3 * height, own[j]
        x1 = own[j + 1] - a[j + 1] * x0
        x2 = own[j + 2] - a[j + 2] * x0 - b[j + 2] * x1
        x3 = own[j + 3] - a[j + 3] * x0 - b[j + 3] * x1 - c[j + 3] * x2
        own[j + 1], own[j + 2], own[j + 3] = x1, x2, x3
        for i in range(j + 4, height):
            x[row[i]] -= (a[i] * x0 + b[i] * x1) + (c[i] * x2 + e[i] * x3)
        a, j = e + height, j + 4
    if j + 1 == width:
        x0 = own[j]
        for i in range(j + 1, height):
            x[row[i]] -= a[i] * x0
    elif j + 2 == width:
        b, x0 = a + height, own[j]
        x1 = own[j + 1] - a[j + 1] * x0
        own[j + 1] = x1
        for i in range(j + 2, height):
            x[row[i]] -= a[i] * x0 + b[i] * x1
    elif j + 3 == width:
        b, c, x0 = a + height, a + 2 * height, own[j]
        x1 = own[j + 1] - a[j + 1] * x0
        x2 = own[j + 2] - a[j + 2] * x0 - b[j + 2] * x1
        own[j + 1], own[j + 2] = x1, x2
        for i in range(j + 3, height):
            x[row[i]] -= a[i] * x0 + b[i] * x1 + c[i] * x2


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _backward_loops(panel: cython.pointer[Panel], x: cython.p_double) -> cython.void:
    """Its transpose. The rows go upwards, so that the unknowns that were found last are needed last."""
    height: cython.Py_ssize_t = panel.height
    j: cython.Py_ssize_t = panel.width
    row, own = panel.rows, x + panel.first
    while j >= 4:
        j -= 4
        a = panel.values + j * height
        b, c, e = a + height, a + 2 * height, a + 3 * height
        x0, x1, x2, x3 = own[j], own[j + 1], own[j + 2], own[j + 3]
        for i in range(height - 1, j + 3, -1):
            known = x[row[i]]
            x0, x1, x2, x3 = x0 - a[i] * known, x1 - b[i] * known, x2 - c[i] * known, x3 - e[i] * known
        x2 -= c[j + 3] * x3
        x1 = x1 - b[j + 3] * x3 - b[j + 2] * x2
        own[j], own[j + 1], own[j + 2], own[j + 3] = x0 - a[j + 3] * x3 - a[j + 2] * x2 - a[j + 1] * x1, x1, x2, x3
    a = panel.values
    if j == 1:
        x0 = own[0]
        for i in range(height - 1, 0, -1):
            x0 -= a[i] * x[row[i]]
        own[0] = x0
    elif j == 2:
        b, x0, x1 = a + height, own[0], own[1]
        for i in range(height - 1, 1, -1):
            x0, x1 = x0 - a[i] * x[row[i]], x1 - b[i] * x[row[i]]
        own[0], own[1] = x0 - a[1] * x1, x1
    elif j == 3:
        b, c, x0, x1, x2 = a + height, a + 2 * height, own[0], own[1], own[2]
        for i in range(height - 1, 2, -1):
            known = x[row[i]]
            x0, x1, x2 = x0 - a[i] * known, x1 - b[i] * known, x2 - c[i] * known
        x1 -= b[2] * x2
        own[0], own[1], own[2] = x0 - a[2] * x2 - a[1] * x1, x1, x2
