"""Which row and which column stand for the same sector, by their codes or names."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cache
from typing import TypeAlias

import numpy as np

from lpmodel.applications.input_output.sheet import Sheet

Pair: TypeAlias = tuple[int, int]  # a row and a column of the sheet
Labels: TypeAlias = dict[int, Hashable]
Key: TypeAlias = Callable[[Hashable], Hashable]

LABEL_COLUMNS = 10  # the labels of the rows are among the first so many columns in use
HEADER_ROWS = 40  # tried at most
GLANCE = 40  # cells of a line that show whether it holds labels
FOOTNOTE = re.compile(r"(?<=\w\w)\s*([*†‡¹²³⁰-⁹⁾⁽]+|[(\[]\w{1,2}[)\]]|\b\w{1,2}[)/])$|(?<=[^\W\d]{3})\d\)$")
CODE = r"(?:[A-Za-z]{2,5}[_ ](?=[A-Z]?\d)|[A-Za-z]{2,5}_)?([A-Za-z]{0,2}\d[\w.+-]*|[A-Z](?:[-_T]?[A-Z])?)"
LEADING_CODE = re.compile(rf"[(\[]?{CODE}(?:[)\].:]*(?:\s+|$))")
CLOSING_CODE = re.compile(rf"\s[(\[]{CODE}[)\]]$")


def plain(label: Hashable) -> str:
    """The letters and digits of a label, without accents, leading zeros and a footnote mark."""
    text = unicodedata.normalize("NFKD", FOOTNOTE.sub("", str(label))).casefold()
    return "".join(filter(str.isalnum, re.sub(r"(?<!\d)0+(?=\d)", "", text)))


def name(label: Hashable) -> str:
    """The name in "01 Farms" and in "Farms (01)"."""
    leading = LEADING_CODE.match(str(label))
    return plain(CLOSING_CODE.sub("", str(label)[leading.end() if leading else 0 :]))


def code(label: Hashable) -> str:
    """A1 for "CPA_A01" and for "A01 Farms"."""
    found = LEADING_CODE.match(str(label)) or CLOSING_CODE.search(str(label))
    return plain(found[1]) if found else ""


def number(label: Hashable) -> str:
    """The code without its first letters, for D01 against TTL_01."""
    return re.sub(r"^\D+", "", code(label))


def are_alike(first: Iterable[Hashable], second: Iterable[Hashable]) -> bool:
    """Whether two names differ by a slip. They begin alike, for imports are not exports."""
    names = [[text for label in labels if (text := name(label))] for labels in (first, second)]
    return any(a[:2] == b[:2] and SequenceMatcher(None, a, b).ratio() >= 0.8 for a in names[0] for b in names[1])


def are_same(first: Iterable[Hashable], second: Iterable[Hashable]) -> bool:
    """Whether two lines share a name, or a code that is more than a running number."""
    ours, theirs = ({key(label) for label in labels for key in (plain, name, code)} for labels in (first, second))
    return any(key and not key.isdigit() for key in ours & theirs)


@dataclass(frozen=True)
class Match:
    """The labels in row `header` against those in column `stub`.

    There are several `blocks` if the same sectors come again, as in a table of imports. Pairs are in the rows' order.
    """

    header: int
    stub: int
    blocks: list[list[Pair]]
    is_by_number: bool


def best_match(sheet: Sheet) -> Match | None:
    """The row and the column of labels that have the most in common. Running numbers count for less than words."""
    keys: list[Key] = [cache(key) for key in (lambda label: str(label).casefold(), plain, name, code, number)]
    stubs = {j: sheet.T.labels_in(j) for j in label_lines(sheet.T) if j < sheet.T.first_row + LABEL_COLUMNS}
    matches = []
    for i in label_lines(sheet)[:HEADER_ROWS]:
        across = sheet.labels_in(i)
        for j, down in stubs.items():
            rows = {k: label for k, label in down.items() if k > i}
            columns = {k: label for k, label in across.items() if k > j}
            if blocks := list(filter(None, (_over_figures(sheet, block) for block in _blocks(rows, columns, keys)))):
                sample = blocks[0][:: 1 + len(blocks[0]) // GLANCE]
                numbered = sum(not are_same([rows[r]], [columns[c]]) for r, c in sample)
                matches.append(Match(i, j, blocks, 2 * numbered > len(sample)))
    if not matches:
        return None
    best = max(matches, key=lambda match: len(match.blocks[0]) * (0.7 if match.is_by_number else 1))
    own = set(best.blocks[0])
    # Numbers that pair the same lines also pair those whose names are cut short.
    same = [match for match in matches if len(own.intersection(match.blocks[0])) >= 0.9 * len(own)]
    fullest = max([best, *same], key=lambda match: len(match.blocks[0]))
    return fullest if len(fullest.blocks) <= len(best.blocks) else best


def label_lines(sheet: Sheet) -> list[int]:
    """The rows that may hold labels: the first, those of words, and those of numbers that go up."""
    glance = np.flatnonzero(sheet.T.used)[:GLANCE]
    numbers, words = sheet.numbers[:, glance], sheet.is_word[:, glance].sum(axis=1)
    figures = sheet.is_figure[:, glance].sum(axis=1)
    rises = (numbers[:, 1:] > np.fmax.accumulate(numbers, axis=1)[:, :-1]).sum(axis=1)
    are_whole = ~(numbers % 1 > 0).any(axis=1)
    go_up = (rises > 0) & (rises >= 0.8 * (figures - 1)) & (are_whole | (rises > 5))
    return sorted({sheet.first_row, *np.flatnonzero((words > figures) | go_up).tolist()})


def _over_figures(sheet: Sheet, pairs: list[Pair]) -> list[Pair]:
    """Without the first pairs if they only head other labels, as "Code" may on both axes. None if all do."""
    rows, columns = (list(lines) for lines in zip(*pairs[:GLANCE], strict=True))
    words = sheet.is_word[np.ix_(rows, columns)]
    are_labels = (2 * words.sum(axis=0) > len(rows)) | (2 * words.sum(axis=1) > len(columns))
    return [] if are_labels.all() else pairs[int(are_labels.argmin()) :]


def _blocks(rows: Labels, columns: Labels, keys: list[Key]) -> list[list[Pair]]:
    """Each key pairs what the stricter ones left. Codes and numbers count only if most labels go by them."""
    blocks: defaultdict[int, list[Pair]] = defaultdict(list)
    for key, odds in zip(keys, (0, 0, 0, 1, 4), strict=True):
        found = list(_pairs(_by_key(rows, key), _by_key(columns, key))) if rows and columns else []
        if len(found) <= odds * len(blocks[0]):
            continue
        for block, pair in found:
            blocks[block].append(pair)
        taken_rows, taken_columns = {i for _, (i, _) in found}, {j for _, (_, j) in found}
        rows = {i: label for i, label in rows.items() if i not in taken_rows}
        columns = {j: label for j, label in columns.items() if j not in taken_columns}
    least = max(2, 0.7 * len(blocks[0]))
    return [sorted(pairs) for k, pairs in sorted(blocks.items()) if len(pairs) >= (least if k else 1)]


def _by_key(labels: Labels, key: Key) -> dict[Hashable, list[int]]:
    lines = defaultdict(list)
    for line, label in labels.items():
        lines[key(label)].append(line)
    lines.pop("", None)
    return lines


def _pairs(rows: dict[Hashable, list[int]], columns: dict[Hashable, list[int]]) -> Iterator[tuple[int, Pair]]:
    """A label that comes as often on both axes, as with regions, pairs in order. What is over makes further blocks."""
    for key, down in rows.items():
        across = columns.get(key, [])
        for k in range(max(len(down), len(across)) if across else 0):
            yield k // min(len(down), len(across)), (down[k % len(down)], across[k % len(across)])
