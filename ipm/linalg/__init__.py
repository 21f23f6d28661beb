"""Sparse symmetric linear algebra: ordering, symbolic analysis, the supernodal LDL' factorization, and A D A'."""
