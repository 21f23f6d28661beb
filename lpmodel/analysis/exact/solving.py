"""From a floating-point answer to a proved one: take its basis, pivot exactly until that is right, and check."""

import sys
import time
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ipm.certificates import bounds_cross
from ipm.general import Basis, GeneralForm
from ipm.integer.stop import Stop
from ipm.linalg.threads import blas_threads
from ipm.methods.watch import Watch
from ipm.result import Residuals, Status
from ipm.vertex import Simplex
from lpmodel.algebra.numeric import objects
from lpmodel.analysis.exact.pivoting import BASIC, LOWER, Claim, ExactSimplex
from lpmodel.analysis.exact.proof import Proof
from lpmodel.analysis.exact.rational import RationalForm, rational_form
from lpmodel.answer import Answer, ExactAnswer
from lpmodel.errors import InvalidValueError
from lpmodel.program import Program
from lpmodel.solver import solve
from lpmodel.solver.options import SolveOptions

STOPPED = (Status.TIME_LIMIT, Status.ITERATION_LIMIT, Status.INTERRUPTED)
PLAN_PROVED = (
    "The plan is proved feasible in rational arithmetic, and the best one with these integer values. That no other "
    "integer values do better is not proved: the search for them ran in floating point."
)
SEARCH_NOT_PROVED = "This is not proved: the search for whole numbers ran in floating point."
DECIMALS = "A float means its shortest decimal, so write a number such as a third as Fraction(1, 3)."
PLAN_INEXACT = f"The best plan meets the constraints within the tolerance, but not exactly. {DECIMALS}"


def solve_exactly(program: Program, **given: Any) -> Answer:
    options = SolveOptions.checked(given)
    if program.convex is not None:
        raise InvalidValueError("exact=True needs a linear model: the optimum of this one need not be a fraction.")
    if not options.crossover:
        raise InvalidValueError("exact=True proves a vertex, and crossover=False asks for none. Leave one of them out.")
    watch = Watch(options, program.sign)
    rough = solve(program, **given)
    if rough.status in STOPPED:
        return rough
    watch.iterations = rough.iterations
    try:
        answer = (_linear if rough.nodes is None else _integer)(program, rough, watch)
    except (Stop, KeyboardInterrupt) as stop:
        status = stop.status if isinstance(stop, Stop) else Status.INTERRUPTED
        message = f"The proof was not finished. In floating point the status was {rough.status}."
        answer = replace(rough, status=status, message=message, farkas=None, ray=None)
    return replace(answer, iterations=watch.iterations, seconds=watch.seconds, trace=rough.trace)


def _linear(program: Program, rough: Answer, watch: Watch) -> Answer:
    claim, proof, basis = _prove(rational_form(program), program.minimization(), rough.basis, watch)
    message = "" if claim.status is rough.status else f"In floating point the status was {rough.status}. {DECIMALS}"
    return replace(_answer(program, claim, proof), message=message, basis=basis)


def _integer(program: Program, rough: Answer, watch: Watch) -> Answer:
    """Prove what one linear program can: that fractions do not fit either, or the best plan for the integers found."""
    form, floats, integer = rational_form(program), program.minimization(), program.integer
    if rough.status is Status.INFEASIBLE:
        claim, proof, _ = _prove(form, floats, None, watch)
        if claim.status is Status.INFEASIBLE:
            return replace(_answer(program, claim, proof), nodes=rough.nodes)
    if rough.status is not Status.OPTIMAL or rough.x is None:
        return replace(rough, message=f"{rough.message} {SEARCH_NOT_PROVED}".strip())
    for j in np.flatnonzero(integer).tolist():
        value = Fraction(int(rough.x[j]))
        form.lower[j], form.upper[j] = max(form.lower[j], value), min(form.upper[j], value)
    lower, upper = (np.where(integer, rough.x, bound) for bound in (floats.lower, floats.upper))
    claim, proof, _ = _prove(form, replace(floats, lower=lower, upper=upper), None, watch)
    if claim.status is not Status.OPTIMAL:
        return replace(rough, status=Status.NUMERICAL_TROUBLE, message=PLAN_INEXACT)
    plan = _answer(program, claim, proof)
    assert plan.exact is not None
    exact, bound = replace(plan.exact, y=None, z=None), rough.bound if rough.gap else plan.objective
    return replace(rough, message=PLAN_PROVED, objective=plan.objective, x=plan.x, bound=bound, exact=exact)


