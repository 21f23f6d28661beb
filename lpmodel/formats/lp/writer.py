"""The part of the LP format that CPLEX, Gurobi, GLPK, CBC and HiGHS all read; and conditions, as CPLEX has them."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import coo_array, csr_array

from ipm.core.arrays import Floats, Indices
from ipm.core.convex_parts import OBJECTIVE
from lpmodel.files.naming import unused_name
from lpmodel.formats.names import lp_name
from lpmodel.formats.notes import comment_lines, portable
from lpmodel.formats.quadratic import quadratics_of, triangle
from lpmodel.formats.spelling import Texts, batches, is_stated, joined, number_text, number_texts, texts
from lpmodel.program import Program

WIDTH = 72  # a line breaks after about this many letters; CPLEX reads at most 560


def lp_text(program: Program) -> Iterator[str]:
    lower, upper = program.row_lower, program.row_upper
    program, notes = portable(program, lp_name, split=np.isfinite(lower) & np.isfinite(upper) & (lower != upper))
    names, rows = texts(program.variable_names), program.A.tocsr()

    constant = bounds = ""
    if program.offset:  # a bare number is an error to GLPK, is lost on CBC, and is the name of a variable to Gurobi
        one = unused_name("ONE_CONSTANT", {*program.variable_names, *program.row_names, program.name})
        constant, bounds = f" {_signed(program.offset)} {one}", f" {one} = 1\n"
        notes.append(["constant", one])

    yield comment_lines(notes, "\\") + (f"\\Problem name: {program.name}\n" if program.name else "")
    yield "Maximize\n" if program.maximize else "Minimize\n"
    brackets = {row: _brackets(Q, row, names) for row, Q in quadratics_of(program).items()}
    lists_all = brackets or program.indicators is not None
    listed = np.arange(len(names)) if lists_all else _objective_columns(program.c, rows.indices)
    objective = csr_array((program.c[listed], listed, [0, len(listed)]), shape=(1, len(names)))
    label = unused_name("obj", set(program.row_names))
    yield from _sums(texts([f" {label}:"]), objective, names, texts([brackets.pop(OBJECTIVE, "") + constant + "\n"]))
    yield "Subject To\n"
    endings = _endings(program, no_limit=np.inf if ["finite"] in notes else 1e30)
    for row, text in brackets.items():
        endings[row] = text + endings[row]
    labels = " " + texts(program.row_names) + ":"
    if (indicators := program.indicators) is not None:
        labels[indicators.rows] += (
            " " + names[indicators.columns] + texts([" = 0 ->", " = 1 ->"])[1 * indicators.values]
        )
    yield from _sums(labels, rows, names, endings)
    if bounds := _bounds(program, names) + bounds:
        yield "Bounds\n" + bounds
    if program.integer.any():
        yield "Generals\n" + joined(" " + names[program.integer != 0] + "\n")
    if program.semicontinuous is not None:
        yield "Semi-continuous\n" + joined(" " + names[program.semicontinuous] + "\n")
    if program.sets:
        yield "SOS\n"
    for name, width, columns in program.sets:
        yield f" {name}: S{width}::" + "".join(f" {each}:{k}\n" for k, each in enumerate(names[columns], 1))
    yield "End\n"


def _signed(value: float) -> str:
    return f"{'-' if np.signbit(value) else '+'} {number_text(abs(value))}"


def _coefficient(value: float) -> str:
    return f" {_signed(value)}".removesuffix(" 1") + " "


def _brackets(Q: coo_array, row: int, names: Texts) -> str:
    """x'Qx / 2, a term to a line. The objective states twice its terms, and then halves them. SCIP refuses `^ 2`."""
    i, j, values = triangle(Q)
    values = np.where(i == j, 0.5, 1.0) * values * (2 if row == OBJECTIVE else 1)
    terms = "\n  " + number_texts(values, _coefficient) + names[i] + np.where(i == j, " ^2", " * " + names[j])
    return " + [" + joined(terms) + (" ] / 2" if row == OBJECTIVE else " ]")


def _objective_columns(c: Floats, in_rows: Indices) -> Indices:
    """A reader numbers the variables as it meets them. Where that would change their order, all are listed."""
    stated = np.flatnonzero(is_stated(c))
    met = np.concatenate([stated, in_rows])
    highest = np.maximum.accumulate(met)
    in_order = len(stated) and highest[-1] == len(c) - 1 and (np.diff(highest, prepend=-1) <= 1).all()
    return stated if in_order else np.arange(len(c))


def _sums(labels: Texts, rows: csr_array, names: Texts, endings: Texts) -> Iterator[str]:
    """A line for each row, wrapped. A row with no terms gets a zero term, since most readers need one."""
    counts = np.diff(rows.indptr)
    labels[counts == 0] += f" 0 {names[0]}" if len(names) else " 0"
    lengths = np.array([len(name) + 6 for name in names], dtype=int)  # with a typical coefficient
    row_of = np.repeat(np.arange(len(counts)), counts)
    reach = np.concatenate([[0], np.cumsum(lengths[rows.indices])])
    line = (reach[:-1] - reach[rows.indptr[row_of]]) // WIDTH
    breaks = np.diff(line, prepend=0) > 0
    between = np.append(texts([""]), endings) + np.append(labels, texts([""]))
    for part in batches(rows.nnz):
        terms = number_texts(rows.data[part], _coefficient) + names[rows.indices[part]]
        terms[breaks[part]] = "\n  " + terms[breaks[part]]
        inside = slice(*np.searchsorted(rows.indptr, [part.start, part.stop]))
        yield joined(np.insert(terms, rows.indptr[inside] - part.start, between[inside]))
    yield joined(between[np.searchsorted(rows.indptr, rows.nnz) :])


def _endings(program: Program, no_limit: float) -> Texts:
    lower, upper = program.row_lower, program.row_upper
    relations = texts([" <= ", " >= ", " = "])[np.where(lower == upper, 2, np.isfinite(lower))]
    return relations + number_texts(np.where(np.isfinite(lower), lower, np.minimum(upper, no_limit))) + "\n"


def _bounds(program: Program, names: Texts) -> str:
    lower, upper = program.lower, program.upper
    fixed, free = lower == upper, np.isinf(lower) & np.isinf(upper)
    below = np.isinf(upper) & ~free & (is_stated(lower) | (program.integer != 0))
    both = np.isfinite(upper) & ~fixed
    lines = np.full(len(names), "", dtype=object)
    lines[fixed] = " " + names[fixed] + " = " + number_texts(lower[fixed]) + "\n"
    lines[free] = " " + names[free] + " free\n"
    lines[below] = " " + names[below] + " >= " + number_texts(lower[below]) + "\n"
    lines[both] = " " + number_texts(lower[both]) + " <= " + names[both] + " <= " + number_texts(upper[both]) + "\n"
    return joined(lines)
