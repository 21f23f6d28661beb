"""What the sections of an MPS file mean."""

from dataclasses import dataclass

import numpy as np

from ipm.arrays import Floats
from ipm.general import compressed
from lpmodel.errors import FileFormatError
from lpmodel.formats.mps_reader import MpsReader
from lpmodel.formats.opening import Source, quoted
from lpmodel.program import Program


@dataclass(frozen=True)
class Sections:
    """A file as it was written, N rows included. A value that it leaves out is NaN."""

    name: str
    maximize: bool
    objective: tuple[str, int] | None  # the row that OBJNAME names, and the line
    row_names: list[str]
    kinds: Floats  # the code of N, L, G or E
    rhs: Floats
    ranges: Floats
    column_names: list[str]
    starts: Floats
    indices: Floats
    values: Floats
    integer: Floats
    lower: Floats
    upper: Floats
    upper_line: Floats


def read_mps(source: Source) -> Program:
    file = _sections(source)
    shape = len(file.row_names), len(file.column_names)
    matrix = compressed(file.values, file.indices, file.starts, shape)
    objective = _objective_row(source, file)
    c, in_objective = np.zeros(shape[1]), np.flatnonzero(matrix.indices == objective)
    c[np.searchsorted(matrix.indptr, in_objective, side="right") - 1] = file.values[in_objective]
    rhs = np.where(np.isnan(file.rhs), 0.0, file.rhs)
    kept = np.flatnonzero(file.kinds != ord("N"))  # further N rows constrain nothing
    A = matrix[kept]
    A.eliminate_zeros()
    A.sort_indices()
    return Program(
        c,
        compressed(A.data, A.indices, A.indptr, A.shape),
        *_row_sides(file.kinds[kept], rhs[kept], file.ranges[kept]),
        *_bounds(source, file),
        integer=file.integer != 0,
        variable_names=file.column_names,
        row_names=[file.row_names[i] for i in kept.tolist()],
        offset=0.0 - float(rhs[objective]) if objective >= 0 else 0.0,
        maximize=file.maximize,
        name=file.name,
    )


def _sections(source: Source) -> Sections:
    """Read as free format, or else as fixed. If both fail, the reading that came further knows the cause."""
    failures = []
    for fixed in (False, True):
        reader = MpsReader(source, fixed)
        try:
            sections = Sections(**reader.read())
        except FileFormatError as error:
            failures.append((reader.lines.number, error))
            continue
        for line, cause in reader.warnings.values():
            source.warn(line, cause)
        return sections
    raise max(failures, key=lambda failure: failure[0])[1]


def _objective_row(source: Source, file: Sections) -> int:
    """The N row that OBJNAME names, or else the first; -1 if there is none."""
    candidates = np.flatnonzero(file.kinds == ord("N")).tolist()
    if file.objective is None:
        return candidates[0] if candidates else -1
    name, line = file.objective
    for i in candidates:
        if file.row_names[i] == name:
            return i
    raise source.error(line, f"OBJNAME names {quoted(name)}, which is not an N row.")


def _row_sides(kinds: Floats, rhs: Floats, ranges: Floats) -> tuple[Floats, Floats]:
    """A range extends an L row downwards, a G row upwards, and an E row in the direction of its sign."""
    down = (kinds == ord("L")) | ((kinds == ord("E")) & (ranges < 0))
    up = (kinds == ord("G")) | ((kinds == ord("E")) & (ranges > 0))
    with np.errstate(invalid="ignore", over="ignore"):
        below = np.where(np.isnan(ranges), -np.inf, rhs - np.abs(ranges))
        above = np.where(np.isnan(ranges), np.inf, rhs + np.abs(ranges))
    return np.where(down, below, rhs), np.where(up, above, rhs)


def _bounds(source: Source, file: Sections) -> tuple[Floats, Floats]:
    no_lower, no_upper = np.isnan(file.lower), np.isnan(file.upper)
    lower, upper = np.where(no_lower, 0.0, file.lower), np.where(no_upper, np.inf, file.upper)
    upper[(file.integer != 0) & no_lower & no_upper] = 1.0
    negative = np.flatnonzero(no_lower & (upper < 0))
    if len(negative):
        lower[negative] = -np.inf
        others = f" The same holds for {len(negative) - 1} more." if len(negative) > 1 else ""
        source.warn(
            int(file.upper_line[negative[0]]),
            f"{quoted(file.column_names[negative[0]])} has a negative upper bound and no lower bound, so its lower "
            f"bound is taken as -inf, not 0. State it with MI or LO.{others}",
        )
    return lower, upper
