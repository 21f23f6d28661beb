"""The sparse factorization on the factor-bound problems, beside LAPACK's dense Cholesky on the same threads."""

import numpy as np
from scipy.linalg.lapack import dpotrf
from scipy.sparse import csc_array

from benchmarks.measure import THREADS, Line, best_time, geometric_mean, problem_set
from ipm.linalg.ldl import Factor
from ipm.linalg.normal import NormalProduct
from ipm.linalg.symbolic import analyse
from ipm.linalg.threads import blas_threads
from lpmodel.formats import read_program

PROBLEMS = {"qap15": "large", "dano3mip": "large", "dfl001": "netlib"}
# Large enough for dpotrf to reach its full rate.
DENSE_SIZE = 4000
RUNS, BUDGET = 10, 3.0


def dense_rate() -> float:
    """The flops per second of dpotrf, with no copy in the time."""
    times = []
    with blas_threads(THREADS):
        for _ in range(3):
            matrix = np.ones((DENSE_SIZE, DENSE_SIZE), order="F")
            np.fill_diagonal(matrix, DENSE_SIZE)
            times.append(best_time(lambda a=matrix: dpotrf(a, lower=True, clean=False, overwrite_a=True), runs=1)[0])
    return DENSE_SIZE**3 / 3 / min(times)


def sparse_rate(name: str, A: csc_array) -> float:
    """Our flops per second on A A' + I. Work on the zeros that pad supernodes takes time and is not counted."""
    m, n = A.shape
    product = NormalProduct(A)
    values = np.empty(product.nonzeros)
    product.fill(np.ones(n), values)
    values[product.starts[:-1]] += 1.0
    ordering, symbolic = best_time(lambda: analyse(product.starts, product.rows), runs=1)
    factor = Factor(symbolic, np.ones(m, np.int8), THREADS)
    factoring, repaired = best_time(lambda: factor.factor(values, np.zeros(m), np.ones(m)), RUNS, BUDGET)
    solving, _ = best_time(lambda: factor.solve(np.ones(m)), RUNS, BUDGET)
    x = np.ones(m)
    factor.solve(x)
    factor.close()
    if repaired or not np.abs(A @ (A.T @ x) + x - 1).max() < 1e-6:
        raise SystemExit(f"The factor of {name} is wrong.")
    rate = symbolic.flops / factoring
    print(
        f"{name:9} {symbolic.nonzeros:10,} nonzeros {symbolic.flops:8.1e} flops   analyse {ordering:5.2f} s   "
        f"factor {factoring * 1e3:6.1f} ms, {rate / 1e9:4.1f} GFLOP/s   solve {solving * 1e3:4.1f} ms"
    )
    return rate


def run() -> list[Line]:
    rates = {}
    for name, folder in PROBLEMS.items():
        path = next(path for path in problem_set(folder) if path.name.split(".")[0] == name)
        rates[name] = sparse_rate(name, read_program(path).A)
    dense = dense_rate()  # last, because BLAS's idle threads spin for a while
    print(f"dpotrf of order {DENSE_SIZE}: {dense / 1e9:.1f} GFLOP/s")
    ratio = geometric_mean(dense / rate for rate in rates.values())
    detail = ", ".join(f"{name} {dense / rate:.2f}" for name, rate in rates.items())
    return [Line("sparse factorization, time per flop", "LAPACK's dpotrf", ratio, 2.0, detail)]
