"""The trace of a model, the list of methods, comparisons and pictures."""

import pickle

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot

import ipm
import lpmodel as lp
from tests.support.models import furniture

matplotlib.use("Agg")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def lines_of(figure, k=0):
    figure.canvas.draw()
    return {line.get_label(): line.get_xydata() for line in figure.axes[k].lines}


def test_the_list_of_methods():
    assert len(lp.methods()) == 18 and len(str(lp.methods()).splitlines()) == 19
    assert "Karmarkar" in lp.methods()["karmarkar"]


@pytest.mark.parametrize("method", ["mehrotra", "karmarkar", "dual-path", "potential"])
def test_the_trace_is_in_the_users_variables_and_sense(method):
    m = lp.Model()
    x, y, fixed = m.variable("x", 1, 5), m.variable("y", lower=None), m.variable("fixed", 2, 2)
    m.add(100 * x + 100 * y + fixed <= 702)
    m.maximize(4 * x + 3 * y + 10)
    s = pickle.loads(pickle.dumps(m.solve(method=method, trace=True)))
    last = s.trace[-1]
    assert len(s.trace) == s.iterations + 1 > 2 and last.method == method and last.gap < 1e-6
    assert [*last.x, *last.y, last.objective] == pytest.approx([5, 2, 2, 0.03, 36], rel=1e-6)
    table = s.trace.to_pandas()
    assert list(table.columns[-3:]) == ["x", "y", "fixed"] and table["x"].tolist() == [e.x[0] for e in s.trace]
    assert np.isfinite(table[["mu", "gap", "potential", "distance"]].to_numpy()[1]).all()
    assert str(s.trace).split("\n")[0].split()[-3:] == ["x", "y", "fixed"]


def test_a_start_on_a_model_gives_the_steps_of_its_standard_form():
    m = lp.Model()
    x = m.variables("x", 2)
    m.add(x.sum() <= 8)
    m.maximize(x[0] + 2 * x[1])
    assert m.solve(method="affine", x0=[2, 2], step_fraction=0.5, trace=True).trace[1].x == pytest.approx([2.5, 3.5])
    dual = m.solve(method="dual-affine", y0=[3], trace=True).trace
    assert dual[0].y == pytest.approx([3]) and 24 == dual[0].bound > dual[1].bound > 16
    with pytest.raises(lp.Error, match="no slack in row 0"):
        m.solve(method="affine", x0=[4, 4])
    assert m.solve(method="primal-dual-path", x0=[9, 9]).objective == pytest.approx(16)


def test_a_named_method_runs_even_where_presolve_would_finish():
    m = lp.Model()
    m.add((x := m.variable("x")) <= 6)
    m.maximize(x)
    assert m.solve().iterations == 0
    assert all(m.solve(**way).iterations for way in ({"method": "mehrotra"}, {"method": "affine"}, {"trace": True}))


def test_an_earlier_vertex_is_no_start_for_an_interior_method():
    m = furniture()
    with pytest.raises(lp.Error, match="simplex method, which cannot use method"):
        m.solve(start=m.solve(), method="affine")


def test_a_comparison():
    m = furniture()
    runs = lp.compare(m, {"long": {"method": "affine"}, "<b>": {"method": "affine", "step_rule": "euclidean"}})
    assert runs.to_pandas()["objective"].tolist() == pytest.approx([52, 52])
    assert runs["long"].iterations < runs["<b>"].iterations and "<b>" not in runs._repr_html_()
    assert [line.split()[:2] for line in str(runs).splitlines()[1:]] == [["long", "optimal"], ["<b>", "optimal"]]
    curve = lines_of(runs.plot(), 1)[f"long ({runs['long'].iterations})"]
    assert curve[:, 1].tolist() == [max(entry.residuals) for entry in runs["long"].trace]
    assert list(lp.compare(m, max_iterations=1)) == list(lp.methods())
    with pytest.raises(lp.Error, match="method='afine'"):
        lp.compare(m, ["mehrotra", "afine"])


def test_the_region_with_its_path_iterates_and_ellipsoids():
    m = furniture()
    s = m.solve(method="affine", x0=[0.5, 2], step_rule="euclidean", step_fraction=0.999, trace=True, max_iterations=2)
    figure = lp.plot_region(m, s, ellipsoids=True)
    lines, corners = lines_of(figure), figure.axes[0].patches[0].get_xy()
    assert {tuple(corner) for corner in corners.round(9)} == {(0, 0), (3, 0), (2, 2), (0, 4)}
    assert lines["central path"][-1] == pytest.approx([2, 2], abs=1e-3) and lines["affine"][0].tolist() == [0.5, 2]
    ellipses = [points for points in lines.values() if len(points) == 200]
    assert len(ellipses) == 3 and all((e >= -1e-9).all() and (e @ [[2, 2], [2, 1]] <= [8, 6]).all() for e in ellipses)
    assert (ellipses[0] @ [16, 10]).max() == pytest.approx(s.trace[1].objective, rel=1e-3)  # Dikin's step


@pytest.mark.parametrize(
    ("row", "title"),
    [(lambda x, y: x + y >= 2, "unbounded"), (lambda x, y: x + y <= -1, "infeasible"), (lambda x, y: x + y == 2, "")],
)
def test_regions_that_are_no_polygon(row, title):
    m = lp.Model(r"$\bad$")
    x, y = m.variable("$x^$"), m.variable("y")
    m.add(row(x, y), name="$^$")
    m.maximize(x + 2 * y)
    figure = lp.plot_region(m)
    assert ("central path" in lines_of(figure)) == (not title) and figure.axes[0].get_title().endswith(title)


def test_convergence_and_sparsity():
    arrow = ipm.Problem(np.ones(4), np.vstack([np.ones(4), np.eye(4)]), [4, 1, 1, 1, 1])
    assert list(lines_of(lp.plot_convergence(ipm.solve(arrow)))) == ["primal residual", "dual residual", "gap", "mu"]
    images = [axes.images[0].get_array() for axes in lp.plot_sparsity(arrow).axes]
    assert [np.count_nonzero(image) for image in images] == [13, 15, 13, 9]
    assert len(lp.plot_sparsity(furniture()).axes) == 4


def test_what_cannot_be_drawn_says_why():
    m = furniture()
    with pytest.raises(lp.Error, match="trace=True"):
        lp.plot_convergence(m.solve())
    m.variable("stools")
    with pytest.raises(lp.Error, match="two variables, not 3"):
        lp.plot_region(m)


def test_a_helper_variable_is_not_drawn_as_an_axis():
    m = lp.Model()
    x = m.variable("x", upper=5)
    m.minimize(abs(x - 2))
    with pytest.raises(lp.Error, match="abs"):
        lp.plot_region(m)
    assert len(lp.compare(m, ["mehrotra"]).plot().axes) == 1
