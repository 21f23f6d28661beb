"""The choice between the two builds of a kernel: the one for any processor, and the one for those with AVX2."""

import os
from collections.abc import MutableSequence

import cython
from cython.cimports.ipm.native.lanes import has_avx2


def prefer_wide_kernels(package_path: MutableSequence[str]) -> None:
    """Have a package look first in the folder where `setup.py` puts its second builds, if those can run here."""
    is_able: cython.bint = has_avx2()
    if is_able:
        package_path.insert(0, os.path.join(package_path[0], "_avx2"))
