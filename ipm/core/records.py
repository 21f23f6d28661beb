"""Dataclasses that are cheap to make."""

from dataclasses import dataclass, field
from typing import TypeVar, dataclass_transform

Kind = TypeVar("Kind")


@dataclass_transform(eq_default=False, frozen_default=True, field_specifiers=(field,))
def record(kind: type[Kind]) -> type[Kind]:
    """A dataclass that the type checker holds frozen. Freezing it at run time would make it four times dearer."""
    return dataclass(eq=False)(kind)
