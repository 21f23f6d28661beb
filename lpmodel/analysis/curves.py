"""The best objective as one right side, or one cost, moves.

It is piecewise linear, and either convex or concave. Each solve gives a point and a tangent there. Two tangents meet
either on the curve, at a breakpoint, or off it, where one more solve splits the interval (Eisner and Severance, 1976).
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ipm.core.form import Point
from ipm.core.result import Result, Status, point_of
from ipm.core.stop import Stop
from ipm.engine import Simplex, reoptimize
from lpmodel.analysis.auxiliary import within
from lpmodel.analysis.sensitivity import Ranges
from lpmodel.display.charts import new_axes
from lpmodel.display.text import LINES, table_text
from lpmodel.errors import InvalidValueError, NoSolutionError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Slopes, and objectives, that differ by less than this share are the same.
SAME = 1e-9
# More labels than this would overlap.
MOST_LABELS = 12
# The width and height of one, as shares of the curve's.
LABEL_SIZE = 0.35, 0.08


class Tangent(NamedTuple):
    at: float
    value: float
    slope: float


@dataclass(frozen=True, repr=False)
class Curve:
    """The objective is `objectives[k]` at `points[k]`, and has `slopes[k]` from there to the next point.

    The points are the two ends and every breakpoint between. The ends are those asked for, or else where the model
    stops having an optimum. Unless `status` is optimal, a time limit or Ctrl-C has cut the curve short on the right.
    """

    _label: str
    now: float
    points: tuple[float, ...]
    objectives: tuple[float, ...]
    slopes: tuple[float, ...]
    status: Status = Status.OPTIMAL

    @property
    def breakpoints(self) -> tuple[float, ...]:
        """The points between the two ends, at which the slope changes."""
        return self.points[1:-1]

    def __repr__(self) -> str:
        rows = list(zip(self.points, self.objectives, (*self.slopes, None), strict=False))
        table = table_text([self._label, "objective", "slope beyond"], rows[:LINES], len(rows))
        return table if self.status is Status.OPTIMAL else f"{table}\nThe curve was cut short: {self.status}."

    def plot(self) -> "Figure":
        """A matplotlib figure of the curve."""
        if not self.points:
            raise NoSolutionError(f"The curve ended with the status {self.status} before its first point.")
        (axes,) = new_axes(1, (6, 3.8))
        axes.plot(self.points, self.objectives, marker="o", markersize=4)
        if self.points[0] <= self.now <= self.points[-1]:
            axes.plot(self.now, np.interp(self.now, self.points, self.objectives), "D", label="now")
            axes.legend()
        corners = list(zip(self.points, self.objectives, strict=True))
        room, line = np.ptp(corners, axis=0) * LABEL_SIZE, 0
        for before, corner in pairwise(corners[:-1] if len(self.breakpoints) <= MOST_LABELS else []):
            # A label that would cover the one before goes a line further down.
            line = line + 1 if (abs(np.subtract(corner, before)) < room).all() else 1
            axes.annotate("({:.6g}, {:.6g})".format(*corner), corner, (6, -12 * line), textcoords="offset points")
        axes.margins(0.1)
        axes.set_xlabel(self._label, parse_math=False)
        axes.set_ylabel("best objective")
        return axes.figure


def followed(curve: Callable[[float], Curve], time_limit: float | None) -> Curve:
    return within(time_limit, curve, lambda at_once: replace(at_once, status=Status.INTERRUPTED))


def rhs_curve(ranges: Ranges, rows: np.ndarray, low: Any, high: Any, deadline: float) -> Curve:
    """Move the side nearer to the row's value, or both sides of an equation."""
    program, basis, row = ranges.program, ranges.basis, _single(rows, "constraint")
    form, name = program.minimization(), program.row_names[row]
    terms = form.A[[row]].toarray()[0]
    value = float((terms * np.asarray(ranges.result.x, float)).sum())
    lower, upper = float(form.row_lower[row]), float(form.row_upper[row])
    moves_upper = lower == upper or upper - value <= value - lower
    moves_lower = lower == upper or not moves_upper
    now = upper if moves_upper else lower
    if math.isinf(now):
        raise InvalidValueError(f"The constraint {name!r} has no finite side to move. Give it one first.")
    simplex, logical = Simplex(form, basis), len(form.c) + row

    def solve(side: float) -> Tangent:
        _require_time(deadline)
        simplex.set_bounds(logical, side if moves_lower else lower, side if moves_upper else upper)
        point = _optimum(simplex.solve(deadline))
        price = float(point.y[row])
        presses = moves_lower if price > 0 else moves_upper
        return Tangent(side, float((form.c * point.x).sum()) + form.offset, price if presses else 0.0)

    def extreme(direction: float) -> float:
        """How far down (1) or up (-1) the other constraints let the row's value go."""
        sides = form.row_lower.copy(), form.row_upper.copy()
        sides[0][row], sides[1][row] = -np.inf if moves_lower else lower, np.inf if moves_upper else upper
        outcome = reoptimize(
            replace(form, c=direction * terms, row_lower=sides[0], row_upper=sides[1]), basis, deadline
        )
        return -direction * np.inf if outcome.ray is not None else float((terms * _optimum(outcome).x).sum())

    def ends() -> tuple[float, float]:
        left, right = _window(now, (low, high), ranges.of_rows([row])[0])
        return max(left, extreme(1)) if moves_upper else left, min(right, extreme(-1)) if moves_lower else right

    return _curve(f"right side of {name}", now, ends, solve, program.sign)


