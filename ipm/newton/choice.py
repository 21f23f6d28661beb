"""Which form of the Newton system goes with which linear solver."""

import math

from scipy.sparse import csc_array

from ipm.core.errors import InvalidValueError, TooLargeError
from ipm.core.options import Options, require_one_of
from ipm.linalg.polling import TooMuchFillError
from ipm.newton.cholesky import Listener, SparseCholesky
from ipm.newton.iterative import IterativeSystem, flops_worth_iterating
from ipm.newton.system import NewtonSystem

SYSTEMS = ("auto", "normal", "dual-normal", "augmented", "full")
LINEAR_SOLVERS = ("auto", "cholesky", "dense", "qr", "cg", "lu")
# What a system is, and the solvers that this rules out. The sparse factorization is LDL', which needs only symmetry.
UNFIT = {"augmented": ("indefinite", ("dense", "cg")), "full": ("not symmetric", ("cholesky", "dense", "cg"))}
NEEDS = {
    "cholesky": "a sparse Cholesky factor needs a symmetric matrix",
    "dense": "a dense Cholesky factor needs a symmetric positive definite matrix",
    "cg": "conjugate gradients need a symmetric positive definite matrix",
}
# The methods that take inexact directions in their stride.
TOLERANT = ("mehrotra", "homogeneous")


def check_pair(system: str, linear_solver: str) -> None:
    require_one_of("system", system, SYSTEMS)
    require_one_of("linear_solver", linear_solver, LINEAR_SOLVERS)
    nature, unfit = UNFIT.get(system, ("", ()))
    if linear_solver in unfit:
        fit = ", ".join(repr(name) for name in LINEAR_SOLVERS[1:] if name not in unfit)
        raise InvalidValueError(
            f"system={system!r} cannot be solved with linear_solver={linear_solver!r}: it is {nature}, "
            f"and {NEEDS[linear_solver]}. Choose one of {fit}, or system='normal'."
        )


def open_system(A: csc_array, options: Options, deadline: float, on_estimate: Listener | None = None) -> NewtonSystem:
    if options.system == options.linear_solver == "auto" and options.method in TOLERANT:
        return _direct_or_iterative(A, options.thread_count, deadline, on_estimate)
    if options.system in ("auto", "normal", "augmented") and options.linear_solver in ("auto", "cholesky"):
        return SparseCholesky(A, options.system, options.thread_count, deadline)

    from ipm.newton.paired import PairedSystem

    system = "normal" if options.system == "auto" else options.system
    default = "lu" if system == "full" else "cholesky"
    return PairedSystem(A, system, default if options.linear_solver == "auto" else options.linear_solver, deadline)


def _direct_or_iterative(A: csc_array, threads: int, deadline: float, on_estimate: Listener | None) -> NewtonSystem:
    refused = flops_worth_iterating(A)
    try:
        return SparseCholesky(A, "auto", threads, deadline, most_flops=refused, on_estimate=on_estimate)
    except TooMuchFillError:
        pass
    except TooLargeError:
        refused = math.inf
    return IterativeSystem(A, threads, deadline, refused)
