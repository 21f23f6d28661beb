# cython: infer_types=True
"""What outlives the workspace: the reduced form, and the way from its points back to those of the original."""

import cython
import numpy as np
from cython.cimports.ipm.native.arrays import new_doubles, new_flags, new_ints
from cython.cimports.ipm.native.pointers import check_compressed, doubles, flags, ints
from cython.cimports.ipm.presolve.layout import (
    BASIC,
    LOWER,
    UPPER,
    Interval,
    Line,
    Recovery,
    State,
    value_at,
)
from cython.cimports.ipm.presolve.tape import Scratch, Tape, pressed_place
from cython.cimports.ipm.presolve.workspace import Workspace
from cython.cimports.libc.stdlib import calloc, free

from ipm.core.arrays import Floats, Indices
from ipm.core.form import Basis, GeneralForm, Point, compressed


@cython.final
@cython.cclass
class Postsolve:
    """A smaller `form` with the same optimal value, which may have no rows or columns.

    Presolve gives no verdict. Where a rule finds the program infeasible or unbounded, `suspect` is true and `form` is
    the original. If one row had become impossible, `conflict` has that row's two signs, carried back to multipliers of
    the original for the judge to check. Otherwise a solver must find the certificate.
    """

    form = cython.declare(object, visibility="readonly")
    suspect = cython.declare(cython.bint, visibility="readonly")
    conflict = cython.declare(object, visibility="readonly")
    kept_columns = cython.declare(object, visibility="readonly")
    original = cython.declare(object)
    kept_rows: object
    tape: Tape

    def __init__(self, original: GeneralForm, work: Workspace) -> None:
        if work.tape.out_of_memory:
            raise MemoryError("Presolve ran out of memory. Solve with presolve=False.")
        self.original, self.form, self.suspect = original, original, work.suspect
        if work.impossible_row < 0 and (work.suspect or (work.tape.last == cython.NULL and not work.mixed)):
            return
        self.tape = work.tape
        self.kept_rows, row_lower, row_upper, _ = _survivors(work.rows, work.m, work.rows_left)
        self.kept_columns, lower, upper, c = _survivors(work.columns, work.n, work.columns_left)
        if work.mixed:
            _widen(work, doubles(row_lower, work.rows_left), doubles(row_upper, work.rows_left))
        self.form = GeneralForm(c, _matrix(work), row_lower, row_upper, lower, upper, work.offset + work.offset_rest)
        if work.suspect:
            alone = (self.kept_rows == work.impossible_row).astype(float)
            self.conflict = np.array([self.undo_farkas(alone), self.undo_farkas(-alone)])
            self.form, self.tape = original, None

    def undo(self, point: Point) -> Point:
        """The matching point of the original: as nearly optimal as this one, and with a basis if this one has one."""
        return self.restore(point, False)

    def undo_values(self, x: Floats) -> Floats:
        """The matching plan of the original. The steps of a mixed program restore no more than this."""
        m: cython.Py_ssize_t = len(self.original.row_lower)
        n: cython.Py_ssize_t = len(self.original.c)
        plan, memory = np.empty(n), Scratch()
        states = cython.cast(cython.pointer[State], memory.zeros(m + n, cython.sizeof(State)))
        recovery: Recovery = Recovery(states, states + m, False, False)
        _scatter(recovery.columns, self.kept_columns, x, x, None)
        value = doubles(plan, n)
        with cython.nogil:
            self.tape.rewind(cython.address(recovery))
            for j in range(n):
                value[j] = recovery.columns[j].value
        return plan

    def undo_ray(self, ray: Floats) -> Floats:
        return self.restore(Point(ray, np.zeros(len(self.form.row_lower)), np.zeros(len(ray))), True).x

    def undo_farkas(self, y: Floats) -> Floats:
        return self.restore(Point(np.zeros(len(self.form.c)), y, -(self.form.A.T @ y)), True).y

    def restore(self, point: Point, homogeneous: cython.bint) -> Point:
        """The point of the original form that matches this one of the reduced form."""
        if self.tape is None:
            return point
        m: cython.Py_ssize_t = len(self.original.row_lower)
        n: cython.Py_ssize_t = len(self.original.c)
        states = cython.cast(cython.pointer[State], calloc(m + n + 1, cython.sizeof(State)))
        if states == cython.NULL:
            raise MemoryError("Presolve ran out of memory. Solve with presolve=False.")
        basis = point.basis
        recovery: Recovery = Recovery(states, states + m, basis is not None, homogeneous)
        try:
            _scatter(recovery.columns, self.kept_columns, point.x, point.z, basis and basis.columns)
            _scatter(recovery.rows, self.kept_rows, _product(self.form, point.x), point.y, basis and basis.rows)
            with cython.nogil:
                self.tape.rewind(cython.address(recovery))
            x, z, columns = _gather(
                cython.address(recovery), recovery.columns, self.original.lower, self.original.upper
            )
            _, y, rows = _gather(
                cython.address(recovery), recovery.rows, self.original.row_lower, self.original.row_upper
            )
        finally:
            free(states)
        return Point(x, y, z, basis and Basis(columns, rows))


