"""Atoms, the functions that a nonlinear expression is a weighted sum of, and the catalog that numbers them."""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from lpmodel.algebra.expressions.operations import Linear
from lpmodel.algebra.numbers.text import SHOWN, relation_text, sum_text
from lpmodel.algebra.storage.terms import Terms
from lpmodel.errors import InvalidValueError

CONVEX, CONCAVE = 1, -1
# Atoms within atoms are spelled out to this depth, and with this many terms each.
NESTING_SHOWN, TERMS_SHOWN = 3, 6


class Halves(NamedTuple):
    """A nonlinear expression: its linear half, and the weights of its atoms, whose table is a `Catalog`."""

    plain: Linear
    weights: Linear

    def text(self, position: int, constant: Any = None, depth: int = 0, limit: int | None = SHOWN) -> str:
        """One element as algebra, with another constant if one is given."""
        limit = TERMS_SHOWN if depth else limit
        names: list[str] = []
        coefficients: list[float] = []
        for half in (self.weights, self.plain):
            terms = half.terms.take(np.array([position])).merged()
            present = terms.coefficients.floats != 0
            for k in terms.columns[present][:limit].tolist():
                names.append(half.table.describe(k, depth) if half is self.weights else half.table.register.name(k))
            coefficients += terms.coefficients.floats[present].tolist()
        constant = self.plain.terms.constants.floats[position] if constant is None else constant
        return sum_text(names, range(len(coefficients)), coefficients, constant, limit)

    def relation(self, position: int, lower: Any, upper: Any, limit: int | None = SHOWN) -> str:
        """One element between two sides, into which its constant has been moved."""
        body = self.text(position, constant=0.0, limit=limit)
        return body if self.is_statement(position, lower, upper) else relation_text(body, lower, upper)

    def is_statement(self, position: int, lower: Any, upper: Any) -> bool:
        """Whether the element, between these sides, says just what a term such as either(...) does."""
        plain, weights = (half.terms.take(np.array([position])).merged().without_zeros() for half in self)
        if (lower, upper) != (-np.inf, 0) or len(plain.columns) or weights.coefficients.floats.tolist() != [1]:
            return False
        return bool(self.weights.table.atoms[self.weights.table.places(weights.columns)[0]].is_statement)


@dataclass(frozen=True, eq=False)
class Atom:
    """Elementwise, the largest of some convex pieces, or the least of some concave ones.

    The curved atoms and the choices derive from it, and are other functions of their pieces.
    """

    is_curved: ClassVar[bool] = False
    is_extreme: ClassVar[bool] = True  # it is the largest or the least of its pieces
    is_statement: ClassVar[bool] = False
    name: str
    curvature: int
    pieces: list[Halves]
    arguments: list[Halves]  # as the user wrote them

    @property
    def size(self) -> int:
        return self.pieces[0].plain.terms.size

    @cached_property
    def bends_freely(self) -> bool:
        """Whether it may stand anywhere: it is piecewise linear throughout, in a model with nonconvex=True."""
        if self.is_curved or not any(plain.table is not None and plain.table.nonconvex for plain, _ in self.pieces):
            return False
        return all(atom.bends_freely for piece in self.pieces for atom in atoms_of(piece.weights))

    def owners(self) -> np.ndarray:
        """The element that each expression of a piece belongs to."""
        return np.arange(self.size)

    def values(self, pieces: list[np.ndarray]) -> np.ndarray:
        """The value of each element, from those of the pieces."""
        return (np.max if self.curvature == CONVEX else np.min)(pieces, axis=0)

    def is_nonnegative(self) -> bool:
        """Whether its form alone shows that."""
        floors = (
            plain.terms.constants.floats.min(initial=0) >= 0
            for plain, inner in self.pieces
            if not len(plain.terms.columns) and not len(inner.terms.columns)
        )
        return self.name == "abs" or (self.curvature == CONVEX and any(floors))

    def describe(self, element: int, depth: int) -> str:
        if depth >= NESTING_SHOWN:
            return f"{self.name}(...)"
        shown = [argument.text(element, depth=depth + 1) for argument in self.arguments[:TERMS_SHOWN]]
        return f"{self.name}({', '.join(shown + ['...'] * (len(self.arguments) > TERMS_SHOWN))})"

    def _factor(self, which: int, element: int, depth: int) -> str:
        text = "..." if depth >= NESTING_SHOWN else self.arguments[which].text(element, depth=depth + 1)
        is_whole = " " not in text or (
            text.endswith(")") and text.partition("(")[0].isidentifier() and ") " not in text
        )
        return text if is_whole and not text.startswith("-") else f"({text})"


