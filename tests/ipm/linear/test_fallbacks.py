import numpy as np
import pytest

from ipm.methods import driver, mehrotra
from lpmodel.formats import read_program
from lpmodel.solver import solve
from tests.support.data import problems

ONE = problems("netlib", lambda name: name == "25fv47")


def break_down_after(steps, monkeypatch):
    taken, usual = iter(range(steps)), mehrotra.step_lengths
    monkeypatch.setattr(
        mehrotra, "step_lengths", lambda *pair: (np.nan, np.nan) if next(taken, None) is None else usual(*pair)
    )


@pytest.mark.parametrize(("path", "expected"), ONE)
@pytest.mark.parametrize("left", [4, 100])
def test_the_homogeneous_method_keeps_the_analysis_and_the_progress(path, expected, left, monkeypatch):
    program, opened, usual = read_program(path), [], driver.open_system
    cold = solve(program, method="homogeneous", crossover=False).iterations
    steps = max(solve(program, method="mehrotra", crossover=False).iterations - left, 1)
    break_down_after(steps, monkeypatch)
    monkeypatch.setattr(driver, "open_system", lambda *given: opened.append(1) or usual(*given))
    answer = solve(program, method="mehrotra", crossover=False)
    assert answer.objective == pytest.approx(float(expected), rel=1e-7)
    assert "homogeneous method took over" in answer.message and len(opened) == 1
    more = answer.iterations - steps - 1
    assert more == cold if steps == 1 else more < cold / 2


@pytest.mark.parametrize(("path", "expected"), problems("contested", lambda name: name == "tulipa-p2x-672h"))
def test_rows_that_force_variables_onto_their_bounds_need_no_fallback(path, expected):
    answer = solve(read_program(path), relax=True, method="mehrotra", crossover=False, threads=1)
    assert (answer.status, answer.message) == ("optimal", "")
    assert answer.objective == pytest.approx(float(expected), rel=1e-7)
