"""Sparse symmetric linear algebra: ordering, symbolic analysis, the supernodal LDL' factorization, and A D A'.

The factorization is our own because it must repair pivots and factor quasi-definite matrices, under a permissive
licence.

- The ordering is scored by approximate fill, which leaves less work than approximate degree. Rows with very
  many neighbours sleep through most of it. Where the factor is costly, a dissection is tried as well.
- The factor is left-looking over panels, so there is no stack of frontal matrices, and its memory is known after the
  symbolic analysis. Supernodes merge by a time model.
- Threads are our own, with BLAS held to one. Updates apply in a fixed order, so timing cannot change the bits. The BLAS
  limit is restored when the last solve ends.
- Memory that runs out is a `MemoryError`. A large factor is first checked against the machine and the cgroup.
  OpenBLAS's first buffer is mapped on import, and under `ulimit -v` or `-d` a factor starts only the threads whose
  buffers it could map beforehand.
- Long kernels return to Python between steps, where the host's signal handlers run and the deadline is read. An
  exception from a handler stops the workers and then reaches the caller.
"""

from ipm.native.processor import prefer_wide_kernels

prefer_wide_kernels(__path__)
