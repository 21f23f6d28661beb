"""Why a program has no optimum, by name and in words."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import attrgetter

import numpy as np

from ipm.core.arrays import Floats, Indices
from ipm.core.convex_parts import ConvexParts, SmoothFunction
from ipm.core.result import Result, Status, is_proved
from ipm.engine import NO_VERDICT
from lpmodel.algebra.numbers.text import SHOWN, number_text
from lpmodel.analysis.auxiliary import share_of, solve_by, within
from lpmodel.analysis.choices import as_stated
from lpmodel.analysis.convex_iis import find_convex_iis
from lpmodel.analysis.direction import convex_ray, sparse_ray
from lpmodel.analysis.iis import IIS, find_iis
from lpmodel.analysis.repair import Change, Repair, smallest_repair
from lpmodel.analysis.requirements import Requirements
from lpmodel.display.text import DIGITS, LINES, counted, rows_text, status_text
from lpmodel.program import Program

# Seconds. A person is waiting, and a conflict that is not yet irreducible is still of use.
TIME_LIMIT = 50.0
# A new right side is printed with enough digits to work when it is typed in.
REPAIR_DIGITS = 12
KINDS = np.array(["lower", "upper", "integer"])
# Making all names in a row takes this share of the time of looking each one up.
BULK_SHARE = 0.1

# A row as the user wrote it, cut to so many terms, if it has any that the program's matrix does not show; or None.
Written = Callable[[int, int | None], str | None]


@dataclass(frozen=True, repr=False, eq=False)
class Explanation:
    """Print it, or read its parts.

    An infeasible model has a conflict, of `constraints` and `bounds`. `irreducible` says that none of them can be left
    out, which is so unless the search was cut short. `repair` is the smallest change of right sides that restores a
    plan. An unbounded model has a `direction`.
    """

    status: Status
    text: str
    irreducible: bool = False
    repair: list[Change] = field(default_factory=list)
    # A large model has many names and rows to spell out, so that waits until they are read.
    _program: Program | None = None
    _members: Requirements | None = None
    _ray: Floats | None = None
    _written: Written | None = None

    @cached_property
    def constraints(self) -> list[str]:
        """The names of the rows in conflict."""
        members = self._members
        return [] if members is None else _names(members.program.row_names, np.flatnonzero(members.rows))

    @cached_property
    def bounds(self) -> list[tuple[str, str]]:
        """The bounds in the conflict, each as (name, "lower" | "upper" | "integer")."""
        if self._members is None:
            return []
        columns, kinds = _bounds_of(self._members)
        return list(zip(_names(self._members.program.variable_names, columns), KINDS[kinds].tolist(), strict=True))

    @cached_property
    def variables(self) -> list[str]:
        """The names of the variables whose bounds or integrality are in conflict, or which move without limit."""
        return [*self.direction, *dict(self.bounds)]

    @cached_property
    def algebra(self) -> list[str]:
        """Every member of the conflict, written out in full."""
        if self._members is None or self._written is None:
            return []
        return _row_lines(self._members, self._written, None, None) + _bound_lines(self._members, None)

    @cached_property
    def direction(self) -> dict[str, float]:
        """How fast each variable moves, by name, as the objective improves without limit."""
        if self._ray is None or self._program is None:
            return {}
        moving = np.flatnonzero(self._ray)
        return dict(zip(_names(self._program.variable_names, moving), self._ray[moving].tolist(), strict=True))

    def __eq__(self, other: object) -> bool:
        parts = attrgetter("text", "algebra", "repair", "direction")
        return isinstance(other, Explanation) and parts(self) == parts(other)

    def __repr__(self) -> str:
        return self.text


def _as_in_the_matrix(row: int, terms: int | None) -> None:
    return None


def explain(
    program: Program, result: Result, time_limit: float | None = TIME_LIMIT, written: Written = _as_in_the_matrix
) -> Explanation:
    """Explain the answer, in about `time_limit` seconds at most; None is no limit. Ctrl-C cuts the search short."""
    return within(
        time_limit,
        lambda deadline: _explain(program, result, deadline, written),
        lambda at_once: replace(at_once, text=f"{at_once.text}\nThe explanation was interrupted."),
    )


def _explain(program: Program, result: Result, deadline: float, written: Written) -> Explanation:
    if program.convex is not None and result.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        return _explain_convex(program, program.convex, result, deadline, written)
    if result.status == Status.INFEASIBLE:
        return _explain_infeasible(as_stated(program), result, deadline, written)
    if result.status == Status.UNBOUNDED:
        # A ray that every row allows serves from any plan. One that needs a row to be off is the search's own.
        program = program if result.is_integer else program.unconditional()
        ray = sparse_ray(program.minimization(), result.ray, deadline, program.helper_columns)
        is_trusted = is_proved(result) or program.indicators is not None
        return _describe_ray(program, result, result.ray if ray is None and is_trusted else ray)
    if result.status == Status.OPTIMAL:
        remark = "There is an optimum, so nothing is in conflict and nothing grows without limit."
    elif result.status == Status.NUMERICAL_TROUBLE:
        remark = NO_VERDICT
    else:
        remark = "The solve stopped before a verdict, so there may well be an optimum. Let it run to its end."
    lines = dict.fromkeys([status_text(program.name, result), remark, result.message])  # the message may be the remark
    return Explanation(result.status, "\n".join(filter(None, lines)))


def _explain_convex(
    program: Program, convex: ConvexParts, result: Result, deadline: float, written: Written
) -> Explanation:
    """A conflict is sought among the linear constraints first."""
    if result.status == Status.UNBOUNDED:
        return _describe_ray(program, result, convex_ray(program, convex, result.ray, deadline))
    curved = convex.curved_rows(len(program.row_lower))
    lower, upper = np.where(curved, -np.inf, program.row_lower), np.where(curved, np.inf, program.row_upper)
    linear = replace(program, c=np.zeros_like(program.c), row_lower=lower, row_upper=upper, convex=None)
    has_domains = any(isinstance(terms.function, SmoothFunction) for terms in convex.terms)
    verdict = solve_by(deadline, linear.minimization())
    if verdict.status != Status.INFEASIBLE:
        if conflict := find_convex_iis(program, convex, deadline):
            return _describe_conflict(program, result, conflict, None, written)
        if time.monotonic() >= deadline:
            return Explanation(
                result.status, f"{status_text(program.name, result)}\nThe search for a conflict was cut short."
            )
        remark = "The search found no conflict among the constraints and bounds."
        remark += " They may leave a logarithm or a root in the objective no point in its domain." * has_domains
        return Explanation(result.status, f"{status_text(program.name, result)}\n{remark}")
    repairable = not (curved.any() or has_domains or convex.matrix_inequalities)
    return _explain_infeasible(linear, verdict, deadline, written, repairable)


def _explain_infeasible(
    program: Program, result: Result, deadline: float, written: Written, repairable: bool = True
) -> Explanation:
    conflict = find_iis(program, result, share_of(deadline, 0.7))
    repair = smallest_repair(program, deadline) if repairable else None
    return _describe_conflict(program, result, conflict, repair, written)


def _describe_conflict(
    program: Program, result: Result, conflict: IIS, repair: Repair | None, written: Written
) -> Explanation:
    members, irreducible = conflict
    rows, kinds = int(members.rows.sum()), KINDS[_bounds_of(members)[1]].tolist()
    lines = [
        status_text(program.name, result),
        _conflict_heading(rows, kinds, irreducible),
        *_listed(_row_lines(members, written, LINES, SHOWN), rows, ".algebra"),
        *_listed(_bound_lines(members, LINES), len(kinds), ".algebra"),
        *(_repair_lines(repair) if repair else []),
    ]
    changes = repair.changes if repair else []
    return Explanation(result.status, "\n".join(lines), irreducible, changes, _members=members, _written=written)


def _names(names: Sequence[str], positions: Indices) -> list[str]:
    names = list(names) if len(positions) > BULK_SHARE * len(names) else names
    return [names[position] for position in positions.tolist()]


def _row_lines(members: Requirements, written: Written, most: int | None, terms: int | None) -> list[str]:
    rows = np.flatnonzero(members.rows)[:most].tolist()
    plain = rows_text(members.program, rows, terms)
    conditions = _conditions(members.program, rows)
    return [(written(row, terms) or text) + conditions.get(row, "") for row, text in zip(rows, plain, strict=True)]


def _conditions(program: Program, rows: list[int]) -> dict[int, str]:
    if program.indicators is None:
        return {}
    shown = np.isin(program.indicators.rows, rows)
    found = zip(*(part[shown].tolist() for part in program.indicators), strict=True)
    return {i: f", when {'' if value else '1 - '}{program.variable_names[j]}" for i, j, value in found}


def _bound_lines(members: Requirements, most: int | None) -> list[str]:
    columns, kinds = (part[:most] for part in _bounds_of(members))
    return [
        _bound_text(members.program, j, kind) for j, kind in zip(columns.tolist(), KINDS[kinds].tolist(), strict=True)
    ]


def _bounds_of(members: Requirements) -> tuple[Indices, ...]:
    """The columns, and the places in KINDS."""
    return np.nonzero(np.column_stack([members.lower, members.upper, members.whole]))


def _bound_text(program: Program, j: int, kind: str) -> str:
    name = program.variable_names[j]
    if kind == "integer":
        return f"{name} is a whole number"
    if program.choices is not None and (gaps := program.choices.gaps) is not None:
        for bound in gaps.bounds[(gaps.columns == j) & ((gaps.bounds > 0) == (kind == "lower"))].tolist():
            return f"{name} {'>=' if bound > 0 else '<='} {number_text(bound, 15)}, or 0  (its {kind} bound)"
    if kind == "upper":
        return f"{name} <= {number_text(program.upper[j], 15)}  (its upper bound)"
    if program.lower[j] == 0:
        return f"{name} >= 0  (the default lower bound 0)"
    return f"{name} >= {number_text(program.lower[j], 15)}  (its lower bound)"


def _conflict_heading(rows: int, kinds: list[str], irreducible: bool) -> str:
    if rows + len(kinds) == 1:
        return "This can never hold:"
    whole = kinds.count("integer")
    counts = {"constraint": rows, "bound": len(kinds) - whole, "integer variable": whole}
    *first, last = [counted(count, noun) for noun, count in counts.items() if count]
    subject = f"{', '.join(first)} and {last}" if first else last
    if irreducible:
        return f"These cannot all hold, though without any one of them the rest can ({subject}):"
    return f"These cannot all hold ({subject}). The search was cut short, so some may not be needed:"


def _repair_lines(repair: Repair) -> list[str]:
    if repair.status == Status.INFEASIBLE:
        return ["No change of right sides restores a plan: the limits of a variable or a row must change."]
    if not repair.changes:
        close = repair.status == Status.OPTIMAL
        return [
            "The conflict is so slight that no right side has to move by more than the solver's tolerance."
            if close
            else f"The search for right sides that restore a plan ended with the status {repair.status}."
        ]
    total = number_text(sum(abs(change.new - change.old) for change in repair.changes), DIGITS)
    article = "The smallest" if repair.status == Status.OPTIMAL else "A"
    lines = [
        f"{name}: {'raise' if new > old else 'lower'} {number_text(old, 15)} to {number_text(new, REPAIR_DIGITS)}"
        for name, old, new in repair.changes[:LINES]
    ]
    heading = f"{article} change of right sides that restores a plan, {total} in all:"
    return [heading, *_listed(lines, len(repair.changes), ".repair")]


def _describe_ray(program: Program, result: Result, ray: Floats | None) -> Explanation:
    heading = status_text(program.name, result)
    if ray is None:
        return Explanation(result.status, f"{heading}\nThe objective improves without limit, in a direction not found.")
    width = len(ray) - program.helper_columns
    ray = ray / (np.abs(ray[:width]).max(initial=0) or 1.0)
    moving = np.flatnonzero(ray[:width])
    moves = [
        f"{program.variable_names[j]} {'rises' if ray[j] > 0 else 'falls'} by {number_text(abs(ray[j]), DIGITS)}"
        for j in moving[:LINES].tolist()
    ]
    gain = "rises" if program.maximize else "falls"
    if program.convex is None and program.sign * (program.c @ ray) < 0:  # rounding may hide a proved gain
        gain += f" by {number_text(abs(program.c @ ray), DIGITS)}"
    lines = [
        heading,
        f"No constraint or bound stops this step from being repeated, and each time the objective {gain}:",
        *_listed(moves, len(moving), ".direction"),
        "A limit on it is missing, or a sign or the sense of the objective is wrong.",
    ]
    return Explanation(result.status, "\n".join(lines), _program=program, _ray=ray[:width])


def _listed(lines: list[str], total: int, home: str) -> list[str]:
    rest = [f"... and {total - LINES:,} more, in {home}"] if total > LINES else []
    return [f"  {line}" for line in lines[:LINES] + rest]
