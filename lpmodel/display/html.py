"""Results as HTML: fragments for a notebook, and one page that needs no other file."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

from lpmodel.caption import Caption
from lpmodel.display.text import cell_text
from lpmodel.files.opening import FilePath, file_name, replacing

Tables = Mapping[str, tuple[Sequence[str], Sequence[Sequence[Any]]]]

# A browser is slow to lay out a table that is much longer.
PAGE_ROWS = 2000
STYLE = """
:root { color-scheme: light dark; font: 15px/1.45 system-ui, sans-serif; }
body { max-width: 62rem; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.5rem; } h2 { font-size: 1.1rem; margin-top: 2rem; } p { margin: .3rem 0; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .25rem .8rem; border-bottom: 1px solid #8884; text-align: right; }
th { position: sticky; top: 0; background: Canvas; }
pre { white-space: pre-wrap; }
meter { width: 12rem; }
"""
LEFT = ' style="text-align: left"'


def _text(text: str) -> str:
    # A notebook typesets whatever stands between two dollar signs, unless an element parts them.
    return escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def table_html(header: Sequence[str], rows: Sequence[Sequence[Any]], total: int | None = None) -> str:
    """`total` counts the rows that are not shown too."""
    sides = [LEFT if all(isinstance(row[k], str) for row in rows) else "" for k in range(len(header))]

    def line(tag: str, cells: Sequence[Any]) -> str:
        tagged = (f"<{tag}{side}>{_cell(cell)}</{tag}>" for cell, side in zip(cells, sides, strict=True))
        return f"<tr>{''.join(tagged)}</tr>"

    body = "\n".join(line("td", row) for row in rows)
    rest = f"<p>... and {total - len(rows):,} more</p>" if total and total > len(rows) else ""
    return f"<table><thead>{line('th', header)}</thead>\n<tbody>{body}</tbody></table>{rest}"


class Share(float):
    """A cell between 0 and 1, drawn as a bar."""


def _cell(value: Any) -> str:
    if isinstance(value, Share):
        return f'{value:.0%} <meter value="{value:.4f}"></meter>'
    return _text(cell_text(value))


def fragment(notes: Iterable[str], tables: Tables, totals: Sequence[int]) -> str:
    """A headline and further notes, then the first rows of some tables. `totals` are their full lengths."""
    headline, *more = notes
    parts = [f"<p><b>{_text(headline)}</b></p>", *map(_note, more)]
    parts += [table_html(*table, total) for table, total in zip(tables.values(), totals, strict=False) if total]
    return "\n".join(parts)


def _note(note: str) -> str:
    return f"<pre>{_text(note)}</pre>" if "\n" in note else f"<p>{_text(note)}</p>"


def page(notes: Iterable[str], tables: Tables) -> bytes:
    headline, *more = notes
    parts = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">""",
        f"<title>{escape(headline)}</title><style>{STYLE}</style></head><body>",
        f"<h1>{_text(headline)}</h1>",
        *map(_note, more),
    ]
    for title, (header, rows) in tables.items():
        if rows:
            parts += [f"<h2>{_text(title.capitalize())}</h2>", table_html(header, rows[:PAGE_ROWS], len(rows))]
    return "\n".join([*parts, "</body></html>\n"]).encode("utf-8", "xmlcharrefreplace")


def write_page(path: FilePath, caption: Caption, tables: Tables) -> None:
    """A page for results that are no solution: the headline as it stands, the files, the notes, and each table of
    `{title: (header, rows)}`."""
    content = page([caption.headline, *caption.sources, *caption.notes], tables)
    with replacing(file_name(path)) as stream:
        stream.write(content)
