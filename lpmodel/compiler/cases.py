"""The atoms that need a choice between cases, each in its own formulation.

The helper t of an element f must be at least f where the model would gain from a smaller one, and at most f where it
would gain from a larger one. An epigraph gives one of the two for nothing. Only the other costs binaries.
"""

from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ipm.core.rationals import WHOLE_LIMIT
from lpmodel.algebra.atoms.catalog import CONCAVE, CONVEX, Atom, Catalog
from lpmodel.algebra.atoms.choices import BinaryProduct, Either, OrderedSets, Segments
from lpmodel.algebra.numbers.numeric import Numbers
from lpmodel.algebra.storage.compressed import gather
from lpmodel.algebra.storage.table import LOWER, UPPER
from lpmodel.algebra.storage.terms import Terms
from lpmodel.compiler.logic import Logic, Namer

# The range of an atom is worked out through so many levels of atoms within it.
RANGED_DEPTH = 8
ROUNDING = 1e-15


class Elements(NamedTuple):
    """The atoms of a model. Element k has the pieces from starts[k] to starts[k + 1]."""

    catalog: Catalog
    helper: np.ndarray  # the column of each
    pieces: Terms  # over variables and helpers
    inner: Terms  # the weights of the elements within each piece
    starts: np.ndarray


class Uses(NamedTuple):
    """The weights of the elements in the rows and the objective, and from which side each of those is limited."""

    weights: Terms
    from_above: np.ndarray
    from_below: np.ndarray


def lower_cases(logic: Logic, elements: Elements, uses: Uses) -> None:
    cases = _Cases(logic, elements)
    at_least, at_most = cases.needs(uses)
    used, curvature = at_least | at_most, cases.each(lambda atom: atom.curvature)
    is_exact = (at_least & (curvature != CONVEX)) | (at_most & (curvature != CONCAVE))
    for lower, wanted in (
        (cases.extremes, is_exact & cases.each(lambda atom: atom.is_extreme and atom.bends_freely)),
        (cases.products, used & cases.of_kind(BinaryProduct)),
        (partial(cases.segments, is_exact), used & cases.of_kind(Segments)),
        (cases.eithers, used & cases.of_kind(Either)),
        (cases.sets, used & cases.of_kind(OrderedSets)),
    ):
        if wanted.any():
            lower(np.flatnonzero(wanted))


