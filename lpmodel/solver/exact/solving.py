"""From a floating-point answer to a proved one: take its basis, pivot exactly until that is right, and check."""

import math
import sys
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ipm.certificates import bounds_cross
from ipm.general import Basis, GeneralForm
from ipm.integer.stop import Stop
from ipm.linalg.threads import blas_threads
from ipm.methods.watch import Watch
from ipm.result import Residuals, Status
from ipm.vertex import Simplex
from lpmodel.algebra.numeric import objects
from lpmodel.answer import Answer, ExactAnswer
from lpmodel.program import Program
from lpmodel.solver.exact.allowance import Allowance
from lpmodel.solver.exact.pivoting import BASIC, LOWER, Claim, ExactSimplex
from lpmodel.solver.exact.proof import Proof
from lpmodel.solver.exact.rational import RationalForm, rational_form

STOPPED = (Status.TIME_LIMIT, Status.ITERATION_LIMIT, Status.INTERRUPTED)
PLAN_PROVED = (
    "The plan is proved feasible in rational arithmetic, and the best one with these integer values. That no other "
    "integer values do better is not proved: the search for them ran in floating point."
)
SEARCH_NOT_PROVED = "This is not proved: the search for whole numbers ran in floating point."
DECIMALS = "A float means its shortest decimal, so write a number such as a third as Fraction(1, 3)."
PLAN_INEXACT = f"The best plan meets the constraints within the tolerance, but not exactly. {DECIMALS}"


def proved(program: Program, rough: Answer, watch: Watch) -> Answer:
    """The answer that `exact=True` asks for. Its notes replace those on how the rough answer came about."""
    if rough.status in STOPPED:
        return rough
    limit = watch.options.max_iterations
    allowance = Allowance(watch.deadline, most_pivots=math.inf if limit is None else limit - watch.iterations)
    try:
        if rough.nodes is not None:
            return _integer(program, rough, allowance, watch)
        answer = proved_linear(program, rough.basis, allowance, watch)
    except (Stop, KeyboardInterrupt) as stop:
        watch.notes = [f"The proof was not finished. In floating point the status was {rough.status}."]
        status = stop.status if isinstance(stop, Stop) else Status.INTERRUPTED
        return replace(rough, status=status, farkas=None, ray=None)
    finally:
        watch.iterations += allowance.pivots
    is_corrected = answer.status is not rough.status
    watch.notes = [f"In floating point the status was {rough.status}. {DECIMALS}"] if is_corrected else []
    return answer


def proved_linear(program: Program, start: Basis | None, allowance: Allowance, watch: Watch) -> Answer:
    claim, proof, basis = _prove(rational_form(program, allowance), program.minimization(), start, allowance, watch)
    return replace(_answer(program, claim, proof), basis=basis)


def _integer(program: Program, rough: Answer, allowance: Allowance, watch: Watch) -> Answer:
    """Prove what one linear program can: that fractions do not fit either, or the best plan for the integers found."""
    form, floats, integer = rational_form(program, allowance), program.minimization(), program.integer
    if rough.status is Status.INFEASIBLE:
        claim, proof, _ = _prove(form, floats, None, allowance, watch)
        if claim.status is Status.INFEASIBLE:
            watch.notes = []
            return replace(_answer(program, claim, proof), nodes=rough.nodes)
    if rough.status is not Status.OPTIMAL or rough.x is None:
        watch.note(SEARCH_NOT_PROVED)
        return rough
    for j in np.flatnonzero(integer).tolist():
        value = Fraction(int(rough.x[j]))
        form.lower[j], form.upper[j] = max(form.lower[j], value), min(form.upper[j], value)
    lower, upper = (np.where(integer, rough.x, bound) for bound in (floats.lower, floats.upper))
    claim, proof, _ = _prove(form, replace(floats, lower=lower, upper=upper), None, allowance, watch)
    if claim.status is not Status.OPTIMAL:
        watch.notes = [PLAN_INEXACT]
        return replace(rough, status=Status.NUMERICAL_TROUBLE)
    watch.notes = [PLAN_PROVED]
    plan = _answer(program, claim, proof)
    assert plan.exact is not None
    exact, bound = replace(plan.exact, y=None, z=None), rough.bound if rough.gap else plan.objective
    return replace(rough, objective=plan.objective, x=plan.x, bound=bound, exact=exact)


def _prove(
    form: RationalForm, floats: GeneralForm, basis: Basis | None, allowance: Allowance, watch: Watch
) -> tuple[Claim, Proof, Basis | None]:
    m, n = form.shape
    if form.bounds_cross:
        claim = Claim(Status.INFEASIBLE, y=[Fraction(0)] * m)
    else:
        places, first = (_places(basis), None) if basis is not None else _guess(floats, watch)
        simplex = ExactSimplex(form, places, allowance)
        claim, final = simplex.solve(first), np.array(simplex.places, np.int8)
        basis = Basis(final[:n], final[n:])
        watch.log(f"exact: {claim.status} after {allowance.pivots:,} more pivots and {watch.seconds:.2f} s")
    proof = Proof(form, claim, allowance)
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
