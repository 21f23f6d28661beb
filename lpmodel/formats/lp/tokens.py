"""The tokens of an LP file, and the signed numbers that they make.

The text ends with a NUL byte, as all `bytes` do, and every scan stops there.
"""

# mypy: disable-error-code="attr-defined, has-type, operator"

import cython
from cython.cimports.libc.math import isnan
from cython.cimports.lpmodel.formats.scanning import Word, decoded, is_blank, is_digit, number, span, spells

from lpmodel.files.opening import Source, quoted

if not cython.compiled:  # the compiler takes these from lp_tokens.pxd
    from cython.cimports.lpmodel.formats.lp.tokens import (
        ARROW,
        AT_LEAST,
        AT_MOST,
        EQUAL,
        FINISH,
        MINUS,
        NAME,
        NUMBER,
        PLUS,
        SYMBOL,
    )  # fmt: skip

# How far to look for a label's colon or a closing bracket: twice the longest name of the format. It keeps time linear.
REACH = cython.declare(cython.int, 512)


@cython.cfunc
@cython.exceptval(check=False)
def _number_end(at: cython.p_const_char) -> cython.p_const_char:
    has_point: cython.bint = False
    while is_digit(at[0]) or at[0] == ord("."):
        has_point |= at[0] == ord(".")
        at += 1
    if at[0] in b"eE" and (is_digit(at[1]) or (at[1] in b"+-" and is_digit(at[2]))):
        at += 2
    elif has_point and at[0] in b"dD" and at[1] in b"+-" and is_digit(at[2]) and is_digit(at[3]):
        at += 2  # Fortran's 2.5D-01; a shorter form could be a term in the variable d
    while is_digit(at[0]):
        at += 1
    return at


@cython.cfunc
@cython.exceptval(check=False)
def _index_end(at: cython.p_const_char) -> cython.p_const_char:
    """The closing bracket of an index such as [New York,a-b] or (-1), or NULL."""
    opening: cython.char = at[0]
    closing: cython.char = ord("]") if opening == ord("[") else ord(")")
    depth: cython.int = 0
    k: cython.int
    for k in range(REACH):
        if at[k] in b"\0\n" or (opening == ord("(") and is_blank(at[k])):
            break
        depth += (at[k] == opening) - (at[k] == closing)
        if depth == 0:
            return at + k
    return cython.NULL


@cython.cfunc
@cython.exceptval(check=False)
def _name_end(start: cython.p_const_char) -> cython.p_const_char:
    at: cython.p_const_char = start
    while not is_blank(at[0]) and at[0] not in b"\0+-<>=:\\*^]":
        closing: cython.p_const_char = _index_end(at) if at[0] in b"[(" and at > start else cython.NULL
        if closing != cython.NULL:
            at = closing
        elif at[0] == ord("[") or (at == start and at[0] in b"()"):
            break
        at += 1
    return at


