import multiprocessing
import signal
import threading
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest

import lpmodel as lp
from lpmodel.scenarios import sweep
from tests.support.scenarios import ending_its_worker_once, workshop

PIECES = np.linspace(4, 8, 70).tolist()
EXECUTORS = {
    "here": nullcontext,
    "threads": lambda: ThreadPoolExecutor(2),
    "processes": lambda: ProcessPoolExecutor(2, multiprocessing.get_context("spawn")),
}


@pytest.mark.parametrize("kind", EXECUTORS)
def test_failures_keep_their_place_and_lose_no_other(kind):
    with EXECUTORS[kind]() as executor:
        results = sweep(workshop, ["many", threading.Lock(), -1, *PIECES], executor)
    assert [result.status for result in results[:3]] == ["failed", "failed", "infeasible"]
    assert [s.objective for s in results[3:]] == pytest.approx([16 + 6 * pieces for pieces in PIECES])
    assert isinstance(results[0].error, lp.Error)
    assert "in workshop" in results[0].traceback
    for read in (lambda s: s.objective, lambda s: s["tables"], lambda s: s.dual("large")):
        with pytest.raises(lp.NoSolutionError, match="Scenario 0 failed.*many"):
            read(results[0])


def test_a_dask_cluster_that_loses_a_worker_gives_the_same_bits(tmp_path):
    from dask.distributed import Client, LocalCluster

    marker = tmp_path / "ended"
    scenarios = [(pieces, str(marker) if k == 35 else None) for k, pieces in enumerate(PIECES)]
    settings = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster, Client(cluster) as client:
        results = sweep(ending_its_worker_once, scenarios, client)
    assert marker.exists()
    assert [s.x.tobytes() for s in results] == [s.x.tobytes() for s in sweep(workshop, PIECES)]


def test_a_frame_gives_a_scenario_per_row_and_the_bar_counts_them(capsys):
    results = sweep(lambda row: workshop(row["large"]), pd.DataFrame({"large": [6, 7, np.nan]}), progress=True)
    assert [s.objective for s in results[:2]] == [52, 58]
    assert capsys.readouterr().err.endswith("] 3/3, 1 failed\n")


def test_ctrl_c_keeps_what_was_finished():
    def build(pieces):
        return workshop(pieces) if pieces < 7 else signal.raise_signal(signal.SIGINT)

    assert [result.status for result in sweep(build, [5, 6, 7, 5])] == ["optimal", "optimal", "failed", "failed"]


def test_mistakes_in_the_call_are_named():
    with pytest.raises(TypeError, match="no option 'limit'"):
        sweep(workshop, [6], limit=3)
    with pytest.raises(TypeError, match="executor="):
        sweep(workshop, [6], 4)
    assert "must return the model" in sweep(lambda pieces: None, [6])[0].message


def test_every_option_of_solve_is_passed_on():
    (s,) = sweep(workshop, [6], exact=True, relax=True, start=workshop(7).solve())
    assert (s.proved, s.objective) == (True, 52)


def test_threads_that_share_a_model_are_warned():
    base = workshop(6)
    with ThreadPoolExecutor(1) as pool:
        with pytest.warns(lp.ModelWarning, match="same model"):
            sweep(lambda _: base, range(2), pool)
        with warnings.catch_warnings(action="error"):
            assert [s.objective for s in sweep(lambda _: base.copy(), range(3), pool)] == [52] * 3
