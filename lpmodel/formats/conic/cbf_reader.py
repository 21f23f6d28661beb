"""The sections of a file in the Conic Benchmark Format, read into arrays. `cbf.py` gives them their meaning."""

from typing import NamedTuple

import numpy as np

from ipm.core.arrays import Floats, Indices
from lpmodel.files.opening import Source, quoted
from lpmodel.formats.conic.records import Records, packed, triangle_starts
from lpmodel.formats.keywords import unsupported

NEWEST_VERSION = 4
# The least size of each cone: free, nonnegative, nonpositive, zero, second-order, and rotated second-order.
CONES = {"F": 0, "L+": 0, "L-": 0, "L=": 0, "Q": 1, "QR": 2}
# The indices of each list of coefficients. The last two of a matrix's entry are its row and its column.
COORDINATES = {
    "OBJACOORD": ("VAR",),
    "OBJFCOORD": ("PSDVAR",),
    "ACOORD": ("CON", "VAR"),
    "FCOORD": ("CON", "PSDVAR"),
    "BCOORD": ("CON",),
    "HCOORD": ("PSDCON", "VAR"),
    "DCOORD": ("PSDCON",),
}
NOUNS = {"VAR": "variable", "CON": "constraint", "PSDVAR": "matrix variable", "PSDCON": "matrix constraint"}


class Coefficients(NamedTuple):
    """Coefficients by row and column. For a matrix, that is the place among the triangles of all of its kind."""

    indices: list[Indices]
    values: Floats
    mirrored: Floats  # 2 for an entry off the diagonal of a matrix, and otherwise 1


class CbfReader:
    """One pass over a file."""

    def __init__(self, source: Source) -> None:
        self.records = Records(source, source.text.decode(source.encoding), "#")
        self.maximize, self.offset = False, 0.0
        self.cones: dict[str, list[tuple[str, int]]] = {"VAR": [], "CON": []}
        self.orders = dict.fromkeys(("PSDVAR", "PSDCON"), np.empty(0, np.int64))
        self.integers = np.empty(0, np.int64)
        self.entries = {
            name: Coefficients([np.empty(0, np.int64)] * len(kinds), np.empty(0), np.empty(0))
            for name, kinds in COORDINATES.items()
        }

    def read(self) -> None:
        records = self.records
        seen: set[str] = set()
        while records.left:
            words = records.words("a keyword")
            keyword = " ".join(words).upper()
            if not seen and keyword != "VER":
                raise records.error(f"a CBF file begins with VER, not {quoted(' '.join(words))}.")
            if keyword in seen:
                raise records.error(f"the section {keyword} comes twice. Join the two.")
            if keyword == "CHANGE":
                line = records.numbers[records.passed - 1]
                records.source.warn(line, "CHANGE begins a further model. Only the first one is read.")
                break
            self._section(keyword)
            seen.add(keyword)
        if "OBJSENSE" not in seen:
            raise records.error("the file has no OBJSENSE, so it may be cut short.")

    def size(self, kind: str) -> int:
        return len(self.orders[kind]) if kind in self.orders else sum(size for _, size in self.cones[kind])

    def _section(self, keyword: str) -> None:
        records = self.records
        if keyword in COORDINATES:
            self.entries[keyword] = self._coordinates(keyword)
        elif keyword in self.cones:
            self.cones[keyword] = self._cones(keyword)
        elif keyword in self.orders:
            self.orders[keyword] = self._orders(keyword)
        elif keyword == "INT":
            table = records.table(self._count(keyword), ("variable",))
            self.integers = records.indices(table[:, 0], "variable", 0, self.size("VAR"))
        elif keyword == "OBJBCOORD":
            self.offset = float(records.table(1, ("value",))[0, 0])
        elif keyword == "OBJSENSE":
            if (sense := " ".join(records.words("MIN or MAX"))).upper() not in ("MIN", "MAX"):
                raise records.error(f"OBJSENSE is MAX or MIN, not {quoted(sense)}.")
            self.maximize = sense.upper() == "MAX"
        elif keyword == "VER":
            if (version := self._whole("the version", 1)) > NEWEST_VERSION:
                raise records.error(f"version {version} of CBF is newer than those known, 1 to {NEWEST_VERSION}.")
        elif keyword in ("POWCONES", "POW*CONES"):
            raise records.error(unsupported("power cones"))
        else:
            hint = " Is the count of the section above too small?" if keyword[0].isdigit() else ""
            raise records.error(f"{quoted(keyword)} is not a section of a CBF file.{hint}")

    def _whole(self, wanted: str, least: int = 0) -> int:
        return self.records.whole(" ".join(self.records.words(wanted)), wanted, least)

    def _count(self, keyword: str) -> int:
        return self._whole(f"the number of lines of {keyword}")

    def _pair(self, wanted: str) -> list[str]:
        if len(words := self.records.words(wanted)) != 2:
            raise self.records.error(f"expected {wanted}, not {quoted(' '.join(words))}.")
        return words

    def _cones(self, keyword: str) -> list[tuple[str, int]]:
        records, wanted = self.records, f"the number of {NOUNS[keyword]}s and that of their cones"
        total, count = (records.whole(word, wanted) for word in self._pair(wanted))
        records.require_room(total, f"{NOUNS[keyword]}s")
        cones = []
        for _ in range(count):
            name, size = self._pair("a cone and its size, such as L+ 3")
            if (cone := name.upper()) not in CONES:
                raise records.error(f"the cone {quoted(name)} is not supported. The cones are {', '.join(CONES)}.")
            cones.append((cone, records.whole(size, f"a size of {CONES[cone]} or more", CONES[cone])))
        if (covered := sum(size for _, size in cones)) != total:
            raise records.error(f"{keyword} declares {total:,} {NOUNS[keyword]}s, and its cones have {covered:,}.")
        return cones

    def _orders(self, keyword: str) -> Indices:
        orders = [self._whole("the order of a matrix", 1) for _ in range(self._count(keyword))]
        self.records.require_matrix_room(orders)
        if keyword == "PSDVAR":
            self.records.require_room(sum(order * (order + 1) // 2 for order in orders), "entries of matrix variables")
        return np.array(orders, np.int64)

    def _coordinates(self, keyword: str) -> Coefficients:
        records, kinds = self.records, COORDINATES[keyword]
        fields = [NOUNS[kind].replace(" ", "-") for kind in kinds]
        fields += ["row", "column"] * any(kind in self.orders for kind in kinds)
        table = records.table(self._count(keyword), (*fields, "value"))
        indices, mirrored = [], np.ones(len(table))
        for k, kind in enumerate(kinds):
            index = records.indices(table[:, k], NOUNS[kind], 0, self.size(kind))
            if kind in self.orders:
                orders = self.orders[kind]
                i, j = (records.indices(table[:, at - 1], fields[at], 0, orders[index]) for at in (-2, -1))
                index, mirrored = triangle_starts(orders)[index] + packed(i, j), 1.0 + (i != j)
            indices.append(index)
        records.require_distinct(*indices)
        return Coefficients(indices, table[:, -1], mirrored)
