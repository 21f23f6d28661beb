from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from ipm.linalg import memory
from ipm.linalg.normal import NormalProduct
from ipm.linalg.polling import TooMuchFillError
from ipm.linalg.symbolic import estimate
from ipm.newton import choice, iterative
from ipm.newton.iterative import IterativeSystem
from lpmodel.formats import read_program
from lpmodel.solver import solve
from tests.support.data import problems
from tests.support.highs import verdict
from tests.support.programs import assert_verdict, program_of
from tests.support.random_forms import random_form
from tests.support.reducible_forms import form_of


def flow(nodes, seed=0, share=1.0):
    """A random network, in which a share of the nodes supply or demand."""
    rng, ring = np.random.default_rng(seed), np.arange(nodes)
    tails = np.r_[ring, rng.integers(nodes, size=5 * nodes)]
    heads = (tails + np.r_[np.ones(nodes, int), rng.integers(1, nodes, 5 * nodes)]) % nodes
    arcs = np.arange(len(tails))
    A = sparse.csc_array((np.repeat([1.0, -1.0], len(arcs)), (np.r_[tails, heads], np.r_[arcs, arcs])))
    supply = rng.uniform(0, 40, nodes).round(2) * (rng.random(nodes) < share)
    b = supply - rng.permutation(supply)
    costs = np.r_[np.full(nodes, 500), rng.uniform(1, 100, 5 * nodes)]
    upper = np.r_[np.full(nodes, np.inf), rng.uniform(10, 100, 5 * nodes)]
    small = form_of([0], [[1]], row_lower=0, row_upper=0)
    A.indices, A.indptr = A.indices.astype(np.int32), A.indptr.astype(np.int32)
    return replace(small, c=costs, A=A, row_lower=b, row_upper=b, lower=np.zeros(len(arcs)), upper=upper)


def interior(form, **options):
    return solve(program_of(form), method="mehrotra", crossover=False, **options)


@pytest.fixture
def no_factor_fits(monkeypatch):
    monkeypatch.setattr(choice, "_direct_or_iterative", lambda *given: IterativeSystem(*given[:3], np.inf))


@pytest.mark.parametrize("share", [1.0, 0.02])
def test_a_flow_on_a_random_graph_goes_by_conjugate_gradients(share):
    form = flow(6000, share=share)
    answer = interior(form, threads=2)
    assert answer.message == "The factor of the normal equations fills in too much, so conjugate gradients solved them."
    assert_verdict(form, answer, *verdict(form))
    assert np.array_equal(answer.x, interior(form, threads=2).x)


def test_a_flow_spends_no_pivots_on_a_race(capsys):
    answer = solve(program_of(flow(3000)), verbose=True)
    assert "conjugate gradients" in answer.message and answer.basis is not None
    assert "dual simplex" not in capsys.readouterr().out


@pytest.mark.parametrize("fault", ["more demand than supply", "a node out of reach", "a cycle that pays"])
def test_a_flow_without_an_optimum_gets_its_certificate(fault, no_factor_fits):
    form = flow(600)
    b, upper, c = form.b.copy(), form.upper.copy(), form.c.copy()
    if fault == "more demand than supply":
        b[0] -= 5
    elif fault == "a node out of reach":
        upper[form.A[[int(b.argmin())]].nonzero()[1]] = 0.5
    else:
        c[:600] = -1
    form = replace(form, c=c, row_lower=b, row_upper=b, upper=upper)
    answer = interior(form, presolve=False)
    assert_verdict(form, answer, "unbounded" if "cycle" in fault else "infeasible", None)
    assert "simplex" not in answer.message


def test_a_factor_that_does_not_fit_is_done_without(monkeypatch):
    monkeypatch.setattr(iterative, "CHEAP", 1e12)
    monkeypatch.setattr(memory, "UNCHECKED_BYTES", 0)
    monkeypatch.setattr(memory, "available_memory", lambda: 2_500_000)
    form = flow(2000)
    answer = interior(form)
    assert "does not fit in memory" in answer.message and "took over" not in answer.message
    assert_verdict(form, answer, *verdict(form))
    with pytest.raises(MemoryError, match="GB of memory"):
        interior(form, linear_solver="cholesky")


@pytest.mark.parametrize(("path", "expected"), problems("netlib", lambda name: name in ("25fv47", "degen2", "fit1p")))
def test_general_models_are_solved_without_their_factor(path, expected, no_factor_fits):
    answer = solve(read_program(path), method="mehrotra", crossover=False)
    assert answer.objective == pytest.approx(float(expected), rel=1e-7)
    assert "conjugate gradients" in answer.message and "took over" not in answer.message


def test_random_models_keep_their_verdicts(no_factor_fits):
    for seed in range(40):
        form = random_form(seed)
        assert_verdict(form, interior(form, presolve=False), *verdict(form))


def test_the_whole_factor_takes_over_where_it_is_cheaper():
    A, rng = flow(100).A, np.random.default_rng(0)
    f, g, dx, dy = rng.normal(size=600), A @ rng.normal(size=600), np.empty(600), np.empty(100)
    with closing(IterativeSystem(A, 1, np.inf, 1.0)) as system:
        for is_direct in (False, True):
            system.factor(h := 10 ** rng.uniform(-2, 2, 600))
            assert system.solve(f, g, dx, dy, 1e-9) <= 1e-9
            assert A @ dx == pytest.approx(g, abs=2e-9)
            assert A.T @ dy - h * dx == pytest.approx(f, abs=1e-7)
            assert (system.note == "") == is_direct


def test_an_ordering_gives_up_only_past_its_allowance():
    product = NormalProduct(flow(2000).A)
    flops = estimate(product.starts, product.rows).flops
    assert estimate(product.starts, product.rows, most_flops=1.1 * flops).flops == flops
    with pytest.raises(TooMuchFillError):
        estimate(product.starts, product.rows, most_flops=flops / 2)
