"""CBF and SDPA files."""
