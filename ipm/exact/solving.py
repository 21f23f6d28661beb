"""From a floating-point result to a proved one: take its basis, pivot exactly until that is right, and check."""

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


def proved_linear(instance: Instance, start: Basis | None, allowance: Allowance, monitor: Monitor) -> Result:
    claim, proof, basis = proved_claim(
        rational_form(instance, allowance), instance.minimization(), start, allowance, monitor
    )
    monitor.log(f"exact: {claim.status} after {allowance.pivots:,} more pivots and {monitor.seconds:.2f} s")
    return replace(result_of(instance, claim, proof), basis=basis)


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


def proved_claim(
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


def result_of(instance: Instance, claim: Claim, proof: Proof) -> Result:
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