class _Cases:
    def __init__(self, logic: Logic, elements: Elements) -> None:
        self.logic = logic
        self.catalog, self.helper, self.pieces, self.inner, self.starts = elements

    def each(self, value: Callable[[Atom], object]) -> np.ndarray:
        return np.repeat(np.array([value(atom) for atom in self.catalog.atoms]), np.diff(self.catalog.starts))

    def of_kind(self, kind: type) -> np.ndarray:
        return self.each(lambda atom: isinstance(atom, kind))

    def needs(self, uses: Uses) -> np.ndarray:
        """For each element, whether its helper must be at least it, and whether at most."""
        needs = np.zeros((2, len(self.helper)), bool)
        within = self.inner.grouped(self.starts)
        rises = self.each(lambda atom: atom.is_extreme or isinstance(atom, Either))
        is_curved, curvature = self.each(lambda atom: atom.is_curved), self.each(lambda atom: atom.curvature)
        weights, sides = uses.weights.merged(), np.array(uses[1:])
        pressed = _passed_on(weights, sides)
        while len(weights.columns):
            found = np.zeros_like(needs)
            for way in range(2):
                found[way, weights.columns[pressed[way]]] = True
            new = np.flatnonzero((found & ~needs).any(axis=0))
            needs |= found
            weights = within.take(new)
            pressed = _passed_on(weights, needs[:, new] | ~rises[new])
            # A curved atom presses the helper of its argument against that argument.
            natural = curvature[weights.columns] == np.array([[CONVEX], [CONCAVE]])
            pressed = np.where(is_curved[new][weights.owners()], natural, pressed)
        return needs

    def extremes(self, elements: np.ndarray) -> None:
        """A maximum is at most the piece that is chosen, and a minimum at least."""
        starts, index, owners = self._pieces_of(elements)
        signs = self.each(lambda atom: float(atom.curvature))[elements][owners]
        pieces = self.pieces.take(index).times(Numbers(signs))
        least, greatest = _range(pieces, *self._bounds)
        most = _rounded_up(np.maximum.reduceat(greatest, starts[:-1])[owners], -least)
        pairs = np.flatnonzero(np.diff(starts)[owners] == 2)  # here the difference tells more, as for abs
        rivals = pieces.take(2 * starts[owners[pairs]] + 1 - pairs)
        most[pairs] = _range(Terms.total([rivals, -pieces.take(pairs)]), *self._bounds)[1]
        excess = Terms.total([self._helpers(elements[owners]).times(Numbers(signs)), -pieces])
        self.logic.add_when(self._name(elements[owners]), excess, *self._one_of(elements, starts), most)

    def products(self, elements: np.ndarray) -> None:
        """t = 0 where the binary is 0, and t = e where it is 1. With bounds these are McCormick's rows."""
        logic, name, t = self.logic, self._name(elements), self._helpers(elements)
        binaries, e = self.pieces.take(self.starts[elements]).columns, self.pieces.take(self.starts[elements] + 1)
        logic.note(binaries, name)
        least, greatest = _range(e, *self._bounds)
        logic.add_when(name, t, binaries, False, greatest)
        logic.add_when(name, -t, binaries, False, -least)
        logic.add_when(name, Terms.total([t, -e]), binaries, True, -least)
        logic.add_when(name, Terms.total([e, -t]), binaries, True, greatest)

    def segments(self, is_exact: np.ndarray, elements: np.ndarray) -> None:
        """The incremental formulation, whose relaxation is the convex hull of the graph (Markowitz and Manne, 1957).

        A step says how far the argument goes along a segment. A binary between two says that the first is full, and
        lets the second begin. The first step may be negative, and the last has no end.
        """
        logic, size = self.logic, len(elements)
        places, which = np.unique(self.catalog.places(elements), return_inverse=True)
        atoms = [atom for k in places.tolist() if isinstance(atom := self.catalog.atoms[k], Segments)]
        starts, index = gather(np.cumsum([0] + [len(atom.slopes.floats) for atom in atoms]), which)
        lengths = Numbers.join([atom.lengths for atom in atoms]).take(index)
        slopes = Numbers.join([atom.slopes for atom in atoms]).take(index)
        x0, y0 = (Numbers.join([atom.origin for atom in atoms]).take(2 * which + k) for k in range(2))
        owners, at = np.repeat(np.arange(size), np.diff(starts)), np.arange(len(index))
        is_first, is_last = at == starts[owners], at == starts[owners + 1] - 1
        floors, caps = Numbers(np.where(is_first, -np.inf, 0.0)), lengths.replaced(is_last, np.inf)
        along = self.pieces.take(self.starts[elements]).plus(-x0)
        least, greatest = _range(along, *self._bounds)
        steps = Terms.of_columns(logic.variables(self._name(elements[owners]), floors, caps))
        name = self._name(elements)
        logic.add(name, Terms.total([steps.grouped(starts), -along]), True)
        logic.add(name, Terms.total([steps.times(slopes).grouped(starts).plus(y0), -self._helpers(elements)]), True)

        before = np.flatnonzero(~is_last & is_exact[elements][owners])
        full = logic.binaries(self._name(elements[owners[before]]), len(before))
        inner = Terms.of_constants(lengths.replaced(is_last, 0.0)).grouped(starts).constants.floats
        for at, is_end, sign in ((before, is_first[before], -1), (before + 1, is_last[before + 1], 1)):
            mid, end = at[~is_end], at[is_end]
            taken = Terms.total([steps.take(mid), -Terms.of_columns(full[~is_end]).times(lengths.take(mid))])
            logic.add(self._name(elements[owners[mid]]), taken if sign > 0 else -taken)
            if sign > 0:
                excess, most = steps.take(end), _rounded_up(greatest, -inner)[owners[end]]
            else:
                excess = (-steps.take(end)).plus(lengths.take(end))
                most = _rounded_up(lengths.floats[end], -least[owners[end]])
            logic.add_when(self._name(elements[owners[end]]), excess, full[is_end], sign < 0, most, inner[owners[end]])

    def eithers(self, elements: np.ndarray) -> None:
        """The case that is chosen is missed by no more than t."""
        starts, index, owners = self._pieces_of(elements)
        atoms = [self.catalog.atoms[k] for k in self.catalog.places(elements)]
        cases = np.concatenate([atom.cases for atom in atoms if isinstance(atom, Either)])
        cases = np.cumsum(np.diff(cases, prepend=-1) != 0) - 1  # numbered throughout
        binaries, values = self._one_of(elements, np.append(cases[starts[:-1]], cases[-1] + 1))
        excess = Terms.total([self.pieces.take(index), -self._misses(elements).take(owners)])
        self.logic.add_when(self._name(elements[owners]), excess, binaries[cases], values[cases])

    def sets(self, elements: np.ndarray) -> None:
        """One window is chosen, and each member outside of it is within t of zero."""
        logic, misses = self.logic, self._misses(elements)
        starts, index, owners = self._pieces_of(elements)
        name = self._name(elements[owners])
        free = logic.binaries(name, len(index))
        is_wide = (self.each(lambda atom: getattr(atom, "width", 1))[elements] == 2) & (np.diff(starts) > 1)
        wide, at = np.flatnonzero(is_wide[owners]), np.arange(len(index))
        opens = np.flatnonzero(at + is_wide[owners] < starts[owners + 1])
        windows = free.copy()  # each by its first member; a window of one is its member's own binary
        pairs = np.intersect1d(opens, wide)
        windows[pairs] = logic.binaries(self._name(elements[owners[pairs]]), len(pairs))
        chosen = Terms.of_columns(windows[opens]).grouped(np.searchsorted(opens, starts))
        logic.add(self._name(elements), chosen.plus(Numbers.full(-1.0, len(elements))))
        covering = [
            Terms.of_columns(windows[first]).times(Numbers(-1.0 * np.isin(first, pairs))) for first in (wide, wide - 1)
        ]
        logic.add(self._name(elements[owners[wide]]), Terms.total([Terms.of_columns(free[wide]), *covering]), True)
        members = self.pieces.take(index)
        for signed in (members, -members):
            logic.add_when(name, Terms.total([signed, -misses.take(owners)]), free, False)

    def _one_of(self, elements: np.ndarray, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A binary and a value for each case, so that one case of each element holds. Two cases share a binary."""
        counts = np.diff(starts)
        owners = np.repeat(np.arange(len(counts)), counts)
        is_own = (counts[owners] != 2) | (np.arange(len(owners)) == starts[owners])
        binaries = self.logic.binaries(self._name(elements[owners[is_own]]), int(is_own.sum()))[np.cumsum(is_own) - 1]
        many = np.flatnonzero(counts != 2)
        sums = Terms.of_columns(binaries).grouped(starts).take(many)
        self.logic.add(self._name(elements[many]), sums.plus(Numbers.full(-1.0, len(many))), True)
        return binaries, is_own

    def _pieces_of(self, elements: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Where each element's pieces start, which they are, and whose."""
        starts, index = gather(self.starts, elements)
        return starts, index, np.repeat(np.arange(len(elements)), np.diff(starts))

    def _helpers(self, elements: np.ndarray) -> Terms:
        return Terms.of_columns(self.helper[elements])

    def _misses(self, elements: np.ndarray) -> Terms:
        """The helpers of statements. With no gain from going below 0, their rows fix them, and presolve drops them."""
        self.logic.columns.assign(LOWER, self.helper[elements], Numbers.full(0.0, len(elements)))
        return self._helpers(elements)

    def _name(self, elements: np.ndarray) -> Namer:
        return partial(_describe, self.catalog, elements)

    @cached_property
    def _bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """Of the variables, and of the true value of each helper."""
        table = self.logic.columns
        lower, upper = table.read(LOWER), table.read(UPPER)
        is_semi = table.is_semicontinuous()
        lower[is_semi], upper[is_semi] = np.minimum(lower[is_semi], 0), np.maximum(upper[is_semi], 0)
        has_helper = self.helper >= 0
        curvature = self.each(lambda atom: atom.curvature * atom.is_extreme)
        for _ in range(RANGED_DEPTH if len(self.inner.columns) else 0):
            ends = _range(self.pieces, lower, upper)
            for bounds, end, beside_zero in zip((lower, upper), ends, (np.minimum, np.maximum), strict=True):
                for sign, extreme in ((CONVEX, np.maximum), (CONCAVE, np.minimum)):
                    elements = np.flatnonzero(has_helper & (curvature == sign))
                    starts, index, _ = self._pieces_of(elements)
                    bounds[self.helper[elements]] = extreme.reduceat(end[index], starts[:-1])
                elements = np.flatnonzero(has_helper & self.of_kind(BinaryProduct))
                bounds[self.helper[elements]] = beside_zero(end[self.starts[elements] + 1], 0)
        return lower, upper


def _passed_on(weights: Terms, sides: np.ndarray) -> np.ndarray:
    """What each term needs, from what its sum does. A negative weight swaps the two."""
    factors, ours = weights.coefficients.floats, sides[:, weights.owners()]
    return (ours & (factors > 0)) | (ours[::-1] & (factors < 0))


def _range(terms: Terms, lower: np.ndarray, upper: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and the greatest value of each expression, widened by the rounding of any that is not whole."""
    terms = terms.merged().without_zeros()
    factors, constants, owners = terms.coefficients.floats, terms.constants.floats, terms.owners()
    ends = []
    for sign, (rising, falling) in ((-1, (lower, upper)), (1, (upper, lower))):
        bounds = np.where(factors > 0, rising[terms.columns], falling[terms.columns])
        is_whole = (np.rint(bounds) == bounds) & (np.rint(factors) == factors) & (np.abs(bounds) < WHOLE_LIMIT)
        doubtful = np.bincount(owners, ~is_whole, terms.size) + (np.rint(constants) != constants) > 0
        with np.errstate(over="ignore", invalid="ignore"):
            total, size = (np.bincount(owners, part, terms.size) for part in (factors * bounds, abs(factors * bounds)))
            size = size + np.abs(constants)
            error = np.where(doubtful | (size >= WHOLE_LIMIT), ROUNDING * (np.diff(terms.starts) + 1) * size, 0.0)
            ends.append(np.where(np.isfinite(size), total + constants + sign * error, sign * np.inf))
    return ends[0], ends[1]


def _rounded_up(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """No less than a + b."""
    is_whole = (np.rint(a) == a) & (np.rint(b) == b) & (np.abs(a) + np.abs(b) < WHOLE_LIMIT)
    return a + b + np.where(is_whole, 0.0, ROUNDING * (np.abs(a) + np.abs(b)))


def _describe(catalog: Catalog, elements: np.ndarray, position: int) -> str:
    return catalog.describe(int(elements[position]))
