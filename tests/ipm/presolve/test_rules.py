"""Each rule on its own: what it removes, and that its undo restores an optimum."""

import numpy as np
import pytest

from ipm.presolve import EVERY_RULE, presolve
from tests.support.highs import verdict
from tests.support.reducible_forms import form_of, reducible_form
from tests.support.undoing import assert_undone

INF = np.inf

# rule, form, shape that it leaves
CASES = {
    "empty row": ("redundant_rows", form_of([1, 2], [[0, 0], [1, 1]], [-1, 2], [3, INF]), (1, 2)),
    "redundant row": ("redundant_rows", form_of([-1, -2], [[1, 1], [1, 3]], -INF, [9, 7], 0, 4), (1, 2)),
    "implied row": ("implied_rows", form_of([-1, -2, 1], [[1, 1, 0], [1, -1, -1]], -INF, [4, 5]), (1, 3)),
    "singleton row": ("singleton_rows", form_of([-4, -3], [[1, 1], [-2, 0]], [-INF, -4], [7, INF]), (1, 2)),
    "forcing row": ("forcing_rows", form_of([-1, -5, 1], [[1, 2, 0], [1, 1, 1]], [-INF, 3], [0, INF]), (1, 1)),
    "parallel rows": ("parallel_rows", form_of([-1, -3], [[1, 2], [-2, -4]], [-INF, -6], [5, INF]), (1, 2)),
    "fixed column": ("fixed_columns", form_of([2, 1], [[3, 1]], 8, INF, [2, 0], [2, INF]), (1, 1)),
    "empty column": ("dual_fixing", form_of([-1, 1], [[0, 1]], 1, INF, 0, 5), (1, 1)),
    "unlocked column": ("dual_fixing", form_of([1, -1], [[1, 1]], -INF, 4, 1), (1, 1)),
    "costless column": ("dual_fixing", form_of([0, -1], [[1, -1], [2, -3], [0, 1]], [1, 1, 0], [INF, INF, 4]), (1, 1)),
    "dominated column": ("dominated_columns", form_of([1, 2, 9], [[1, 0, 1], [0, 1, 2]], [3, 4], INF), (2, 2)),
    "merged columns": ("parallel_columns", form_of([1, 2, 5], [[1, 2, 1], [2, 4, 1]], [5, 3], INF, 0, 2), (2, 2)),
    "dearer twin": ("parallel_columns", form_of([1, 3], [[1, 2], [2, 4]], [5, 3], INF), (2, 1)),
    "slack": ("slack_columns", form_of([-1, -2, 0], [[1, 3, 2]], 9, 9, [0, 0, 1]), (1, 2)),
    "doubleton": ("doubleton_equations", form_of([-3, 1, 1], [[1, -2, 0], [1, 1, 1]], [1, 9], [1, INF], 0, 6), (1, 2)),
    "free singleton": ("implied_free_columns", form_of([1, -3, 1], [[1, -1, -1]], 2, INF, 0, [INF, 4, 4]), (0, 2)),
    "entries that meet": (
        "implied_free_columns",
        form_of(np.ones(7), np.vander(np.arange(2, 9) / 8, 4).T, [3, -INF, -INF, -INF], [3, 4, 5, 9], [0] * 6 + [-INF]),
        (3, 6),
    ),
    "implied free": (
        "implied_free_columns",
        form_of([-1, 1, 2], [[1, -1, -1], [1, 1, 3]], [0, 2], [0, 5], 0, [INF, 1, 1]),
        (1, 2),
    ),
}


@pytest.mark.parametrize("vertex", [True, False], ids=["vertex", "interior"])
@pytest.mark.parametrize("case", CASES)
def test_a_rule_removes_what_it_should_and_is_undone(case, vertex):
    rule, form, shape = CASES[case]
    presolved = presolve(form, [rule])
    assert presolved.form.A.shape == shape
    assert_undone(form, presolved, vertex)


def test_a_row_that_alone_holds_a_column_back_becomes_an_equation():
    form = form_of([-1, -1], [[1, 2], [-1, 1]], -INF, [4, 1], 0, [INF, 3])
    presolved = presolve(form, ["tight_rows"])
    assert presolved.form.row_lower.tolist() == [4, -INF]
    assert_undone(form, presolved, vertex=True)


def test_what_follows_from_a_side_that_a_sweep_drops_is_drawn():
    form = form_of([1, -1, -1], [[0, 1, 1], [1, -1, 0]], [-INF, -6], [4, 3])
    assert presolve(form, ["dual_fixing"]).form.A.shape == (2, 3)
    assert presolve(form, ["dual_fixing", "implied_rows"]).form.A.shape == (1, 2)


def test_a_split_free_variable_is_joined():
    form = form_of([1, -1, 1], [[1, -1, 1], [2, -2, -1]], [-3, -9], INF)
    presolved = presolve(form, ["parallel_columns"])
    assert (presolved.form.lower.tolist(), presolved.form.upper.tolist()) == ([-INF, 0], [INF, INF])
    assert assert_undone(form, presolved, vertex=True).x.tolist() == [0, 3, 0]


@pytest.mark.parametrize("rule", EVERY_RULE)
def test_each_rule_alone_on_random_forms(rule):
    applied = 0
    for seed in range(60):
        form = reducible_form(seed)
        presolved = presolve(form, [rule])
        if presolved.form is not form and presolved.form.A.nnz and verdict(form)[0] == "optimal":
            assert_undone(form, presolved, vertex=seed % 3 > 0)
            applied += 1
    assert applied >= 5


@pytest.mark.parametrize(
    ("rule", "form"),
    [
        ("redundant_rows", form_of([1], [[0]], 5, 5)),
        ("singleton_rows", form_of([1], [[2]], 12, INF, 0, 2)),
        ("forcing_rows", form_of([1, 1], [[1, 1]], -INF, 5, [4, 3])),
        ("parallel_rows", form_of([1, -3], [[1, -1], [1, -1]], [-INF, 5], [2, INF])),
        ("dual_fixing", form_of([-1, -1], [[0, 1]], -INF, 4)),
        ("parallel_columns", form_of([1, -2], [[1, -1]], 3, 3)),
        ("fixed_columns", form_of([1], [[1]], 0, 9, 3, 2)),
    ],
)
def test_a_form_without_an_optimum_is_suspected_and_left_whole(rule, form):
    presolved = presolve(form, [rule])
    assert presolved.suspect and presolved.form is form
