"""Text indexes dates, as it does in pandas."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import lpmodel as lp

DAYS = pd.date_range("2030-01-30", periods=4, name="day")
HOURS = pd.date_range("2030-01-30 22:00", periods=30, freq="h")
KEYS = [
    "2030-01-31",
    "2030-02",
    "2030",
    slice("2030-01-31", "2030-02-01"),
    slice("2030-02", None),
    slice(None, "2030-01"),
]


@pytest.mark.parametrize("key", KEYS)
@pytest.mark.parametrize(
    ("index", "form"),
    [
        (DAYS, list),
        (DAYS, lambda days: days.date),
        (DAYS, np.asarray),
        (DAYS.to_period(), list),
        (HOURS, list),
        (HOURS.tz_localize("Asia/Tokyo"), list),
    ],
)
def test_text_picks_what_pandas_picks(index, form, key):
    series = pd.Series(np.arange(len(index)), index)
    x = lp.Model().variables("x", form(index), upper=series.to_numpy())
    assert np.asarray(x[key].upper).tolist() == np.asarray(x.upper[key]).tolist() == series.loc[key].tolist()


def test_dates_among_other_labels():
    m = lp.Model()
    wide, long = m.variables("w", ["a", "b"], DAYS), m.variables("l", pd.MultiIndex.from_product([["a", "b"], DAYS]))
    for x in (wide, long):
        assert x["b", "2030-02-01"].name == x["b", date(2030, 2, 1)].name == x["b", DAYS[2]].name
        assert x[:, "2030-02-01"].keys() == ["a", "b"]
        assert x["a", "2030-02"].keys() == x["a", "2030-02-01":].keys() == list(DAYS[2:])
        assert ("a", "2030-01-30") in x
        assert ("a", "2030-01-29") not in x
    assert wide["a", ["2030-02", "2030-01-30"]].keys() == list(DAYS[[2, 3, 0]])
    assert m.variables("p", pd.period_range("2030-01", periods=2, freq="Q"))["2030Q2"].name == "p[2030Q2]"
    assert m.variables("t", ["2030-01-02", "2030-01-01"])["2030-01-01"].name == "t[2030-01-01]"
    for slip in (lambda: wide["a", "01/02/2030"], lambda: long[:, "01/02/2030"]):
        with pytest.raises(lp.UnknownNameError, match="year first"):
            slip()
    with pytest.raises(lp.UnknownNameError, match="no label '2030-02-30'"):
        wide["a", "2030-02-30"]


def test_the_hour_that_comes_twice():
    x = lp.Model().variables("x", pd.date_range("2025-10-26", periods=5, freq="h", tz="Europe/Berlin"), upper=range(5))
    assert [x[key].upper for key in ("2025-10-26 01:00", "2025-10-26 02:00+01:00", "2025-10-26T00:00Z")] == [1, 3, 2]
    with pytest.raises(lp.Error, match="with its offset"):
        x["2025-10-26 02:00"]
