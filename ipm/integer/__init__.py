"""Whole numbers: branch and bound on the dual simplex method."""

from ipm.integer.record import Record
from ipm.integer.solving import branch_and_bound

__all__ = ["Record", "branch_and_bound"]
