"""The picture of a model with two variables."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ipm.core.arrays import Floats
from ipm.core.trace import Trace
from ipm.engine import central_points
from lpmodel import solver
from lpmodel.display.charts import pyplot
from lpmodel.errors import InvalidValueError
from lpmodel.program import Program
from lpmodel.study.drawing import linear_program, literal, look, traces_of
from lpmodel.study.polygon import HalfPlanes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from lpmodel.model import Model
    from lpmodel.study.drawing import Run

# The view has this margin around the vertices, and the wider one on a side where the region goes on for ever.
MARGIN, OPEN_MARGIN = 0.07, 0.4
# It grows by at most this share to take in iterates that lie outside.
MOST_STRAY = 0.6
# A model with more lines than this has only its edges drawn and named.
MOST_LINES = 16
INK, FAINT, FILL = "#333333", "#9a9a9a", "#e9f1f7"


def plot_region(model: "Model", *runs: "Run", ellipsoids: bool = False, axes: "Axes | None" = None) -> "Figure":
    """A matplotlib figure of the feasible region, the objective's level lines, the central path and the optimum.

    Each run, a solution of `m.solve(trace=True)` or a comparison, adds its iterates, and with `ellipsoids` Dikin's
    ellipsoid around each that is inside. Integer variables are drawn as if they were not.
    """
    program, traces = linear_program(model, "lp.plot_region"), traces_of(runs)
    if program.helper_columns:
        raise InvalidValueError(
            "lp.plot_region draws two variables, and penalties and terms such as abs() add more. "
            "Use lp.plot_convergence."
        )
    for count in (len(program.c), *(len(trace[0].x) for trace in traces.values() if trace)):
        if count != 2:
            raise InvalidValueError(f"lp.plot_region draws two variables, not {count}. Use lp.plot_convergence.")
    axes = axes or pyplot().subplots(figsize=(7.5, 6), layout="constrained")[1]
    draw_region(axes, program, traces, ellipsoids)
    return axes.figure


def draw_region(
    axes: Any, program: Program, traces: dict[str, Trace], ellipsoids: bool = False, names_runs: bool = True
) -> None:
    planes, result = HalfPlanes.of(program), solver.solve(program, relax=True)
    paths = {label: np.array([entry.x for entry in trace], float).reshape(-1, 2) for label, trace in traces.items()}
    low, high = _view(planes, np.vstack([np.empty((0, 2)), *paths.values()]))
    _draw_constraints(axes, planes, low, high)
    _draw_levels(axes, program, low, high)
    if result.status == "optimal" and result.x is not None:
        _draw_central_path(axes, program, float(np.abs(program.c) @ (high - low)))
        axes.plot(*result.x, "*", color=INK, markersize=13, zorder=5, label=f"optimum, {result.objective:.6g}")
    for k, (label, path) in enumerate(paths.items()):
        style = look(k, len(path))
        axes.plot(*path.T, label=literal(label) if names_runs else None, zorder=4, **style)
        for outline in map(planes.dikin_ellipse, path if ellipsoids else []):
            if outline is not None:
                axes.plot(*outline.T, color=style["color"], linewidth=0.7, alpha=0.55, zorder=3)
    title = program.name if result.status == "optimal" else f"{program.name}: {result.status}"
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), title=literal(title))
    axes.set(xlabel=literal(program.variable_names[0]), ylabel=literal(program.variable_names[1]))
    axes.spines[["top", "right"]].set_visible(False)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(framealpha=0.9, edgecolor="none")


def _view(planes: HalfPlanes, iterates: Floats) -> tuple[Floats, Floats]:
    marks = planes.landmarks()
    low, high = marks.min(axis=0), marks.max(axis=0)
    size = np.where(high > low, high - low, (high - low).max() or 1.0)
    beyond = planes.clip(low - OPEN_MARGIN * size, high + OPEN_MARGIN * size)
    near = ((iterates >= low - MOST_STRAY * size) & (iterates <= high + MOST_STRAY * size)).all(axis=1)
    shown = np.vstack([marks, beyond, iterates[near]])
    return shown.min(axis=0) - MARGIN * size, shown.max(axis=0) + MARGIN * size


def _draw_constraints(axes: Any, planes: HalfPlanes, low: Floats, high: Floats) -> None:
    corners = planes.clip(low, high)
    axes.fill(*corners.T, facecolor=FILL, zorder=0)
    for normal, side, name, slacks in zip(
        planes.normals, planes.sides, planes.names, planes.slacks(corners).T, strict=True
    ):
        edge = corners[slacks == 0]
        if not normal.any() or (len(edge) < 2 and len(planes.sides) > MOST_LINES):
            continue
        line = HalfPlanes(np.array([normal, -normal]), np.array([side, -side]), []).clip(low, high)
        axes.plot(*line.T, color=FAINT, linewidth=0.8, zorder=1)
        axes.plot(*edge.T, color=INK, linewidth=1.4, zorder=2)
        along = edge if len(edge) > 1 and np.ptp(edge, axis=0).any() else line
        if name and len(along):
            _name_line(axes, name, (along.min(axis=0) + along.max(axis=0)) / 2, normal, high - low)


def _name_line(axes: Any, name: str, at: Floats, normal: Floats, size: Floats) -> None:
    """Write along the line, just outside the region."""
    outward = normal * size / np.linalg.norm(normal * size)
    angle = float(np.degrees(np.arctan(-normal[0] / normal[1]))) if normal[1] else 90.0
    placing = {"ha": "center", "va": "center", "rotation_mode": "anchor", "transform_rotates_text": True}
    axes.text(*(at + 0.025 * size * outward), literal(name), rotation=angle, color=INK, clip_on=True, **placing)


def _draw_levels(axes: Any, program: Program, low: Floats, high: Floats) -> None:
    if program.c.any():
        x, y = np.meshgrid(*np.linspace(low, high, 30).T)
        values = program.c[0] * x + program.c[1] * y + program.offset
        lines = axes.contour(x, y, values, 8, colors=FAINT, linewidths=0.7, linestyles="dotted", zorder=1)
        axes.clabel(lines, fontsize=8, fmt="%g")
        axes.plot([], [], ":", color=FAINT, label="level lines")


def _draw_central_path(axes: Any, program: Program, cost_range: float) -> None:
    mus = (cost_range * np.geomspace(30, 1e-5, 80)).tolist()
    if cost_range and (path := central_points(program.minimization(), mus)) is not None:
        axes.plot(*path.T, "--", color=INK, linewidth=1.3, zorder=3, label="central path")
