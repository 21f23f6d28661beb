"""A start that the user gave: its checks, and its way from the user's problem to the method's form."""

from dataclasses import replace
from typing import Any

import numpy as np

from ipm.core.arrays import Flags, Floats
from ipm.core.errors import InvalidValueError
from ipm.core.form import GeneralForm
from ipm.core.options import Options
from ipm.core.problem import finite_vector
from ipm.core.step import Chain
from ipm.forms.bounded import Pruning
from ipm.forms.karmarkar import Combination, WithoutSimplex
from ipm.forms.slacks import Slacks
from ipm.forms.standard import Standard
from ipm.methods.method import Feasible
from ipm.newton.linearization import Linearization

# A start copied from a page has about six digits. The methods remove what is left of its residual.
TYPED = 1e-6


def carry_start(chain: Chain, feasible: Feasible, options: Options, sign: float) -> Options:
    """The options with x0, y0 and z0 on the form at the end of the chain. A part that was not given stays None."""
    form, (m, n) = chain.origin, chain.origin.A.shape
    x = _vector("x0", options.x0, n, "variable", 1.0)
    y = _vector("y0", options.y0, m, "row", sign)
    z = _vector("z0", options.z0, n, "variable", sign)
    check_start(form, x, y, z, feasible, options.method)
    if z is None and y is not None:
        z = form.c - form.A.T @ y
    for step in chain.steps:
        x, y, z = CARRIERS[type(step)](step, form, x, y, z)
        form = step.form
    return replace(options, x0=x, y0=y, z0=z)


def _vector(name: str, data: Any, count: int, owner: str, sign: float) -> Any:
    if data is None:
        return None
    vector = finite_vector(name, data)
    if len(vector) != count:
        raise InvalidValueError(f"{name} has {len(vector)} entries. Pass {count}: one for each {owner}.")
    return sign * vector


def check_start(form: GeneralForm, x: Any, y: Any, z: Any, feasible: Feasible, method: str) -> None:
    """Raise unless the start is interior, and feasible where the method needs that."""

    def refuse(faulty: Flags, cause: str) -> None:
        for k in np.flatnonzero(faulty)[:1]:
            remedy = "Mend the start, or leave it out and the method finds its own."
            raise InvalidValueError(f"The {method} method cannot start here: {cause.format(k)}. {remedy}")

    refuse(np.array(Feasible.PRIMAL in feasible and x is None), "it needs x0 too")
    refuse(np.array(y is None and (feasible is Feasible.DUAL or (bool(feasible) and z is not None))), "it needs y0 too")
    moves, is_equation = form.lower != form.upper, form.row_lower == form.row_upper
    if x is not None:
        inside = np.where(moves, (form.lower < x) & (x < form.upper), x == form.lower)
        refuse(~inside, "x0 is not interior, since x0[{}] is not strictly within its bounds (positive, by default)")
    if Feasible.PRIMAL in feasible:
        activity, rounding = form.A @ x, TYPED * (abs(form.A) @ np.abs(x))
        outside = np.maximum(form.row_lower - activity, activity - form.row_upper)
        refuse(outside > rounding, "x0 is not feasible, since it violates row {}")
        refuse(~is_equation & (outside >= 0), "x0 is not interior, since it leaves no slack in row {}")
    if z is not None:
        refuse(
            moves & _presses_on_nothing(z, form.lower, form.upper),
            "z0 is not interior, since z0[{}] is zero or has the wrong sign",
        )
    if y is not None and (Feasible.DUAL in feasible or (feasible and z is not None)):
        reduced, rounding = form.c - form.A.T @ y, TYPED * (np.abs(form.c) + abs(form.A).T @ np.abs(y))
        if z is not None:
            refuse(
                np.abs(reduced - z) > rounding, "y0 and z0 are not feasible, since z0 differs from c - A'y0 in entry {}"
            )
        cause = "y0 is not strictly feasible for the dual, since "
        refuse(
            np.isinf(form.lower) & np.isinf(form.upper),
            cause + "variable {} is free, which leaves the dual no interior",
        )
        refuse(
            moves & _presses_on_nothing(reduced, form.lower, form.upper),
            cause + "the reduced cost c - A'y0 of variable {} is zero or has the wrong sign",
        )
        refuse(_presses_on_nothing(y, form.row_lower, form.row_upper), cause + "y0[{}] is zero or has the wrong sign")


