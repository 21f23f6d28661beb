"""Results as HTML: fragments for a notebook, and one page that needs no other file."""

import math
from collections.abc import Callable, Iterable, Sequence
from html import escape

from lpmodel.caption import Caption
from lpmodel.display.panels import (
    PAGE_ROWS,
    Cell,
    Panel,
    Section,
    Share,
    Signed,
    Tables,
    capitalized,
    in_words,
    left_out,
)
from lpmodel.display.text import amount_text, cell_text, common_decimals
from lpmodel.files.opening import FilePath, file_name, replacing

STYLE = """
:root { color-scheme: light dark; font: 15px/1.45 system-ui, sans-serif; }
body { max-width: 68rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }
h1 { font-size: 1.75rem; line-height: 1.2; margin: 0 0 .6rem; }
h2 { font-size: 1.25rem; margin: 2.2rem 0 .5rem; padding-bottom: .2rem; border-bottom: 2px solid #3572b0; }
h3 { font-size: 1rem; margin: 1.3rem 0 .2rem; }
p { margin: .3rem 0; }
.aside, summary, thead { color: color-mix(in srgb, CanvasText 72%, Canvas); font-size: .9rem; }
.zero { opacity: .4; }
.wide { overflow-x: auto; margin-bottom: .5rem; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; min-width: min(22rem, 100%); }
th, td { padding: .22rem .7rem; border-bottom: 1px solid #8884; text-align: right; }
th { vertical-align: bottom; max-width: 14rem; }
td:not([style]) { white-space: nowrap; }
th:first-child, td:first-child { padding-left: 0; }
.grid { font-size: .88rem; } .grid thead { font-size: inherit; }
.grid th, .grid td { padding-inline: 0 .8rem; min-width: 3.6em; }
details { margin: .5rem 0; } summary { cursor: pointer; }
pre { white-space: pre-wrap; font-size: .85rem; }
.bar { display: inline-block; width: 6rem; height: .6rem; margin-left: .5rem; background: #8883; }
.bar span { display: block; height: 100%; background: #3572b0; }
@page { margin: 16mm; }
@media print {
  :root { color-scheme: light; font-size: 9.5pt; print-color-adjust: exact; }
  body { max-width: none; margin: 0; padding: 0; }
  h2, h3, h2 + p { break-after: avoid; } tr, .short { break-inside: avoid; }
  .wide { overflow: visible; } th, td { padding: .15rem .4rem; }
  .grid { font-size: 7.5pt; } .grid th, .grid td { padding-inline: 0 .6rem; }
}
"""
HEAD = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">"""
LEFT = ' style="text-align: left"'
# A table of no more rows is not split between two sheets of paper.
SHORT = 15
OPENING_NOTES = 400  # characters; more would keep the reader from the results
FEW_COLUMNS = 7  # a table with more is set smaller
# The characters that fit across a sheet of paper, and those that a label takes before it wraps.
PAPER_WIDTH, LABEL_WIDTH = 120, 24


def _text(text: str) -> str:
    # A notebook typesets whatever stands between two dollar signs, unless an element parts them.
    return escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def _table(panel: Panel, content: Callable[[int, Cell], str]) -> str:
    """`content` gives the HTML of a cell in a column."""
    lines = [row for row in panel.rows if not isinstance(row, str)]
    sides = [LEFT if all(isinstance(row[k], str) for row in lines) else "" for k in range(len(panel.header))]

    def line(row: Sequence[Cell] | str) -> str:
        if isinstance(row, str):
            return f'<td colspan="{len(sides)}"{LEFT}>{_text(row)}</td>'
        return "".join(f"<td{sides[k]}>{content(k, cell)}</td>" for k, cell in enumerate(row))

    head = "".join(f"<th{side}>{_text(str(title))}</th>" for title, side in zip(panel.header, sides, strict=True))
    body = "\n".join(f"<tr>{line(row)}</tr>" for row in panel.rows)
    return f"<table><thead><tr>{head}</tr></thead>\n<tbody>{body}</tbody></table>"


def _paragraph(text: str, kind: str = "") -> str:
    if "\n" in text:
        return f"<pre>{_text(text)}</pre>"
    return f'<p class="{kind}">{_text(text)}</p>' if kind else f"<p>{_text(text)}</p>"


def fragment(notes: Iterable[str], panels: Iterable[Panel]) -> str:
    """A headline and further notes, then some tables."""
    headline, *more = notes
    parts = [f"<p><b>{_text(headline)}</b></p>", *map(_paragraph, more)]
    for panel in panels:
        parts += [f"<p><b>{_text(panel.title)}</b></p>"] if panel.title else []
        parts.append(_table(panel, lambda _, cell: _text(cell_text(cell))))
        parts += [_paragraph(panel.remark)] if panel.remark else []
    return "\n".join(parts)


