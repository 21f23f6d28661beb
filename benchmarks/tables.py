"""Reading tables: a 2,000-sector CSV file beside pandas, and the USDA's food table beside python-calamine."""

import os
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from python_calamine import load_workbook

import lpmodel as lp
from benchmarks.measure import Line, best_time

SECTORS = 2000


def write_flows(path: Path, form: str) -> None:
    flows = np.random.default_rng(0).lognormal(0, 2, (SECTORS, SECTORS))
    names = [f"S{k}" for k in range(SECTORS)]
    lines = [name + f",{form}" * SECTORS % tuple(row) for name, row in zip(names, flows.tolist(), strict=True)]
    path.write_text("\n".join([",".join(["Sector", *names]), *lines]))


def csv_ratio(form: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "flows.csv"
        write_flows(path, form)
        ours, numbers = best_time(lambda: lp.read_table(path).to_numpy(), budget=5)
        theirs, frame = best_time(partial(pd.read_csv, path, index_col=0), budget=5)
    if not np.allclose(numbers, frame.to_numpy(), rtol=1e-9, atol=0):
        raise SystemExit("The two readers disagree on the flows.")
    print(f"CSV as {form:6} {ours:6.3f} s   pandas {theirs:6.3f} s")
    return ours / theirs


def workbook_ratio(path: Path) -> float:
    ours, table = best_time(partial(lp.read_table, path), budget=5)
    theirs, rows = best_time(lambda: load_workbook(path).get_sheet_by_index(0).to_python(), budget=5)
    if len(table) != len(rows) - 1:
        raise SystemExit("The two readers disagree on the number of foods.")
    print(f"{path.name} {ours:6.3f} s   python-calamine {theirs:6.3f} s")
    return ours / theirs


def run() -> list[Line]:
    if not os.environ.get("LPMODEL_DATA"):
        raise SystemExit("Set LPMODEL_DATA to the folder that holds the public test sets.")
    rounded, full = csv_ratio("%.3f"), csv_ratio("%.17g")
    foods = workbook_ratio(Path(os.environ["LPMODEL_DATA"]) / "foods" / "usda_abbrev.xlsx")
    detail = f"{rounded:.2f} with 3 decimals, {full:.2f} with 17 digits"
    return [
        Line(
            "read a 2,000-sector CSV file",
            "pandas",
            max(rounded, full),
            3.0,
            detail,
        ),
        Line("read the USDA workbook", "python-calamine", foods, 3.0, "8,790 foods by 53 columns"),
    ]
