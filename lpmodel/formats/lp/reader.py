"""The grammar of the CPLEX LP format, read into arrays. `statements.py` makes a `Program` of them."""

import cython
from cython.cimports.libc.math import INFINITY, NAN, isfinite, isnan
from cython.cimports.lpmodel.algebra.numbers.cancelling import net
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
    Kind,
    Tokens,
)
from cython.cimports.lpmodel.formats.scanning import Doubles, NameTable, Word, decoded, number, spells

from lpmodel.files.opening import Source, quoted
from lpmodel.formats.conditions import StatedSet
from lpmodel.formats.keywords import (
    IS_MAXIMUM,
    LP_FEATURES,
    LP_FIRST_WORDS,
    LP_LAZY_ROWS,
    LP_LISTS,
    LP_SECTIONS,
    unsupported,
)


@cython.final
@cython.cclass
class LpReader:
    """One pass over a file. A bound that the file leaves out is NaN."""

    source: Source
    tokens: Tokens
    latin: cython.bint
    warnings = cython.declare(dict, visibility="readonly")  # the first of each kind, as (line, cause)
    section: str
    list_is_indented: cython.bint
    labels: NameTable
    row_names: list
    row_lower: Doubles
    row_upper: Doubles
    starts: Doubles  # of the objective, and then of each row
    indices: Doubles
    values: Doubles
    products: Doubles  # for each quadratic term: its row (-1 for the objective), two columns and the coefficient
    columns: NameTable
    lower: Doubles
    upper: Doubles
    upper_line: Doubles
    integer: Doubles
    binary: Doubles
    semicontinuous: Doubles
    switches: Doubles  # for each indicator: its row, its column, the value and the line
    sets: list

    def __init__(self, source: Source, spaced: cython.bint) -> None:
        self.source, self.tokens, self.latin = source, Tokens(source, spaced), source.encoding != "utf-8"
        self.labels, self.columns = NameTable(self.latin), NameTable(self.latin)
        self.row_lower, self.row_upper, self.starts = Doubles(), Doubles(), Doubles()
        self.indices, self.values, self.integer, self.binary = Doubles(), Doubles(), Doubles(), Doubles()
        self.lower, self.upper, self.upper_line = Doubles(), Doubles(), Doubles()
        self.products, self.semicontinuous, self.switches, self.sets = Doubles(), Doubles(), Doubles(), []
        self.section, self.row_names, self.warnings = "objective", [], {}

    def read(self) -> dict:
        """The fields of `lp.Statements`."""
        maximize: bool = self.sense()
        offset: cython.double = self.objective()
        while self.section != "end":
            if self.tokens.kind == FINISH:
                raise self.source.error(self.tokens.previous_line, "the file ends without End, so it may be cut short.")
            if not self.heading():
                self.statement()
        if self.tokens.kind != FINISH:
            raise self.tokens.error(f"{self.tokens.found()} comes after End. Move it up, or make it a comment with \\.")
        self.starts.append(self.values.size)
        return {
            "maximize": maximize,
            "offset": offset,
            "row_names": self.row_names,
            "row_lower": self.row_lower.array(),
            "row_upper": self.row_upper.array(),
            "starts": self.starts.array(),
            "indices": self.indices.array(),
            "values": self.values.array(),
            "products": self.products.array().reshape(-1, 4),
            "column_names": self.columns.texts,
            "lower": self.lower.array(),
            "upper": self.upper.array(),
            "upper_line": self.upper_line.array(),
            "integer": self.integer.array(),
            "binary": self.binary.array(),
            "semicontinuous": self.semicontinuous.array(),
            "switches": self.switches.array().reshape(-1, 4),
            "sets": self.sets,
        }

    @cython.cfunc
    def sense(self) -> bool:
        if self.tokens.text().lower() not in IS_MAXIMUM:
            raise self.source.error(
                self.tokens.line, f"an LP file begins with Minimize or Maximize, not {self.tokens.found()}."
            )
        maximize: bool = IS_MAXIMUM[self.tokens.text().lower()]
        self.tokens.advance()
        if spells(self.tokens.word, b":"):
            self.tokens.advance()
        return maximize

    @cython.cfunc
    def objective(self) -> cython.double:
        self.starts.append(0)
        if self.heading():
            return 0
        self.tokens.label(self.tokens.starts_line() and self.tokens.kind == NAME)
        return 0 if self.heading() else self.expression()

    @cython.cfunc
    def keyword(self) -> str:
        """The heading that starts at the current token, or "". A variable or a row may be named like one."""
        if self.tokens.kind != NAME or (first := self.tokens.text().lower()) not in LP_FIRST_WORDS:
            return ""
        following: Word = self.tokens.ahead()
        second: str = decoded(following, self.latin).lower()
        if f"{first} {second}" in LP_SECTIONS:
            return f"{first} {second}"
        if second == "-":
            rest: str = following.start[: min(16, self.tokens.end - following.start)].decode("latin-1").lower()
            if (joined := first + rest.split()[0]) in LP_SECTIONS:
                return joined
        if first not in LP_SECTIONS or second in ("<", ">", "=", "free"):
            return ""
        has_terms: cython.bint = self.values.size + self.products.size > 0
        if second in ("+", "-") and (self.is_column() or LP_SECTIONS[first] not in ("rows", "bounds")):
            return first if self.section == "objective" and LP_SECTIONS[first] == "rows" and has_terms else ""
        if second == ":":
            return first if first == "s.t." or (first == "bounds" and following.start[1] in b"\r\n") else ""
        return "" if self.is_listed_variable() else first

    @cython.cfunc
    def is_column(self) -> cython.bint:
        return self.columns.find(self.tokens.word) >= 0

    @cython.cfunc
    def is_listed_variable(self) -> cython.bint:
        """Whether a word such as `bin` or `end`, in a list such as Generals, is the variable of that name."""
        if self.section not in LP_LISTS or not self.is_column():
            return False
        word: Word = self.tokens.word
        if self.list_is_indented and (word.start - 1)[0] == ord("\n"):
            return False
        is_last: cython.bint = self.tokens.end - word.start < 80 and not word.start[word.length :].strip()
        listed: Doubles = self.semicontinuous if self.section == "semis" else self.integer
        return not is_last and not listed.data[self.columns.find(word)]

    @cython.cfunc
    def heading(self) -> cython.bint:
        """Begin a section, if one is named here."""
        heading: str = self.keyword()
        if not heading:
            return False
        line: cython.Py_ssize_t = self.tokens.line
        for _ in range(1 + heading.count(" ") + 2 * (heading.count("-") - self.tokens.text().count("-"))):
            self.tokens.advance()
        if spells(self.tokens.word, b":") or (heading in LP_LAZY_ROWS and self.at_level()):
            self.tokens.advance()
        self.section = LP_SECTIONS[heading]
        self.list_is_indented = (self.tokens.word.start - 1)[0] != ord("\n")
        if self.section == "semis" and not self.tokens.starts_line() and self.keyword() not in ("", "end"):
            raise self.source.error(
                line, f"the heading {quoted(heading)} is followed by another. Give each its own line."
            )
        if self.section == "refused" and not self.at_empty_section():
            raise self.source.error(line, unsupported(LP_FEATURES[heading]))
        return True

    @cython.cfunc
    def at_level(self) -> cython.bint:
        """Whether a number ends the line of a heading, as in `Lazy Constraints 2`."""
        return self.tokens.kind == NUMBER and not self.tokens.starts_line() and self.tokens.ahead().length == 0

    @cython.cfunc
    def at_empty_section(self) -> cython.bint:
        """Whether the next heading follows at once. On the same line, its word may be the rest of this heading."""
        if self.tokens.kind == FINISH:
            return True
        following: str = self.keyword()
        return bool(following) and (self.tokens.starts_line() or following == "end")

    @cython.cfunc
    def statement(self) -> cython.int:
        if self.section == "rows":
            return self.row()
        if self.section == "bounds":
            return self.bound()
        if self.section == "objective":
            raise self.tokens.unexpected("+, - or Subject To")
        if self.section == "sets":
            return self.set_part()
        j: cython.int = self.variable()
        if self.section != "semis":
            self.integer.data[j] = True
        if self.section == "binaries":
            self.binary.data[j] = True
        elif self.section != "integers":
            self.semicontinuous.data[j] = True
        return 0

    @cython.cfunc
    def set_part(self) -> cython.int:
        """`[name:] S1::` or `S2::`, which begins a set; or `x:1`, a member with its weight."""
        line: cython.Py_ssize_t = self.tokens.line
        start: cython.p_const_char = self.tokens.word.start
        first: str = decoded(self.tokens.label(True), self.latin)
        second: str = decoded(self.tokens.label(False), self.latin) if self.tokens.kind == NAME else ""
        if spells(self.tokens.word, b":") and (second or first).upper() in ("S1", "S2"):
            self.tokens.advance()
            self.sets.append(StatedSet(first if second else "", int((second or first)[1]), []))
            return 0
        if second or not first or not self.sets:
            raise self.source.error(
                line, "a set reads `name: S1:: x:1 y:2`, with S1 or S2 and a weight for each member."
            )
        self.tokens.line = line
        self.tokens.resume(start)
        j: cython.int = self.variable()
        if not spells(self.tokens.word, b":"):
            raise self.tokens.unexpected("a colon and a weight")
        self.tokens.advance()
        self.sets[len(self.sets) - 1].members.append((j, self.tokens.constant(), line))
        return 0

    @cython.cfunc
    def variable(self) -> cython.int:
        word: Word = self.tokens.word
        if self.tokens.kind != NAME:
            raise self.tokens.unexpected("a variable")
        j: cython.int = self.columns.find(word)
        if j < 0:
            self.check_new_name()
            j = self.columns.add(word)
            self.lower.append(NAN)
            self.upper.append(NAN)
            self.upper_line.append(0)
            self.integer.append(False)
            self.binary.append(False)
            self.semicontinuous.append(False)
        self.tokens.advance()
        return j

    @cython.cfunc
    def check_new_name(self) -> cython.int:
        word: Word = self.tokens.word
        if word.start[word.length - 1] == ord(";"):
            raise self.tokens.error(
                "statements that end in a semicolon belong to lp_solve's format. Save the model as MPS."
            )
        if word.start[0] in b",/" or spells(word, b"nan") or self.tokens.at_infinity():
            raise self.tokens.error(
                f"{self.tokens.found()} is neither a variable nor a coefficient such as 1.5 or 2e-3."
            )
        if word.start == self.tokens.extended:
            cause = f"{self.tokens.found()} is read as one name, as Gurobi and PuLP mean it. If it is not, add spaces."
            self.warnings.setdefault("extended", (self.tokens.line, cause))
        if self.section not in ("objective", "rows"):
            cause = f"{self.tokens.found()} is in no row and not in the objective. It is kept, but may be misspelled."
            self.warnings.setdefault("unused", (self.tokens.line, cause))
        return 0

    @cython.cfunc
    def relation(self) -> Kind:
        kind: Kind = self.tokens.kind
        if not self.tokens.at_relation():
            raise self.tokens.unexpected("+, -, <=, >= or =" if self.section == "rows" else "<=, >=, = or free")
        self.tokens.advance()
        return kind

    @cython.cfunc
    def expression(self) -> cython.double:
        """Add the terms of a sum to the current row, and return its constant."""
        constant: cython.double = 0
        while True:
            value: cython.double = self.tokens.signs()
            if spells(self.tokens.word, b"["):
                self.brackets(value)
                if self.tokens.kind in (PLUS, MINUS):
                    continue
                return constant
            has_variable: cython.bint = True
            if self.tokens.kind == NUMBER or (self.section == "rows" and self.tokens.at_infinity()):
                value *= self.tokens.constant()
                if spells(self.tokens.word, b"*"):
                    self.tokens.advance()
                else:
                    has_variable = self.tokens.kind == NAME and not self.begins_statement()
            if not isfinite(value) and (has_variable or not self.tokens.at_relation()):
                raise self.source.error(self.tokens.previous_line, "a coefficient is not finite.")
            if has_variable:
                self.indices.append(self.variable())
                self.values.append(value)
            else:
                constant = net(constant, value) if constant else value
                if self.tokens.spaced and value and self.section == "rows":
                    cause = f"{abs(value):g} is read as a number, but Gurobi and PuLP would mean a variable so named."
                    self.warnings.setdefault("number", (self.tokens.previous_line, cause))
            if self.tokens.kind not in (PLUS, MINUS):
                return constant

    @cython.cfunc
    def brackets(self, sign: cython.double) -> cython.int:
        """[ 2 x ^ 2 + 3 x * y ], and perhaps a divisor."""
        first: cython.Py_ssize_t = self.products.size
        self.tokens.advance()
        while not spells(self.tokens.word, b"]"):
            if self.products.size > first and self.tokens.kind not in (PLUS, MINUS):
                raise self.tokens.unexpected("+, - or ]")
            self.product()
        self.tokens.advance()
        divisor: cython.double = sign * self.divisor()
        k: cython.Py_ssize_t
        for k in range(first + 3, self.products.size, 4):
            self.products.data[k] /= divisor
        return 0

    @cython.cfunc
    def product(self) -> cython.int:
        value: cython.double = self.tokens.signs()
        if self.tokens.kind == NUMBER:
            value *= self.tokens.constant()
            if spells(self.tokens.word, b"*"):
                self.tokens.advance()
        i: cython.int = self.variable()
        j: cython.int = i
        if spells(self.tokens.word, b"*"):
            self.tokens.advance()
            j = self.variable()
        elif spells(self.tokens.word, b"^"):
            self.tokens.advance()
            if number(self.tokens.word) != 2:
                raise self.tokens.unexpected("the exponent 2")
            self.tokens.advance()
        else:
            raise self.tokens.unexpected("^ 2 or * (linear terms stand outside the brackets)")
        self.products.append(self.row_lower.size - 1)
        self.products.append(i)
        self.products.append(j)
        return self.products.append(value)

    @cython.cfunc
    def divisor(self) -> cython.double:
        if self.tokens.word.start[0] != ord("/"):
            if self.section == "objective":  # some programs would halve the terms all the same, and some would not
                cause = "the brackets of an objective end in ] / 2. Add that, and double the terms if they are whole."
                raise self.source.error(self.tokens.previous_line, cause)
            return 1
        self.tokens.resume(self.tokens.word.start + 1)
        value: cython.double = number(self.tokens.word)
        if not 0 < value < INFINITY:
            raise self.tokens.unexpected("a divisor, such as 2")
        self.tokens.advance()
        return value

    @cython.cfunc
    def begins_statement(self) -> cython.bint:
        """Whether the name after a number is a heading or a label on a new line, and so not the number's variable."""
        if not self.tokens.starts_line():
            return False
        return spells(self.tokens.ahead(), b":") or bool(self.keyword())

    @cython.cfunc
    def row(self) -> cython.int:
        """[name:] sum <= number, or [name:] number <= sum [<= number], with any relation.

        After the name may come a condition, such as `b = 1 ->`.
        """
        line: cython.Py_ssize_t = self.tokens.line
        self.begin_row()
        self.sides(line)
        if self.tokens.kind == ARROW:
            self.condition(line)
            self.sides(line)
        if self.tokens.kind == ARROW:
            raise self.tokens.unexpected("the end of the row")
        return 0

    @cython.cfunc
    def condition(self, line: cython.Py_ssize_t) -> cython.int:
        """What was read as the row is its condition, and the row itself follows the arrow."""
        i: cython.Py_ssize_t = self.row_lower.size - 1
        last: cython.Py_ssize_t = self.values.size - 1
        value: cython.double = self.row_lower.data[i]
        if last != self.starts.data[i + 1] or self.values.data[last] != 1 or value != self.row_upper.data[i]:
            raise self.tokens.unexpected("the end of the row")
        if value not in (0, 1) or (self.products.size and self.products.data[self.products.size - 4] == i):
            raise self.tokens.unexpected("the end of the row")
        for part in (i, self.indices.data[last], value, line):
            self.switches.append(part)
        self.indices.size = self.values.size = last
        self.row_lower.data[i], self.row_upper.data[i] = -INFINITY, INFINITY
        self.tokens.advance()
        return 0

    @cython.cfunc
    def sides(self, line: cython.Py_ssize_t) -> cython.int:
        terms: cython.Py_ssize_t = self.values.size + self.products.size
        left: cython.double = 0 if self.tokens.at_relation() else self.expression()
        kind: Kind = self.relation()
        if self.values.size + self.products.size > terms or self.tokens.number_ends_line():
            return self.limit_row(line, kind, net(self.tokens.last_constant(), -left))
        inner: cython.double = self.expression()
        self.limit_row(line, _mirrored(kind), net(left, -inner))
        if self.tokens.at_relation():
            if self.relation() != kind or kind == EQUAL:
                raise self.source.error(line, "a row with two sides reads `low <= sum <= high`.")
            self.limit_row(line, kind, net(self.tokens.last_constant(), -inner))
        return 0

    @cython.cfunc
    def begin_row(self) -> cython.int:
        line: cython.Py_ssize_t = self.tokens.line
        on_new_line: cython.bint = self.tokens.starts_line()
        label: Word = self.tokens.label(True)
        if label.length:
            if self.labels.find(label) >= 0:
                name: str = quoted(decoded(label, self.latin))
                raise self.source.error(line, f"two rows are named {name}. Rename one of them.")
            self.labels.add(label)
        elif self.row_names and not on_new_line and self.tokens.kind != ARROW:
            raise self.tokens.unexpected("the end of the row (variables belong on the left side)")
        self.row_names.append(self.labels.texts[len(self.labels.texts) - 1] if label.length else None)
        self.row_lower.append(-INFINITY)
        self.row_upper.append(INFINITY)
        return self.starts.append(self.values.size)

    @cython.cfunc
    def limit_row(self, line: cython.Py_ssize_t, kind: Kind, value: cython.double) -> cython.int:
        return self.limit(line, self.row_lower, self.row_upper, self.row_lower.size - 1, kind, value)

    @cython.cfunc
    def limit(
        self, line: cython.Py_ssize_t, lower: Doubles, upper: Doubles, k: cython.int, kind: Kind, value: cython.double
    ) -> cython.int:
        if isnan(value) or (value == INFINITY and kind != AT_MOST) or (value == -INFINITY and kind != AT_LEAST):
            raise self.source.error(line, "no value can meet this infinite limit.")
        if kind != AT_MOST:
            lower.data[k] = value
        if kind != AT_LEAST:
            upper.data[k] = value
        return 0

    @cython.cfunc
    def bound(self) -> cython.int:
        """x free, x <= number, or number <= x [<= number], with any relation."""
        line: cython.Py_ssize_t = self.tokens.line
        kind: Kind
        j: cython.int
        if self.tokens.kind == NAME and not self.tokens.at_infinity():
            j = self.variable()
            if spells(self.tokens.word, b"free"):
                self.tokens.advance()
                return self.limit_variable(line, j, AT_LEAST, -INFINITY)  # CBC writes `x <= 9`, and then `x Free`
            kind = self.relation()
            return self.limit_variable(line, j, kind, self.tokens.constant())
        value: cython.double = self.tokens.constant()
        kind = self.relation()
        j = self.variable()
        self.limit_variable(line, j, _mirrored(kind), value)
        if self.tokens.at_relation():
            if self.relation() != kind or kind == EQUAL:
                raise self.source.error(line, "a bound with two sides reads `low <= x <= high`.")
            self.limit_variable(line, j, kind, self.tokens.constant())
        return 0

    @cython.cfunc
    def limit_variable(self, line: cython.Py_ssize_t, j: cython.int, kind: Kind, value: cython.double) -> cython.int:
        if kind != AT_LEAST:
            self.upper_line.data[j] = line
        return self.limit(line, self.lower, self.upper, j, kind, value)


@cython.cfunc
def _mirrored(kind: Kind) -> Kind:
    return AT_LEAST if kind == AT_MOST else AT_MOST if kind == AT_LEAST else kind