def _prove(
    form: RationalForm, floats: GeneralForm, basis: Basis | None, watch: Watch
) -> tuple[Claim, Proof, Basis | None]:
    def check() -> None:
        if time.monotonic() >= watch.deadline:
            raise Stop(Status.TIME_LIMIT)

    def count_pivot() -> None:
        if watch.options.max_iterations is not None and watch.iterations >= watch.options.max_iterations:
            raise Stop(Status.ITERATION_LIMIT)
        watch.iterations += 1

    m, n = form.shape
    if form.bounds_cross:
        claim = Claim(Status.INFEASIBLE, y=[Fraction(0)] * m)
    else:
        places, first = (_places(basis), None) if basis is not None else _guess(floats, watch)
        before, simplex = watch.iterations, ExactSimplex(form, places, check, count_pivot)
        claim, final = simplex.solve(first), np.array(simplex.places, np.int8)
        basis = Basis(final[:n], final[n:])
        watch.log(f"exact: {claim.status} after {watch.iterations - before:,} more pivots and {watch.seconds:.2f} s")
    proof = Proof(form, claim)
    if not proof.holds:
        raise Stop(Status.NUMERICAL_TROUBLE)
    return claim, proof, basis if claim.status is Status.OPTIMAL else None


def _guess(form: GeneralForm, watch: Watch) -> tuple[list[int], int | None]:
    """The basis at which the floating-point simplex method ends, and the variable that its certificate is about."""
    if bounds_cross(form):
        return _no_basis(form), None
    simplex = Simplex(form)
    with blas_threads(1):
        outcome = simplex.solve(watch.deadline)
        point = outcome.point or simplex.solve(max_iterations=0).point  # only a stopped run shows an infeasible basis
    if outcome.status in STOPPED:
        raise Stop(outcome.status)
    if point is None or point.basis is None:
        return _no_basis(form), None
    places = _places(point.basis)
    is_basic = np.array(places) == BASIC
    if outcome.farkas is not None:
        sizes = np.abs(np.concatenate((form.A.T @ outcome.farkas, outcome.farkas))) * is_basic
    elif outcome.ray is not None:
        sizes = np.abs(np.concatenate((outcome.ray, form.A @ outcome.ray))) * ~is_basic
    else:
        return places, None
    return places, int(sizes.argmax())


def _no_basis(form: GeneralForm) -> list[int]:
    return [LOWER] * form.A.shape[1] + [BASIC] * form.A.shape[0]


def _places(basis: Basis) -> list[int]:
    return basis.columns.tolist() + basis.rows.tolist()


def _answer(program: Program, claim: Claim, proof: Proof) -> Answer:
    """The claim in the user's sense, as fractions and as the floats nearest to them."""
    form, sign, n = proof.form, int(program.sign), len(program.c)
    if claim.status is not Status.OPTIMAL or claim.x is None:
        farkas, ray = (None if part is None else _normalized(part) for part in (claim.y, claim.ray))
        return Answer(claim.status, farkas=_floats(farkas), ray=_floats(ray), exact=ExactAnswer(farkas=farkas, ray=ray))
    objective = sign * (proof.cost(claim.x) + form.offset)
    x, prices, helpers = objects(claim.x), sign * objects(proof.prices), program.helper_columns
    written = proof.activities(claim.x[: n - helpers] + [Fraction(0)] * helpers) if helpers else proof.values[n:]
    exact = ExactAnswer(
        objective, x, prices[n:], prices[:n], objects(written), objects(form.lower[n:]), objects(form.upper[n:])
    )
    y, z, residuals = _floats(exact.y), _floats(exact.z), Residuals(0.0, 0.0, 0.0)
    return Answer(Status.OPTIMAL, "", _nearest(objective), _floats(x), y, z, residuals=residuals, exact=exact)


def _normalized(vector: list[Fraction]) -> np.ndarray:
    return objects(vector) / (max(map(abs, vector), default=0) or 1)


def _floats(values: np.ndarray | None) -> np.ndarray | None:
    return None if values is None else np.array([_nearest(value) for value in values], float)


def _nearest(value: Fraction) -> float:
    try:
        return float(value)
    except OverflowError:
        return sys.float_info.max if value > 0 else -sys.float_info.max
