"""`scipy.optimize.milp`'s arguments and result, on our engine."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from ipm.core.arrays import Floats
from ipm.core.result import Result, Status
from lpmodel.adapters.arrays import numbered_program
from lpmodel.adapters.linprog import OUTCOMES, LinprogResult, settings_of, solve_as_scipy
from lpmodel.adapters.linprog_inputs import UnreadableError, by_rows, floats, kinds_of, limits, vector
from lpmodel.errors import InvalidValueError

if TYPE_CHECKING:
    from typing import TypeAlias

    from scipy.optimize import Bounds, LinearConstraint

    from ipm.core.types import MatrixLike, VectorLike, checks_its_arguments

    ConstraintLike: TypeAlias = LinearConstraint | Sequence[MatrixLike | VectorLike | float]
else:
    from typing import no_type_check as checks_its_arguments

Block = tuple[sparse.csr_array, Floats, Floats]


@checks_its_arguments
def milp(
    c: "VectorLike | float",
    *,
    integrality: "VectorLike | int | None" = None,
    bounds: "Bounds | Sequence[VectorLike | float] | None" = None,
    constraints: "ConstraintLike | Sequence[ConstraintLike] | None" = None,
    options: Mapping[str, object] | None = None,
) -> LinprogResult:
    """Minimize c @ x subject to lb <= A @ x <= ub for each constraint and the bounds, as SciPy's function does.

    A constraint is a `LinearConstraint` or (A, lb, ub), and `bounds` a `Bounds` or (lb, ub); the default is x >= 0.

    >>> result = lp.milp([-1, -2], integrality=1, bounds=(0, 5), constraints=([[2, 2]], 0, 15))
    >>> result.fun, result.x
    (-12.0, array([2., 5.]))
    """
    costs = vector("c", c, "milp")
    if not (count := len(costs)):
        raise UnreadableError("milp: c is empty. Give a cost for each variable.")
    kinds, (lower, upper) = kinds_of(integrality, count, "milp"), _bounds(bounds, count)
    matrices, lowers, uppers = zip(*_blocks(constraints, count), strict=True)
    A, sides = sparse.vstack(matrices, format="csr"), (np.concatenate(lowers), np.concatenate(uppers))
    program = numbered_program(costs, A, sides, (lower, upper), kinds % 2 == 1)
    others = dict(options or {})
    node_limit = _node_limit(others.pop("node_limit", None))
    settings = settings_of("highs", others, "milp")
    if node_limit < np.inf:
        settings["callback"] = lambda progress: hasattr(progress, "nodes") and progress.nodes >= node_limit
    result = solve_as_scipy(program, kinds, settings, (A, *sides, lower, upper))
    if result.status is Status.INTERRUPTED and result.nodes >= node_limit:
        result = replace(result, status=Status.ITERATION_LIMIT)
    return _scipy_result(result, count, bool(kinds.any()))


def _node_limit(given: object) -> float:
    if given is None:
        return np.inf
    if not (isinstance(given, Real) and float(given) >= 0):
        raise InvalidValueError(f"milp: node_limit={given!r} cannot be used: it must be a number, 0 or more.")
    return float(given)


def _bounds(bounds: Any, count: int) -> tuple[Floats, Floats]:
    if bounds is None:
        bounds = 0, np.inf
    elif hasattr(bounds, "lb"):
        bounds = bounds.lb, bounds.ub
    if not _is_listed(bounds, 2):
        raise UnreadableError("milp: bounds must be a scipy.optimize.Bounds, or the pair (lb, ub).")
    return _sides("bounds", count, "variable", *bounds)


def _blocks(constraints: Any, count: int) -> list[Block]:
    """Three items may be one constraint or three. As in SciPy, they are one if they can be."""
    if hasattr(constraints, "lb"):
        return [_block("constraints", constraints, count)]
    if constraints is not None and not _is_listed(constraints, np.inf):
        raise UnreadableError("milp: constraints must be a LinearConstraint, a tuple (A, lb, ub), or a list of them.")
    items = [] if constraints is None else list(constraints)
    if len(items) == 3 and not any(map(_holds_a_matrix, items)):
        return [_block("constraints", items, count)]
    blocks = [_block(f"constraints[{k}]", item, count) for k, item in enumerate(items)]
    return blocks or [(sparse.csr_array((0, count)), np.empty(0), np.empty(0))]


def _is_listed(items: Any, most: float) -> bool:
    is_sequence = isinstance(items, Sequence) or (isinstance(items, np.ndarray) and items.ndim > 0)
    return is_sequence and not isinstance(items, str) and len(items) <= most


def _holds_a_matrix(item: Any) -> bool:
    """Whether this is a whole constraint, and so no part of one."""
    if hasattr(item, "lb"):
        return True
    if not (isinstance(item, list | tuple) and 0 < len(item) <= 3):
        return False
    try:
        return sparse.issparse(item[0]) or np.ndim(item) > 2
    except ValueError:  # ragged, as a matrix beside its sides is
        return True


def _block(name: str, constraint: Any, count: int) -> Block:
    if hasattr(constraint, "lb") and hasattr(constraint, "A"):
        constraint = constraint.A, constraint.lb, constraint.ub
    if not (_is_listed(constraint, 3) and len(constraint)):
        raise UnreadableError(f"milp: {name} must be a scipy.optimize.LinearConstraint, or the tuple (A, lb, ub).")
    matrix, *sides = constraint
    if not sparse.issparse(matrix):
        matrix = np.atleast_2d(floats(f"A of {name}", matrix, "milp"))
    if matrix.shape[1:] != (count,):
        raise InvalidValueError(
            f"milp: A of {name} has shape {matrix.shape}. It needs a column for each of the {count} entries of c."
        )
    return by_rows(f"A of {name}", matrix, "milp"), *_sides(name, matrix.shape[0], "row", *sides)


def _sides(name: str, count: int, unit: str, lb: Any = -np.inf, ub: Any = np.inf) -> tuple[Floats, Floats]:
    sides = []
    for side, given in (("lb", lb), ("ub", ub)):
        values = floats(f"{side} of {name}", given, "milp")
        if values.shape not in ((), (1,), (count,)):
            raise InvalidValueError(
                f"milp: {side} of {name} has shape {values.shape}. Pass one number, or one for each {unit}: {count}."
            )
        if np.isnan(values).any():
            raise InvalidValueError(f"milp: {side} of {name} holds nan or None. For no limit, pass numpy.inf or -inf.")
        sides.append(np.broadcast_to(values, count))
    return limits(*sides)


def _scipy_result(result: Result, count: int, is_search: bool) -> LinprogResult:
    code, sentence = OUTCOMES[result.status]
    fields = LinprogResult(message=f"{sentence} {result.message}".strip(), success=code == 0, status=code)
    fields.update(dict.fromkeys(("fun", "x", "mip_node_count", "mip_dual_bound", "mip_gap")))
    if result.x is None or (code and not result.is_integer):
        return fields
    fields.update(fun=result.objective, x=result.x[:count])
    if result.is_integer:
        fields.update(mip_node_count=result.nodes, mip_dual_bound=result.bound, mip_gap=result.gap)
    elif is_search:  # semi-continuous variables whose bounds admit zero anyway
        fields.update(mip_node_count=0, mip_dual_bound=result.objective, mip_gap=0.0)
    return fields