def _presses_on_nothing(dual: Floats, lower: Floats, upper: Floats) -> Flags:
    """Where there is just one bound, and the dual does not press on it."""
    return (np.isfinite(lower) != np.isfinite(upper)) & (np.where(np.isfinite(lower), dual, -dual) <= 0)


def _prune(step: Pruning, source: GeneralForm, x: Any, y: Any, z: Any) -> tuple[Any, ...]:
    kept = step.columns, step.rows, step.columns
    return tuple(None if part is None else part[places] for part, places in zip((x, y, z), kept, strict=True))


def _add_slacks(step: Slacks, source: GeneralForm, x: Any, y: Any, z: Any) -> tuple[Any, ...]:
    """A slack or its dual may come out negative. Only infeasible methods get such a start, and they replace those."""
    columns = step.form.A[:, step.count :]
    if x is not None:
        x = np.concatenate((x, columns.T @ (step.form.b - source.A @ x)))
    if z is not None:
        z = np.concatenate((z, np.zeros(columns.shape[1]) if y is None else -(columns.T @ y)))
    return x, y, z


def _standardize(step: Standard, source: GeneralForm, x: Any, y: Any, z: Any) -> tuple[Any, ...]:
    free, boxed = step.free, step.boxed
    if x is not None:
        shifted, margin = (x - step.origin) * step.sign, typical(x)
        negative = np.maximum(-x[free], 0.0) + margin
        shifted[free] += negative
        x = np.concatenate((shifted, negative, (source.upper - x)[boxed]))
    if z is not None:
        turned, on_upper = z * step.sign, np.maximum(-z[boxed], 0.0) + typical(z)
        turned[boxed] += on_upper
        z = np.concatenate((turned, -z[free], on_upper))
        y = None if y is None else np.concatenate((y, -on_upper))
    return x, y, z


def _keep(step: WithoutSimplex, source: GeneralForm, x: Any, y: Any, z: Any) -> tuple[Any, ...]:
    return x / x.sum(), y, z


def _combine(step: Combination, source: GeneralForm, x: Any, y: Any, z: Any) -> tuple[Any, ...]:
    raise InvalidValueError(
        "The karmarkar method takes x0 only on its canonical form: Ax = 0, a last row e'x = 1, and a feasible centre. "
        "Leave x0 out, or choose method='projective', which takes the same steps on any problem."
    )


CARRIERS: dict[type, Any] = {
    Pruning: _prune,
    Slacks: _add_slacks,
    Standard: _standardize,
    WithoutSimplex: _keep,
    Combination: _combine,
}


def typical(values: Floats) -> float:
    """A positive number of the size of these."""
    return float(np.abs(values).sum()) / max(len(values), 1) or 1.0


def adopt_start(newton: Linearization, options: Options) -> None:
    """Overwrite the start of a method on the bounded form with the parts that were given."""
    point, columns, signs = newton.point, newton.columns, newton.signs
    if options.x0 is not None:
        point.x[:] = options.x0
        slacks = signs * options.x0[columns] - newton.sides
        point.s[:] = np.where(slacks > 0, slacks, point.s)
    if options.y0 is not None:
        point.y[:] = options.y0
    if options.z0 is not None:
        duals, is_boxed = signs * options.z0[columns], np.bincount(columns)[columns] == 2
        duals[is_boxed] = np.maximum(duals[is_boxed], 0.0) + typical(duals)
        point.w[:] = np.where(duals > 0, duals, point.w)
