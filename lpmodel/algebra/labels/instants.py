"""Labels that are times with a zone. They are alike if they are the same instant, which `==` and `hash` do not tell
in the hour that comes twice when clocks go back."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any


def has_zones(labels: Sequence[Any]) -> bool:
    if not labels:
        return False
    if isinstance(labels[0], tuple):  # the parts of one label speak for all
        return has_zones(labels[0]) or (isinstance(labels[-1], tuple) and has_zones(labels[-1]))
    for kind in set(map(type, labels)):
        if issubclass(kind, datetime):
            return any(getattr(label, "tzinfo", None) for label in labels)
    return False


def in_utc(label: Any) -> Any:
    if isinstance(label, tuple):
        return tuple(map(in_utc, label))
    return label.astimezone(UTC) if isinstance(label, datetime) and label.tzinfo else label


def identities_of(labels: Sequence[Any]) -> Sequence[Any]:
    """The labels in the form in which they are compared."""
    return tuple(map(in_utc, labels)) if has_zones(labels) else labels


class ByInstant(dict[Any, int]):
    """Its keys are in UTC, and are found by a label in any zone."""

    def __getitem__(self, label: Any) -> int:
        return super().__getitem__(in_utc(label))

    def __contains__(self, label: object) -> bool:
        return super().__contains__(in_utc(label))

    def get(self, label: Any, default: Any = None) -> Any:
        return super().get(in_utc(label), default)
