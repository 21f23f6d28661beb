"""Convergence curves."""

from typing import TYPE_CHECKING

from lpmodel.display.charts import pyplot
from lpmodel.errors import InvalidValueError
from lpmodel.study.drawing import literal, look, traces_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from lpmodel.study.drawing import Run

# Runs whose lengths differ by this factor share a logarithmic axis.
UNEVEN = 12
# An error below this is rounding, and is drawn at this level.
LEAST_ERROR = 1e-12


def plot_convergence(*runs: "Run", axes: "Axes | None" = None) -> "Figure":
    """A matplotlib figure of the error at each iteration: the largest of the gap and the two residuals.

    A run is a solution of `m.solve(trace=True)`, a result of `ipm.solve`, or a comparison. Of a single run, each of
    the three is drawn, and mu.
    """
    traces = traces_of(runs)
    if not traces:
        raise InvalidValueError("lp.plot_convergence needs a run to draw. Pass m.solve(trace=True).")
    axes = axes or pyplot().subplots(figsize=(7.5, 5), layout="constrained")[1]
    if len(traces) == 1:
        ((label, trace),) = traces.items()
        names = ("primal residual", "dual residual", "gap")
        curves = {name: [entry.residuals[k] for entry in trace] for k, name in enumerate(names)}
        curves["mu"] = [float(entry.mu) for entry in trace]
        axes.set_title(literal(label))
    else:
        curves = {
            f"{label} ({max(len(t) - 1, 0)})": [max(entry.residuals) for entry in t] for label, t in traces.items()
        }
        axes.set_ylabel("largest of gap and residuals")
    for k, (label, errors) in enumerate(curves.items()):
        axes.plot([max(error, LEAST_ERROR) for error in errors], label=literal(label), **look(k, len(errors)))
    lengths = [max(len(errors), 1) for errors in curves.values()]
    if max(lengths) > UNEVEN * min(lengths):
        axes.set_xscale("symlog", linthresh=1, linscale=0.3)
        axes.xaxis.set_major_formatter("{x:g}")
    else:
        axes.xaxis.get_major_locator().set_params(integer=True)
    axes.set(xlabel="iteration", yscale="log", xlim=(0, None))
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    outside = {"loc": "upper left", "bbox_to_anchor": (1, 1)} if len(curves) > 6 else {}
    axes.legend(frameon=False, title="method (iterations)" if len(traces) > 1 else None, **outside)
    return axes.figure
