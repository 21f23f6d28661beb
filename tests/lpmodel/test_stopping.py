"""A time limit, and Ctrl-C, at 50 points through work of every kind: each gives a status, and no error.

How soon it does is measured in benchmarks/stopping.py.
"""

import pytest

from tests.support.stopping import KINDS, STOPS, stopped_runs


@pytest.mark.parametrize("stop", STOPS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_stop_at_any_point_gives_a_status(kind, stop):
    work = KINDS[kind](1)
    whole = work(None)
    statuses = {run.status for run in stopped_runs(work, stop, 50)}
    assert statuses <= {whole, stop}
    assert stop in statuses
