"""What the compiled readers share: words, numbers, a table of names and a growing array.

A `Word` points into the text of a file, which its reader keeps alive.
"""

# mypy: disable-error-code="attr-defined, has-type, var-annotated"

import cython
import numpy as np
from cython.cimports.ipm.native.pointers import doubles
from cython.cimports.libc.math import INFINITY, NAN
from cython.cimports.libc.stdlib import calloc, free, realloc
from cython.cimports.libc.string import memcmp, memcpy

if not cython.compiled:  # the compiler takes these from scanning.pxd
    from cython.cimports.lpmodel.formats.scanning import Slot, Word, is_digit

# Integers up to 2^53 and powers of ten up to 10^22 are doubles, so their product is rounded once (Clinger, 1990).
EXACT_INTEGER = cython.declare(cython.ulonglong, 2**53)
EXACT_POWER = cython.declare(cython.int, 22)
POWERS = cython.declare(cython.double[23], [float(10**k) for k in range(23)])


def span(start: cython.p_const_char, end: cython.p_const_char) -> Word:
    word = cython.declare(Word)
    word.start = start
    word.length = end - start
    return word


def same(first: Word, second: Word) -> cython.bint:
    return first.length == second.length and memcmp(first.start, second.start, first.length) == 0


def spells(word: Word, keyword: cython.p_const_char) -> cython.bint:
    """Whether the word is this lower-case keyword, in any letter case."""
    k: cython.Py_ssize_t
    for k in range(word.length):
        letter: cython.char = word.start[k]
        if keyword[k] == 0 or (letter + 32 if ord("A") <= letter <= ord("Z") else letter) != keyword[k]:
            return False
    return keyword[word.length] == 0


def decoded(word: Word, latin: cython.bint) -> str:
    if latin:
        return word.start[: word.length].decode("latin-1")
    return word.start[: word.length].decode("utf-8", "replace")


def number(word: Word) -> cython.double:
    """The double nearest to a decimal number, under any locale, or NaN if the word is not one."""
    at: cython.p_const_char = word.start
    end: cython.p_const_char = at + word.length
    sign: cython.double = -1.0 if at < end and at[0] == ord("-") else 1.0
    if at < end and (at[0] == ord("-") or at[0] == ord("+")):
        at += 1
    unsigned: Word = span(at, end)
    mantissa: cython.ulonglong = 0
    digits: cython.Py_ssize_t = 0
    power: cython.Py_ssize_t = 0
    after_point: cython.bint = False
    while at < end and (is_digit(at[0]) or (at[0] == ord(".") and not after_point)):
        if at[0] == ord("."):
            after_point = True
        else:
            digits += 1
            power -= after_point
            if mantissa <= EXACT_INTEGER:
                mantissa = 10 * mantissa + (at[0] - ord("0"))
        at += 1
    if digits == 0:
        return sign * INFINITY if spells(unsigned, b"inf") or spells(unsigned, b"infinity") else NAN
    exponent: cython.double = _exponent(at, end) + power
    if exponent != exponent:
        return NAN
    if mantissa > EXACT_INTEGER or not -EXACT_POWER <= exponent <= EXACT_POWER:
        return float(word.start[: word.length].lower().replace(b"d", b"e"))
    if exponent < 0:
        return sign * (mantissa / POWERS[cython.cast(cython.int, -exponent)])
    return sign * (mantissa * POWERS[cython.cast(cython.int, exponent)])


@cython.cfunc
@cython.exceptval(check=False)
def _exponent(at: cython.p_const_char, end: cython.p_const_char) -> cython.double:
    """The value of an ending such as e-5 or Fortran's D+01; 0 if there is none, and NaN if it is something else."""
    if at == end:
        return 0
    if at[0] not in b"eEdD":
        return NAN
    at += 1
    sign: cython.double = -1.0 if at < end and at[0] == ord("-") else 1.0
    if at < end and (at[0] == ord("-") or at[0] == ord("+")):
        at += 1
    value: cython.double = 0 if at < end else NAN
    while at < end:
        value = 10 * value + (at[0] - ord("0")) if is_digit(at[0]) else NAN
        at += 1
    return sign * value


@cython.final
@cython.cclass
class Doubles:
    """A growing array of doubles, which also hold indices exactly."""

    def __dealloc__(self) -> None:
        free(self.data)

    def append(self, value: cython.double) -> cython.int:
        if self.size == self.capacity:
            larger: cython.p_void = realloc(self.data, (2 * self.size + 64) * cython.sizeof(cython.double))
            if larger == cython.NULL:
                raise MemoryError
            self.data = cython.cast(cython.p_double, larger)
            self.capacity = 2 * self.size + 64
        self.data[self.size] = value
        self.size += 1
        return 0

    def array(self) -> object:
        copy = np.empty(self.size)
        if self.size:
            memcpy(doubles(copy, self.size), self.data, self.size * cython.sizeof(cython.double))
        return copy


@cython.final
@cython.cclass
class NameTable:
    """Names numbered in order of arrival, in a hash table with linear probing. A look-up makes no Python object."""

    def __init__(self, latin: cython.bint) -> None:
        self.latin = latin
        self.texts = []
        self.seed = hash("names") % 2**64  # differs between processes, so no file can be made to collide
        self.grow()

    def __dealloc__(self) -> None:
        free(self.slots)

    def code(self, word: Word) -> cython.uint:
        multiplier: cython.ulonglong = 0x9E3779B97F4A7C15  # 2^64 over the golden ratio
        code: cython.ulonglong = self.seed
        k: cython.Py_ssize_t
        for k in range(word.length):
            code = (code ^ cython.cast(cython.uchar, word.start[k])) * multiplier
        return ((code ^ (code >> 32)) * multiplier) >> 32

    def find(self, word: Word) -> cython.int:
        """The number of a name, or -1."""
        code: cython.uint = self.code(word)
        k: cython.size_t = code & self.mask
        while self.slots[k].word.start != cython.NULL:
            if self.slots[k].code == code and same(self.slots[k].word, word):
                return self.slots[k].index
            k = (k + 1) & self.mask
        return -1

    def add(self, word: Word) -> cython.int:
        """Number a name that `find` did not find."""
        slot = cython.declare(Slot)
        slot.word = word
        slot.code = self.code(word)
        slot.index = len(self.texts)
        if 2 * cython.cast(cython.size_t, slot.index) > self.mask:
            self.grow()
        self.texts.append(decoded(word, self.latin))
        self.place(slot)
        return slot.index

    def place(self, slot: Slot) -> cython.void:
        k: cython.size_t = slot.code & self.mask
        while self.slots[k].word.start != cython.NULL:
            k = (k + 1) & self.mask
        self.slots[k] = slot

    def grow(self) -> cython.int:
        old: cython.pointer[Slot] = self.slots
        old_size: cython.size_t = self.mask + 1 if old != cython.NULL else 0
        size: cython.size_t = 2 * old_size if old_size else 256
        new: cython.p_void = calloc(size, cython.sizeof(Slot))
        if new == cython.NULL:
            raise MemoryError
        self.slots = cython.cast(cython.pointer[Slot], new)
        self.mask = size - 1
        k: cython.size_t
        for k in range(old_size):
            if old[k].word.start != cython.NULL:
                self.place(old[k])
        free(old)
        return 0
