"""The cones of a convex problem, behind one interface: nonnegative, second-order and semidefinite."""

from ipm.native.processor import prefer_wide_kernels

prefer_wide_kernels(__path__)