@cython.final
@cython.cclass
class Tokens:
    """A cursor: `kind`, `word` and `line` describe the current token.

    A `spaced` file is from a program that sets all tokens apart. It begins with a comment, and so not with a token.
    """

    def __init__(self, source: Source, spaced: cython.bint) -> None:
        text: bytes = source.text
        start: cython.p_const_char = text
        self.source, self.spaced = source, spaced
        self.end = start + len(text)
        self.line = 1
        self.resume(start)
        self.previous_line = 0

    def advance(self) -> cython.void:
        self.resume(self.word.start + self.word.length)

    def resume(self, at: cython.p_const_char) -> cython.void:
        """Take the first token at or after a place on the current line."""
        self.previous_line = self.line
        while is_blank(at[0]) or at[0] == ord("\\"):
            if at[0] == ord("\\"):
                while at[0] not in b"\0\n":
                    at += 1
            else:
                self.line += at[0] == ord("\n")
                at += 1
        end: cython.p_const_char = at + 1
        if at == self.end:
            self.kind, end = FINISH, at
        elif at[0] == ord("-") and at[1] == ord(">"):
            self.kind, end = ARROW, at + 2
        elif at[0] in b"+-":
            self.kind = PLUS if at[0] == ord("+") else MINUS
        elif at[0] in b"<>=":
            end = self.relation_end(at)
        elif is_digit(at[0]) or (at[0] == ord(".") and is_digit(at[1])):
            self.kind, end = NUMBER, _number_end(at)
        else:
            end = _name_end(at)
            self.kind = NAME
            if end == at:
                self.kind, end = SYMBOL, at + 1
        self.word = span(at, end)
        if self.spaced and self.kind in (NAME, NUMBER) and not is_blank(end[0]):
            self.extend_name()

    def extend_name(self) -> cython.void:
        """Where every token stands between blanks, oat-bran and 2nd are names, and no difference or product."""
        start: cython.p_const_char = self.word.start
        at: cython.p_const_char = start + self.word.length
        while at - start < REACH and not is_blank(at[0]) and at[0] not in b"\0<>=:\\*^":
            at += 1
        if is_blank(at[0]) and is_blank((start - 1)[0]):
            self.kind, self.word, self.extended = NAME, span(start, at), start

    def relation_end(self, at: cython.p_const_char) -> cython.p_const_char:
        """One of < <= =< > >= => = ==; returns its end."""
        letter: cython.char = at[1] if at[0] == ord("=") and at[1] in b"<>" else at[0]
        self.kind = AT_MOST if letter == ord("<") else AT_LEAST if letter == ord(">") else EQUAL
        return at + (2 if at[1] == ord("=") or letter != at[0] else 1)

    def starts_line(self) -> cython.bint:
        return self.line != self.previous_line

    def label(self, with_blanks: cython.bint) -> Word:
        """If a name and a colon come next, pass them and return the name; otherwise return an empty word."""
        start: cython.p_const_char = self.word.start
        at: cython.p_const_char = start
        while at - start < REACH and at[0] not in b"\0\n\\<>=:" and (with_blanks or not is_blank(at[0])):
            closing: cython.p_const_char = _index_end(at) if at[0] in b"[(" else cython.NULL
            at = (at if closing == cython.NULL else closing) + 1
        if self.kind == NAME and at < start + self.word.length:
            at = start + self.word.length
        while at[0] in b" \t":
            at += 1
        if at[0] != ord(":") or at == start:
            return span(start, start)
        self.resume(at + 1)
        while is_blank((at - 1)[0]):
            at -= 1
        return span(start, at)

    def ahead(self) -> Word:
        """The name, or else the one letter, that follows the current token on its line. Empty at the line's end."""
        at: cython.p_const_char = self.word.start + self.word.length
        while is_blank(at[0]) and at[0] != ord("\n"):
            at += 1
        if at[0] in b"\0\n\\":
            return span(at, at)
        end: cython.p_const_char = _name_end(at)
        return span(at, end if end > at else at + 1)

    def text(self) -> str:
        return decoded(self.word, self.source.encoding != "utf-8")

    def found(self) -> str:
        return "the end of the file" if self.kind == FINISH else quoted(self.text())

    def error(self, cause: str) -> Exception:
        return self.source.error(self.previous_line if self.kind == FINISH else self.line, cause)

    def unexpected(self, wanted: str) -> Exception:
        if self.kind == ARROW:
            return self.error("an indicator constraint reads `name: b = 1 -> x + y <= 8`, with a binary b, and 0 or 1.")
        if self.text() in ("^", "*"):
            return self.error("quadratic terms have two factors and stand in brackets, as in + [ x ^ 2 + 3 x * y ].")
        hint: str = " The format has no parentheses: multiply them out." if self.text() in ("(", ")") else ""
        return self.error(f"expected {wanted}, not {self.found()}.{hint}")

    def signs(self) -> cython.double:
        sign: cython.double = 1
        while self.kind in (PLUS, MINUS):
            sign = -sign if self.kind == MINUS else sign
            self.advance()
        return sign

    def at_infinity(self) -> cython.bint:
        return spells(self.word, b"inf") or spells(self.word, b"infinity")

    def at_relation(self) -> cython.bint:
        return self.kind in (AT_MOST, AT_LEAST, EQUAL)

    def constant(self) -> cython.double:
        sign: cython.double = self.signs()
        value: cython.double = number(self.word)
        if isnan(value):
            raise self.unexpected("a number (variables belong on the left side)")
        self.advance()
        return sign * value

    def last_constant(self) -> cython.double:
        value: cython.double = self.constant()
        if self.kind == AT_MOST and self.word.start[1] == ord("-"):
            raise self.error("only conditions of the form `b = 1 -> row` are supported, and not <- or <->.")
        if not self.starts_line() and self.kind not in (NAME, FINISH, ARROW):
            raise self.unexpected("the end of the row (variables belong on the left side)")
        return value

    def number_ends_line(self) -> cython.bint:
        """Whether all that is left of the line is a signed number."""
        start: cython.p_const_char = self.word.start
        line: cython.Py_ssize_t = self.line
        self.signs()
        result: cython.bint = (self.kind == NUMBER or self.at_infinity()) and self.ahead().length == 0
        self.line = line
        self.resume(start)
        return result
