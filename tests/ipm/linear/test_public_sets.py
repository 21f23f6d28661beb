import pytest

import lpmodel as lp
from ipm.core.monitor import Monitor
from ipm.core.options import SolveOptions
from ipm.forms.dual import Dual
from ipm.linear.solving import solve_linear
from lpmodel.formats import read_program
from lpmodel.solver import solve
from tests.support.conditions import assert_optimal
from tests.support.data import problems
from tests.support.highs import read_form
from tests.support.programs import assert_farkas

ON_THE_EDGE = ("cplex2", "qual", "vol1")


def is_small(name):
    return name not in ("dfl001", "pilot87", "maros-r7", "pilot", "d2q06c", "fit2d")


def assert_solves(path, expected, accuracy, **options):
    answer = solve(read_program(path), relax=True, threads=1, **options)
    assert answer.status == "optimal"
    assert answer.objective == pytest.approx(float(expected), rel=accuracy)
    assert_optimal(read_form(path)[0], answer.x, answer.y)
    return answer


@pytest.mark.parametrize(("path", "expected"), problems("netlib"))
def test_netlib_ends_at_an_optimal_basis(path, expected):
    answer = assert_solves(path, expected, 1e-9)
    assert answer.basis is not None
    assert "simplex method took over" not in answer.message


@pytest.mark.parametrize(("path", "expected"), problems("netlib", is_small))
def test_netlib_ends_at_an_optimal_basis_by_crossover(path, expected):
    answer = assert_solves(path, expected, 1e-9, method="mehrotra")
    assert (answer.basis is not None, answer.message) == (True, "")


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize(("path", "expected"), problems("netlib", is_small))
def test_netlib_needs_only_the_interior_point_method(path, expected, presolve):
    assert assert_solves(path, expected, 1e-6, crossover=False, presolve=presolve).basis is None


@pytest.mark.parametrize(
    ("path", "expected"),
    problems(
        "large", lambda name: name in ("baxter", "cre-a", "jendrec1", "ken-07", "pds-02", "qap8", "tulipa-eu-24h")
    ),
)
@pytest.mark.parametrize("crossover", [True, False])
def test_the_quickest_large_problems(path, expected, crossover):
    answer = assert_solves(path, expected, 1e-6, method="mehrotra", crossover=crossover)
    assert (answer.basis is not None, answer.message) == (crossover, "")


@pytest.mark.parametrize(("path", "expected"), problems("infeasible"))
def test_infeasible_problems_come_with_a_certificate(path, expected):
    program = read_program(path)
    answer = solve(program, threads=1)
    if answer.status == "optimal" and path.name.split(".")[0] in ON_THE_EDGE:
        assert_optimal(program.minimization(), answer.x, answer.y, 1e-8)
    else:
        assert answer.status == expected
        assert_farkas(program.minimization(), answer.farkas)


@pytest.mark.parametrize(("path", "expected"), problems("netlib", lambda name: name in ("bnl2", "fffff800", "woodw")))
def test_a_dual_with_many_free_variables_needs_no_fallback(path, expected):
    options = SolveOptions(crossover=False, presolve=False, threads=1)
    result = solve_linear(Dual(read_program(path).minimization()).form, options, monitor := Monitor(options))
    assert (result.status, monitor.notes) == ("optimal", [])
    assert result.objective == pytest.approx(-float(expected), rel=1e-6)


@pytest.mark.parametrize(("path", "expected"), problems("netlib", lambda name: name in ("perold", "sctap2", "shell")))
def test_an_interior_certificate_is_polished_without_a_fallback(path, expected):
    m, best = lp.read(path), float(expected)
    m.add(m.objective <= best - 1e-3 * abs(best))
    s = m.solve(method="mehrotra", threads=1)
    assert (s.status, s.message) == ("infeasible", "")


@pytest.mark.parametrize(("path", "expected"), problems("large", lambda name: name in ("baxter", "cre-b")))
def test_threads_share_the_vector_work_and_repeat_their_bits(path, expected):
    program = read_program(path)
    one, first, second = (solve(program, relax=True, crossover=False, threads=count) for count in (1, 3, 3))
    assert first.objective == pytest.approx(float(expected), rel=1e-6)
    assert abs(first.iterations - one.iterations) <= 4
    assert first.x.tobytes() == second.x.tobytes()
