"""SciPy's tests of `milp`, with ours in its place."""

import pytest
from scipy.optimize.tests import test_milp as theirs

import lpmodel as lp

pytestmark = pytest.mark.filterwarnings("ignore::pytest.PytestUnknownMarkWarning")
globals().update({name: test for name, test in vars(theirs).items() if name.startswith("test_")})


@pytest.fixture(autouse=True)
def ours(monkeypatch):
    monkeypatch.setattr(theirs, "milp", lp.milp)
