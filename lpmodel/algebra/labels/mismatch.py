"""Why two axes do not have the same labels, and what to do about it: one remedy for each kind of slip."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, datetime
from difflib import get_close_matches
from typing import Any, NamedTuple

from lpmodel.algebra.labels.axes import LISTED, SEARCHED, Axis, listing
from lpmodel.algebra.labels.dates import is_time, wall_time
from lpmodel.errors import InvalidValueError

# A search for another spelling of a missing label looks at no more than this many.
COMPARED = 100_000


class Difference(NamedTuple):
    ours: Axis
    theirs: Axis
    missing: list[Any]  # from theirs
    extra: list[Any]

    def twins(self, plain: Callable[[Any], Any]) -> tuple[Any, Any] | None:
        """A missing label and an extra one, or a part of each, that are alike once they are made plain."""

        def whole(label: Any) -> Any:
            return tuple(map(whole, label)) if isinstance(label, tuple) else plain(label)

        extra = {whole(label): label for label in self.extra[:COMPARED]}
        for ours in self.missing[:SEARCHED]:
            if whole(ours) in extra:
                theirs = extra[whole(ours)]
                while isinstance(ours, tuple):
                    ours, theirs = next((a, b) for a, b in zip(ours, theirs, strict=True) if a != b)
                return ours, theirs
        return None


def mismatch(
    ours: Axis, theirs: Axis, data: bool = True, *, gaps: bool = False, spare: bool = False, remedy: str = ""
) -> InvalidValueError:
    """`data` says that `theirs` is an axis of numbers. With `gaps` it may lack labels, and with `spare` have more."""
    if ours.labels is None and not remedy:
        return InvalidValueError(
            f"Data labelled {listing(theirs.keys)} meets an axis of length {ours.size} that has no labels. Give the "
            "variables these labels, or pair by position with .to_numpy() or a list."
        )
    if theirs.size and is_numbered(theirs) and (not ours.numeric or (ours.width and theirs.name is None)):
        return InvalidValueError(
            f"Operands with labels pair by label, and {listing(ours.keys)} meet the row numbers {listing(theirs.keys)}."
            " Label the data, as with frame.set_index(column), or pair by position with .to_numpy()."
        )
    missing = [key for key in ours.keys if key not in theirs.positions]
    found = Difference(ours, theirs, missing, [key for key in theirs.keys if key not in ours.positions])
    faults = [("lacks", [] if gaps else missing), ("has the extra", [] if spare else found.extra)]
    fault = " and ".join(f"{verb} {listing(keys)}" for verb, keys in faults if keys)
    where = f"along {ours.name!r} " if ours.name == theirs.name and isinstance(ours.name, str) else ""
    remedy = remedy or next(filter(None, (kind(found) for kind in KINDS)), "") or _by_count(found, data, gaps, spare)
    return InvalidValueError(
        f"Operands with labels pair by label, and {where}the {'data' if data else 'second one'} {fault}. {remedy}"
    )


def is_numbered(axis: Axis) -> bool:
    """Whether its labels are 0, 1, 2..., as those of a DataFrame that was given none."""
    return not axis.width and list(axis.keys) == list(range(axis.size))


def _slices(found: Difference) -> str | None:
    ours, theirs = (list(axis.keys) for axis in (found.ours, found.theirs))
    steps = len(found.missing)
    staggered = 0 < steps < len(ours) and (ours[steps:] == theirs[:-steps] or theirs[steps:] == ours[:-steps])
    if not staggered and found.ours.source is not found.theirs.source:
        return None
    if found.missing and found.extra:
        return (
            "They are different slices of one axis. To pair each element with the one before, write x - x.shift(1), "
            "and slice the result; to pair by position, use .ravel() on one."
        )
    return "One is a slice of the other's axis. Take the same slice of both, or wrap the shorter in lp.sparse."


def _case_or_spaces(found: Difference) -> str | None:
    twins = found.twins(lambda label: "".join(label.split()).casefold() if isinstance(label, str) else label)
    if twins is None:
        return None
    fault, mend = ("spaces", "strip") if twins[0].casefold() != twins[1].casefold() else ("case", "lower")
    fault = fault if "".join(twins[0].split()) == "".join(twins[1].split()) or fault == "case" else "case and spaces"
    return f"{twins[0]!r} and {twins[1]!r} differ only in {fault}. Spell them alike, as with index.str.{mend}()."


def _text_and_numbers(found: Difference) -> str | None:
    def plain(label: Any) -> Any:
        with suppress(ValueError):
            return float(label) if isinstance(label, str) else label
        return label

    twins = found.twins(plain)
    if twins is None or all(isinstance(label, str) for label in twins):
        return None
    text, number = sorted(twins, key=lambda label: not isinstance(label, str))
    return f"{text!r} is text and {number!r} is a number. Convert one side, as with index.astype(int) or int(key)."


def _times(found: Difference) -> str | None:
    if not (found.missing and found.extra):
        return None
    firsts = [label if isinstance(label, tuple) else (label,) for label in (found.missing[0], found.extra[0])]
    for a, b in zip(*firsts, strict=False):
        for time, other in ((a, b), (b, a)):
            if is_time(time) and isinstance(other, str) and any(map(str.isdigit, other)):
                return f"{other!r} is text and {time} is a date. Convert the text, as with pandas.to_datetime(index)."
        if is_time(a) and is_time(b) and _kind_of_time(a) != _kind_of_time(b):
            zoned = any(getattr(time, "tzinfo", None) for time in (a, b))
            mend = "index.tz_localize(zone)" if zoned else "pandas.to_datetime(index) or index.to_timestamp()"
            return f"One has {_kind_of_time(a)} and the other {_kind_of_time(b)}. Convert one side, as with {mend}."
    if found.twins(lambda label: wall_time(label) if getattr(label, "tzinfo", None) else label):
        return "The clocks agree, but the time zones differ. Give both the zone that is meant."
    return None


def _kind_of_time(time: Any) -> str:
    if isinstance(time, datetime):
        return "times with a zone" if time.tzinfo else "times without a zone"
    return "dates" if isinstance(time, date) else f"labels of the type {type(time).__name__}"


def _turned(found: Difference) -> str | None:
    if not found.ours.width == found.theirs.width > 1 or len(found.missing) != len(found.extra):
        return None
    extra = {frozenset(label): label for label in found.extra[:COMPARED]}
    if not all(frozenset(label) in extra for label in found.missing[:LISTED]):
        return None
    return (
        f"The parts of {extra[frozenset(found.missing[0])]!r} stand in another order than in {found.missing[0]!r}. "
        "Turn the keys, as with .swaplevel(), or name the parts on both sides."
    )


def _level(found: Difference) -> str | None:
    short, long = sorted((found.ours, found.theirs), key=lambda axis: axis.width)
    if long.width < 2 or short.width == long.width:
        return None
    shared = [name for name in short.levels if name is not None and name in long.levels]
    if own := [name for name in short.levels if shared and name not in shared]:
        return (
            f"Both have the level {shared[0]!r}, but each has others too. A join needs all the levels of one in the "
            f"other: sum over {own[0]!r}, or make it an axis of its own, as with .unstack({own[0]!r})."
        )
    first = set(short.coded.columns[0].used())
    levels = [k for k, column in enumerate(long.coded.columns) if not first.isdisjoint(column.used())]
    if not levels:
        return None
    if not all(long.name_of([k]) for k in levels):
        return (
            f"{listing(short.keys[:1])} is only a part of labels such as {long.keys[0]!r}. To join on it, name the "
            f"parts with dims=; to sum by it, write .sum_by({levels[0]})."
        )
    names = " or ".join(repr(long.levels[k]) for k in levels)
    return (
        f"{listing(short.keys[:1])} belongs to the level {names}. To join on a level, give the other axis its name, "
        "with dims= or pandas' rename_axis; to sum by it, use .sum_by."
    )


def _misspelt(found: Difference) -> str | None:
    extra = [label for label in found.extra[:SEARCHED] if isinstance(label, str)]
    for label in found.missing[:LISTED]:
        if isinstance(label, str) and (close := get_close_matches(label, extra, 1, 0.8)):
            return f"If {close[0]!r} stands for {label!r}, spell them alike."
    return None


KINDS: Sequence[Callable[[Difference], str | None]] = (
    _case_or_spaces,
    _text_and_numbers,
    _times,
    _turned,
    _slices,
    _level,
    _misspelt,
)


def _by_count(found: Difference, data: bool, gaps: bool, spare: bool) -> str:
    if gaps:
        return "lp.sparse fills gaps, but drops nothing, since that would hide a misspelt label. Leave these out."
    if len(found.missing) == found.ours.size and found.extra:
        return "They have no label in common. Check that the right two meet; for all pairs, write x[:, None] * y."
    if not data:
        return (
            "To count the elements that one lacks as 0, wrap it in lp.sparse; for the groups of a sum that have no "
            "members, pass labels= to .sum_by."
        )
    add = "Add what is missing, or write lp.sparse(data, fill=0) to fill the gaps."
    drop = (
        "Leave out what is extra, as with data.loc[labels]; or, if it names groups of a sum that have no members, "
        "keep those with .sum_by(..., labels=)."
    )
    return " ".join([add] * bool(found.missing) + [drop] * (bool(found.extra) and not spare))
