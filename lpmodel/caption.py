"""The words in which an application or a reader presents its model to people."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple


class Rectangle(NamedTuple):
    """Variables with names of their own that stand together in rows and columns, as cells of a sheet do."""

    title: str
    first: int  # the number of the variable at the top left; the others follow, row by row
    rows: tuple[str, ...]
    columns: tuple[str, ...]


@dataclass(frozen=True)
class Caption:
    """Every part is optional, and all of it is plain text. A model keeps one as `_caption`, and hands it on to its
    copies, pickles and solutions. Set it after the objective, since a new objective ends the words for the old one.

    headline: the answer, with {} for the objective value: "The cheapest diet costs {}".
    objective: what that value is, as in "one more unit changes the ... by": "cost".
    impossible: the headline when there is no plan: "No diet meets every need".
    sources: the files that were read, each with its sheet or cells.
    notes: a sentence each on what was read, assumed or left out.
    titles: by the name of a block of variables or of constraints, its plain title: {"amount": "What to buy"}.
    rectangles: what to show as grids, besides the blocks.
    """

    headline: str = ""
    objective: str = ""
    impossible: str = ""
    sources: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    titles: Mapping[str, str] = field(default_factory=dict)
    rectangles: tuple[Rectangle, ...] = ()
