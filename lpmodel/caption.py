"""The words in which an application or a reader presents its model to people."""

from collections.abc import Mapping
from dataclasses import dataclass, field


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
    """

    headline: str = ""
    objective: str = ""
    impossible: str = ""
    sources: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    titles: Mapping[str, str] = field(default_factory=dict)
