# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""The record of what presolve did, and the moves that several rules use to undo it.

Each step is a struct of the rule's own, stored beside the function that undoes it. Undoing a step turns a point of
the program after it into a point of the program before it, with the same primal and dual objective. No undo asks
whether a value is on a bound: without a basis, the sign of a dual says which limit it belongs to. That holds at an
interior point as it does at a vertex.
"""

import cython
from cython.cimports.ipm.presolve.layout import (
    BASIC,
    LOWER,
    UPPER,
    Cell,
    Interval,
    Line,
    Recovery,
    Span,
    State,
    Tightening,
    Undo,
    constant,
    mirrored,
    resting_place,
    value_at,
)
from cython.cimports.ipm.presolve.tape import Arena, Entry
from cython.cimports.libc.stdlib import free, malloc
from cython.cimports.libc.string import memcpy, memset

FIRST_BLOCK = cython.declare(cython.size_t, 16384)  # bytes; enough for a small model in one allocation


def take(arena: cython.pointer[Arena], size: cython.size_t) -> cython.p_void:
    """Memory that stays where it is until the arena is released, or NULL. The size is a multiple of 8."""
    if size > arena.room:
        room: cython.size_t = max(size, FIRST_BLOCK, arena.total // 2)
        block = cython.cast(cython.pp_void, malloc(room + 16))
        if block == cython.NULL:
            return cython.NULL
        block[0] = arena.block
        arena[0] = Arena(block, cython.cast(cython.p_char, block) + 16, room, arena.total + room)
    arena.free += size
    arena.room -= size
    return arena.free - size


def release(arena: cython.pointer[Arena]) -> cython.void:
    while arena.block != cython.NULL:
        block = arena.block
        arena.block = cython.cast(cython.pp_void, block[0])
        free(block)


@cython.cclass
class Scratch:
    """The memory of one sweep."""

    def __dealloc__(self) -> None:
        release(cython.address(self.arena))

    def zeros(self, count: cython.size_t, size: cython.size_t) -> cython.p_void:
        memory = take(cython.address(self.arena), count * size // 8 * 8 + 8)
        if memory == cython.NULL:
            raise MemoryError("Presolve ran out of memory. Solve with presolve=False.")
        return memset(memory, 0, count * size)

    def new_ints(self, count: cython.size_t) -> cython.p_int:
        return cython.cast(cython.p_int, self.zeros(count, cython.sizeof(cython.int)))


@cython.final
@cython.cclass
class Tape:
    """Steps in the order taken. Rewinding leaves it unchanged, so it serves any number of points."""

    def __dealloc__(self) -> None:
        release(cython.address(self.arena))

    def record(self, undo: Undo, step: cython.p_void, size: cython.size_t) -> cython.void:
        """Append a copy of the step. Lack of memory is noted here and raised at the end, so that no rule checks."""
        room: cython.size_t = cython.sizeof(Entry) + (size + 7) // 8 * 8
        entry = cython.cast(cython.pointer[Entry], take(cython.address(self.arena), room))
        if entry == cython.NULL:
            self.out_of_memory = True
            return
        entry[0] = Entry(self.last, undo)
        memcpy(entry + 1, step, size)
        self.last = entry

    def keep(self, line: cython.pointer[Line]) -> Span:
        """A copy of the line's entries as they are now."""
        if line.size == 0:
            return Span(cython.NULL, 0)
        cells = cython.cast(cython.pointer[Cell], take(cython.address(self.arena), line.size * cython.sizeof(Cell)))
        if cells == cython.NULL:
            self.out_of_memory = True
            return Span(cython.NULL, 0)
        memcpy(cells, line.cells, line.size * cython.sizeof(Cell))
        return Span(cells, line.size)

    def rewind(self, point: cython.pointer[Recovery]) -> cython.void:
        entry = self.last
        while entry != cython.NULL:
            entry.undo(entry + 1, point)
            entry = entry.previous


def pressed_place(point: cython.pointer[Recovery], state: cython.pointer[State], limits: Interval) -> cython.int:
    """The limit that the dual belongs to. A basis says so itself, except between two equal limits."""
    if point.has_basis and (state.place == BASIC or limits.lower != limits.upper):
        return state.place
    return UPPER if state.dual < 0 else LOWER


def hand_back(
    point: cython.pointer[Recovery],
    taker: cython.pointer[State],
    giver: cython.pointer[State],
    factor: cython.double,
    taken: Tightening,
) -> cython.double:
    """Undo a tightening, where giver = factor * taker + a constant, and the giver is basic with no dual.

    If the taker presses on a limit that came from the giver, the two change roles. Returns the dual that moved.
    """
    place = pressed_place(point, taker, taken.limits)
    if not ((place == LOWER and taken.took_lower) or (place == UPPER and taken.took_upper)):
        taker.place = place
        return 0.0
    moved = taker.dual
    giver.dual, giver.place = moved / factor, mirrored(place, factor)
    taker.dual, taker.place = 0.0, BASIC
    return moved


def split(
    point: cython.pointer[Recovery],
    kept: cython.pointer[State],
    gone: cython.pointer[State],
    factor: cython.double,
    own: Interval,
    other: Interval,
) -> cython.void:
    """Undo a merger. `kept` holds the sum kept + factor * gone, and a place that `pressed_place` has settled.

    `own` and `other` are the limits that the two had before. Any excess over the sum's limits stays with `kept`.
    """
    total = kept.value
    own = Interval(constant(point, own.lower), constant(point, own.upper))
    other = Interval(constant(point, other.lower), constant(point, other.upper))
    gone.dual = factor * kept.dual
    if point.has_basis and kept.place != BASIC:
        if kept.place in (LOWER, UPPER):
            gone.place = mirrored(kept.place, factor)
        else:
            kept.place, gone.place = resting_place(own), resting_place(other)
        kept.value, gone.value = value_at(own, kept.place), value_at(other, gone.place)
        return
    gone.place = resting_place(other)
    gone.value = value_at(other, gone.place) if point.has_basis else min(max(0.0, other.lower), other.upper)
    kept.value = total - factor * gone.value
    if not own.lower <= kept.value <= own.upper:
        kept.place, gone.place = LOWER if kept.value < own.lower else UPPER, BASIC
        kept.value = value_at(own, kept.place)
        gone.value = (total - kept.value) / factor
        if not other.lower <= gone.value <= other.upper:
            gone.value = min(max(gone.value, other.lower), other.upper)
            kept.value = total - factor * gone.value
