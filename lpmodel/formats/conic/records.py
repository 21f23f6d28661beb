"""What the conic formats share: files that are lines of numbers, and matrices given by their entries."""

import re

import numpy as np
from scipy.sparse import csr_array

from ipm.core.arrays import Floats, Indices
from ipm.core.convex_parts import MatrixInequality
from lpmodel.errors import FileFormatError
from lpmodel.files import limits
from lpmodel.files.opening import Source, quoted

NUMBER = re.compile(r"[+-]?+([0-9]++\.?+[0-9]*+|\.[0-9]++)([eEdD][+-]?+[0-9]++)?+")
WHOLE = re.compile(r"[+-]?[0-9]{1,15}")


class Records:
    """The lines of a file that hold something, read in order."""

    def __init__(self, source: Source, text: str, comment: str) -> None:
        """`text` has the lines of the source. The pattern `comment` begins a remark, which runs to the line's end."""
        lines = re.sub(f"(?:{comment}).*", "", text.replace("\x1a", "")).replace("\r", " ").split("\n")
        self.source = source
        self.numbers = [k for k, line in enumerate(lines, start=1) if line and not line.isspace()]
        self.lines = [lines[k - 1] for k in self.numbers]
        self.passed = 0  # how many were read
        if not self.lines:
            raise source.error(1, "the file is empty.")

    @property
    def left(self) -> int:
        return len(self.lines) - self.passed

    def error(self, cause: str, back: int = 1) -> FileFormatError:
        """An error on the last line that was read, or so many lines before the next one."""
        return self.source.error(self.numbers[max(self.passed - back, 0)], cause)

    def words(self, wanted: str) -> list[str]:
        if not self.left:
            raise self.error(f"the file ends before {wanted}, so it may be cut short.")
        self.passed += 1
        return self.lines[self.passed - 1].split()

    def whole(self, word: str, wanted: str, least: float = 0) -> int:
        if not WHOLE.fullmatch(word) or int(word) < least:
            raise self.error(f"expected {wanted}, not {quoted(word)}.")
        return int(word)

    def number(self, word: str) -> float:
        if not NUMBER.fullmatch(word) or not np.isfinite(value := float(word.lower().replace("d", "e"))):
            raise self.error(f"expected a finite number, such as 1.5 or 2e-3, not {quoted(word)}.")
        return value

    def table(self, count: int, fields: tuple[str, ...]) -> Floats:
        """The next lines, each with a number for each field."""
        lines = self.lines[self.passed : self.passed + count]
        try:
            table = np.loadtxt(lines, ndmin=2, comments=None) if lines else np.empty((0, len(fields)))
        except ValueError:
            table = np.empty(0)
        if table.shape != (count, len(fields)) or not np.isfinite(table).all():
            return np.array([self._record(fields) for _ in range(count)])  # slower, but it finds the fault
        self.passed += count
        return table

    def _record(self, fields: tuple[str, ...]) -> list[float]:
        wanted = f"a line of the form `{' '.join(fields)}`"
        if len(words := self.words(wanted)) != len(fields):
            raise self.error(f"expected {wanted}, not {quoted(' '.join(words))}.")
        return [self.number(word) for word in words]

    def indices(self, column: Floats, field: str, first: int, count: int | Indices) -> Indices:
        """A column of the table that was just read, checked and counted from 0. The file counts from `first`."""
        indices = column - first
        for k in np.flatnonzero((indices < 0) | (indices >= count) | (indices != np.floor(indices)))[:1].tolist():
            most = np.broadcast_to(count, len(column))[k]
            allowed = f"is not one of {first} to {first + most - 1}" if most else "is not declared above"
            raise self.error(f"the {field} {column[k]:.15g} {allowed}.", len(column) - k)
        return indices.astype(np.int64)

    def require_distinct(self, *keys: Indices) -> None:
        """Refuse an entry that the table just read gives twice: programs differ on whether to add or replace."""
        order = np.lexsort(keys)
        repeated = np.logical_and.reduce([np.diff(key[order]) == 0 for key in keys])
        for k in np.flatnonzero(repeated)[:1].tolist():
            line = self.numbers[self.passed - len(order) + order[k]]
            cause = f"this entry, or its mirror image, is also on line {line}. Keep one."
            raise self.error(cause, len(order) - int(order[k + 1]))

    def require_room(self, count: int, what: str) -> None:
        """A few bytes can declare any size, so a short file is trusted only so far."""
        most = max(limits.DECLARED, len(self.source.text))
        if count > most:
            raise self.error(f"{count:,} {what} are past the limit of {most:,} for a file of this size.")

    def require_matrix_room(self, orders: list[int]) -> None:
        if (count := sum(order * (order + 1) // 2 for order in orders)) > limits.MATRIX_ENTRIES:
            raise self.error(f"the matrices have {count:,} entries, past the limit of {limits.MATRIX_ENTRIES:,}.")


def packed(i: Indices, j: Indices) -> Indices:
    """Where the entries (i, j) of a symmetric matrix are in its lower triangle, row by row."""
    row = np.maximum(i, j)
    return row * (row + 1) // 2 + np.minimum(i, j)


def triangle_starts(orders: Indices) -> Indices:
    """Where each triangle starts when they follow each other, and then the end."""
    return np.concatenate([[0], np.cumsum(orders * (orders + 1) // 2)])


def inequalities(names: list[str], orders: Indices, F: csr_array, g: Floats) -> list[MatrixInequality]:
    """From the triangles of all the matrices, one after another."""
    starts = triangle_starts(orders).tolist()
    return [
        MatrixInequality(name, order, F[start:end], g[start:end])
        for name, order, start, end in zip(names, orders.tolist(), starts, starts[1:], strict=False)
    ]


def sparse(values: Floats, i: Indices, j: Indices, shape: tuple[int, int]) -> csr_array:
    stated = values != 0
    return csr_array((values[stated], (i[stated].astype(np.int32), j[stated].astype(np.int32))), shape=shape)
