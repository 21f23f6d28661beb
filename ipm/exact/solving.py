"""From a floating-point result to a proved one: take its basis, pivot exactly until that is right, and check."""

import math
import sys
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ipm.core.form import Basis, GeneralForm
from ipm.core.instance import Instance
from ipm.core.monitor import Monitor
from ipm.core.rationals import objects
from ipm.core.result import ExactResult, Residuals, Result, Status
from ipm.core.stop import Stop
from ipm.exact.allowance import Allowance
from ipm.exact.pivoting import BASIC, LOWER, Claim, ExactSimplex
from ipm.exact.proof import Proof
from ipm.exact.rational import RationalForm, rational_form
from ipm.linalg.threads import blas_threads
from ipm.simplex.solver import Simplex
from ipm.verify.certificates import bounds_cross

STOPPED = (Status.TIME_LIMIT, Status.ITERATION_LIMIT, Status.INTERRUPTED)
PLAN_PROVED = (
    "The plan is proved feasible in rational arithmetic, and the best one with these integer values. That no other "
    "integer values do better is not proved: the search for them ran in floating point."
)
SEARCH_NOT_PROVED = "This is not proved: the search for whole numbers ran in floating point."
DECIMALS = "A float means its shortest decimal, so write a number such as a third as Fraction(1, 3)."
PLAN_INEXACT = f"The best plan meets the constraints within the tolerance, but not exactly. {DECIMALS}"


def proved(instance: Instance, rough: Result, monitor: Monitor) -> Result:
    """The result that `exact=True` asks for. Its notes replace those on how the rough result came about."""
    if rough.status in STOPPED:
        return rough
    limit = monitor.options.max_iterations
    allowance = Allowance(monitor.deadline, most_pivots=math.inf if limit is None else limit - monitor.iterations)
    try:
        if rough.is_integer:
            return _integer(instance, rough, allowance, monitor)
        result = proved_linear(instance, rough.basis, allowance, monitor)
    except (Stop, KeyboardInterrupt) as stop:
        monitor.notes = [f"The proof was not finished. In floating point the status was {rough.status}."]
        status = stop.status if isinstance(stop, Stop) else Status.INTERRUPTED
        return replace(rough, status=status, farkas=None, ray=None)
    finally:
        monitor.iterations += allowance.pivots
    is_corrected = result.status is not rough.status
    monitor.notes = [f"In floating point the status was {rough.status}. {DECIMALS}"] if is_corrected else []
    return result


def proved_linear(instance: Instance, start: Basis | None, allowance: Allowance, monitor: Monitor) -> Result:
    claim, proof, basis = _prove(rational_form(instance, allowance), instance.minimization(), start, allowance, monitor)
    return replace(_result(instance, claim, proof), basis=basis)


def is_infeasible(form: RationalForm, deadline: float) -> bool | None:
    """None if time ran out."""
    m, n = form.shape
    if form.bounds_cross:
        return True
    try:
        simplex = ExactSimplex(replace(form, c=[Fraction(0)] * n), [LOWER] * n + [BASIC] * m, Allowance(deadline))
        return simplex.solve().status is Status.INFEASIBLE
    except Stop:
        return None