class Catalog:
    """Numbers the elements of some atoms. It only grows, so expressions can share one."""

    def __init__(self) -> None:
        self.atoms: list[Atom] = []
        self.starts = [0]
        self.first: dict[Atom, int] = {}

    def enter(self, atom: Atom) -> int:
        """The number of the atom's first element."""
        if atom not in self.first:
            self.first[atom] = self.starts[-1]
            self.atoms.append(atom)
            self.starts.append(self.starts[-1] + atom.size)
        return self.first[atom]

    def places(self, columns: np.ndarray) -> list[int]:
        """For each element, where its atom is in `atoms`."""
        if len(columns) > len(self.starts):
            return (np.searchsorted(self.starts, columns, "right") - 1).tolist()
        return [bisect_right(self.starts, column) - 1 for column in columns.tolist()]

    def adopt(self, weights: Linear) -> Linear:
        """The same weights, numbered by this catalog."""
        other, terms = weights.table, weights.terms
        if other is self or not len(terms.columns):
            return Linear(self, weights.axes, terms)
        moves: Any
        if len(other.atoms) == 1:
            moves = self.enter(other.atoms[0])
        else:
            moves = [self.enter(other.atoms[k]) - other.starts[k] for k in other.places(terms.columns)]
        columns = terms.columns + np.asarray(moves, np.int32)
        return Linear(self, weights.axes, Terms(terms.starts, columns, terms.coefficients, terms.constants))

    def curvatures(self, columns: np.ndarray) -> Any:
        if len(self.atoms) == 1:
            return self.atoms[0].curvature
        return np.array([self.atoms[k].curvature for k in self.places(columns)])

    def describe(self, column: int, depth: int = 0) -> str:
        place = bisect_right(self.starts, column) - 1
        return self.atoms[place].describe(column - self.starts[place], depth)


def atoms_of(weights: Linear) -> list[Atom]:
    if not len(weights.terms.columns):
        return []
    catalog = weights.table
    places = [0] if len(catalog.atoms) == 1 else dict.fromkeys(catalog.places(weights.terms.columns))
    return [catalog.atoms[k] for k in places]


def inside_out(atoms: list[Atom]) -> list[Atom]:
    """These atoms and those within them, each after all that it contains."""
    order: dict[Atom, None] = {}
    pending = atoms[::-1]
    while pending:
        inner = [atom for piece in pending[-1].pieces for atom in atoms_of(piece.weights) if atom not in order]
        if inner:
            pending += inner
        else:
            order[pending.pop()] = None
    return list(order)


def evaluate(weights: list[Linear], x: np.ndarray) -> list[np.ndarray]:
    """Each weighted sum of atoms, at the model's point x."""
    catalog = Catalog()
    for atom in inside_out([atom for each in weights for atom in atoms_of(each)]):
        catalog.enter(atom)
    values = np.zeros(catalog.starts[-1], x.dtype)
    for atom, start in catalog.first.items():
        pieces = [plain.terms.evaluate(x) + catalog.adopt(inner).terms.evaluate(values) for plain, inner in atom.pieces]
        values[start : start + atom.size] = atom.values(pieces)
    return [catalog.adopt(each).terms.evaluate(values) for each in weights]


class NotConvexError(InvalidValueError):
    """A term stands where it would give the model local optima."""
