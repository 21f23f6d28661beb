"""The multipliers of a table of flows between 2,000 sectors, beside NumPy, which is told where the flows are."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import lpmodel as lp
from benchmarks.measure import Line, best_time
from lpmodel.applications import leontief

SECTORS = 2000


def flow_table() -> pd.DataFrame:
    rng = np.random.default_rng(0)
    output = rng.uniform(5e4, 1e5, SECTORS)
    flows = (rng.random((SECTORS, SECTORS)) * output / SECTORS).round(2)
    names = [f"Sector {k}" for k in range(SECTORS)]
    frame = pd.DataFrame(flows, names, names).assign(**{"Final demand": output - flows.sum(axis=1)})
    frame.loc["Value added"] = [*(output - flows.sum(axis=0)), np.nan]
    frame.loc["Output"] = [*output, np.nan]
    return frame


def with_numpy(cells: np.ndarray) -> np.ndarray:
    A = cells[:SECTORS, :SECTORS] / cells[-1, :SECTORS]
    return np.linalg.solve((np.eye(SECTORS) - A).T, np.ones(SECTORS))


def run() -> list[Line]:
    frame = flow_table()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "flows.csv"
        frame.to_csv(path)
        table = lp.read_table(path)
    cells = frame.to_numpy()
    theirs, expected = best_time(lambda: with_numpy(cells), budget=3)
    ours, found = best_time(lambda: leontief(table, flows=True).multipliers(), budget=3)
    if not np.allclose(found.to_numpy(), expected):
        raise SystemExit("The multipliers differ from NumPy's.")
    detail = "from a table in memory, with the search for its sectors and their output"
    return [Line(f"multipliers of a table of {SECTORS:,} sectors", "NumPy", ours / theirs, 3.0, detail)]
