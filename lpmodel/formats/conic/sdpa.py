"""The sparse format of SDPA:  minimize c'x  such that  x1 F1 + ... + xm Fm - F0  is positive semidefinite.

The matrices are block diagonal. A block of negative size is itself diagonal, and so is a set of linear rows.
"""

import re
from itertools import takewhile

import numpy as np

from ipm.core.arrays import Flags, Floats, Indices
from ipm.core.convex_parts import ConvexParts
from ipm.core.form import compressed
from lpmodel.files.opening import Source
from lpmodel.formats.conic.records import NUMBER, Records, inequalities, packed, sparse
from lpmodel.formats.keywords import unsupported
from lpmodel.program import Program

PUNCTUATION = str.maketrans(",(){}", "     ")
FIELDS = ("matrix", "block", "row", "column", "value")
# SCIP-SDP states more of the model in comments: a heading, and then a line such as *3 for each variable or block.
EXTENSION = re.compile(r"^\*(INTEGER|RANK1)[ \t\r]*$((?:\s*+\*[0-9]{1,15}\b.*)*+)", re.MULTILINE)


def read_sdpa(source: Source) -> Program:
    text = source.text.decode(source.encoding)
    records = Records(source, text.translate(PUNCTUATION), '["*=]')
    width = _count(records, "the number of variables")
    sizes = _block_sizes(records, _count(records, "the number of blocks"))
    c = np.array([records.number(word) for word in _list(records, width, "costs")])
    matrices, places, values = _entries(records, width, sizes)

    orders, diagonal = sizes[sizes > 0], -sizes[sizes < 0]
    height, total = int(diagonal.sum()), int(_lengths(sizes).sum())
    constant = matrices == 0
    F = sparse(values[~constant], places[~constant], matrices[~constant] - 1, (total, width))
    sides = np.zeros(total)
    sides[places[constant]] = values[constant]
    A = F[:height].tocsc()
    names = [f"block{k + 1}" for k in np.flatnonzero(sizes > 0)]
    blocks = inequalities(names, orders, F[height:], 0.0 - sides[height:])
    return Program(
        c,
        compressed(A.data, A.indices, A.indptr, A.shape),
        sides[:height].copy(),
        np.full(height, np.inf),
        np.full(width, -np.inf),
        np.full(width, np.inf),
        integer=_integers(source, text, width),
        variable_names=[f"x{j + 1}" for j in range(width)],
        row_names=[f"block{k + 1}[{i + 1}]" for k in np.flatnonzero(sizes < 0) for i in range(-sizes[k])],
        convex=ConvexParts(matrix_inequalities=tuple(blocks)) if blocks else None,
    )


def _count(records: Records, what: str) -> int:
    return records.whole(records.words(what)[0], what, least=1)


def _list(records: Records, count: int, what: str) -> list[str]:
    """So many words, over one or more lines. Text may follow them."""
    found: list[str] = []
    while len(found) < count:
        words = records.words(f"its {count:,} {what}")
        numbers = list(takewhile(NUMBER.fullmatch, words))
        found += numbers
        if len(found) > count:
            raise records.error(f"expected {count:,} {what}, and with this line there are {len(found):,}.")
        if len(numbers) < len(words) and (len(found) < count or words[len(numbers)][0].isdigit()):
            records.number(words[len(numbers)])
    return found


def _block_sizes(records: Records, count: int) -> Indices:
    sizes = [records.whole(word, "the size of a block", -np.inf) for word in _list(records, count, "block sizes")]
    if 0 in sizes:
        raise records.error("a block cannot have the size 0.")
    records.require_room(-sum(size for size in sizes if size < 0), "diagonal entries")
    records.require_matrix_room([size for size in sizes if size > 0])
    return np.array(sizes)


def _lengths(sizes: Indices) -> Indices:
    return np.where(sizes < 0, -sizes, sizes * (sizes + 1) // 2)


def _entries(records: Records, width: int, sizes: Indices) -> tuple[Indices, Indices, Floats]:
    """The matrix, place and value of each entry. The diagonal blocks have the first places, then each triangle."""
    table = records.table(max(records.left, 1), FIELDS)
    matrices = records.indices(table[:, 0], "matrix", 0, width + 1)
    blocks = records.indices(table[:, 1], "block", 1, len(sizes))
    i, j = (records.indices(table[:, k], FIELDS[k], 1, np.abs(sizes[blocks])) for k in (2, 3))
    diagonal = sizes[blocks] < 0
    for k in np.flatnonzero(diagonal & (i != j))[:1].tolist():
        cause = f"block {blocks[k] + 1} has a negative size, so it is diagonal, and this entry is off its diagonal."
        raise records.error(cause, len(table) - k)
    order, starts = np.argsort(sizes > 0, kind="stable"), np.empty_like(sizes)
    starts[order] = np.cumsum(_lengths(sizes)[order]) - _lengths(sizes)[order]
    places = starts[blocks] + np.where(diagonal, i, packed(i, j))
    records.require_distinct(places, matrices)
    return matrices, places, table[:, 4]


def _integers(source: Source, text: str, width: int) -> Flags:
    integer = np.zeros(width, bool)
    for section in EXTENSION.finditer(text):
        listed = [int(word) for word in re.findall(r"^\s*+\*([0-9]+)", section[2], re.MULTILINE)]
        if listed and (section[1] == "RANK1" or not 1 <= min(listed) <= max(listed) <= width):
            cause = (
                unsupported("rank constraints")
                if section[1] == "RANK1"
                else f"the variables under *INTEGER are not all among 1 to {width}."
            )
            raise source.error(text.count("\n", 0, section.start()) + 1, cause)
        integer[[j - 1 for j in listed]] = True
    return integer