def cost_curve(ranges: Ranges, columns: np.ndarray, low: Any, high: Any, deadline: float) -> Curve:
    program, basis, column = ranges.program, ranges.basis, _single(columns, "variable")
    form, now, sign = program.minimization(), float(program.c[column]), program.sign
    simplex, costs = Simplex(form, basis), form.c.copy()

    def outcome_at(cost: float) -> Result:
        _require_time(deadline)
        costs[column] = sign * cost
        simplex.set_costs(costs)
        return _finished(simplex.solve(deadline))

    def solve(cost: float) -> Tangent:
        x = _optimum(outcome_at(cost)).x
        return Tangent(cost, float((costs * x).sum()) + form.offset, sign * float(x[column]))

    def nearest_bounded(cost: float) -> float:
        """Back off to the cost at which each ray in turn stops paying."""
        while (ray := outcome_at(cost).ray) is not None and ray[column]:
            cost, before = cost - sign * float((costs * ray).sum() / ray[column]), cost
            if cost == before:
                break
        return cost

    def ends() -> tuple[float, float]:
        left, right = _window(now, (low, high), ranges.of_columns([column])[0])
        return max(left, nearest_bounded(left)), min(right, nearest_bounded(right))

    return _curve(f"cost of {program.variable_names[column]}", now, ends, solve, sign)


def _single(positions: np.ndarray, kind: str) -> int:
    if positions.size != 1:
        raise InvalidValueError(f"A curve follows one {kind}, and this block has {positions.size}. Index the block.")
    return int(positions.item())


def _window(now: float, window: tuple[Any, Any], stable: Any) -> tuple[float, float]:
    """By default, wide enough to show both ends of the range in which the basis is `stable`."""
    span = max(abs(now), *(1.5 * abs(end - now) for end in stable if math.isfinite(end)), 0.0) or 1.0
    if not all(end is None or (isinstance(end, Real) and math.isfinite(end)) for end in window):
        raise InvalidValueError(f"low and high must be finite numbers, not {window[0]!r} and {window[1]!r}.")
    low, high = (
        default if end is None else float(end) for end, default in zip(window, (now - span, now + span), strict=True)
    )
    if low > high:
        raise InvalidValueError(f"low={low:g} is above high={high:g}. Give both, in that order.")
    return low, high


def _require_time(deadline: float) -> None:
    """A solve that needs no pivot never reads the clock."""
    if time.monotonic() >= deadline:
        raise Stop(Status.TIME_LIMIT)


def _finished(outcome: Result) -> Result:
    if outcome.status in (Status.INTERRUPTED, Status.TIME_LIMIT):
        raise Stop(outcome.status)
    return outcome


def _optimum(outcome: Result) -> Point:
    if _finished(outcome).status is not Status.OPTIMAL or outcome.x is None:
        raise NoSolutionError(f"A solve along the curve ended as {outcome.status}. Try a narrower low and high.")
    return point_of(outcome)


def _curve(
    label: str, now: float, ends: Callable[[], tuple[float, float]], solve: Callable[[float], Tangent], sign: float
) -> Curve:
    done, status = [], Status.OPTIMAL
    try:
        low, high = ends()
        if low > high + SAME * abs(high):
            raise NoSolutionError(f"The model has no optimum while the {label} is in that interval. It is now {now:g}.")
        for tangent in _tangents(low, high, solve):
            done.append(tangent)
    except (Stop, KeyboardInterrupt) as stop:
        status = stop.status if isinstance(stop, Stop) else Status.INTERRUPTED
    corners = _corners(done)
    slopes = (_tidy(sign * (b.value - a.value) / (b.at - a.at)) for a, b in pairwise(corners))
    points, values = (float(point.at) + 0.0 for point in corners), (sign * point.value + 0.0 for point in corners)
    return Curve(label, now, tuple(points), tuple(values), tuple(slopes), status)


def _tangents(low: float, high: float, solve: Callable[[float], Tangent]) -> Iterator[Tangent]:
    """Points from left to right, such that the curve is straight between any two in a row."""
    yield (left := solve(low))
    ahead = [solve(high)] if high > low else []
    while ahead:
        at = _meeting(left, ahead[-1])
        if left.at < at < ahead[-1].at:
            if not _is_on(middle := solve(at), left):
                ahead.append(middle)
                continue
            yield middle
        yield (left := ahead.pop())


def _is_on(point: Tangent, line: Tangent) -> bool:
    rise = line.slope * (point.at - line.at)
    return abs(point.value - line.value - rise) <= SAME * (abs(rise) + 1e-3 * abs(point.value))


def _meeting(left: Tangent, right: Tangent) -> float:
    """Where two tangents cross; NaN if the curve is straight between them."""
    if left.slope == right.slope or _is_on(right, left) or _is_on(left, right):
        return math.nan
    rise = right.value - left.value - right.slope * (right.at - left.at)
    return _tidy(left.at + rise / (left.slope - right.slope))


def _tidy(number: float) -> float:
    """The short decimal that is within a few roundings of the number, if there is one."""
    short = float(f"{number:.11g}")
    return short + 0.0 if math.isclose(short, number, rel_tol=1e-14) else number


def _corners(points: list[Tangent]) -> list[Tangent]:
    """Without the points that lie on the chord of their neighbours."""
    kept = points[:1]
    for point, following in pairwise(points[1:]):
        last = kept[-1]
        if not _is_on(point, last._replace(slope=(following.value - last.value) / (following.at - last.at))):
            kept.append(point)
    return kept + points[1:][-1:]
