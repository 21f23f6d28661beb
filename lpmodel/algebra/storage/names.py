"""The names of a model's variables, or of its rows. A block has one entry, and its elements are named on demand."""

import os
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property, partial
from itertools import compress, islice, product, takewhile
from random import Random
from typing import Any

import numpy as np

from lpmodel.algebra.labels.axes import SEARCHED, Axes, size_of, subscript
from lpmodel.algebra.storage.serials import Serials
from lpmodel.caption import Caption
from lpmodel.errors import InvalidTypeError, InvalidValueError, UnknownNameError


@dataclass(frozen=True, eq=False)
class Block:
    """Elements named `name[label,label]`."""

    name: str
    axes: Axes

    @property
    def layout(self) -> np.ndarray:
        """The element at each place along the axes."""
        return np.arange(size_of(self.axes))

    def __getitem__(self, position: int) -> str:
        return self.name + subscript(self.axes, position)

    def __iter__(self) -> Iterator[str]:
        return (f"{self.name}[{','.join(texts)}]" for texts in product(*(axis.texts for axis in self.axes)))

    @cached_property
    def positions(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self)}

    def __reduce__(self) -> tuple[Any, ...]:
        return Block, (self.name, self.axes)


@dataclass(frozen=True, eq=False)
class Listed:
    """Elements with names of their own, as a file gives them."""

    names: Sequence[str]

    def __getitem__(self, position: int) -> str:
        return self.names[position]

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    @cached_property
    def positions(self) -> dict[str, int]:
        return dict(zip(self.names, range(len(self.names)), strict=True))

    def __reduce__(self) -> tuple[Any, ...]:
        return Listed, (self.names,)


@dataclass(frozen=True, eq=False)
class Described:
    """Helpers, which the user did not make. Their names tell what they stand for, and cannot be looked up."""

    describe: Callable[[int], str]
    count: int

    def __getitem__(self, position: int) -> str:
        return self.describe(position)

    def __iter__(self) -> Iterator[str]:
        return map(self.describe, range(self.count))


Entry = str | Block | Listed | Described


