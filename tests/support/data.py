"""The public test sets, found through the variable LPMODEL_DATA."""

import csv
import os
from pathlib import Path

import pytest

ROOT = Path(os.environ["LPMODEL_DATA"]) if os.environ.get("LPMODEL_DATA") else None
UNSET = "LPMODEL_DATA is unset, so the public test sets are not available"


def path_of(name):
    """The path of a file such as "netlib/afiro.mps.gz"; skips the test where there is no data."""
    if ROOT is None:
        pytest.skip(UNSET)
    return ROOT / name


def problems(folder, keep=lambda name: True):
    """Parameters (path, expected text) for the files of one set, for `pytest.mark.parametrize`."""
    if ROOT is None:
        return [pytest.param(None, None, marks=pytest.mark.skip(reason=UNSET))]
    with open(ROOT / folder / "expected.csv", newline="") as table:
        rows = [(row["file"].split(".")[0], row) for row in csv.DictReader(table)]
    return [pytest.param(ROOT / folder / row["file"], row["expected"], id=name) for name, row in rows if keep(name)]
