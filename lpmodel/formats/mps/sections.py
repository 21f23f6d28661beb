"""What the sections of an MPS file mean."""

from dataclasses import dataclass

import numpy as np

from ipm.core.arrays import Flags, Floats, Indices
from ipm.core.convex_parts import OBJECTIVE
from ipm.core.form import compressed
from lpmodel.errors import FileFormatError
from lpmodel.files.opening import Source, quoted
from lpmodel.formats.conditions import StatedSet, with_conditions
from lpmodel.formats.mps.dialects import SCIP, meant_objective
from lpmodel.formats.mps.reader import MpsReader
from lpmodel.formats.quadratic import quadratic_parts
from lpmodel.program import Program

# These list one triangle of a symmetric Q, and the other sections list both. All but QCMATRIX mean x'Qx / 2.
TRIANGULAR = ("QUADOBJ", "QSECTION")


@dataclass(frozen=True)
class Sections:
    """A file as it was written, N rows included. A value that it leaves out is NaN."""

    name: str
    maximize: bool | None  # what OBJSENSE says
    sense_remark: int  # the line of PuLP's `*SENSE:Maximize`, or 0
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
    matrices: list[tuple[str, int, int]]  # of each quadratic section: its heading, its row or -1, and its line
    products: Floats  # for each entry there: the section, two columns, the value and the line
    semicontinuous: Floats
    switches: Floats  # as `with_conditions` takes them, but with the N rows counted
    sets: list[StatedSet]


def read_mps(source: Source) -> Program:
    file = _sections(source)
    shape = len(file.row_names), len(file.column_names)
    matrix = compressed(file.values, file.indices, file.starts, shape)
    objective = _objective_row(source, file)
    c, in_objective = np.zeros(shape[1]), np.flatnonzero(matrix.indices == objective)
    c[np.searchsorted(matrix.indptr, in_objective, side="right") - 1] = file.values[in_objective]
    rhs = np.where(np.isnan(file.rhs), 0.0, file.rhs)
    side = float(rhs[objective]) if objective >= 0 else 0.0
    maximize, c, constant = meant_objective(source, c, side, file.maximize, file.sense_remark)
    kept = np.flatnonzero(file.kinds != ord("N"))  # further N rows constrain nothing
    A = matrix[kept]
    A.eliminate_zeros()
    A.sort_indices()
    program = Program(
        c,
        compressed(A.data, A.indices, A.indptr, A.shape),
        *_row_sides(file.kinds[kept], rhs[kept], file.ranges[kept]),
        *_bounds(source, file),
        integer=file.integer != 0,
        variable_names=file.column_names,
        row_names=[file.row_names[i] for i in kept.tolist()],
        offset=constant,
        maximize=maximize,
        name=file.name,
        convex=quadratic_parts(source, _products(source, file, objective, kept), shape[1]) if file.matrices else None,
    )
    file.switches[:, 0] = np.searchsorted(kept, file.switches[:, 0])
    return with_conditions(program, source, file.switches, file.sets, file.semicontinuous != 0)


def _products(source: Source, file: Sections, objective: int, kept: Indices) -> Floats:
    """The entries of the quadratic sections, as `quadratic_parts` takes them."""
    headings, named, _ = (np.array(part) for part in zip(*file.matrices, strict=True))
    named = np.where(named == objective, OBJECTIVE, named)
    section, i, j = file.products[:, :3].astype(np.int64).T
    rows, values, triangular = named[section], file.products[:, 3], np.isin(headings, TRIANGULAR)[section]
    _check_symmetry(source, file, rows, triangular)
    whole = (headings == "QCMATRIX")[section] | (triangular & (i != j))
    in_objective = rows == OBJECTIVE
    positions = np.where(in_objective, OBJECTIVE, np.searchsorted(kept, rows))
    return np.column_stack([positions, i, j, np.where(whole, values, values / 2)])[in_objective | np.isin(rows, kept)]


def _check_symmetry(source: Source, file: Sections, rows: Indices, triangular: Flags) -> None:
    """To mistake one triangle for two, or two for one, would halve or double every product."""
    section, i, j, values, lines = file.products.T
    low, high = np.minimum(i, j), np.maximum(i, j)
    order = np.lexsort((i, high, low, rows))
    alike = np.logical_and.reduce([np.diff(key[order]) == 0 for key in (rows, low, high)])
    first, second = order[:-1][alike], order[1:][alike]

    def entry(k: int) -> str:
        names = " and ".join(quoted(file.column_names[int(column[k])]) for column in (i, j))
        return f"the entry of {names} in {file.matrices[int(section[k])][0]}"

    twice = (i[first] == i[second]) | triangular[first] | triangular[second]
    if SCIP.match(source.text):  # it writes the terms of a row in parts, which add up
        twice &= rows[first] == OBJECTIVE
    for k in np.maximum(first, second)[twice][:1].tolist():
        remedy = "It lists one triangle of the matrix; for both, name it QMATRIX." if triangular[k] else "Keep one."
        raise source.error(int(lines[k]), f"{entry(k)} is given twice. {remedy}")
    lone = ~triangular & (i != j) & (values != 0)
    lone[first] = lone[second] = False
    for k in np.flatnonzero(lone)[:1].tolist():
        source.warn(
            int(lines[k]),
            f"{entry(k)} has no mirror image, though that section lists both triangles. It is counted once.",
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
