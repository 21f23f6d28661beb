"""How scenarios travel to workers, and their solutions back."""

import pickle

import pytest

import lpmodel as lp
from lpmodel import scenarios


@pytest.mark.parametrize("count", [0, 1, 7, 200, 5000])
def test_batches_hold_each_scenario_once_and_end_small(count):
    tasks = list(enumerate(range(count)))
    batches = list(scenarios._batches(tasks))
    assert [task for batch in batches for task in batch] == tasks
    assert all(len(batch) <= 2 for batch in batches[-3:])
    assert len(batches) <= 120


def test_a_sent_batch_shares_equal_arrays_and_no_others():
    def build(hours):
        m = lp.Model()
        x = m.variables("x", 3, upper=9)
        m.add([1, 2, 3 if hours < 10 else 4] @ x <= hours, name="hours")
        m.maximize([1, 3, 9] @ x)
        return m

    sent = pickle.loads(pickle.dumps(scenarios._solve_sent_batch(build, list(enumerate([6, 9, "?", 12])), {})))
    first, second, last = (sent[k]._program for k in (0, 1, 3))
    assert first.A.data is second.A.data and first.c is last.c and first.A.indices is last.A.indices
    assert [first.row_upper[0], last.row_upper[0], last.A.data[2]] == [6, 12, 4]
    assert [sent[k].objective for k in (0, 1, 3)] == pytest.approx([18, 27, 27]) and sent[2].status == "failed"
