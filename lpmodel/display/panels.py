"""What a report is made of, whether it becomes text or a page."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, SupportsFloat, TypeAlias

Cell: TypeAlias = str | SupportsFloat | None
Tables: TypeAlias = Mapping[str, tuple[Sequence[str], Sequence[Sequence[Cell]]]]  # by title, the header and the rows

# A browser is slow to lay out a table that is much longer.
PAGE_ROWS = 2000


class Share(float):
    """A cell between 0 and 1, drawn as a bar."""


class Signed(float):
    """A cell that holds a change, and so shows its plus too."""


class Panel(NamedTuple):
    """A table. A row that is one text is a remark across it, and `remark` says what was left out of it."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell] | str]
    remark: str = ""
    folded: bool = False  # on a page, only its title shows until that is clicked
    is_grid: bool = False  # its numbers are all of one kind


class Section(NamedTuple):
    """A heading, then paragraphs and tables. A paragraph of several lines keeps its layout."""

    title: str
    parts: Sequence[Panel | str]


def left_out(count: int) -> str:
    return f"... and {count:,} more. Results saved as .csv or .xlsx have them all." if count > 0 else ""


def sentences(*texts: str) -> str:
    return " ".join(filter(None, texts))


def in_words(items: Iterable[str]) -> str:
    """`a, b and c`."""
    *first, last = items
    return f"{', '.join(first)} and {last}" if first else last


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]
