"""One compiled pass over delimited text, which finds its fields and reads those that are plain numbers."""

from fractions import Fraction

import cython
import numpy as np
from cython.cimports.cpython.conversion import PyOS_string_to_double
from cython.cimports.libc.math import NAN, fma
from cython.cimports.libc.string import memcpy

# The kinds of cells, as `grid.Kind` explains them.
BLANK = cython.declare(cython.uchar, 0)
TEXT = cython.declare(cython.uchar, 1)
NUMBER = cython.declare(cython.uchar, 2)
POINT = cython.declare(cython.uchar, 3)
COMMA = cython.declare(cython.uchar, 4)
OR_THOUSANDS = cython.declare(cython.uchar, 2)  # added to POINT or COMMA

# Each power of ten as the sum of two doubles, which is right to about 106 bits.
FARTHEST_POWER = cython.declare(cython.int, 60)
EXACT_POWERS = [Fraction(10) ** k for k in range(-60, 61)]
POWERS = cython.declare(cython.double[121], [float(power) for power in EXACT_POWERS])
POWER_TAILS = cython.declare(cython.double[121], [float(power - Fraction(float(power))) for power in EXACT_POWERS])
MANTISSA_ROOM = cython.declare(cython.ulonglong, 10**18)  # one more digit fits in 64 bits
LONGEST_NUMBER = cython.declare(cython.int, 100)


def count(data: bytes, separator: cython.char) -> tuple:
    """How many line feeds, carriage returns and separators there are."""
    text: cython.p_const_char = data
    feeds: cython.int = 0
    returns: cython.int = 0
    separators: cython.int = 0
    at: cython.Py_ssize_t
    if len(data) >= 2**31 - 2:
        raise OverflowError("The text is too long to be split.")
    for at in range(len(data)):
        feeds += text[at] == 10
        returns += text[at] == 13
        separators += text[at] == separator
    return feeds, returns, separators


def split(data: bytes, separator: cython.char) -> tuple:
    """The kind, value and offset of each field, the width of each row, the distinct texts, and if a quote is left open.

    The value of a text is its position among the distinct ones, which keep their quotation marks.
    """
    text: cython.p_const_char = data
    size: cython.Py_ssize_t = len(data)
    feeds, returns, separators = count(data, separator)
    lines = feeds + returns + 1
    most = lines + separators
    all_kinds, all_values = np.empty(most, np.uint8), np.empty(most)
    all_starts, all_widths = np.empty(most + 1, np.intc), np.zeros(lines, np.int64)
    kinds: cython.uchar[::1] = all_kinds
    values: cython.double[::1] = all_values
    starts: cython.int[::1] = all_starts
    widths: cython.longlong[::1] = all_widths
    texts: dict = {}
    field: cython.Py_ssize_t = 0
    row: cython.Py_ssize_t = 0
    is_open: cython.bint = False
    value: cython.double = NAN
    at: cython.Py_ssize_t = 0
    while at <= size:
        starts[field] = at
        while at < size and text[at] == 32 and separator != 32:
            at += 1
        first: cython.Py_ssize_t = at
        if at < size and text[at] == 34:
            at = _closing_quote(text, at + 1, size)
            is_open = at == size
        while at < size and text[at] != separator and text[at] != 10 and text[at] != 13:
            at += 1
        kinds[field] = _kind(text + first, text + at, cython.address(value))
        if kinds[field] == TEXT:
            value = texts.setdefault(data[first:at], len(texts))
        values[field] = value
        field += 1
        widths[row] += 1
        if at == size or text[at] != separator:
            row += 1
            at += at + 1 < size and text[at] == 13 and text[at + 1] == 10
        at += 1
    starts[field] = at
    return all_kinds[:field], all_values[:field], all_starts[: field + 1], all_widths[:row], list(texts), is_open


@cython.cfunc
@cython.exceptval(check=False)
def _closing_quote(text: cython.p_const_char, at: cython.Py_ssize_t, size: cython.Py_ssize_t) -> cython.Py_ssize_t:
    while at < size:
        if text[at] == 34:
            if at + 1 == size or text[at + 1] != 34:
                break
            at += 1
        at += 1
    return at


@cython.cfunc
@cython.exceptval(255, check=False)
def _kind(at: cython.p_const_char, end: cython.p_const_char, value: cython.p_double) -> cython.uchar:
    """The kind of a field. Only digits with a sign, one decimal mark and an exponent count as a number here."""
    value[0] = NAN
    while at < end and (end - 1)[0] == 32:
        end -= 1
    if end - at >= 2 and at[0] == 34 and (end - 1)[0] == 34:
        at += 1
        end -= 1
    if at == end:
        return BLANK
    if end - at > LONGEST_NUMBER:
        return TEXT
    start: cython.p_const_char = at
    at += at[0] == 45
    first: cython.p_const_char = at
    mark: cython.p_const_char = cython.NULL
    mantissa: cython.ulonglong = 0
    is_whole: cython.bint = True  # the mantissa holds every digit
    while at < end:
        if 48 <= at[0] <= 57:
            is_whole &= mantissa < MANTISSA_ROOM
            mantissa = 10 * mantissa + (at[0] - 48)
        elif (at[0] == 46 or at[0] == 44) and mark == cython.NULL:
            mark = at
        else:
            break
        at += 1
    if at == first or mark == first or mark == at - 1:
        return TEXT
    power: cython.Py_ssize_t = 0 if mark == cython.NULL else mark + 1 - at
    kind: cython.uchar = NUMBER if mark == cython.NULL else POINT if mark[0] == 46 else COMMA
    if at == end:
        if power == -3 and mark - first <= 3 and first[0] != 48:
            kind += OR_THOUSANDS
    else:
        if at[0] != 69 and at[0] != 101:
            return TEXT
        at += 1
        sign: cython.int = -1 if at < end and at[0] == 45 else 1
        at += at < end and (at[0] == 45 or at[0] == 43)
        if not 1 <= end - at <= 3:
            return TEXT
        exponent: cython.int = 0
        while at < end:
            if not 48 <= at[0] <= 57:
                return TEXT
            exponent = 10 * exponent + (at[0] - 48)
            at += 1
        power += sign * exponent
    if is_whole and -FARTHEST_POWER <= power <= FARTHEST_POWER:
        value[0] = _nearest(mantissa, power) * (1 if first == start else -1)
        if value[0] == value[0]:
            return kind
    digits = cython.declare(cython.char[101])
    memcpy(digits, start, end - start)
    digits[end - start] = 0
    if mark != cython.NULL:
        digits[mark - start] = 46
    value[0] = PyOS_string_to_double(digits, cython.NULL, cython.NULL)
    return kind


@cython.cfunc
@cython.exceptval(check=False)
def _nearest(mantissa: cython.ulonglong, power: cython.Py_ssize_t) -> cython.double:
    """The double nearest to mantissa * 10^power, or NaN in the rare case that 90 bits of it do not tell."""
    head: cython.double = mantissa
    tail: cython.double = cython.cast(cython.longlong, mantissa - cython.cast(cython.ulonglong, head))
    scale: cython.double = POWERS[FARTHEST_POWER + power]
    product: cython.double = head * scale
    rest: cython.double = fma(head, scale, -product) + (head * POWER_TAILS[FARTHEST_POWER + power] + tail * scale)
    doubt: cython.double = 1e-27 * product
    return product + rest if product + (rest - doubt) == product + (rest + doubt) else NAN
