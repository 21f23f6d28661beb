"""The lines of an MPS file: words, cut at blanks (free format) or at set columns (fixed format), and numbers."""

# mypy: disable-error-code="attr-defined, operator"

import cython
from cython.cimports.libc.math import isfinite, isnan
from cython.cimports.libc.string import memchr
from cython.cimports.lpmodel.formats.scanning import Word, decoded, is_blank, number, span

from lpmodel.files.opening import Source, quoted

if not cython.compiled:  # the compiler takes this from mps_lines.pxd
    from cython.cimports.lpmodel.formats.mps.lines import MOST_WORDS

# The columns of a card, from 0: type, name, name, number, name, number. A number may spill into the gaps around it,
# and what follows column 72 is the card's serial number.
FIRST = cython.declare(cython.int[6], [1, 4, 14, 23, 39, 48])
LAST = cython.declare(cython.int[6], [3, 12, 22, 38, 47, 72])
NEXT = cython.declare(cython.int[6], [4, 14, 23, 39, 48, 73])


@cython.final
@cython.cclass
class MpsLines:
    def __init__(self, source: Source) -> None:
        text: bytes = source.text
        self.source = source
        self.next = text
        self.end = self.next + len(text)

    def advance(self) -> cython.bint:
        """Move to the next line that is not blank, and split it at blanks. False at the end of the file."""
        self.count = 0
        while self.count == 0 and self.next < self.end:
            at: cython.p_const_char = self.next
            end: cython.p_const_char = cython.cast(cython.p_const_char, memchr(at, ord("\n"), self.end - at))
            if end == cython.NULL:
                end = self.end
            self.line = span(at, end)
            self.next = end + 1
            self.number += 1
            while self.count < MOST_WORDS:
                while at < end and is_blank(at[0]):
                    at += 1
                if at == end:
                    break
                self.words[self.count].start = at
                while at < end and not is_blank(at[0]):
                    at += 1
                self.words[self.count].length = at - self.words[self.count].start
                self.count += 1
        return self.count > 0

    def split_fixed(self, has_type: cython.bint, has_name: cython.bint) -> cython.bint:
        """Split the line again, by columns; a blank first name stays as an empty word. False if it does not fit."""
        if self.field(0, 1 if has_type else FIRST[1]).length:
            return False
        self.count = 0
        k: cython.int
        for k in range(0 if has_type else 1, 6):
            word: Word = self.field(FIRST[k], LAST[k])
            if (k == 2 or k == 4) and word.length and word.start[0] == ord("$"):
                break
            if self.field(LAST[k], NEXT[k]).length and (k < 5 or self.field(LAST[k] - 1, LAST[k]).length):
                return False
            if word.length or (k == 1 and has_name):
                self.words[self.count] = word
                self.count += 1
        return self.count > 0

    def field(self, first: cython.Py_ssize_t, last: cython.Py_ssize_t) -> Word:
        start: cython.p_const_char = self.line.start + min(first, self.line.length)
        end: cython.p_const_char = self.line.start + min(last, self.line.length)
        while start < end and is_blank(start[0]):
            start += 1
        while start < end and is_blank((end - 1)[0]):
            end -= 1
        return span(start, end)

    def text(self, k: cython.int) -> str:
        return decoded(self.words[k], self.source.encoding != "utf-8")

    def rest(self) -> str:
        """The line after its first word."""
        first: Word = self.words[0]
        after: Word = span(first.start + first.length, self.line.start + self.line.length)
        return decoded(after, self.source.encoding != "utf-8").strip()

    def error(self, cause: str) -> Exception:
        return self.source.error(self.number, cause)

    def coefficient(self, k: cython.int) -> cython.double:
        value: cython.double = self.value(k)
        if not isfinite(value):
            raise self.error(f"the coefficient {quoted(self.text(k))} is not finite.")
        return value

    def value(self, k: cython.int) -> cython.double:
        value: cython.double = number(self.words[k])
        if isnan(value):
            raise self.error(f"expected a number, such as 1.5 or 2e-3, not {quoted(self.text(k))}.")
        return value
