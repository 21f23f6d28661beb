import re

import pytest
import scipy.linalg  # noqa: F401  (loads the BLAS that the kernels call)
from threadpoolctl import threadpool_info, threadpool_limits

from ipm.linalg.threads import blas_threads


def counts():
    """Those of NumPy's and SciPy's BLAS. A peer that another test loads may bring one of its own."""
    ours = [library for library in threadpool_info() if re.search(r"(numpy|scipy)[./]", library["filepath"])]
    return {library["num_threads"] for library in ours if library["user_api"] == "blas"}


@pytest.mark.skipif(not counts(), reason="this BLAS has no thread control")
def test_overlapping_uses_restore_the_setting_when_the_last_one_leaves():
    with threadpool_limits(3, "blas"):
        first, second = blas_threads(1), blas_threads(2)
        first.__enter__()
        second.__enter__()
        assert counts() == {1}
        first.__exit__(None, None, None)
        assert counts() == {2}
        second.__exit__(None, None, None)
        assert counts() == {3}
        with pytest.raises(KeyError), blas_threads(1):
            raise KeyError
        assert counts() == {3}
