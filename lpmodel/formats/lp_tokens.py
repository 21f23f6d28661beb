"""The tokens of an LP file. The text ends with a NUL byte, as all `bytes` do, and every scan stops there."""

# mypy: disable-error-code="attr-defined, has-type, operator"

import cython
from cython.cimports.lpmodel.formats.scanning import Word, is_blank, is_digit, span

if not cython.compiled:  # the compiler takes these from lp_tokens.pxd
    from cython.cimports.lpmodel.formats.lp_tokens import (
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
    )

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
    """A cursor: `kind`, `word` and `line` describe the current token."""

    def __init__(self, text: bytes) -> None:
        start: cython.p_const_char = text
        self.source = text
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
            end = self.relation(at)
        elif is_digit(at[0]) or (at[0] == ord(".") and is_digit(at[1])):
            self.kind, end = NUMBER, _number_end(at)
        else:
            end = _name_end(at)
            self.kind = NAME
            if end == at:
                self.kind, end = SYMBOL, at + 1
        self.word = span(at, end)

    def relation(self, at: cython.p_const_char) -> cython.p_const_char:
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
