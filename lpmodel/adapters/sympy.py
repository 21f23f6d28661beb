"""Expressions and constraints to and from SymPy. A symbol stands for the variable of the same name."""

import math
import operator
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np
import sympy

from lpmodel.algebra.constraints import Constraint, strict_comparison
from lpmodel.algebra.functions import sum as total
from lpmodel.algebra.nonlinear.functions import maximum, minimum
from lpmodel.algebra.numeric import Numbers, rational
from lpmodel.algebra.operations import linear
from lpmodel.algebra.rows import Handle
from lpmodel.algebra.scalars import Expression, Variable
from lpmodel.errors import InvalidTypeError, InvalidValueError
from lpmodel.model import Model

RELATIONS = {"<=": operator.le, ">=": operator.ge, "==": operator.eq}
FUNCTIONS: dict[Any, Any] = {sympy.Abs: abs, sympy.Max: maximum, sympy.Min: minimum, sympy.Pow: operator.pow}


def from_sympy(item: Any, model: Any) -> Any:
    """The expression or constraint over the model's variables; a list of them for a list, a Matrix or an And.

    Rationals stay exact. The assumptions of a symbol are not read: its variable has the bounds.
    """
    if not isinstance(model, Model):
        raise InvalidTypeError("from_sympy(item, model) needs the model whose variables the symbols stand for.")
    if isinstance(item, list | tuple | sympy.MatrixBase | sympy.And):
        parts = [from_sympy(part, model) for part in (item.args if isinstance(item, sympy.And) else item)]
        return [leaf for part in parts for leaf in (part if isinstance(part, list) else [part])]
    if item is sympy.true or item is sympy.false:  # SymPy has already decided a comparison
        return Expression() <= (0 if item else -1)
    if isinstance(item, sympy.core.relational.Relational):
        if item.rel_op not in RELATIONS:
            raise strict_comparison(item.rel_op)
        return RELATIONS[item.rel_op](*_sides(_expression(item.lhs, model), _expression(item.rhs, model)))
    if not isinstance(item, sympy.Expr):
        hint = " In SymPy, == compares two formulas; an equation is Eq(left, right)." if isinstance(item, bool) else ""
        raise InvalidTypeError(f"from_sympy takes a SymPy expression or relation, not {item!r:.80}.{hint}")
    return Expression() + _expression(item, model)


def _sides(left: Any, right: Any) -> tuple[Any, Any]:
    both_numbers = isinstance(left, Fraction | float | int) and isinstance(right, Fraction | float | int)
    return (Expression() + left if both_numbers else left), right


def _expression(item: Any, model: Model) -> Any:
    if item.is_Rational:
        return int(item) if item.is_Integer else Fraction(item.p, item.q)
    if item.is_number and item.is_extended_real:
        return float(item)
    if isinstance(item, sympy.Symbol | sympy.Indexed):
        name = item.name if item.is_Symbol else f"{item.base}[{','.join(map(str, item.indices))}]"
        if not isinstance(variable := model[name], Variable):
            raise InvalidValueError(f"The symbol {name} names a whole block. Index it, with sympy.IndexedBase.")
        return variable
    if isinstance(item, sympy.Sum) and not (expanded := item.doit()).has(sympy.Sum):
        return _expression(expanded, model)
    if not (item.is_Add or item.is_Mul or item.func in FUNCTIONS):
        raise InvalidValueError(f"{item} cannot be converted. Use sums, products, powers, Abs, Max and Min.")
    parts = [_expression(part, model) for part in item.args]
    return total(parts) if item.is_Add else reduce(operator.mul, parts) if item.is_Mul else FUNCTIONS[item.func](*parts)


def to_sympy(item: Any) -> Any:
    """A linear expression or constraint in SymPy, with exact coefficients; for a block, a flat list of them."""
    if isinstance(item, Handle):
        item = Constraint(item.expression, item.lower, item.upper, None)
    found = linear(item._body if isinstance(item, Constraint) else item)
    if found is None:
        raise InvalidTypeError(f"to_sympy takes a linear expression or constraint, not {item!r:.80}.")
    table, axes, terms = found
    terms = terms.merged()
    symbols = [sympy.Symbol(table.register.name(column)) for column in terms.columns.tolist()]
    products = [_number(value) * symbol for value, symbol in zip(terms.coefficients.exact(), symbols, strict=True)]
    results = [
        sympy.Add(*products[first:last], _number(constant))
        for first, last, constant in zip(terms.starts[:-1], terms.starts[1:], terms.constants.exact(), strict=True)
    ]
    if isinstance(item, Constraint):
        results = list(map(_relation, results, _side(item._lower), _side(item._upper)))
    return results if axes else results[0]


def _side(side: Any) -> list[Any]:
    if isinstance(side, Numbers):
        return list(side.exact())
    return np.ravel(side.to_numpy() if hasattr(side, "to_numpy") else side).tolist()


def _number(value: Any) -> Any:
    return sympy.sympify(value) if isinstance(value, float) and math.isinf(value) else sympy.Rational(rational(value))


def _relation(body: Any, lower: Any, upper: Any) -> Any:
    if lower == upper:
        return sympy.Eq(body, _number(lower))
    sides = [(sympy.Ge, lower), (sympy.Le, upper)]
    absent = (-math.inf, math.inf)
    return sympy.And(
        *(kind(body, _number(side)) for (kind, side), none in zip(sides, absent, strict=True) if side != none)
    )
