import lpmodel as lp
from tests.support.models import furniture


def test_a_model_prints_as_algebra():
    m = furniture()
    z = m.variables("z", ["a", "b"], lower={"a": None, "b": -1}, upper=[None, 4], integer=[False, True])
    m.add(lp.between(1, m.variable("on", binary=True) - 0.1 * z.sum() + 1, 3), name="mix")
    m.add(z["a"] == 2)
    assert str(m).splitlines() == [
        "furniture: 5 variables, 4 constraints",
        "maximize 16 tables + 10 chairs",
        "subject to",
        "  small: 2 tables + 2 chairs <= 8",
        "  large: 2 tables + chairs <= 6",
        "  mix: 0 <= -0.1 z[a] - 0.1 z[b] + on <= 2",
        "  _c4: z[a] == 2",
        "with",
        "  tables >= 0",
        "  chairs >= 0",
        "  z[a] free",
        "  -1 <= z[b] <= 4, integer",
        "  on binary",
    ]


def test_a_solution_prints_as_a_report():
    lines = [line.split() for line in str(furniture().solve()).splitlines()]
    assert lines[0] == ["furniture:", "optimal,", "objective", "52"]
    assert [line[:2] for line in lines[3:5]] == [["tables", "2"], ["chairs", "2"]]
    assert [(line[0], line[1], line[3]) for line in lines[7:9]] == [("small", "8", "2"), ("large", "6", "6")]


def test_a_failed_solve_prints_why():
    m = furniture()
    m.add(m["tables"] >= 9)
    assert str(m.solve()).startswith("furniture: infeasible\n")


def test_large_things_are_cut_short():
    m = lp.Model()
    x = m.variables("x", 50, 50, upper=1)
    rows = m.add(x.sum(axis=0) <= 1)
    m.maximize(x.sum())
    s = m.solve()
    for thing in (m, s, x, 2 * x, x.sum(), rows, x <= 1):
        assert len(str(thing)) < 20_000
        assert "more" in str(thing)
