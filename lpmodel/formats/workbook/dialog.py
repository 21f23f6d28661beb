"""What Solver's dialog holds. It is stored as hidden names of one sheet, such as solver_adj and solver_lhs1."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from lpmodel.errors import FileFormatError, warn
from lpmodel.files.opening import quoted
from lpmodel.formats.workbook.book import Book, Formula
from lpmodel.formats.workbook.values import Refusal, spelled_number

MAXIMIZE, MINIMIZE, TARGET = 1, 2, 3
AT_MOST, EQUAL, AT_LEAST, INTEGER, BINARY, ALL_DIFFERENT = 1, 2, 3, 4, 5, 6


class Dialog:
    def __init__(self, book: Book, title: str | None) -> None:
        self.book = book
        self.sheet, self.scope = _chosen(book, title)
        self.place = f"{book.name}, sheet {quoted(book.titles[self.sheet])}"
        if any(scope == self.scope and re.fullmatch("solver_adj[0-9]+", name) for scope, name in book.names):
            raise self.error("the decision cells are in several lists, as a larger Solver keeps them. Make them one.")

    def error(self, cause: str) -> FileFormatError:
        return FileFormatError(f"{self.place}: {cause}")

    def warn(self, cause: str) -> None:
        warn(f"{self.place}: {cause}")

    def has(self, key: str) -> bool:
        return (self.scope, f"solver_{key}") in self.book.names

    def entry(self, key: str) -> Formula:
        if not self.has(key):
            raise self.error(f"Solver's model is incomplete, as solver_{key} is missing. Open Solver and save again.")
        return self.book.names[self.scope, f"solver_{key}"]

    def code(self, key: str, choices: range) -> int:
        text = self.entry(key).text
        code = spelled_number(text.removeprefix("=").strip('"'))
        if code is None or not code.is_integer() or int(code) not in choices:
            raise self.error(f"Solver's setting solver_{key} is {quoted(text)}, which is unknown. Set it again.")
        return int(code)

    @contextmanager
    def reading(self, key: str, what: str) -> Iterator[Formula]:
        """An entry, with its place added to whatever is wrong with it."""
        formula = self.entry(key)
        try:
            yield formula
        except Refusal as refusal:
            raise self.error(f"{what}, {quoted(formula.text)}, {refusal}") from None


def _chosen(book: Book, title: str | None) -> tuple[int, int | None]:
    """The sheet of the model, and the scope of its names."""
    scopes: dict[int, int | None] = {k: k for k in range(len(book.titles)) if (k, "solver_adj") in book.names}
    if shared := book.names.get((None, "solver_adj")):  # a script may give the names to the whole workbook
        owner = shared.text.removeprefix("=").lower()
        for k, each in enumerate(book.titles):
            if owner.startswith((f"{each.lower()}!", "'{}'!".format(each.lower().replace("'", "''")))):
                scopes.setdefault(k, None)
    listed = ", ".join(quoted(book.titles[k]) for k in scopes)
    if not scopes:
        raise FileFormatError(
            f"{book.name} holds no Solver model. Set one up with Data > Solver and save; to read a table of numbers, "
            "use read_table."
        )
    if title is None and len(scopes) > 1:
        example = book.titles[next(iter(scopes))]
        raise FileFormatError(
            f"{book.name} has Solver models on the sheets {listed}. Choose one, with sheet={example!r} or, in the "
            f"command, {book.name}:{example}."
        )
    wanted = [k for k in scopes if title is None or book.titles[k].lower() == title.lower()]
    wanted = wanted or [k for k in scopes if title and book.titles[k].lower().strip() == title.lower().strip()]
    if len(wanted) != 1:
        lack = "no Solver model on the sheet" if str(title).lower() in book.numbers else "no sheet"
        raise FileFormatError(f"{book.name} has {lack} {quoted(str(title))}. The sheets with a model are {listed}.")
    return wanted[0], scopes[wanted[0]]