def _integer(instance: Instance, rough: Result, allowance: Allowance, monitor: Monitor) -> Result:
    """Prove what one linear program can: that fractions do not fit either, or the best plan for the integers found."""
    form, floats, integer = rational_form(instance, allowance), instance.minimization(), instance.integer
    if rough.status is Status.INFEASIBLE:
        claim, proof, _ = _prove(form, floats, None, allowance, monitor)
        if claim.status is Status.INFEASIBLE:
            monitor.notes = []
            return replace(_result(instance, claim, proof), is_integer=True, nodes=rough.nodes)
    if rough.status is not Status.OPTIMAL or rough.x is None:
        monitor.note(SEARCH_NOT_PROVED)
        return rough
    for j in np.flatnonzero(integer).tolist():
        value = Fraction(int(rough.x[j]))
        form.lower[j], form.upper[j] = max(form.lower[j], value), min(form.upper[j], value)
    lower, upper = (np.where(integer, rough.x, bound) for bound in (floats.lower, floats.upper))
    claim, proof, _ = _prove(form, replace(floats, lower=lower, upper=upper), None, allowance, monitor)
    if claim.status is not Status.OPTIMAL:
        monitor.notes = [PLAN_INEXACT]
        return replace(rough, status=Status.NUMERICAL_TROUBLE)
    monitor.notes = [PLAN_PROVED]
    plan = _result(instance, claim, proof)
    assert plan.exact is not None
    exact, bound = replace(plan.exact, y=None, z=None), rough.bound if rough.gap else plan.objective
    return replace(rough, objective=plan.objective, x=plan.x, bound=bound, exact=exact)


def _prove(
    form: RationalForm, floats: GeneralForm, basis: Basis | None, allowance: Allowance, monitor: Monitor
) -> tuple[Claim, Proof, Basis | None]:
    m, n = form.shape
    if form.bounds_cross:
        claim = Claim(Status.INFEASIBLE, y=[Fraction(0)] * m)
    else:
        places, first = (_places(basis), None) if basis is not None else _guess(floats, monitor)
        simplex = ExactSimplex(form, places, allowance)
        claim, final = simplex.solve(first), np.array(simplex.places, np.int8)
        basis = Basis(final[:n], final[n:])
        monitor.log(f"exact: {claim.status} after {allowance.pivots:,} more pivots and {monitor.seconds:.2f} s")
    proof = Proof(form, claim, allowance)
    if not proof.holds:
        raise Stop(Status.NUMERICAL_TROUBLE)
    return claim, proof, basis if claim.status is Status.OPTIMAL else None


def _guess(form: GeneralForm, monitor: Monitor) -> tuple[list[int], int | None]:
    """The basis at which the floating-point simplex method ends, and the variable that its certificate is about."""
    if bounds_cross(form):
        return _no_basis(form), None
    simplex = Simplex(form)
    with blas_threads(1):
        outcome = simplex.solve(monitor.deadline)
        basis = outcome.basis or simplex.solve(max_iterations=0).basis  # only a stopped run shows an infeasible basis
    if outcome.status in STOPPED:
        raise Stop(outcome.status)
    if basis is None:
        return _no_basis(form), None
    places = _places(basis)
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


def _result(instance: Instance, claim: Claim, proof: Proof) -> Result:
    """The claim in the user's sense, as fractions and as the floats nearest to them."""
    form, sign, n = proof.form, int(instance.sign), len(instance.c)
    if claim.status is not Status.OPTIMAL or claim.x is None:
        farkas, ray = (None if part is None else _normalized(part) for part in (claim.y, claim.ray))
        return Result(claim.status, farkas=_floats(farkas), ray=_floats(ray), exact=ExactResult(farkas=farkas, ray=ray))
    objective = sign * (proof.cost(claim.x) + form.offset)
    x, prices = objects(claim.x), sign * objects(proof.prices)
    exact = ExactResult(
        objective,
        x,
        prices[n:],
        prices[:n],
        objects(proof.values[n:]),
        objects(form.lower[n:]),
        objects(form.upper[n:]),
    )
    y, z, residuals = _floats(exact.y), _floats(exact.z), Residuals(0.0, 0.0, 0.0)
    return Result(Status.OPTIMAL, "", _floats(x), y, z, _nearest(objective), residuals, exact=exact)


def _normalized(vector: list[Fraction]) -> np.ndarray:
    return objects(vector) / (max(map(abs, vector), default=0) or 1)


def _floats(values: np.ndarray | None) -> np.ndarray | None:
    return None if values is None else np.array([_nearest(value) for value in values], float)


def _nearest(value: Fraction) -> float:
    try:
        return float(value)
    except OverflowError:
        return sys.float_info.max if value > 0 else -sys.float_info.max
