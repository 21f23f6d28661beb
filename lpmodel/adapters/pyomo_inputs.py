"""The active part of a Pyomo model, as a `Program`."""

from dataclasses import replace
from typing import Any

import numpy as np
from pyomo import core
from pyomo.core.base.component import ActiveComponent
from pyomo.repn import generate_standard_repn
from scipy import sparse

from ipm.core.arrays import Floats
from ipm.core.convex_parts import OBJECTIVE, ConvexParts
from lpmodel.adapters.arrays import OnDemand, numbered_program, require_convex
from lpmodel.algebra.atoms.catalog import NotConvexError
from lpmodel.errors import InvalidValueError
from lpmodel.program import OrderedSet, Program

UNDERSTOOD = (core.Block, core.Constraint, core.Objective, core.SOSConstraint, core.Suffix)


class Translation:
    """Only constraints with a side become rows, and only variables that occur columns. A fixed one is its value."""

    def __init__(self, model: Any) -> None:
        _refuse_other_components(model)
        active = model.component_data_objects(core.Constraint, active=True, descend_into=True)
        self.constraints = [each for each in active if each.has_lb() or each.has_ub()]
        self.objective = _objective_of(model)
        self.variables: list[Any] = []
        self._columns: dict[int, int] = {}
        sets = tuple(map(self._set, model.component_data_objects(core.SOSConstraint, active=True, descend_into=True)))
        self.program = replace(self._program(), sets=tuple(each for each in sets if len(each.columns) > each.width))

    def _program(self) -> Program:
        owners = [*self.constraints, self.objective]  # so that the objective is at OBJECTIVE
        forms = [_form(each, each.body) for each in self.constraints]
        forms.append(_form(self.objective, 0 if self.objective is None else self.objective.expr))
        columns = [self._column(variable) for form in forms for variable in form.linear_vars]
        pairs = {
            k: [list(map(self._column, pair)) for pair in form.quadratic_vars]
            for k, form in enumerate(forms)
            if form.quadratic_vars
        }
        values = np.array([value for form in forms for value in form.linear_coefs], float)
        starts, count = np.cumsum([0, *(len(form.linear_vars) for form in forms)]), len(self.variables)
        linear = sparse.csr_array((values, np.array(columns, int), starts), shape=(len(forms), count))
        constants = np.array([form.constant for form in forms], float)
        quadratics = {k: _symmetric(pairs[k], forms[k].quadratic_coefs, count) for k in pairs}

        faulty = ~np.isfinite(constants)
        faulty[np.repeat(np.arange(len(forms)), np.diff(starts))[~np.isfinite(values)]] = True
        faulty[[k for k, Q in quadratics.items() if not np.isfinite(Q.data).all()]] = True
        if faulty.any():
            raise InvalidValueError(f"{owners[faulty.argmax()].name!r} holds NaN or infinity. Check its data.")

        lower, upper = _limits(self.constraints)
        sides, integer = (
            (lower - constants[:-1], upper - constants[:-1]),
            np.array(list(map(_is_integer, self.variables)), bool),
        )
        program = replace(
            numbered_program(linear[[-1]].toarray()[0], linear[:-1], sides, self._bounds(), integer),
            variable_names=OnDemand(lambda j: self.variables[j].name, count),
            row_names=OnDemand(lambda i: self.constraints[i].name, len(self.constraints)),
            offset=float(constants[-1]),
            maximize=self.objective is not None and not self.objective.is_minimizing(),
        )
        by_row = {k if k < len(self.constraints) else OBJECTIVE: Q for k, Q in quadratics.items() if Q.nnz}
        for row, Q in by_row.items():
            _require_convex(program, row, Q, owners[row].name)
        return replace(program, convex=ConvexParts(by_row)) if by_row else program

    def _set(self, constraint: Any) -> OrderedSet:
        if constraint.level not in (1, 2):
            raise InvalidValueError(f"{constraint.name!r} is an SOS of type {constraint.level}. lpmodel has 1 and 2.")
        items = constraint.get_items() if hasattr(constraint, "get_items") else constraint.items()  # in pyomo.kernel
        members = sorted(items, key=lambda member: core.value(member[1]))
        columns = np.array([self._column(variable) for variable, _ in members], int)
        return OrderedSet(constraint.name, constraint.level, columns)

    def _bounds(self) -> tuple[Floats, Floats]:
        lower, upper = _limits(self.variables)
        for j, variable in enumerate(self.variables):
            if variable.fixed:  # a member of a set keeps its place there
                lower[j] = upper[j] = core.value(variable)
        return lower, upper

    def _column(self, variable: Any) -> int:
        column = self._columns.setdefault(id(variable), len(self.variables))
        if column == len(self.variables):
            self.variables.append(variable)
        return column


