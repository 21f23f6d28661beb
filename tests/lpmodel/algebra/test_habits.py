"""What users of NumPy and PuLP write first."""

import math

import numpy as np
import pytest

import lpmodel as lp


def test_a_shape_is_not_taken_for_labels_in_silence():
    with pytest.warns(lp.ModelWarning, match=r"\*shape"):
        assert lp.Model().variables("x", (2, 3)).shape == (2,)


def test_an_array_of_variables_is_pointed_to_stack():
    m = lp.Model()
    both = np.array([m.variable("x"), m.variable("y")])
    with pytest.raises(TypeError, match=r"lp\.stack"):
        m.add(np.eye(2) @ both <= 1)
    assert m.add(lp.stack(np.eye(2) @ both) <= 1).shape == (2,)


def test_adding_to_a_model_is_pointed_to_add():
    m = lp.Model()
    with pytest.raises(TypeError, match=r"m\.add"):
        m += m.variable("x") <= 1


def test_between_with_one_finite_side_has_that_as_its_right_side():
    m = lp.Model()
    rows = m.add(lp.between([1, -math.inf], m.variables("x", 2), [math.inf, 2]))
    assert rows.rhs.tolist() == [1, 2]
    rows.rhs = [-math.inf, math.inf]
    rows.rhs = [3, 4]
    assert (rows.lower.tolist(), rows.upper.tolist()) == ([3, -math.inf], [math.inf, 4])
    with pytest.raises(ValueError, match="two sides"):
        m.add(lp.between(1, m["x"][0], 2)).rhs = 5


def test_a_label_is_quoted_only_where_it_could_be_misread():
    m = lp.Model()
    m.variables("x", ["Flour (Enriched)", "Baker's yeast", "Beans, dried"])
    assert m.variable_names == ["x[Flour (Enriched)]", "x[Baker's yeast]", "x['Beans, dried']"]
    awkward = ["a", "(a", "a)", "(a)", "'a", "a'", "'a'", "a,a", "'a,a'", ("a",), ("a", "a"), ("a)", "a"), ("a", "a)")]
    m.variables("y", awkward, awkward)
    assert len(set(m.variable_names)) == 3 + len(awkward) ** 2
