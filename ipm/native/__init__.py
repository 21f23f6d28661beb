"""What every compiled kernel shares. Importing this package checks that the kernels were built."""

from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec

_spec = find_spec("ipm.native.pointers")
if _spec is None or not str(_spec.origin).endswith(tuple(EXTENSION_SUFFIXES)):
    raise ImportError(
        "The kernels of lpmodel are not compiled. In the project's folder, run `make build` and use "
        ".venv/bin/python, or run `pip install -e .`; both need a C compiler."
    )