def _refuse_other_components(model: Any) -> None:
    """A disjunction, a logical constraint or the like must not be dropped in silence."""
    for kind in model.collect_ctypes(active=True, descend_into=True):
        if kind not in UNDERSTOOD and issubclass(kind, ActiveComponent):
            for component in model.component_data_objects(kind, active=True, descend_into=True):
                raise InvalidValueError(
                    f"lpmodel cannot solve {component.name!r}, which is a {kind.__name__}. Turn it into ordinary "
                    "constraints first, by one of Pyomo's transformations, such as 'gdp.bigm'."
                )


def _objective_of(model: Any) -> Any:
    objectives = list(model.component_data_objects(core.Objective, active=True, descend_into=True))
    if len(objectives) > 1:
        first, second, *_ = objectives
        raise InvalidValueError(f"The objectives {first.name!r} and {second.name!r} are both active. Deactivate one.")
    return objectives[0] if objectives else None


def _form(owner: Any, expression: Any) -> Any:
    form = generate_standard_repn(expression, compute_values=True, quadratic=True)
    if form.nonlinear_expr is not None:
        raise InvalidValueError(
            f"{owner.name!r} is neither linear nor quadratic, and lpmodel takes no other terms from Pyomo. For convex "
            "ones such as log and exp, write an lp.Model."
        )
    return form


def _symmetric(pairs: list[list[int]], coefficients: Any, count: int) -> sparse.coo_array:
    """The Q for which x'Qx / 2 is the sum of these products."""
    i, j = np.array(pairs, np.int32).T
    Q = sparse.coo_array((np.tile(np.array(coefficients, float), 2), (np.r_[i, j], np.r_[j, i])), shape=(count, count))
    Q.sum_duplicates()
    Q.eliminate_zeros()
    return Q


def _limits(components: list[Any]) -> tuple[Floats, Floats]:
    lower = np.array([-np.inf if (side := each.lb) is None else side for each in components], float)
    upper = np.array([np.inf if (side := each.ub) is None else side for each in components], float)
    if (faulty := np.isnan(lower) | np.isnan(upper)).any():
        raise InvalidValueError(f"A limit of {components[faulty.argmax()].name!r} is NaN. For no limit, give None.")
    return lower, upper


def _is_integer(variable: Any) -> bool:
    if variable.is_continuous():
        return False
    if not variable.is_integer():
        raise InvalidValueError(
            f"The domain of {variable.name!r} is neither an interval nor the whole numbers in one. Choose among its "
            "values with binary variables."
        )
    return True


def _require_convex(program: Program, row: int, Q: sparse.coo_array, name: str) -> None:
    if row == OBJECTIVE:
        return require_convex(program.sign * Q, f"The objective {name!r}", program.variable_names)
    has_lower, has_upper = program.row_lower[row] > -np.inf, program.row_upper[row] < np.inf
    if has_lower and has_upper:
        raise NotConvexError(f"The constraint {name!r} is quadratic and has two sides, so it is not convex. Keep one.")
    require_convex(Q if has_upper else -Q, f"The constraint {name!r}", program.variable_names)
