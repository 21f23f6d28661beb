import numpy as np
import pytest

import ipm
import lpmodel as lp
from ipm.core.form import GeneralForm
from lpmodel.compiler.compiled import compile_program
from tests.support.conditions import errors
from tests.support.highs import load, verdict
from tests.support.programs import program_of
from tests.support.random_forms import KINDS, random_form


def furniture(**kind):
    m = lp.Model()
    tables, chairs = m.variable("tables", **kind), m.variable("chairs")
    m.add(2 * tables + 2 * chairs <= 8)
    m.add(2 * tables + chairs <= 6)
    m.maximize(16 * tables + 10 * chairs)
    return m


@pytest.mark.parametrize("form", ["bounded", "standard"])
def test_a_textbook_model_compiles_as_in_the_textbook(form):
    compiled = furniture().compile(form=form)
    assert compiled.A.toarray().tolist() == [[2, 2, 1, 0], [2, 1, 0, 1]]
    assert (compiled.b.tolist(), compiled.c.tolist()) == ([8, 6], [-16, -10, 0, 0])
    assert compiled.recover([2, 2, 0, 0]).tolist() == [2, 2]


@pytest.mark.parametrize("name", ["bounded", "standard"])
@pytest.mark.parametrize("seed", [seed for seed in range(42) if seed % len(KINDS) < 4])
def test_an_optimum_of_the_compiled_form_recovers_to_one_of_the_model(seed, name):
    form = random_form(seed)
    compiled = compile_program(program_of(form), name)
    if name == "standard":
        assert not compiled.lower.any()
        assert np.isinf(compiled.upper).all()
    highs = load(GeneralForm(compiled.c, compiled.A, compiled.b, compiled.b, compiled.lower, compiled.upper))
    highs.run()
    solved = np.array(highs.getSolution().col_value)
    x, best = compiled.recover(solved), pytest.approx(verdict(form)[1], rel=1e-7, abs=1e-7)
    assert errors(form, x, np.zeros(form.A.shape[0]))[0] < 1e-8
    assert form.c @ x + form.offset == best
    assert compiled.c @ solved + compiled.offset == best


def test_editing_the_arrays_leaves_the_model_alone():
    m = lp.Model()
    x = m.variable("x")
    m.add(2 * x == 4)
    compiled = m.compile()
    compiled.A.data[:], compiled.b[:] = 1, 9
    assert m.solve()[x] == 2


def test_what_cannot_be_compiled_or_recovered_says_why():
    with pytest.raises(ValueError, match="'bounded', 'standard'"):
        furniture().compile(form="slack")
    with pytest.raises(ValueError, match="'tables' is an integer.*relax=True"):
        furniture(integer=True).compile()
    with pytest.raises(ValueError, match="each of the 4 columns"):
        furniture().compile().recover([2, 2])


@pytest.mark.parametrize("form", ["bounded", "standard"])
def test_recover_leaves_out_the_helpers_of_a_term(form):
    m = lp.Model()
    m.minimize(abs(m.variable("x") - 1))
    arrays = m.compile(form)
    result = ipm.solve(ipm.Problem(arrays.c, arrays.A, arrays.b, arrays.lower, arrays.upper))
    assert arrays.recover(result.x) == pytest.approx([1], abs=1e-6)
