"""The text of a formula, as a file stores it, to a tree.

A run of operators of one precedence is a single node, so only nesting makes a tree deep, and that is limited.
"""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from lpmodel.files import limits
from lpmodel.files.opening import quoted
from lpmodel.formats.workbook.addresses import COLUMNS, ROWS, column_number
from lpmodel.formats.workbook.values import Fault, Grid, Refusal, Scalar

LETTER = r"""[^\s!"#$%&'()*+,\-/:;<=>@\[\]^{}~]"""
CELL, COLUMN, ROW = r"\$?[A-Za-z]{1,3}\$?[0-9]{1,7}", r"\$?[A-Za-z]{1,3}", r"\$?[0-9]{1,7}"
INSIDE = r"(?:'.|[^\[\]'])"
TOKEN = re.compile(
    rf"""(?P<space>\s*+)(?:
        (?P<text>"(?:[^"]|"")*+")
      | (?:(?P<sheet>'(?:[^']|'')++'|\#REF(?=![$\w])|(?:\[[0-9]+\])?(?:(?!{CELL}:){LETTER}++:)?{LETTER}*+)!)?
        (?: (?P<fault>\#(?:N/A|GETTING_DATA|[A-Za-z/0]++[!?]))
          | (?P<range>{CELL}(?::{CELL})?|{COLUMN}:{COLUMN}|{ROW}:{ROW})(?!{LETTER}|[(\[!])
          | (?P<number>(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?)
          | (?P<word>{LETTER}++)(?:(?P<call>\()|\[(?P<columns>(?:{INSIDE}|\[{INSIDE}*+\])*+)\])?
        )
      | (?P<mark><=|>=|<>|[-+*/^&=<>%:,;~(){{}}])
    )""",
    re.VERBOSE | re.DOTALL,
)
CORNER = re.compile(r"(?:(\$?)([A-Za-z]+))?(?:(\$?)([0-9]+))?")
PREFIXES = re.compile(r"^(?:_XLFN\.|_XLWS\.)+")
# A sign binds more tightly than a power, so -2^2 is 4, and powers group from the left. A space intersects.
PRECEDENCE = {",": 0, "=": 1, "<>": 1, "<": 1, ">": 1, "<=": 1, ">=": 1, "&": 2, "+": 3, "-": 3, "*": 4, "/": 4}
PRECEDENCE |= {"^": 5, "%": 6, "~": 8, " ": 9, ":": 10}
# A percentage is a division by 100, and LibreOffice writes a union with a tilde.
SPELLINGS = {"%": "/", "~": ","}
ARGUMENT, SIGN = 1, 7


class Edge(NamedTuple):
    """A row or a column of a reference."""

    number: int
    moves: bool  # with the formula, for lack of a $


@dataclass(slots=True)
class Constant:
    value: Scalar | Grid


@dataclass(slots=True)
class Range:
    sheet: str | None
    rows: tuple[Edge, Edge]
    columns: tuple[Edge, Edge]


@dataclass(slots=True)
class Name:
    sheet: str | None
    name: str


@dataclass(slots=True)
class TablePart:
    table: str
    columns: str  # what stands between the outer brackets


@dataclass(slots=True)
class External:
    """Something in another workbook."""


@dataclass(slots=True)
class Call:
    name: str
    arguments: list["Node"]


@dataclass(slots=True)
class Operation:
    """Operands with operators of one precedence between them."""

    operators: list[str]
    operands: list["Node"]


Node: TypeAlias = Constant | Range | Name | TablePart | External | Call | Operation


def too_deep() -> Refusal:
    return Refusal(f"is nested past the limit of {limits.FORMULA_DEPTH} levels. Spread it over several cells.")


def parse(formula: str) -> Node:
    if len(formula) > limits.FORMULA_LENGTH:
        raise Refusal(
            f"is longer than the limit of {limits.FORMULA_LENGTH:,} characters. Spread it over several cells."
        )
    parser = Parser(formula.strip().removeprefix("="))
    tree = parser.expression(0, 0)
    if parser.token is not None:
        raise parser.unreadable()
    return tree


