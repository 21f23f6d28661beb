"""What the statements of an LP file mean."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ipm.core.arrays import Floats
from ipm.core.form import compressed
from lpmodel.errors import FileFormatError
from lpmodel.files.naming import unused_name
from lpmodel.files.opening import Source, quoted
from lpmodel.formats.conditions import StatedSet, with_conditions
from lpmodel.formats.like_terms import summed
from lpmodel.formats.lp.reader import LpReader
from lpmodel.formats.notes import without_constant
from lpmodel.formats.quadratic import quadratic_parts
from lpmodel.program import Program
from lpmodel.tables.cells import tidy

# What a word processor makes of operators. Left alone, they would be taken as letters of a name.
TYPESET = {
    "\N{MINUS SIGN}": "-",
    "\N{EN DASH}": "-",
    "\N{EM DASH}": "-",
    "\N{LESS-THAN OR EQUAL TO}": "<=",
    "\N{GREATER-THAN OR EQUAL TO}": ">=",
    "\N{MULTIPLICATION SIGN}": "*",
}
# The comment in which CPLEX and CBC, GLPK, Gurobi, Pyomo or PuLP gives the model's name.
TITLE = re.compile(
    rb"(?:\\(?: lpmodel:|ENCODING)[^\n]*\n)*+"
    rb"\\(?:Problem name:|\* Problem:| Model |\* Source Pyomo model name=|\* )(.*?)(?:\*\\[ \t]*)?\r?\n"
)
# How the files of Gurobi and of PuLP begin. Both write names that the format forbids, and blanks around every token.
SPACED = re.compile(rb"(\\ .*\n)?\\ LP format - for model browsing|\\\* \S+ \*\\\s+M(ax|in)imize\s*\n\S+: ")
GLPK_CONSTANT = re.compile(rb"\n\\\* constant term = (-?[0-9]{1,20}(\.[0-9]{1,20})?(e[+-][0-9]{1,3})?) \*\\")


@dataclass(frozen=True)
class Statements:
    """A file as it was written. The objective is row 0 of the matrix, and a bound that is left out is NaN."""

    maximize: bool
    offset: float
    row_names: list[str | None]
    row_lower: Floats
    row_upper: Floats
    starts: Floats
    indices: Floats
    values: Floats
    products: Floats  # as `quadratic_parts` takes them
    column_names: list[str]
    lower: Floats
    upper: Floats
    upper_line: Floats
    integer: Floats
    binary: Floats
    semicontinuous: Floats
    switches: Floats  # as `with_conditions` takes them
    sets: list[StatedSet]


def read_lp(source: Source) -> Program:
    reader = LpReader(_with_plain_operators(without_constant(source)), bool(SPACED.match(source.text)))
    file = Statements(**reader.read())
    for line, cause in reader.warnings.values():
        source.warn(line, cause)
    if not source.text.isascii():
        _warn_of_twins(source, file.column_names)
    shape = len(file.row_names) + 1, len(file.column_names)
    rows = np.arange(shape[0], dtype=np.int32).repeat(np.diff(file.starts).astype(np.int64))
    matrix = summed(rows, file.indices.astype(np.int32), file.values, shape)
    offset = file.offset or _remarked_constant(source.text)
    if matrix is None or not np.isfinite(offset):
        raise FileFormatError(f"{source.name}: repeated terms add up to a number that is not finite.")
    c, in_objective = np.zeros(shape[1]), slice(matrix.indptr[1])
    c[matrix.indices[in_objective]] = matrix.data[in_objective]
    A = matrix[1:].tocsc()
    A.eliminate_zeros()
    title = TITLE.match(source.text)
    program = Program(
        c,
        compressed(A.data, A.indices, A.indptr, A.shape),
        file.row_lower,
        file.row_upper,
        *_bounds(source, file),
        integer=file.integer != 0,
        variable_names=file.column_names,
        row_names=_row_names(file.row_names),
        offset=offset,
        maximize=file.maximize,
        name=title[1].decode(source.encoding).strip() if title else "",
        convex=quadratic_parts(source, file.products, shape[1]),
    )
    return with_conditions(program, source, file.switches, file.sets, file.semicontinuous != 0)


def _with_plain_operators(source: Source) -> Source:
    text = source.text
    if not text.isascii():
        for typeset, plain in TYPESET.items():
            if code := typeset.encode("utf-8" if source.encoding == "utf-8" else "cp1252", "ignore"):
                text = text.replace(code, plain.encode())
    return replace(source, text=text)


def _warn_of_twins(source: Source, names: list[str]) -> None:
    """Each new spelling is a new variable, even if only the code of an accent or an invisible letter differs."""
    seen: dict[str | None, str] = {}
    for name in names:
        if (first := seen.setdefault(tidy(name), name)) != name:
            place = source.text.find(max(first, name, key=len).encode(source.encoding))
            cause = f"{quoted(first)} and {quoted(name)} look alike, but are two variables. Type both again."
            source.warn(source.text.count(b"\n", 0, place) + 1, cause)
            return


def _remarked_constant(text: bytes) -> float:
    """GLPK writes the objective's constant as a comment."""
    match = GLPK_CONSTANT.search(text) if text.startswith(b"\\* Problem:") else None
    return float(match[1]) if match else 0.0


def _row_names(labels: list[str | None]) -> list[str]:
    taken = {label for label in labels if label}
    return [label or unused_name(f"c{i}", taken) for i, label in enumerate(labels, start=1)]


def _bounds(source: Source, file: Statements) -> tuple[Floats, Floats]:
    lower, upper = np.where(np.isnan(file.lower), 0.0, file.lower), np.where(np.isnan(file.upper), np.inf, file.upper)
    for j in np.flatnonzero(np.isnan(file.lower) & (upper < 0))[:1]:
        name = quoted(file.column_names[j])
        source.warn(
            int(file.upper_line[j]),
            f"{name} has a negative upper bound and the default lower bound 0, so no value fits. "
            "For no lower bound, write `-inf <= x <= high`.",
        )
    binary = file.binary != 0
    return np.where(binary, np.maximum(lower, 0), lower), np.where(binary, np.minimum(upper, 1), upper)