class Register:
    """Names in order of creation. A serial is never used again, though a removed element's name may be.

    A copy, a pickle and a solution each hold a fork of the register. `history` tells how many leading serials two
    forks have in common, so that a handle of the original is understood by each. Variables are never dropped, so their
    serials are their indices.
    """

    caption = Caption()  # the model's, on the register of its variables, so that it goes wherever the names go

    def __init__(self, kind: str, model: str) -> None:
        self.kind, self.model = kind, model
        self.entries: list[Entry] = []
        self.starts: list[int] = [0]  # of each entry, and then the end
        self.by_name: dict[str, int] = {}  # the place in `entries`
        self.listed: tuple[int, ...] = ()  # the places of the `Listed` entries
        self.removed: set[int] = set()
        self.vacant = 0  # how many elements are in entries that were wholly removed
        self.serials = Serials()
        # Where a constraint was added again: by the key of its first rows, the first serial of each later time.
        self.repeats: dict[tuple[int, int], tuple[int, ...]] = {}
        self.borrowed = False  # whether a fork has the same containers
        self.has_groups = False  # whether `by_name` alone may miss a name
        self.history: tuple[tuple[int, int], ...] = ()  # (token, end) of each stretch made before a fork
        self.token = _new_token()
        self._stems: dict[str, list[str]] = {}  # names such as x[1] by their x, from the first `_scanned` entries
        self._scanned = 0

    @property
    def size(self) -> int:
        return self.starts[-1]

    @property
    def made(self) -> int:
        """How many elements there have been, and so the next serial."""
        return self.starts[-1] + self.serials.dropped

    def fork(self) -> "Register":
        """A register with the same names. The two share their containers until either changes."""
        self.borrowed = True
        twin = Register.__new__(Register)
        twin.__dict__ = state = self.__dict__.copy()
        state["history"], state["token"], state["_stems"], state["_scanned"] = self._stretches(), _new_token(), {}, 0
        return twin

    def _own(self) -> None:
        if self.borrowed:
            self.entries, self.starts, self.by_name = self.entries.copy(), self.starts.copy(), self.by_name.copy()
            self.removed, self.repeats, self.borrowed = self.removed.copy(), self.repeats.copy(), False

    def reborn(self, kind: str, model: str) -> "Register":
        """The names that were not removed, for an unrelated model. Helpers get plain names that differ."""
        new = Register(kind, model)
        for start, end, entry in zip(self.starts, self.starts[1:], self.entries, strict=False):
            if isinstance(entry, Described):
                entry = Listed([new.unused(f"_helper{k + 1}") for k in range(start, end)])
            elif self.removed and not self.removed.isdisjoint(range(start, end)):
                entry = Listed([self.name(k) for k in range(start, end) if k not in self.removed])
            new.append(entry, len(entry.names) if isinstance(entry, Listed) else end - start, check=False)
        return new

    def unused(self, name: str) -> str:
        while self.find(name) is not None:
            name += "_"
        return name

    @property
    def helpers(self) -> int:
        """How many of the last elements are helpers."""
        if not (self.entries and isinstance(self.entries[-1], Described)):
            return 0
        last = takewhile(lambda entry: isinstance(entry, Described), reversed(self.entries))
        return self.size - self.starts[len(self.entries) - len(list(last))]

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "history": self._stretches(), "_stems": {}, "_scanned": 0}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, token=_new_token())

    def _stretches(self) -> tuple[tuple[int, int], ...]:
        history, made = self.history, self.made
        return (*history, (self.token, made)) if made > (history[-1][1] if history else 0) else history

    def shared(self, other: "Register") -> int:
        """How many leading serials the two have in common."""
        count = 0
        for (token, end), (other_token, other_end) in zip(self._stretches(), other._stretches(), strict=False):
            if token != other_token:
                break
            count = min(end, other_end)
        return count

    def token_of(self, serial: int) -> int:
        return next((token for token, end in self.history if serial < end), self.token)

    def require(self, other: "Register", serials: np.ndarray) -> None:
        """Raise unless these elements of another register are, or were, ours too."""
        shared = self.made if other is self else self.shared(other)
        if len(serials) and serials.max() >= shared:
            raise self.stranger(other, int(other.serials.find(serials).max()))

    def stranger(self, other: "Register", index: int) -> InvalidValueError:
        what = f"The {self.kind} {other.name(index)!r}"
        if self.shared(other) or any(token == other.token for token, _ in self.history):
            return InvalidValueError(
                f"{what} of model {other.model!r} was added after this solution or copy of model {self.model!r} "
                "was made, so it is not part of it."
            )
        same = "another" if other.model == self.model else "the"
        return InvalidValueError(
            f"{what} belongs to {same} model {other.model!r}, and cannot be used with the model {self.model!r}. "
            "Make it in the model that needs it."
        )

    def append(self, entry: Entry, count: int, check: bool = True) -> None:
        self._own()
        if isinstance(entry, Listed):
            self.listed += (len(self.entries),) if count else ()
        elif not isinstance(entry, Described):
            name = entry.name if isinstance(entry, Block) else entry
            if check:
                self.check(name)
            for taken in self._names_like(name) if check and isinstance(entry, Block) else ():
                if taken in entry.positions:  # type: ignore[union-attr]
                    self.check(taken)
            self.by_name[name] = len(self.entries)
        self.has_groups |= not isinstance(entry, str)
        self.entries.append(entry)
        self.starts.append(self.size + count)

    def check(self, name: Any) -> None:
        """Raise unless this can be the name of something new."""
        if not isinstance(name, str):
            raise InvalidTypeError(f"The name of a {self.kind} is text, not {name!r}.")
        if not name:
            raise InvalidValueError(f"The name of a {self.kind} cannot be empty.")
        if self.find(name) is not None:
            raise InvalidValueError(f"Model {self.model!r} already has a {self.kind} named {name!r}. Choose another.")

    def _names_like(self, stem: str) -> list[str]:
        for entry in self.entries[self._scanned :]:
            for name in [entry.name] if isinstance(entry, Block) else [entry] if isinstance(entry, str) else entry:
                if name.endswith("]"):
                    self._stems.setdefault(name.partition("[")[0], []).append(name)
        self._scanned = len(self.entries)
        return self._stems.get(stem.partition("[")[0], [])

    def find(self, name: str) -> tuple[int, Block | None] | None:
        """The number of the element with this name; or that of the first element of a block, and the block."""
        if (place := self.by_name.get(name)) is not None:
            entry = self.entries[place]
            return self.starts[place], entry if isinstance(entry, Block) else None
        if not self.has_groups:
            return None
        places = list(self.listed)
        if name.endswith("]"):
            stems = (name[:k] for k, letter in enumerate(name) if letter == "[")
            places += [self.by_name[stem] for stem in stems if stem in self.by_name]
        for place in places:
            entry = self.entries[place]
            if isinstance(entry, Block | Listed) and name in entry.positions:
                index = self.starts[place] + entry.positions[name]
                if index not in self.removed:
                    return index, None
        return None

    def locate(self, name: str, hint: str = "") -> tuple[Axes, np.ndarray]:
        """The axes and the numbers of what has this name."""
        found = self.find(name)
        if found is None:
            written = islice(self.names(), min(SEARCHED, self.size - len(self.removed) - self.helpers))
            close = get_close_matches(name, [*islice(self.by_name, SEARCHED), *written], 1)
            hint = hint or (f"Did you mean {close[0]!r}?" if close else "")
            raise UnknownNameError(f"Model {self.model!r} has no {self.kind} named {name!r}. {hint}".strip())
        start, block = found
        if block is None:
            return (), np.array([start])
        return block.axes, start + block.layout

    def place(self, index: int) -> int:
        """The place in `entries` of an element."""
        return bisect_right(self.starts, index) - 1

    def name(self, index: int) -> str:
        place = self.place(index)
        entry = self.entries[place]
        return entry if isinstance(entry, str) else entry[index - self.starts[place]]

    __getitem__ = name

    def names(self) -> Iterator[str]:
        """The names of the elements that were not removed."""
        for start, entry in zip(self.starts, self.entries, strict=False):
            names = (entry,) if isinstance(entry, str) else entry
            yield from (name for k, name in enumerate(names, start) if k not in self.removed) if self.removed else names

    def remove(self, indices: np.ndarray) -> None:
        self._own()
        self.removed.update(indices.tolist())
        for place in {self.place(index) for index in indices.tolist()}:
            entry, span = self.entries[place], range(*self.starts[place : place + 2])
            if self._is_vacant(span):
                self.vacant += len(span)
                if isinstance(entry, str | Block):
                    del self.by_name[entry if isinstance(entry, str) else entry.name]

    def _is_vacant(self, span: range) -> bool:
        return 0 < len(span) <= len(self.removed) and span[-1] in self.removed and self.removed.issuperset(span)

    def drop_vacant(self) -> np.ndarray:
        """Forget the entries that were wholly removed. The result is a mask of the elements that stay."""
        stays = np.array([not self._is_vacant(span) for span in map(range, self.starts, self.starts[1:])])
        sizes, places = np.diff(self.starts), (np.cumsum(stays) - 1).tolist()
        kept, removed = np.repeat(stays, sizes), np.array(list(self.removed))
        self.entries, self.starts = list(compress(self.entries, stays)), [0, *np.cumsum(sizes[stays]).tolist()]
        self.by_name = {name: places[place] for name, place in self.by_name.items()}
        self.listed = tuple(places[place] for place in self.listed if stays[place])
        self.removed = set((np.cumsum(kept) - 1)[removed[kept[removed]]].tolist())
        self.serials, self.vacant, self._stems, self._scanned = self.serials.keeping(kept), 0, {}, 0
        repeats = {key: np.array(serials) for key, serials in self.repeats.items()}
        left = {key: tuple(serials[self.serials.find(serials) >= 0].tolist()) for key, serials in repeats.items()}
        self.repeats = {key: serials for key, serials in left.items() if serials}
        return kept

    def kept(self) -> np.ndarray | None:
        """The numbers of the elements that were not removed; None if that is all."""
        return np.delete(np.arange(self.size), list(self.removed)) if self.removed else None


class Names(Sequence[str]):
    """The names in a register that no longer changes, made as they are read."""

    def __init__(self, register: Register) -> None:
        self.register, self.kept = register, register.kept()
        self.written = len(self) - register.helpers  # how many are the user's own; they come first

    def numbers(self) -> np.ndarray:
        """The number in the register of each element."""
        return np.arange(len(self)) if self.kept is None else self.kept

    def __len__(self) -> int:
        return self.register.size - len(self.register.removed)

    def __iter__(self) -> Iterator[str]:
        return self.register.names()

    def __getitem__(self, position: Any) -> Any:
        picked = range(len(self))[position]
        if isinstance(picked, range):
            return [self[each] for each in picked]
        return self.register.name(picked if self.kept is None else int(self.kept[picked]))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and len(self) == len(other) and list(self) == list(other)

    def __repr__(self) -> str:
        return repr(list(self))


# Tokens must differ between processes too. Asking the system for each would show in a small solve.
_tokens = Random()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_tokens.seed)
_new_token = partial(_tokens.getrandbits, 56)
