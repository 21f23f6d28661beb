"""Each kind of mismatch of labels has its own remedy, and no other's."""

import numpy as np
import pandas as pd
import pytest

import lpmodel as lp

DAYS = pd.date_range("2030-01-01", periods=2)
REMEDIES = ["lp.sparse", "data.loc", "only in", "is a number", "is a date", "One has", "order", ".shift", "stands for"]


@pytest.mark.parametrize(
    ("ours", "theirs", "words"),
    [
        (["a", "b"], ["a"], "lacks 'b'. Add what is missing, or write lp.sparse"),
        (["a"], ["a", "b"], "has the extra 'b'. Leave out what is extra, as with data.loc"),
        (["Kiel", "Oslo"], ["kiel", "Oslo"], "'Kiel' and 'kiel' differ only in case."),
        (["Kiel", "Oslo"], ["Kiel\xa0", "Oslo"], "differ only in spaces."),
        ([("a", "Kiel")], [("a", " KIEL")], "differ only in case and spaces."),
        ([2030, 2031], ["2030", "2031"], "'2030' is text and 2030 is a number"),
        ([("a", "7")], [("a", 7.0)], "'7' is text and 7.0 is a number"),
        (DAYS, ["2030-01-01", "2030-01-02"], "'2030-01-01' is text and 2030-01-01 00:00:00 is a date"),
        (DAYS, DAYS.date, "One has times without a zone and the other dates"),
        (DAYS, DAYS.tz_localize("UTC"), "One has times without a zone and the other times with a zone"),
        (DAYS.tz_localize("Asia/Tokyo"), DAYS.tz_localize("UTC"), "the time zones differ"),
        ([("a", "b"), ("a", "c")], [("b", "a"), ("c", "a")], "stand in another order"),
        ([("a", "b"), ("a", "c")], ["b", "c"], "name the parts with dims=; to sum by it, write .sum_by(1)"),
        (["Jan", "Feb", "Mar"], ["Feb", "Mar", "Apr"], "x - x.shift(1)"),
        (["Odense", "Kiel"], ["Odensee", "Kiel"], "If 'Odensee' stands for 'Odense'"),
        (["a", "b"], ["c", "d"], "no label in common"),
    ],
)
def test_data_with_other_labels(ours, theirs, words):
    x = lp.Model().variables("x", ours)
    data = dict.fromkeys(theirs, 1)
    for use in (lambda: data * x, lambda: x <= data, lambda: x @ data, lambda: setattr(x, "upper", data)):
        with pytest.raises(lp.Error) as caught:
            use()
        assert words in str(caught.value)
        assert [remedy for remedy in REMEDIES if remedy in str(caught.value) and remedy not in words] == []


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda x: x[:, 1:] - x[:, :-1], "different slices of one axis"),
        (lambda x: x[:, 1:] - x, "Take the same slice of both"),
        (lambda x: pd.DataFrame(1, ["a", "b"], ["r"]) @ x, "Turn the matrix with .T"),
        (lambda x: x @ {"a": 1, "b": 2}, "Turn the matrix with .T"),
        (lambda x: x * np.ones((3, 2)), "Turn one of them with .T"),
        (lambda x: x.sum(0).sum_by(dict.fromkeys("cde", "c")) + x.sum(0), "pass labels= to .sum_by"),
    ],
)
def test_blocks_that_do_not_fit(slip, words):
    with pytest.raises(lp.Error, match=words):
        slip(lp.Model().variables("x", ["a", "b"], ["c", "d", "e"]))
