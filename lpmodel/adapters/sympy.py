"""Expressions and constraints to and from SymPy. A symbol stands for the variable of the same name."""

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import reduce
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, Any, overload

import sympy

from ipm.core.rationals import rational
from lpmodel.algebra.atoms.catalog import CONVEX, Catalog, Halves
from lpmodel.algebra.atoms.choices import BinaryProduct, Segments
from lpmodel.algebra.atoms.curved import EIGENVALUE, Norm, Product, SmoothAtom
from lpmodel.algebra.atoms.curved_functions import entropy, exp, log, norm
from lpmodel.algebra.atoms.expressions import halves
from lpmodel.algebra.atoms.piecewise import maximum, minimum
from lpmodel.algebra.atoms.smooth import FORMULAS
from lpmodel.algebra.expressions.constraints import Constraint, strict_comparison
from lpmodel.algebra.expressions.functions import sum as total
from lpmodel.algebra.expressions.operations import operand
from lpmodel.algebra.expressions.rows import Handle
from lpmodel.algebra.expressions.scalars import Expression, Scalar, Variable
from lpmodel.algebra.expressions.switches import ALWAYS
from lpmodel.algebra.labels.data import Cells
from lpmodel.algebra.numbers.numeric import Numbers, number
from lpmodel.algebra.storage.table import LOWER, UPPER
from lpmodel.algebra.storage.terms import Terms
from lpmodel.errors import InvalidTypeError, InvalidValueError
from lpmodel.model import Model

if TYPE_CHECKING:
    from ipm.core.types import checks_its_arguments
    from lpmodel.algebra.expressions.arrays import Operators

    Formula = Scalar | Operators | Constraint | Handle
else:
    from typing import no_type_check as checks_its_arguments

RELATIONS = {"<=": operator.le, ">=": operator.ge, "==": operator.eq}
FUNCTIONS: dict[Any, Any] = {
    sympy.Abs: abs,
    sympy.Max: maximum,
    sympy.Min: minimum,
    sympy.Pow: operator.pow,
    sympy.exp: exp,
    sympy.log: log,
}


@overload
def from_sympy(item: Sequence[sympy.Basic], model: Model) -> list[Expression | Constraint]: ...
@overload
def from_sympy(item: sympy.Rel, model: Model) -> Constraint: ...
@overload
def from_sympy(item: sympy.MatrixBase | sympy.And, model: Model) -> list[Expression | Constraint]: ...  # type: ignore[overload-cannot-match]
@overload
def from_sympy(item: sympy.Expr | float, model: Model) -> Expression: ...  # type: ignore[overload-cannot-match]
@checks_its_arguments
def from_sympy(item: Any, model: Model) -> Any:
    """The expression or constraint over the model's variables; a list of them for a list, a Matrix or an And.

    Rationals stay exact. The assumptions of a symbol are not read: its variable has the bounds.

    >>> import sympy
    >>> m = lp.Model()
    >>> x = m.variable("x")
    >>> lp.from_sympy(3 * sympy.Symbol("x") <= 12, m)
    3 x <= 12
    """
    if not isinstance(model, Model):
        raise InvalidTypeError("from_sympy(item, model) needs the model whose variables the symbols stand for.")
    if isinstance(item, list | tuple | sympy.MatrixBase | sympy.And):
        return _flattened(from_sympy(part, model) for part in (item.args if isinstance(item, sympy.And) else item))
    if item is sympy.true or item is sympy.false:  # SymPy has already decided a comparison
        return Expression() <= (0 if item else -1)
    if isinstance(item, sympy.core.relational.Relational):
        if item.rel_op not in RELATIONS:
            raise strict_comparison(item.rel_op)
        return RELATIONS[item.rel_op](*_sides(_expression(item.lhs, model), _expression(item.rhs, model)))
    if number(item) is not None and not isinstance(item, bool | sympy.Basic):
        return Expression() + item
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
    if (whole := _norm(item, model) if item.is_Pow else _entropy(item, model) if item.is_Mul else None) is not None:
        return whole
    if not (item.is_Add or item.is_Mul or item.func in FUNCTIONS):
        raise InvalidValueError(f"{item} cannot be converted. Use sums, products, powers, exp, log, Abs, Max and Min.")
    parts = [_expression(part, model) for part in item.args]
    return total(parts) if item.is_Add else reduce(operator.mul, parts) if item.is_Mul else FUNCTIONS[item.func](*parts)


def _norm(power: Any, model: Model) -> Any:
    """The root of a sum of squares, which is convex as a whole though a root is concave; None for another power."""
    if power.exp != sympy.S.Half:
        return None
    roots = []
    for part in sympy.Add.make_args(power.base):
        weight, square = part.as_independent(*part.free_symbols, as_Add=False)
        if not weight.is_positive or not (square == 1 or (square.is_Pow and square.exp == 2)):
            return None
        roots.append(_expression(sympy.sqrt(weight), model) * _expression(square.as_base_exp()[0], model))
    return norm(roots)


