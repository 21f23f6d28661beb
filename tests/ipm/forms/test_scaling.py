import numpy as np
import pytest

from ipm.forms.scaling import Scaling
from tests.support.reducible_forms import form_of


def in_units(seed, spread):
    """Entries, sides, costs and widths from 1 to 2, and then each row and variable in a unit of its own."""
    rng = np.random.default_rng(seed)
    A = rng.uniform(1, 2, (30, 40)) * rng.choice([-1, 0, 1], (30, 40))
    rows, columns = (10.0 ** rng.uniform(-spread, spread, size) for size in A.shape)
    c, sides, widths = rng.uniform(1, 2, 40) * columns, rng.uniform(1, 2, 30) * rows, rng.uniform(1, 2, 40) / columns
    return form_of(c, rows[:, None] * A * columns, -np.inf, sides, 0, widths)


@pytest.mark.parametrize("seed", range(5))
def test_the_units_are_taken_out(seed):
    scaled = Scaling(in_units(seed, 4)).form
    for numbers in (scaled.A.data, scaled.c, scaled.row_upper, scaled.upper):
        assert np.abs(numbers).max() < 16 * np.abs(numbers).min()


@pytest.mark.parametrize("spread", [0, 4, 100])
def test_nothing_is_rounded(spread):
    form = in_units(0, spread)
    step = Scaling(form)
    assert np.array_equal(step.form.A.toarray() / step.rows[:, None] / step.columns, form.A.toarray())
    assert np.array_equal(step.form.c / step.columns, form.c)
    assert np.array_equal(step.form.upper * step.columns, form.upper)
    assert np.array_equal(step.form.row_upper / step.rows, form.row_upper)


@pytest.mark.parametrize("outlier", [1e-40, 1e40])
def test_one_wild_cost_side_or_bound_leaves_the_entries_moderate(outlier):
    form = in_units(0, 0)
    form.c[0] = form.row_upper[0] = form.upper[1] = outlier
    sizes = np.abs(Scaling(form).form.A.data)
    assert sizes.min() > 1 / 16 and sizes.max() < 8
