"""What the pictures share: the model, the runs to show, and a look for each run."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from ipm.core.result import Result
from ipm.core.trace import Trace
from lpmodel.errors import InvalidTypeError, InvalidValueError
from lpmodel.model import Model
from lpmodel.program import Program
from lpmodel.solution import Solution

Run: TypeAlias = Solution | Result | Trace | Mapping[str, Solution | Result | Trace]

# Okabe and Ito's colours, which the colour-blind can tell apart. With the markers they give every method its own look.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v")
# A longer run is drawn as a line alone.
MOST_MARKERS = 80


def linear_program(model: Any, caller: str, relax: bool = True) -> Program:
    if not isinstance(model, Model):
        raise InvalidTypeError(f"{caller} takes a Model first, not {type(model).__name__}.")
    model._require_one_goal(caller)
    program = model._program()
    if program.choices is not None:
        raise program.choices.refusal(caller)
    if program.convex is not None:
        raise InvalidValueError(f"{caller} needs a linear model, and {model.name!r} has terms that are not linear.")
    if program.integer.any() and not relax:
        raise InvalidValueError(f"{caller} needs a model without integer variables. Pass relax=True to ignore them.")
    return program


def traces_of(runs: tuple[Any, ...]) -> dict[str, Trace]:
    """A label and a trace for each run: a solution, a result of `ipm.solve`, a trace, or a mapping of those."""
    traces: dict[str, Trace] = {}
    for given in runs:
        for label, run in given.items() if isinstance(given, Mapping) else [(None, given)]:
            trace = getattr(run, "trace", run)
            if not isinstance(trace, Trace):
                raise InvalidValueError(f"No iterates to draw in {run!r:.60}. Pass m.solve(trace=True).")
            label = str(label or (trace[0].method if trace else "no iterates"))
            traces[f"{label} ({len(traces) + 1})" if label in traces else label] = trace
    return traces


def look(k: int, length: int) -> dict[str, Any]:
    marker = MARKERS[k % len(MARKERS)] if length <= MOST_MARKERS else ""
    dashes = ("-", "--", ":")[k // len(COLOURS) % 3]
    return {
        "color": COLOURS[k % len(COLOURS)],
        "marker": marker,
        "markersize": 4,
        "linestyle": dashes,
        "linewidth": 1.3,
    }


def literal(text: str) -> str:
    """Text that matplotlib will not take for a formula, nor leave out of a legend."""
    return ("\N{ZERO WIDTH SPACE}" if text.startswith("_") else "") + text.replace("$", r"\$")