def _entropy(product: Any, model: Model) -> Any:
    """A multiple of u log(u); None for another product."""
    for logarithm in (part for part in product.args if isinstance(part, sympy.log) and part.free_symbols):
        if (weight := sympy.cancel(product / logarithm / logarithm.args[0])).is_number:
            return _expression(-weight, model) * entropy(_expression(logarithm.args[0], model))
    return None


@checks_its_arguments
def to_sympy(item: "Formula | Sequence[Formula]") -> sympy.Basic | list[sympy.Basic]:
    """An expression or a constraint in SymPy, with exact coefficients; for a block or a list, a flat list of them.

    >>> lp.to_sympy(lp.Model().variable("x") / 4 + 1)
    x/4 + 1
    """
    if isinstance(item, list | tuple):
        return _flattened(map(to_sympy, item))
    if isinstance(item, Handle):
        if item._rows.switches and (item._rows.all_switches()[item._indices] != ALWAYS).any():
            raise InvalidTypeError("to_sympy would lose the when= of this constraint. Convert its .expression.")
        lower, upper = (item._rows.numbers(side).take(item._indices) for side in (LOWER, UPPER))
        item = Constraint(item.expression, lower, upper, None)
    found = operand(item._body if isinstance(item, Constraint) else item)
    if isinstance(found, Cells):
        raise InvalidTypeError(f"to_sympy takes an expression or a constraint, not {item!r:.80}.")
    results = _formulas(halves(found))
    if isinstance(item, Constraint):
        results = list(map(_relation, results, _side(item._lower), _side(item._upper)))
    return results if halves(found).plain.axes else results[0]


def _formulas(whole: Halves) -> list[Any]:
    plain, weights = whole
    sums = _sums(plain.terms, lambda column: sympy.Symbol(plain.table.register.name(column)))
    if not len(weights.terms.columns):
        return sums
    catalog = Catalog()
    terms = catalog.adopt(weights).terms
    elements = [element for atom in catalog.atoms for element in _elements(atom)]
    return list(map(operator.add, sums, _sums(terms, elements.__getitem__)))


def _sums(terms: Terms, symbol: Callable[[int], Any]) -> list[Any]:
    terms = terms.merged()
    pairs = zip(terms.coefficients.exact(), terms.columns.tolist(), strict=True)
    products = [_number(value) * symbol(column) for value, column in pairs]
    return [
        sympy.Add(*products[first:last], _number(constant))
        for first, last, constant in zip(terms.starts[:-1], terms.starts[1:], terms.constants.exact(), strict=True)
    ]


def _elements(atom: Any) -> list[Any]:
    if atom.name == EIGENVALUE:
        raise InvalidTypeError("SymPy has no matrix inequality. Convert the two matrices, each by itself.")
    if atom.is_statement:
        raise InvalidTypeError(f"to_sympy cannot convert lp.{atom.name}. Convert its arguments, each by itself.")
    arguments = [_formulas(each) for each in (atom.pieces if atom.name == "piecewise" else atom.arguments)]
    if isinstance(atom, Norm):
        squares = [sympy.Add(*(u**2 for u in arguments[0][first:last])) for first, last in pairwise(atom.starts)]
        return list(map(sympy.sqrt, squares)) if atom.name == "norm" else squares
    if isinstance(atom, SmoothAtom):
        return [FORMULAS[atom.name](u, _exponent(atom.exponent or 1), sympy) for u in arguments[0]]
    if isinstance(atom, Product | BinaryProduct):
        return list(map(operator.mul, arguments[0], arguments[-1]))
    if isinstance(atom, Segments):
        return [_segments(atom, u) for u in arguments[0]]
    return list(
        map(sympy.Abs if atom.name == "abs" else sympy.Max if atom.curvature == CONVEX else sympy.Min, *arguments)
    )


def _segments(atom: Segments, u: Any) -> Any:
    (start, value), lengths, slopes = (
        [*map(_number, part.exact())] for part in (atom.origin, atom.lengths, atom.slopes)
    )
    turns = zip(accumulate(lengths), pairwise(slopes), strict=False)
    return value + slopes[0] * (u - start) + sum((b - a) * sympy.Max(u - start - at, 0) for at, (a, b) in turns)


def _flattened(parts: Iterable[Any]) -> list[Any]:
    return [leaf for part in parts for leaf in (part if isinstance(part, list) else [part])]


def _side(side: Any) -> list[Any]:
    return list(side.exact()) if isinstance(side, Numbers) else [side]


def _number(value: Any) -> Any:
    return sympy.sympify(value) if isinstance(value, float) and math.isinf(value) else sympy.Rational(rational(value))


def _exponent(value: float) -> Any:
    """An exponent is held as a float, and 1/3 must come back as a third."""
    simple = Fraction(value).limit_denominator(1000)
    return _number(simple if float(simple) == value else value)


def _relation(body: Any, lower: Any, upper: Any) -> Any:
    if lower == upper:
        return sympy.Eq(body, _number(lower))
    sides = [(sympy.Ge, lower), (sympy.Le, upper)]
    absent = (-math.inf, math.inf)
    return sympy.And(
        *(kind(body, _number(side)) for (kind, side), none in zip(sides, absent, strict=True) if side != none)
    )