class Parser:
    """Precedence climbing, with one token in view."""

    def __init__(self, formula: str) -> None:
        self.formula, self.start, self.end = formula, 0, 0
        self.mark: str | None = None
        self.advance()

    def advance(self) -> None:
        self.start, self.token = self.end, TOKEN.match(self.formula, self.end)
        if self.token is None and self.end < len(self.formula):
            raise self.unreadable()
        self.end, self.mark = (self.token.end(), self.token["mark"]) if self.token else (self.end, None)

    def unreadable(self) -> Refusal:
        rest = self.formula[self.start :]
        return Refusal(f"cannot be read at {quoted(rest) if rest else 'its end'}. Enter it again in Excel.")

    def take(self, mark: str) -> bool:
        if found := self.mark == mark:
            self.advance()
        return found

    def expect(self, mark: str) -> None:
        if not self.take(mark):
            raise self.unreadable()

    def operator(self) -> str:
        return " " if self.token and self.token["space"] and self.mark in (None, "(") else self.mark or ""

    def expression(self, least: int, depth: int) -> Node:
        if depth > limits.FORMULA_DEPTH:
            raise too_deep()
        tree = self.operand(depth)
        while (level := PRECEDENCE.get(self.operator(), -1)) >= least:
            operators, operands = [], [tree]
            while PRECEDENCE.get(operator := self.operator()) == level:
                if operator != " ":
                    self.advance()
                operators.append(SPELLINGS.get(operator, operator))
                operands.append(Constant(100.0) if operator == "%" else self.expression(level + 1, depth + 1))
            tree = Operation(operators, operands)
        return tree

    def operand(self, depth: int) -> Node:
        token = self.token
        if token is None or self.mark not in (None, "+", "-", "(", "{"):
            raise self.unreadable()
        self.advance()
        if token["mark"] == "+":
            return self.expression(SIGN, depth + 1)
        if token["mark"] == "-":
            return Operation(["-"], [Constant(0.0), self.expression(SIGN, depth + 1)])
        if token["mark"] == "(":
            tree = self.expression(0, depth + 1)
            self.expect(")")
            return tree
        if token["mark"] == "{":
            return self.array()
        return self.call(token, depth) if token["call"] else _leaf(token)

    def call(self, token: re.Match[str], depth: int) -> Call:
        arguments: list[Node] = []
        while not self.take(")"):
            if arguments:
                self.expect(",")
            arguments.append(Constant(None) if self.mark in (",", ")") else self.expression(ARGUMENT, depth + 1))
        name = PREFIXES.sub("", token["word"].upper())
        return Call(name if token["sheet"] is None else f"{token['sheet']}!{name}", arguments)

    def array(self) -> Constant:
        rows = [[self.element()]]
        while not self.take("}"):
            if self.take(";"):
                rows.append([])
            else:
                self.expect(",")
            rows[-1].append(self.element())
        if len(set(map(len, rows))) > 1:
            raise self.unreadable()
        return Constant(Grid(len(rows), len(rows[0]), [value for row in rows for value in row]))

    def element(self) -> Scalar:
        is_negative = self.take("-")
        leaf = _leaf(self.token) if self.token and not self.mark else None
        if not isinstance(leaf, Constant) or isinstance(leaf.value, Grid):
            raise self.unreadable()
        self.advance()
        return -leaf.value if is_negative and isinstance(leaf.value, float) else leaf.value


def _leaf(token: re.Match[str]) -> Node:
    sheet = token["sheet"] or None
    if token["text"]:
        return Constant(token["text"][1:-1].replace('""', '"'))
    if token["fault"] or sheet == "#REF":
        return Constant(Fault((token["fault"] or "#REF!").upper()))
    if token["number"]:
        return Constant(float(token["number"]) if math.isfinite(float(token["number"])) else Fault("#NUM!"))
    if sheet and sheet.startswith("'"):
        sheet = sheet[1:-1].replace("''", "'")
    if sheet == "[0]":  # this workbook
        sheet = None
    if sheet and "[" in sheet:
        return External()
    if token["range"]:
        return _range(sheet, token["range"])
    if token["columns"] is not None:
        return TablePart(token["word"], token["columns"])
    word = token["word"]
    return Constant(word.upper() == "TRUE") if word.upper() in ("TRUE", "FALSE") else Name(sheet, word)


def _range(sheet: str | None, text: str) -> Range | Name:
    first, _, last = text.partition(":")
    (top, left), (bottom, right) = _corner(first, 1, 1), _corner(last or first, ROWS, COLUMNS)
    if not (top.number and bottom.number and max(top, bottom).number <= ROWS and max(left, right).number <= COLUMNS):
        return Name(sheet, text)  # such as ZZZ1
    return Range(sheet, (top, bottom), (left, right))


def _corner(text: str, whole_row: int, whole_column: int) -> tuple[Edge, Edge]:
    match = CORNER.fullmatch(text)
    assert match is not None
    row = Edge(int(match[4]), not match[3]) if match[4] else Edge(whole_row, False)
    return row, Edge(column_number(match[2]), not match[1]) if match[2] else Edge(whole_column, False)
