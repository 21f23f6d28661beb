"""The page of a solution. It opens with the answer, or with what to do because there is none."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from itertools import takewhile
from typing import TYPE_CHECKING

import numpy as np

from ipm.core.arrays import Flags, Floats
from ipm.core.result import Result, Status, is_proved
from lpmodel.analysis.explanation import REPAIR_DIGITS, Explanation
from lpmodel.analysis.repair import Change, smallest_repair
from lpmodel.caption import Caption
from lpmodel.display.grids import page_grids
from lpmodel.display.html import write_sections
from lpmodel.display.panels import PAGE_ROWS, Cell, Panel, Section, Signed, capitalized
from lpmodel.display.plan import plan_sections
from lpmodel.display.quantities import Listing, Quantities
from lpmodel.display.text import DIGITS, amount_text, counted
from lpmodel.files.opening import FilePath
from lpmodel.program import Program

if TYPE_CHECKING:
    from lpmodel.analysis.sensitivity import Sensitivity

FEW_LINES = 12
# For a second repair, which nobody asked for.
REPAIR_SECONDS = 3.0
STOPS = {
    Status.TIME_LIMIT: "reached its time limit",
    Status.ITERATION_LIMIT: "reached its limit of iterations",
    Status.INTERRUPTED: "was interrupted",
    Status.NUMERICAL_TROUBLE: "ran into numerical trouble",
}


@dataclass(frozen=True, eq=False)
class Page:
    """`sides` are those of the constraints as they were written."""

    program: Program
    result: Result
    caption: Caption
    sides: tuple[Floats, Floats]

    @property
    def _noun(self) -> str:
        return self.caption.objective or "objective"

    def _write(self, path: FilePath, headline: str, lead: Sequence[str], sections: Sequence[Section]) -> None:
        caption = replace(self.caption, headline=headline, notes=(*self.caption.notes, self._small_print()))
        write_sections(path, caption, lead, sections)

    def _small_print(self) -> str:
        program, result = self.program, self.result
        height, width = program.A.shape
        size = counted(width - program.helper_columns, "variable"), counted(height - program.helper_rows, "constraint")
        proof = ", proved in exact arithmetic" * is_proved(result)
        model = f"Model: {program.name}, with" if program.name not in ("", "model") else "The model has"
        return f"{model} {size[0]} and {size[1]}. Status: {result.status}{proof}. {result.message}".strip()

    def write_plan(
        self, path: FilePath, variables: Quantities, constraints: Quantities, sensitivity: "Sensitivity | None"
    ) -> None:
        result, why_no_prices = self.result, ""
        if result.is_integer:
            why_no_prices = (
                "With whole numbers a limit has no price per unit. To see its worth, move it and solve again."
            )
        elif constraints.prices is None:
            why_no_prices = "Only an optimum tells what a limit is worth."
        costs = self.program.c[: len(variables.values)] if self.program.convex is None else None
        sections = plan_sections(variables, constraints, costs, self._noun, why_no_prices)
        if sensitivity is not None:
            sections.append(_ranges(variables, constraints, sensitivity, self._noun))
        headline, lead = self._opening()
        if missed := int(constraints.missed.sum()):
            penalties = f" The {self._noun} includes any penalties for that." * (result.status == Status.OPTIMAL)
            lead.append(f"It misses {counted(missed, 'constraint')}.{penalties}")
        self._write(path, headline, lead, sections)

    def _opening(self) -> tuple[str, list[str]]:
        program, result = self.program, self.result
        value = "unknown" if result.objective is None else amount_text(result.objective)
        bound = []
        if result.is_integer and result.bound is not None and np.isfinite(result.bound) and result.gap:
            side = "above" if program.maximize else "below"
            bound = [f"No plan can be {side} {amount_text(result.bound)}, a gap of {100 * result.gap:.2g}%."]
        if result.status != Status.OPTIMAL:
            stop = f"The solve {STOPS[result.status]}"
            if result.is_integer:
                return f"The {self._noun} of the best plan so far is {value}", [f"{stop}: there may be better.", *bound]
            return f"{stop}: this is not yet a plan", ["Where it stopped may be neither feasible nor optimal."]
        if program.convex is None and not program.c.any() and not self.caption.headline:
            return "This plan meets all constraints", ["The model has no objective, so any such plan is as good."]
        usual = f"The {'highest' if program.maximize else 'lowest'} possible {self._noun} is {{}}"
        is_visible = result.bound is not None and amount_text(result.bound) != value
        return (self.caption.headline or usual).replace("{}", value), bound if is_visible else []

    def write_stop(self, path: FilePath) -> None:
        headline = f"The solve {STOPS[self.result.status]} before it had a plan"
        self._write(path, headline, ["There may well be one: nothing here shows that the constraints conflict."], [])

    def write_explanation(self, path: FilePath, variables: Listing, constraints: Listing, why: Explanation) -> None:
        text = why.text.partition("\n")[2]  # its first line is the status again
        if self.result.status == Status.UNBOUNDED:
            headline = f"The {self._noun} can {'rise' if self.program.maximize else 'fall'} without limit"
            lead = ["So there is no best plan. A limit is missing, or a number has the wrong sign."]
            return self._write(path, headline, lead, [Section("What nothing stops", _ray(variables, why) or [text])])
        conflict = self._conflict(variables, constraints, why)
        lines = [*takewhile(lambda line: line.startswith(" "), text.split("\n")[1:])]  # those of the conflict
        is_aside = len(lines) > FEW_LINES or bool(self.caption.titles)
        conflict.append(Panel("In algebra", [], [], "\n".join([*lines, ""]), is_aside) if lines else text)
        repairs = self._repairs(constraints, why.repair)
        sections = [Section("What would make a plan possible", repairs), Section("What is in conflict", conflict)]
        return self._write(path, self.caption.impossible or "No plan meets all constraints", [], sections)

    def _repairs(self, constraints: Listing, changes: list[Change]) -> list[Panel | str]:
        """An equation is often a balance, which nobody can change. So a way that keeps them all comes first."""
        if not changes:
            return ["At least one of the limits in the conflict must be loosened. By how much is not known."]
        ways = [changes]
        if any(self._is_equation(constraints.position(change.constraint)) for change in changes[:PAGE_ROWS]):
            other = smallest_repair(self.program, time.monotonic() + REPAIR_SECONDS, keep_equations=True).changes
            ways = [other, changes] if other else ways
        parts: list[Panel | str] = []
        for way in ways:
            words = "this one change is" if len(way) == 1 else f"these {len(way):,} changes together are"
            intro = f"Or else, {words} enough." if parts else f"{capitalized(words)} enough. There may be other ways."
            parts += [intro, self._repair(constraints, way)]
        return parts

    def _is_equation(self, row: int) -> bool:
        return bool(self.sides[0][row] == self.sides[1][row])

    def _repair(self, constraints: Listing, changes: list[Change]) -> Panel:
        shown = changes[:PAGE_ROWS]
        positions = np.array([constraints.position(change.constraint) for change in shown])
        rows: list[list[Cell]] = []
        for i, called, (_, old, new) in zip(positions.tolist(), constraints.in_full(positions), shown, strict=True):
            kind = "the amount" if self._is_equation(i) else "the maximum" if new > old else "the minimum"
            enough = _enough(old, new, self._is_equation(i))
            step = f"{'Raise' if new > old else 'Lower'} {kind} from {_in_full(old)} to {_in_full(enough)}"
            rows.append([called, step, Signed(enough - old)])
        return Panel("", ["Limit", "Change", "By"], rows, _more(len(changes) - len(shown)))

    def _conflict(self, variables: Listing, constraints: Listing, why: Explanation) -> list[Panel | str]:
        members, program = why._members, self.program
        if members is None:
            return []
        rows, is_equation = members.rows[: len(self.sides[0])], self.sides[0] == self.sides[1]
        is_sign = members.lower & (program.lower == 0) & ~members.upper & ~members.whole

        def sides(i: int) -> str:
            return _range_text(self.sides[0][i], self.sides[1][i])

        def bounds(j: int) -> str:
            lower, upper = members.lower[j], members.upper[j]
            text = _range_text(program.lower[j] if lower else -np.inf, program.upper[j] if upper else np.inf)
            return ", ".join(filter(None, [text, "a whole number" * bool(members.whole[j])]))

        intro = "These cannot all hold, though without any one of them the rest can."
        intro = intro if why.irreducible else "These cannot all hold. The search was cut short: some may not matter."
        return [
            intro if members.held.sum() > 1 else "This can never hold.",
            *_demands(constraints, rows & ~is_equation, sides),
            *_demands(variables, (members.lower | members.upper | members.whole) & ~is_sign, bounds),
            *_demands(constraints, rows & is_equation, sides, FEW_LINES),
            *_demands(variables, is_sign, bounds, 0, "cannot be negative"),
        ]


def _demands(
    listing: Listing, marked: Flags, demand: Callable[[int], str], most_open: float = np.inf, words: str = "must hold"
) -> Iterator[Panel]:
    """What is asked of the marked elements, block by block. More than `most_open` of one block are folded."""
    for group in listing.groups:
        if len(positions := group.positions[marked[group.positions]]):
            shown, title = positions[:PAGE_ROWS], listing.title(group)
            rows = [[*label, demand(k)] for k, label in zip(shown.tolist(), listing.labels(group, shown), strict=True)]
            panel = Panel(title, [*group.headings, "Must be"], rows, _more(len(positions) - len(shown)))
            if len(positions) > most_open:
                summary = f"{len(positions):,} that {words}"
                yield panel._replace(title=f"{title}: {summary}" if title else summary, folded=True)
            else:
                grids = page_grids(group, marked, title, lambda k: demand(k) if marked[k] else None, "")
                yield from grids or [panel]


def _more(count: int) -> str:
    return f"... and {count:,} more, which s.explain() has." if count else ""


def _enough(old: float, new: float, is_equation: bool) -> float:
    """A short number that still works when it is typed in: an inequality may be loosened a little further."""
    exact = Decimal(f"{new:.{REPAIR_DIGITS}g}")
    if is_equation:
        return float(exact)
    digits = DIGITS - 2 + max(exact.adjusted() - Decimal(new - old).adjusted(), 0)  # the change keeps four digits
    return float(Context(max(digits, exact.adjusted() + 1), ROUND_CEILING if new > old else ROUND_FLOOR).plus(exact))


def _in_full(value: float) -> str:
    return f"{value + 0.0:,.{REPAIR_DIGITS + 3}g}"


def _range_text(lower: float, upper: float) -> str:
    if lower == upper:
        return f"exactly {_in_full(lower)}"
    sides = (("at least", lower), ("at most", upper))
    return " and ".join(f"{words} {_in_full(side)}" for words, side in sides if np.isfinite(side))


def _ray(variables: Listing, why: Explanation) -> list[Panel | str]:
    if why._ray is None:
        return []
    moving = np.flatnonzero(why._ray)
    shown = moving[:PAGE_ROWS]
    rows = list(zip(variables.in_full(shown), map(Signed, why._ray[shown]), strict=True))
    intro = "This step improves any plan, and no constraint or bound keeps it from being repeated."
    return [intro, Panel("", ["Amount", "Step"], rows, _more(len(moving) - len(shown)))]


def _ranges(variables: Listing, constraints: Listing, sensitivity: "Sensitivity", noun: str) -> Section:
    parts: list[Panel | str] = [" ".join(sensitivity._notes()[1:])]
    of_variables = "Amount", "Reduced cost", f"{capitalized(noun)} per unit", "Lowest", "Highest"
    of_constraints = "In the plan", "Room", "Price", "Limit", "Lowest", "Highest"
    kinds = (
        (variables, sensitivity.variables, of_variables, f"The plan stays the best while any one {noun} per unit"),
        (constraints, sensitivity.constraints, of_constraints, "A price holds while its limit"),
    )
    for listing, lines, headings, subject in kinds:
        if lines:
            columns = dict(zip(headings, np.array(list(lines.values())).T, strict=True))
            parts.append(f"{subject} moves between its lowest and its highest, and all else stays as it is.")
            parts += [listing.panel(group, listing.title(group), group.positions, columns) for group in listing.groups]
    return Section("How far the numbers may move", parts)
