"""The sections of an MPS file, read into arrays. `sections.py` gives them their meaning."""

import cython
from cython.cimports.libc.math import INFINITY, NAN, isnan
from cython.cimports.lpmodel.formats.mps.lines import MpsLines
from cython.cimports.lpmodel.formats.scanning import Doubles, NameTable, Word, decoded, number, same, spells

from lpmodel.files.opening import Source, quoted
from lpmodel.formats import keywords
from lpmodel.formats.conditions import StatedSet
from lpmodel.formats.keywords import IS_MAXIMUM, MPS_FEATURES, MPS_QUADRATIC, unsupported
from lpmodel.formats.mps.dialects import SCIP

OUTSIDE = cython.declare(cython.int, 0)
SENSE = cython.declare(cython.int, 1)
OBJECTIVE = cython.declare(cython.int, 2)
REFUSED = cython.declare(cython.int, 3)
ROWS = cython.declare(cython.int, 4)
COLUMNS = cython.declare(cython.int, 5)
RHS = cython.declare(cython.int, 6)
RANGES = cython.declare(cython.int, 7)
BOUNDS = cython.declare(cython.int, 8)
QUADRATIC = cython.declare(cython.int, 9)
SETS = cython.declare(cython.int, 10)
INDICATORS = cython.declare(cython.int, 11)
END = cython.declare(cython.int, 12)

SECTIONS = {
    "NAME": OUTSIDE,
    **dict.fromkeys(["OBJSENSE", "OBJSENS"], SENSE),
    "OBJNAME": OBJECTIVE,
    **dict.fromkeys(["ROWS", "LAZYCONS", "USERCUTS", "DELAYEDROWS", "MODELCUTS"], ROWS),
    "COLUMNS": COLUMNS,
    "RHS": RHS,
    "RANGES": RANGES,
    "BOUNDS": BOUNDS,
    **dict.fromkeys(MPS_QUADRATIC, QUADRATIC),
    **dict.fromkeys(["SOS", "SETS"], SETS),
    "INDICATORS": INDICATORS,
    "ENDATA": END,
    **dict.fromkeys(MPS_FEATURES, REFUSED),
}


