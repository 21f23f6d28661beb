"""Which program wrote an MPS file, and what it means by the objective."""

import re
from typing import NamedTuple

from ipm.core.arrays import Floats
from lpmodel.files.opening import Source

GLPK = re.compile(rb"\* Problem:.*\n\* Class:")
SCIP = re.compile(rb"\* SCIP STATISTICS")
LP_SOLVE = re.compile(rb"(?:\s*\*.*\n){0,50}?\s*\*<meta creator='lp_solve")
LP_SOLVE_MAXIMUM = re.compile(rb"(?:\s*\*.*\n){0,50}?\s*\*<meta origsense='MAX'")
# Every PuLP writes 12 decimals. Before version 4 an exponent has a sign and two digits; from then on it is bare.
PULP_NUMBER = re.compile(rb"\.\d{12}e")
PULP_3_NUMBER = re.compile(rb"\.\d{12}e(?:\+\d\d|-0\d)")
PULP_4_NUMBER = re.compile(rb"\.\d{12}e(?:\d+|-\d)\s")


class Objective(NamedTuple):
    maximize: bool
    costs: Floats
    constant: float


def meant_objective(source: Source, costs: Floats, rhs: float, maximize: bool | None, remark: int) -> Objective:
    """`maximize` is what OBJSENSE says, if anything, and `remark` the line of PuLP's `*SENSE:Maximize`, or 0."""
    if LP_SOLVE.match(source.text):
        return _of_lp_solve(source, costs, rhs, maximize)
    if rhs and GLPK.match(source.text):
        source.warn(1, "the objective's right side is read as minus its constant. GLPK, which wrote this, means plus.")
    if maximize is None and remark:
        return Objective(True, 0.0 - costs if _pulp_negated(source, costs, remark) else costs, 0.0 - rhs)
    return Objective(bool(maximize), costs, 0.0 - rhs)


def _of_lp_solve(source: Source, costs: Floats, rhs: float, maximize: bool | None) -> Objective:
    """The right side is the constant of the minimized objective. Fixed format has no OBJSENSE, and negated costs."""
    if maximize is None and LP_SOLVE_MAXIMUM.match(source.text):
        maximize, costs = True, 0.0 - costs
    return Objective(bool(maximize), costs, 0.0 - rhs if maximize else rhs)


def _pulp_negated(source: Source, costs: Floats, remark: int) -> bool:
    """Under the same remark, PuLP 4 negates the costs and earlier versions do not. Only their numbers differ."""
    old, new = PULP_3_NUMBER.search(source.text), PULP_4_NUMBER.search(source.text)
    if bool(old) != bool(new):
        return bool(new)
    negated = bool(old and new and new.start() < old.start())
    # Other numbers than PuLP's are taken at their word, unless the costs look like negated profits.
    if costs.any() and (PULP_NUMBER.search(source.text) or costs.max() <= 0):
        source.warn(
            remark,
            "under *SENSE:Maximize, PuLP 4 writes the costs negated and PuLP 3 does not, and the numbers do not tell "
            f"which wrote this file. The costs are read as {'negated' if negated else 'they stand'}. To be sure, "
            "write it with writeMPS(path, with_objsense=True).",
        )
    return negated
