"""The interior point engine: numbers in, numbers out. Only the names in `__all__` are public."""

import ipm.native  # noqa: F401  (says how to build the kernels, if they are missing)
from ipm.errors import Error
from ipm.problem import Problem
from ipm.result import Progress, Result, Status
from ipm.solving import solve

__all__ = ["Error", "Problem", "Progress", "Result", "Status", "solve"]