@cython.cfunc
def _survivors(lines: cython.pointer[Line], count: cython.int, left: cython.int) -> tuple:
    """The positions, limits and costs of the lines that are left."""
    arrays = new_ints(left), new_doubles(left), new_doubles(left), new_doubles(left)
    kept, lower, upper, cost = (
        ints(arrays[0], left),
        doubles(arrays[1], left),
        doubles(arrays[2], left),
        doubles(arrays[3], left),
    )
    k: cython.int = 0
    with cython.nogil:
        for index in range(count):
            if lines[index].alive:
                kept[k], lower[k], upper[k], cost[k] = index, lines[index].lower, lines[index].upper, lines[index].cost
                k += 1
    return arrays


@cython.cfunc
def _widen(work: Workspace, lower: cython.p_double, upper: cython.p_double) -> cython.void:
    """Give the sides the benefit of their doubt: small ones no longer show the size of what cancelled in them."""
    k: cython.int = 0
    for i in range(work.m):
        if work.rows[i].alive:
            upper[k] += work.doubts[i].sides[0]
            lower[k] -= work.doubts[i].sides[1]
            k += 1


@cython.cfunc
def _matrix(work: Workspace) -> object:
    """The entries that are left. Dealing the rows out in order sorts each column."""
    ends = cython.cast(cython.p_int, work.allocate(work.n * cython.sizeof(cython.int)))
    start_array = new_ints(work.columns_left + 1)
    starts = ints(start_array, work.columns_left + 1)
    k: cython.int = 0
    for j in range(work.n):
        if work.columns[j].alive:
            ends[j], starts[k + 1] = starts[k], starts[k] + work.columns[j].size
            k += 1
    index_array, value_array = new_ints(starts[k]), new_doubles(starts[k])
    indices, values = ints(index_array, starts[k]), doubles(value_array, starts[k])
    k = 0
    with cython.nogil:
        for i in range(work.m):
            for cell in work.rows[i].cells[: work.rows[i].size]:
                indices[ends[cell.index]], values[ends[cell.index]] = k, cell.value
                ends[cell.index] += 1
            k += work.rows[i].alive
    return compressed(value_array, index_array, start_array, (work.rows_left, work.columns_left))


@cython.cfunc
def _product(form: GeneralForm, point: Floats) -> object:
    """A x, without the overhead of SciPy's operator."""
    m: cython.int = len(form.row_lower)
    n: cython.int = len(form.c)
    count = check_compressed(form.A.indptr, form.A.indices, n, m)
    starts, indices, values = ints(form.A.indptr, n + 1), ints(form.A.indices, count), doubles(form.A.data, count)
    product = new_doubles(m)
    x, activity = doubles(point, n), doubles(product, m)
    with cython.nogil:
        for j in range(n):
            for k in range(starts[j], starts[j + 1] if x[j] != 0 else 0):
                activity[indices[k]] += values[k] * x[j]
    return product


@cython.cfunc
def _scatter(
    states: cython.pointer[State], kept: Indices, values: Floats, duals: Floats, places: object
) -> cython.void:
    count: cython.int = len(kept)
    index, value, dual = ints(kept, count), doubles(values, count), doubles(duals, count)
    place: cython.p_schar = cython.NULL if places is None else flags(places, count)
    with cython.nogil:
        for k in range(count):
            states[index[k]] = State(value[k], dual[k], BASIC if place == cython.NULL else place[k])


@cython.cfunc
def _gather(point: cython.pointer[Recovery], states: cython.pointer[State], lowers: Floats, uppers: Floats) -> tuple:
    """Values, duals and places. A nonbasic value is put exactly on its limit."""
    count: cython.int = len(lowers)
    arrays = new_doubles(count), new_doubles(count), new_flags(count)
    value, dual, place = doubles(arrays[0], count), doubles(arrays[1], count), flags(arrays[2], count)
    lower, upper = doubles(lowers, count), doubles(uppers, count)
    with cython.nogil:
        for k in range(count):
            value[k], dual[k] = states[k].value + 0.0, states[k].dual + 0.0  # adding zero clears a negative zero
            if point.has_basis:
                limits = Interval(lower[k], upper[k])
                place[k] = pressed_place(point, states + k, limits)
                if place[k] in (LOWER, UPPER):
                    value[k] = value_at(limits, place[k])
    return arrays
