"""The two ways to form and factor the core of a `CondensedMatrix`."""

from ipm.native.processor import prefer_wide_kernels

prefer_wide_kernels(__path__)