@cython.final
@cython.cclass
class MpsReader:
    """One pass over a file, in free or in fixed format. A value that the file leaves out is NaN."""

    source: Source
    lines = cython.declare(MpsLines, visibility="readonly")
    warnings = cython.declare(dict, visibility="readonly")  # the first of each kind, as (line, cause)
    fixed: cython.bint
    latin: cython.bint
    skips_zeros: cython.bint  # SCIP writes one for each quadratic term, beside the column's real entry
    section: cython.int
    heading: str
    heading_line: cython.Py_ssize_t
    name: str
    maximize: object
    sense_remark: cython.Py_ssize_t
    objective: object
    rows: NameTable
    kinds: Doubles
    rhs: Doubles
    ranges: Doubles
    last_column: Doubles  # of each row, to notice an entry given twice
    columns: NameTable
    column: Word
    among_integers: cython.bint
    starts: Doubles
    indices: Doubles
    values: Doubles
    integer: Doubles
    lower: Doubles
    upper: Doubles
    upper_line: Doubles
    matrices: list  # of each quadratic section: its heading, its row (-1 if it names none) and its line
    products: Doubles  # for each entry there: the section, two columns, the value and the line
    semicontinuous: Doubles
    switches: Doubles  # for each indicator: its row, its column, the value and the line
    sets: list
    set_names: Word[9]  # by section

    def __init__(self, source: Source, fixed: cython.bint) -> None:
        self.source, self.fixed, self.latin = source, fixed, source.encoding != "utf-8"
        self.lines, self.rows, self.columns = MpsLines(source), NameTable(self.latin), NameTable(self.latin)
        self.kinds, self.rhs, self.ranges, self.last_column = Doubles(), Doubles(), Doubles(), Doubles()
        self.starts, self.indices, self.values, self.integer = Doubles(), Doubles(), Doubles(), Doubles()
        self.lower, self.upper, self.upper_line = Doubles(), Doubles(), Doubles()
        self.name, self.heading, self.warnings = "", "", {}
        self.matrices, self.products = [], Doubles()
        self.semicontinuous, self.switches, self.sets = Doubles(), Doubles(), []
        self.skips_zeros = bool(SCIP.match(source.text))

    def read(self) -> dict:
        """The fields of `mps.Sections`."""
        while self.section != END:
            if not self.lines.advance():
                cause = (
                    "the file ends without ENDATA, so it may be cut short." if self.heading else "the file is empty."
                )
                raise self.source.error(max(self.lines.number, 1), cause)
            if not self.comment() and not self.header():
                self.record()
        self.check_rest()
        self.starts.append(self.values.size)
        return {
            "name": self.name,
            "maximize": self.maximize,
            "sense_remark": self.sense_remark,
            "objective": self.objective,
            "row_names": self.rows.texts,
            "kinds": self.kinds.array(),
            "rhs": self.rhs.array(),
            "ranges": self.ranges.array(),
            "column_names": self.columns.texts,
            "starts": self.starts.array(),
            "indices": self.indices.array(),
            "values": self.values.array(),
            "integer": self.integer.array(),
            "lower": self.lower.array(),
            "upper": self.upper.array(),
            "upper_line": self.upper_line.array(),
            "matrices": self.matrices,
            "products": self.products.array().reshape(-1, 5),
            "semicontinuous": self.semicontinuous.array(),
            "switches": self.switches.array().reshape(-1, 4),
            "sets": self.sets,
        }

    @cython.cfunc
    def comment(self) -> cython.bint:
        first: Word = self.lines.words[0]
        if first.start[0] != ord("*"):
            return False
        if first.start != self.lines.line.start and self.section == SETS and self.is_column(0):
            return False
        if first.start != self.lines.line.start and self.section >= COLUMNS and self.lines.count >= 3:
            last: Word = self.lines.words[self.lines.count - 1]
            names: NameTable = self.columns if self.section == QUADRATIC else self.rows
            if not isnan(number(last)) and names.find(self.lines.words[self.lines.count - 2]) >= 0:
                return False  # indented data, whose first name begins with a star
        if spells(first, b"*sense:maximize"):
            self.sense_remark = self.lines.number
        return True

    @cython.cfunc
    def header(self) -> cython.bint:
        """Begin a section, if the line names one. Free format lets data start in column 1, and headers after it."""
        indented: cython.bint = self.lines.words[0].start != self.lines.line.start
        if indented and self.lines.count > 1 and self.section >= REFUSED:
            return False
        heading: str = self.lines.text(0).upper()
        if heading not in SECTIONS:
            if not indented and self.lines.count == 1 and self.section not in (SENSE, OBJECTIVE):
                raise self.lines.error(f"{quoted(self.lines.text(0))} is not a section of an MPS file.")
            return False
        if (
            self.lines.count > 2
            and self.section >= ROWS
            and heading not in MPS_FEATURES
            and not self.names_row(heading)
        ):
            return False
        if self.section == SENSE and self.maximize is None:
            raise self.source.error(self.heading_line, "OBJSENSE is not followed by MAX or MIN.")
        self.section, self.heading, self.heading_line = SECTIONS[heading], heading, self.lines.number
        if heading == "NAME":
            self.name = self.lines.rest().removesuffix(" FREE").strip()  # CBC marks free format so
        elif self.lines.count > 1 and self.section in (SENSE, OBJECTIVE):
            self.setting(self.lines.rest())
        elif self.section == QUADRATIC:
            self.begin_matrix()
        return True

    @cython.cfunc
    def names_row(self, heading: str) -> cython.bint:
        """Whether a quadratic heading is followed by the name of a row, which in fixed format may have blanks."""
        return heading in MPS_QUADRATIC and self.lines.rest() in self.rows.texts

    @cython.cfunc
    def begin_matrix(self) -> cython.int:
        i: cython.int = -1
        if self.lines.count > 2:
            i = self.rows.texts.index(self.lines.rest()) if self.names_row(self.heading) else self.known_row(1)
        elif self.lines.count == 2:
            i = self.known_row(1)
        elif self.heading == "QCMATRIX":
            raise self.lines.error("QCMATRIX is followed by the name of its row, on the same line.")
        self.matrices.append((self.heading, i, self.lines.number))
        return 0

    @cython.cfunc
    def setting(self, value: str) -> cython.int:
        if self.section == OBJECTIVE:
            self.objective = (value, self.lines.number)
        elif value.lower() in IS_MAXIMUM:
            self.maximize = IS_MAXIMUM[value.lower()]
        else:
            raise self.lines.error(f"OBJSENSE is MAX or MIN, not {quoted(value)}.")
        self.section = OUTSIDE
        return 0

    @cython.cfunc
    def record(self) -> cython.int:
        if self.section == OUTSIDE:
            raise self.lines.error(
                f"expected a section of an MPS file, such as NAME or ROWS, not {quoted(self.lines.text(0))}."
            )
        if self.section == REFUSED:
            raise self.source.error(self.heading_line, unsupported(MPS_FEATURES[self.heading]))
        if self.section < ROWS:
            return self.setting(decoded(self.lines.line, self.latin).strip())
        if self.section == COLUMNS and self.marker():
            return 0
        if not self.fixed:
            self.drop_remark()
        elif not self.lines.split_fixed(
            self.section in (ROWS, BOUNDS, SETS, INDICATORS), self.section not in (ROWS, SETS)
        ):
            raise self.lines.error("the fields are not in the columns of fixed format, which the lines above use.")
        if self.section == ROWS:
            return self.row()
        if self.section == COLUMNS:
            return self.entries()
        if self.section == QUADRATIC:
            return self.matrix_entries()
        if self.section >= SETS:
            return self.set_part() if self.section == SETS else self.indicator()
        return self.bound() if self.section == BOUNDS else self.sides()

    @cython.cfunc
    def check_rest(self) -> cython.int:
        """Notes may follow ENDATA, but no part of the model may."""
        while self.lines.advance():
            heading: str = self.lines.text(0).upper()
            if self.lines.words[0].start == self.lines.line.start and SECTIONS.get(heading, END) not in (OUTSIDE, END):
                raise self.lines.error(f"the section {heading} comes after ENDATA. Move it up, or remove it.")
        return 0

    @cython.cfunc
    def drop_remark(self) -> cython.int:
        """A word that starts with $ begins a remark, unless it is a name."""
        k: cython.int
        for k in range(2, self.lines.count):
            word: Word = self.lines.words[k]
            if word.start[0] == ord("$") and self.rows.find(word) < 0 and self.columns.find(word) < 0:
                self.lines.count = k
                break
        return 0

    @cython.cfunc
    def row(self) -> cython.int:
        if self.lines.count == 6 and spells(self.lines.words[0], b"n"):  # Gurobi adds a priority and three more numbers
            raise self.lines.error(unsupported(keywords.SEVERAL_OBJECTIVES))
        if self.lines.count != 2:
            raise self.lines.error(
                "a line of ROWS holds a type (N, L, G or E) and a name. Is the heading COLUMNS missing?"
            )
        kind: cython.char = self.lines.words[0].start[0] & ~32  # in upper case
        if self.lines.words[0].length != 1 or kind not in b"NLGE":
            raise self.lines.error(f"the type of a row is N, L, G or E, not {quoted(self.lines.text(0))}.")
        if self.rows.find(self.lines.words[1]) >= 0:
            raise self.lines.error(f"the row {quoted(self.lines.text(1))} is declared twice. Rename one of them.")
        self.rows.add(self.lines.words[1])
        self.kinds.append(kind)
        self.rhs.append(NAN)
        self.ranges.append(NAN)
        return self.last_column.append(-1)

    @cython.cfunc
    def marker(self) -> cython.bint:
        count: cython.int = self.lines.count
        if count < 2 or not spells(self.lines.words[count - 2], b"'marker'"):
            return False
        kind: str = self.lines.text(count - 1).upper()
        if kind in ("'SOSORG'", "'SOSEND'"):
            raise self.lines.error("sets between markers are not supported. List them in a section SOS.")
        if kind not in ("'INTORG'", "'INTEND'"):
            raise self.lines.error(f"a marker is 'INTORG' or 'INTEND', not {quoted(kind)}.")
        self.among_integers = kind == "'INTORG'"
        return True

    @cython.cfunc
    def entries(self) -> cython.int:
        if self.lines.count not in (3, 5, 7):
            raise self.lines.error("a line of COLUMNS holds a column, then one or two pairs of a row and a number.")
        if self.starts.size == 0 or (self.lines.words[0].length and not same(self.lines.words[0], self.column)):
            self.begin_column()
        k: cython.int
        for k in range(1, self.lines.count, 2):
            i: cython.int = self.known_row(k)
            value: cython.double = self.lines.coefficient(k + 1)
            if value == 0 and self.skips_zeros:
                continue
            if self.last_column.data[i] == self.starts.size:
                column: str = quoted(decoded(self.column, self.latin))
                raise self.lines.error(
                    f"the column {column} has two entries in the row {quoted(self.lines.text(k))}. Keep one."
                )
            self.last_column.data[i] = self.starts.size
            self.indices.append(i)
            self.values.append(value)
        return 0

    @cython.cfunc
    def matrix_entries(self) -> cython.int:
        if self.lines.count not in (3, 5):
            raise self.lines.error(f"a line of {self.heading} holds two columns and a number.")
        k: cython.int
        for k in range(1, self.lines.count, 2):
            self.products.append(len(self.matrices) - 1)
            self.products.append(self.known_column(0))
            self.products.append(self.known_column(k))
            self.products.append(self.lines.coefficient(k + 1))
            self.products.append(self.lines.number)
        return 0

    @cython.cfunc
    def begin_column(self) -> cython.int:
        self.column = self.lines.words[0]
        if self.column.length == 0:
            raise self.lines.error("the first column has no name.")
        if self.columns.find(self.column) >= 0:
            raise self.lines.error(
                f"the column {quoted(self.lines.text(0))} appears again. Put its entries together, or rename it."
            )
        self.columns.add(self.column)
        self.starts.append(self.values.size)
        self.integer.append(self.among_integers)
        self.semicontinuous.append(False)
        self.lower.append(NAN)
        self.upper.append(NAN)
        return self.upper_line.append(0)

    @cython.cfunc
    def known_row(self, k: cython.int) -> cython.int:
        i: cython.int = self.rows.find(self.lines.words[k])
        if i < 0:
            raise self.lines.error(f"the row {quoted(self.lines.text(k))} is not declared in ROWS.")
        return i

    @cython.cfunc
    def known_column(self, k: cython.int) -> cython.int:
        j: cython.int = self.columns.find(self.lines.words[k])
        if j < 0:
            raise self.lines.error(f"the column {quoted(self.lines.text(k))} is not declared in COLUMNS.")
        return j

    @cython.cfunc
    def in_first_set(self, k: cython.int) -> cython.bint:
        """Of several named sets of right sides, ranges or bounds, a later one only fills gaps, as in HiGHS."""
        name: Word = self.lines.words[k]
        if self.set_names[self.section].length == 0:
            self.set_names[self.section] = name
        if name.length == 0 or same(name, self.set_names[self.section]):
            return True
        cause = (
            f"{self.heading} has a second set, {quoted(self.lines.text(k))}. It applies where the first gives no value."
        )
        self.warnings.setdefault(self.heading, (self.lines.number, cause))
        return False

    @cython.cfunc
    def sides(self) -> cython.int:
        """A line of RHS or RANGES."""
        count: cython.int = self.lines.count
        if not 2 <= count <= 7 or (count % 2 == 0 and isnan(number(self.lines.words[1]))):
            raise self.lines.error(
                f"a line of {self.heading} holds a set name, then one or two pairs of a row and a number."
            )
        first: cython.bint = count % 2 == 0 or self.in_first_set(0)
        target: Doubles = self.rhs if self.section == RHS else self.ranges
        k: cython.int
        for k in range(count % 2, count, 2):
            i: cython.int = self.known_row(k)
            value: cython.double = self.lines.value(k + 1)
            if not first and not isnan(target.data[i]):
                continue
            if not isnan(target.data[i]) and target.data[i] != value:
                raise self.lines.error(
                    f"the row {quoted(self.lines.text(k))} has two values in {self.heading}. Keep one."
                )
            target.data[i] = value
            no_limit: cython.bint = self.kinds.data[i] == (ord("L") if self.rhs.data[i] > 0 else ord("G"))
            if abs(self.rhs.data[i]) == INFINITY and not (no_limit and isnan(self.ranges.data[i])):
                raise self.lines.error(f"the row {quoted(self.lines.text(k))} cannot have an infinite right side.")
        return 0

    @cython.cfunc
    def bound(self) -> cython.int:
        kind: Word = self.lines.words[0]
        count: cython.int = self.lines.count
        is_semi: cython.bint = spells(kind, b"sc") or spells(kind, b"si")
        sets_lower: cython.bint = spells(kind, b"lo") or spells(kind, b"li") or spells(kind, b"fx")
        sets_upper: cython.bint = spells(kind, b"up") or spells(kind, b"ui") or spells(kind, b"fx")
        valued: cython.bint = sets_lower or sets_upper
        is_open: cython.bint = spells(kind, b"fr") or spells(kind, b"mi") or spells(kind, b"pl")
        if not (valued or is_semi or is_open or spells(kind, b"bv")):
            raise self.lines.error(
                f"a bound's type is UP, LO, FX, FR, MI, PL, BV, LI, UI, SC or SI, not {quoted(self.lines.text(0))}."
            )
        if not 2 + valued <= count <= 4 or (valued and count == 3 and isnan(number(self.lines.words[2]))):
            raise self.lines.error("a line of BOUNDS holds a type, a set name, a column and a number.")
        k: cython.int = 2 if count == 4 else 1  # where the column is: the set name may be left out
        if count == 3 and not valued and (isnan(number(self.lines.words[2])) or self.is_column(2)):
            k = 2
        j: cython.int = self.known_column(k)
        value: cython.double = self.lines.value(k + 1) if k + 1 < count else NAN
        first: cython.bint = k == 1 or self.in_first_set(1)
        if spells(kind, b"bv") or spells(kind, b"li") or spells(kind, b"ui") or spells(kind, b"si"):
            self.integer.data[j] = True
        if is_semi:
            return self.semi_bound(j, first, value)
        if valued:
            return self.set_bounds(j, first, value if sets_lower else NAN, value if sets_upper else NAN)
        if spells(kind, b"bv"):
            return self.set_bounds(j, first, 0, 1)
        return self.set_bounds(
            j, first, NAN if spells(kind, b"pl") else -INFINITY, NAN if spells(kind, b"mi") else INFINITY
        )

    @cython.cfunc
    def semi_bound(self, j: cython.int, first: cython.bint, upper: cython.double) -> cython.int:
        self.semicontinuous.data[j] = True
        if upper == 0 and not self.lower.data[j] < 0:
            cause = f"{quoted(self.columns.texts[j])} gets the upper bound 0. If that means none, write 1e30."
            self.warnings.setdefault("semi", (self.lines.number, cause))
        return self.set_bounds(j, first, NAN, INFINITY if isnan(upper) and isnan(self.upper.data[j]) else upper)

    @cython.cfunc
    def indicator(self) -> cython.int:
        if self.lines.count != 4 or not spells(self.lines.words[0], b"if") or number(self.lines.words[3]) not in (0, 1):
            raise self.lines.error("a line of INDICATORS holds IF, a row, a binary column, and 0 or 1.")
        i: cython.int = self.known_row(1)
        if self.kinds.data[i] == ord("N"):
            raise self.lines.error(f"the row {quoted(self.lines.text(1))} has the type N, and so takes no indicator.")
        for part in (i, self.known_column(2), self.lines.value(3), self.lines.number):
            self.switches.append(part)
        return 0

    @cython.cfunc
    def set_part(self) -> cython.int:
        """`S1 [SOS] [name] [priority]`, which begins a set; or a member: `[set] column weight`."""
        count: cython.int = self.lines.count
        first: Word = self.lines.words[0]
        name: str = self.sets[len(self.sets) - 1].name if self.sets else ""
        k: cython.int = count == 3 and self.lines.text(0) == name  # where the column would be
        is_member: cython.bint = count == k + 2 and self.is_column(k) and not isnan(number(self.lines.words[k + 1]))
        if (spells(first, b"s1") or spells(first, b"s2")) and not (is_member and self.sets):
            k = 2 if count > 2 and spells(self.lines.words[1], b"sos") else 1
            self.sets.append(StatedSet(self.lines.text(k) if k < count else "", first.start[1] - ord("0"), []))
            return 0
        if not self.sets or count != k + 2:
            raise self.lines.error(
                "a set begins with a line `S1 name` or `S2 name`, and then has a column and a weight on each."
            )
        self.sets[len(self.sets) - 1].members.append((self.known_column(k), self.lines.value(k + 1), self.lines.number))
        return 0

    @cython.cfunc
    def is_column(self, k: cython.int) -> cython.bint:
        return self.columns.find(self.lines.words[k]) >= 0

    @cython.cfunc
    def set_bounds(self, j: cython.int, first: cython.bint, lower: cython.double, upper: cython.double) -> cython.int:
        if lower == INFINITY or upper == -INFINITY:
            raise self.lines.error(f"this infinite bound leaves no value for {quoted(self.columns.texts[j])}.")
        if not first and not (
            (isnan(lower) or isnan(self.lower.data[j])) and (isnan(upper) or isnan(self.upper.data[j]))
        ):
            return 0
        if abs(self.lower.data[j] - lower) > 0 or abs(self.upper.data[j] - upper) > 0:
            cause = f"a bound of {quoted(self.columns.texts[j])} is given twice. The later one is used."
            self.warnings.setdefault("twice", (self.lines.number, cause))
        if not isnan(lower):
            self.lower.data[j] = lower
        if not isnan(upper):
            self.upper.data[j] = upper
            self.upper_line.data[j] = self.lines.number
        return 0