def _page_table(panel: Panel) -> str:
    """The numbers of a column, or of a whole grid, have the same decimals. What is too wide goes on below."""
    rows = [row for row in panel.rows if not isinstance(row, str)]
    columns = [
        [float(cell) for cell in column if not isinstance(cell, str | Share | None)]
        for column in zip(*rows, strict=True)
    ]
    decimals = list(map(common_decimals, columns))
    if panel.is_grid:
        decimals = [common_decimals([value for column in columns for value in column])] * len(columns)

    def content(k: int, cell: Cell) -> str:
        if cell is None or isinstance(cell, str):
            return _text(cell or "")
        if isinstance(cell, Share):
            percent = min(round(100 * cell), 100 if cell >= 1 else 99)
            return f'{percent}%<span class="bar"><span style="width: {cell:.1%}"></span></span>'
        if float(cell) == 0:
            return '<span class="zero">0</span>'
        sign = "+" if isinstance(cell, Signed) and cell > 0 else ""
        return "" if math.isnan(cell) else sign + amount_text(float(cell), decimals[k])

    def band(kept: list[int]) -> str:
        part = Panel("", [panel.header[k] for k in kept], [[row[k] for k in kept] for row in rows])
        kinds = "wide" + " short" * (len(rows) <= SHORT) + " grid" * (panel.is_grid or len(kept) > FEW_COLUMNS)
        return f'<div class="{kinds}">{_table(part, lambda k, cell: content(kept[k], cell))}</div>'

    def width(k: int) -> int:
        heading = max(map(len, str(panel.header[k]).split()), default=0)
        if not columns[k]:
            return min(max(heading, *(len(str(row[k] or "")) for row in rows)), LABEL_WIDTH)
        return max(heading, *(len(amount_text(end(columns[k]), decimals[k])) + 1 for end in (min, max)))

    labels = next((k for k in range(len(columns)) if not all(isinstance(row[k], str) for row in rows)), 1)
    return "".join(map(band, _bands([width(k) + 1 for k in range(len(columns))], labels)))


def _bands(widths: list[int], labels: int) -> list[list[int]]:
    """The columns of each table that a wide one is cut into. All repeat the first few, which hold the labels."""
    room, rest = max(PAPER_WIDTH - sum(widths[:labels]), LABEL_WIDTH), range(labels, len(widths))
    count = max(math.ceil(sum(widths[labels:]) / room), 1)
    size = max(math.ceil(len(rest) / count), 1)
    return [[*range(labels), *rest[start : start + size]] for start in range(0, max(len(rest), 1), size)]


def _page_part(part: Panel | str) -> str:
    if isinstance(part, str):
        return _paragraph(part)
    body = (_page_table(part) if part.rows else "") + (_paragraph(part.remark, "aside") if part.remark else "")
    if part.folded:
        return f"<details><summary>{_text(part.title)}</summary>{body}</details>"
    return f"<h3>{_text(part.title)}</h3>{body}" if part.title else body


def write_sections(path: FilePath, caption: Caption, lead: Iterable[str], sections: Iterable[Section]) -> None:
    """A page: the headline as it stands, the files, the paragraphs of `lead`, the notes, and the sections."""
    parts = [HEAD, f"<title>{escape(caption.headline)}</title><style>{STYLE}</style></head><body>"]
    parts.append(f"<h1>{_text(caption.headline)}</h1>")
    parts += [_paragraph(f"From {in_words(dict.fromkeys(caption.sources))}.")] if caption.sources else []
    count = 2 if sum(map(len, caption.notes[2:])) > OPENING_NOTES else len(caption.notes)
    notes, later = list(caption.notes[:count]), caption.notes[count:]
    notes += ["More notes are at the end."] if later else []
    parts += [*map(_paragraph, filter(None, lead)), *(_paragraph(note, "aside") for note in notes)]
    for section in (*sections, Section("More notes", later)):
        if section.parts:
            parts += [f"<h2>{_text(section.title)}</h2>", *map(_page_part, section.parts)]
    content = "\n".join([*parts, "</body></html>\n"]).encode("utf-8", "xmlcharrefreplace")
    with replacing(file_name(path)) as stream:
        stream.write(content)


def write_page(path: FilePath, caption: Caption, tables: Tables) -> None:
    """A page for results that are no solution: the headline as it stands, the files, the notes, and each table of
    `{title: (header, rows)}`."""
    sections = []
    for title, (header, rows) in tables.items():
        panel = Panel(
            "", [capitalized(str(each)) for each in header], rows[:PAGE_ROWS], left_out(len(rows) - PAGE_ROWS)
        )
        sections.append(Section(capitalized(title), [panel] if rows else []))
    write_sections(path, caption, [], sections)
