import pytest

from ipm.simplex.cold import ColdStart
from tests.support.data import problems
from tests.support.highs import read_form, verdict
from tests.support.random_forms import random_form
from tests.support.vertices import assert_proved, dense_form, inf


def in_stints(form, work):
    """The outcome, and the number of pauses on the way."""
    simplex, pauses = ColdStart(form), 0
    while (outcome := simplex.advance(simplex.work + work * 1.05**pauses)) is None:
        pauses += 1
    return outcome, pauses


def test_random_forms_agree_with_highs_however_often_the_run_pauses():
    all_pauses = 0
    for seed in range(350):
        form = random_form(seed)
        (outcome, pauses), (status, objective) = in_stints(form, 1000 * 3 ** (seed % 5)), verdict(form)
        all_pauses += pauses
        assert_proved(form, outcome)
        assert status in (outcome.status, "unknown"), seed
        if status == "optimal":
            assert form.c @ outcome.x + form.offset == pytest.approx(objective, rel=1e-8, abs=1e-7)
    assert all_pauses > 350


@pytest.mark.parametrize(("path", "expected"), problems("netlib", lambda name: name in ("cycle", "perold", "stocfor2")))
def test_published_optima(path, expected):
    form = read_form(path)[0]
    outcome = in_stints(form, 1e6)[0]
    assert_proved(form, outcome)
    assert form.c @ outcome.x + form.offset == pytest.approx(float(expected), rel=1e-9)


def test_the_deadline_ends_a_stint():
    assert ColdStart(random_form(1, 90), deadline=0.0).advance(float("inf")).status == "time_limit"


def test_implied_bounds_spare_the_first_phase_and_leave_no_trace():
    form = dense_form([-16, -10], [[2, 2], [2, 1]], [-inf, -inf], [8, 6])
    simplex = ColdStart(form)
    assert simplex.advance(0) is None and simplex.violations() == 2
    outcome = simplex.advance(inf)
    assert (outcome.x.tolist(), outcome.y.tolist()) == ([2, 2], [-2, -6])


def test_an_optimum_on_an_implied_bound_gives_its_price_to_the_row():
    outcome = ColdStart(dense_form([-3, -1], [[2, 1]], [-inf], [8])).advance(inf)
    assert (outcome.x.tolist(), outcome.y.tolist(), outcome.z.tolist()) == ([4, 0], [-1.5], [0, 0.5])
