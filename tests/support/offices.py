"""Made-up economies, laid out in the manners of statistics offices. Every label is in a made-up language."""

import csv
from dataclasses import dataclass, field, replace

import numpy as np

SYLLABLES = np.array([a + b for a in "bdfgklmnrstvž" for b in "aeiouäø"])


@dataclass(frozen=True)
class Manner:
    """`rows` and `columns` are patterns of the label cells, from a line's name, code and running number."""

    rows: tuple = ("{name}",)
    columns: tuple = ("{name}",)
    margins_are_numbered: bool = False
    imports: str = "row"  # "row" of inputs, "supply" below the output, "negative" or "positive" column, "block"
    totals: bool = True
    output_row: bool = True
    groups: str = ""  # subtotals "after" or "before" their sectors
    parts_first: bool = True  # of value added and of consumption, before their subtotal
    primary_in_final: bool = True  # whether imports and taxes have figures under the final uses
    zero: str = "0"
    void: str = ""
    decimals: int = 0
    comma: bool = False
    thousands: str = ""
    footnotes: bool = False
    slips: bool = False  # some column heads are cut short
    spacers: bool = False
    of_which: bool = False
    regions: int = 1
    number_again: bool = False  # at the right edge


MANNERS = {
    "Eurostat": Manner(("CPA_{code}", "{name}"), ("{name}", "{code}"), imports="supply", void=":", decimals=2),
    "Eurostat, domestic": Manner(("CPA_{code}",), ("{code}",), decimals=1, of_which=True),
    "OECD": Manner(("TTL_{two}",), ("D{two}",), imports="negative", totals=False, decimals=1),
    "OECD, domestic": Manner(("DOM_{two}",), ("D{two}",), imports="block", totals=False, decimals=1),
    "BEA": Manner(("{code}", "{name}"), ("{code}", "{name}"), imports="negative", zero="...", thousands=","),
    "ABS": Manner(("{four}", "{name}"), ("{name}", "{four}"), spacers=True, zero="-", footnotes=True),
    "StatCan": Manner(("{name} [BS{two}0]",), ("{name}", "BS{two}0"), zero=".", groups="after"),
    "Destatis": Manner(
        ("{number}", "{name}"),
        ("{name}", "{number}"),
        margins_are_numbered=True,
        imports="supply",
        zero="\N{EN DASH}",
        comma=True,
        thousands=" ",
        slips=True,
        number_again=True,
    ),
    "INSEE": Manner(("{code}", "{name}"), ("{code}",), decimals=1, comma=True, groups="before", parts_first=False),
    "INE": Manner(("{number}", "{name}"), ("{number}",), True, comma=True, thousands=".", decimals=1),
    "ISTAT": Manner(("R{two}", "{name}"), ("V{two}", "{name}"), footnotes=True, slips=True, primary_in_final=False),
    "Japan": Manner(("{two} {name}",), ("{two} {name}",), True, imports="negative", void="0"),
    "China": Manner(("{name}", "{two}"), ("{name}", "{two}"), imports="positive", primary_in_final=False),
    "WIOD": Manner(("{code}", "{name}", "{region}"), ("{code}", "{name}", "{region}"), regions=3, decimals=3),
    "bare": Manner(totals=False, output_row=False),
}


def mixed_manner(rng):
    """The labels of one office, with every other habit taken from any."""
    manners = list(MANNERS.values())
    own = manners[rng.integers(len(manners))]
    habits = ["totals", "groups", "parts_first", "primary_in_final", "zero", "void", "decimals", "spacers", "of_which"]
    manner = replace(own, **{habit: getattr(manners[rng.integers(len(manners))], habit) for habit in habits})
    return replace(manner, of_which=manner.of_which and manner.totals)


@dataclass
class Line:
    """A row or a column, as a sum of the lines of the full accounts."""

    name: str
    weights: np.ndarray
    sector: int | None = None
    reaches_final: bool = True  # whether a row has figures under the final uses
    fields: dict = field(default_factory=dict)


def word(rng):
    return " ".join("".join(rng.choice(SYLLABLES, rng.integers(2, 5))) for _ in range(rng.integers(1, 4))).capitalize()


def economy(rng, n):
    """Domestic and imported flows and final uses, with sectors of very different sizes, and the output."""
    output = np.exp(rng.normal(9, 1, n))
    shares = rng.random((n, n)) ** 3 * (rng.random((n, n)) < 0.8) * output[:, None] + np.diag(0.2 * output)
    flows = shares / shares.sum(axis=0) * rng.uniform(0.2, 0.55, n) * output
    if n > 6:
        empty = rng.integers(3, n)
        output[empty] = flows[empty] = flows[:, empty] = 0
    final = rng.dirichlet(np.ones(5), n) * (output - flows.sum(axis=1))[:, None]
    imported = rng.uniform(0.1, 0.7, n)[:, None] * (np.arange(n) % 5 < 3)[:, None]
    return flows, final, imported * flows, imported * np.abs(final), output


def publish(path, rng, n, manner):
    """Write a table, and give its multipliers from the figures as they are printed."""
    n *= manner.regions
    flows, final, imported, imported_final, output = economy(rng, n)
    is_total = manner.imports in ("supply", "negative", "positive")
    taxes = rng.uniform(-0.005, 0.03, n) * output
    added = output - flows.sum(axis=0) - imported.sum(axis=0) - taxes
    wages = rng.uniform(0.3, 0.8, n) * added
    imports = np.hstack([imported, imported_final])
    supply = imports.sum(axis=1)
    # Rows: sectors, their imports, taxes, wages, surplus, imports by product, jobs. Columns: sectors, 5 uses, imports.
    full = np.zeros((2 * n + 5, n + 6))
    full[:n, : n + 5] = np.hstack([flows, final]) + is_total * imports
    full[:n, -1] = supply * is_total
    full[n : 2 * n, : n + 5] = imports * (not is_total)
    full[2 * n, : n + 5] = *taxes, *(0.08 * np.abs(final).sum(axis=0))
    full[2 * n + 1 :, :n] = wages, added - wages, supply, output * rng.uniform(0.5, 20, n)

    def line(axis, members, **settings):
        return Line(word(rng), np.isin(np.arange(full.shape[axis]), members).astype(float), **settings)

    def with_parts(axis, members, **settings):
        parts = [line(axis, [k], **settings) for k in members]
        whole = [line(axis, members, **settings)] * manner.totals
        return parts + whole if manner.parts_first else whole + parts

    rows, columns = _sectors(rng, n, manner, line)
    inputs, uses = list(range(2 * n + 1)), list(range(n + 5))
    if manner.imports == "block":
        domestic = [row for row in rows if row.sector is not None]
        rows += [
            replace(line(0, [n + k], sector=-1), name=row.name, fields=row.fields | {"imported": True})
            for k, row in enumerate(domestic)
        ]
    rows += [line(0, range(n, 2 * n), reaches_final=manner.primary_in_final)] * (manner.imports == "row")
    rows += [line(0, [2 * n], reaches_final=manner.primary_in_final)]
    rows += [line(0, inputs, reaches_final=manner.primary_in_final)] * manner.totals
    rows += with_parts(0, [2 * n + 1, 2 * n + 2], reaches_final=False)
    rows += [line(0, range(2 * n + 3), reaches_final=False)] * manner.output_row
    if manner.imports == "supply":
        rows += [line(0, [2 * n + 3], reaches_final=False), line(0, range(2 * n + 4), reaches_final=False)]
    rows += [line(0, [2 * n + 4], reaches_final=False)] * (manner.output_row and rng.random() < 0.4)
    columns += [*with_parts(1, [n, n + 1]), line(1, [n + 2]), line(1, [n + 3]), line(1, [n + 4])]
    columns += [line(1, range(n, n + 5)), line(1, uses)] * manner.totals
    if manner.imports in ("negative", "positive"):
        bought, made = line(1, [n + 5]), line(1, uses)
        made.weights[-1] = -1
        bought.weights *= -1 if manner.imports == "negative" else 1
        columns += [bought] + [made] * (manner.totals or manner.imports == "positive")
    figures = np.round(
        np.array([r.weights for r in rows]) @ full @ np.array([c.weights for c in columns]).T, manner.decimals
    )
    _write(path, rng, manner, rows, columns, figures, n)
    down, across = (
        [k for k, each in enumerate(lines) if each.sector is not None and each.sector >= 0] for lines in (rows, columns)
    )
    printed = np.round(output, manner.decimals)
    A = figures[np.ix_(down, across)] / np.where(printed > 0, printed, np.inf)
    return np.linalg.inv(np.eye(n) - A).sum(axis=0)


def _sectors(rng, n, manner, line):
    each = n // manner.regions
    names, regions = [f"{word(rng)} {word(rng).lower()}" for _ in range(each)], ["AUS", "BEL", "CHN"]
    lines = []  # members, sector, name, fields
    for k in range(n):
        j = k % each
        code = f"{chr(65 + j // 4)}{j + 1:02}"
        fields = {"code": code, "two": f"{j + 1:02}", "four": f"{101 * (j + 1):04}", "region": regions[k // each]}
        lines.append(([k], k, names[j], fields))
    if manner.of_which and n > 5:
        lines.insert(3, ([], None, word(rng), {"code": "A03A", "two": "03A", "four": "0304", "region": "AUS"}))
    elif manner.groups and n > 5 and manner.regions == 1:
        grouped = []
        for g, group in enumerate(np.array_split(np.arange(n), n // 3)):
            fields = {"code": f"Z{chr(65 + g)}", "two": f"{70 + g}", "four": f"{9000 + g}", "region": ""}
            parts, whole = [lines[k] for k in group], [(list(group), None, word(rng), fields)]
            grouped += parts + whole if manner.groups == "after" else whole + parts
        lines = grouped
    if manner.totals:
        lines.append((list(range(n)), None, word(rng), {"code": "TOT", "two": "69", "four": "8000", "region": "TOT"}))
    axes = [[replace(line(axis, m, sector=k), name=name, fields=dict(f)) for m, k, name, f in lines] for axis in (0, 1)]
    for axis in axes if manner.of_which and n > 5 else []:
        axis[3].weights = 0.4 * axis[2].weights
    if manner.totals and rng.random() < 0.5:
        axes[1][-1].name = word(rng)
    return axes


def _labels(rng, manner, patterns, lines, letter):
    cells = []
    for k, line in enumerate(lines):
        name = line.name
        if line.sector is not None and manner.footnotes and rng.random() < 0.2:
            name += rng.choice([" (a)", "*", " 1)", "²"])
        if letter == "P" and line.sector is not None and manner.slips and rng.random() < 0.3:
            name = " ".join(part[:3] + "." for part in name.split())
        is_numbered = manner.margins_are_numbered or bool(line.fields)
        number = str(k + 1) if is_numbered else ""
        two = f"{k + 1:02}" if manner.margins_are_numbered else line.fields.get("two")
        fields = {"code": f"{letter}{k % 7 + 1}{'GN'[k // 7 % 2]}", "four": "", "region": ""} | line.fields
        fields |= {"name": name, "number": number, "two": two}
        texts = [pattern.format(**fields) if two or "two" not in pattern else name for pattern in patterns]
        texts = [text if line.fields else text.removeprefix("CPA_") for text in texts]
        cells.append([text.replace("DOM_", "IMP_") for text in texts] if "imported" in fields else texts)
    return cells


def _write(path, rng, manner, rows, columns, figures, n):
    def printed(value):
        text = f"{value:,.{manner.decimals}f}".replace(",", "_").replace(".", "," if manner.comma else ".")
        return text.replace("_", manner.thousands) if value else manner.zero

    down, across = _labels(rng, manner, manner.rows, rows, "K"), _labels(rng, manner, manner.columns, columns, "P")
    table = [[f"{word(rng)} 2019"], [word(rng), "", "2019"], []]
    table += [[""] * len(manner.rows) + list(heads) for heads in zip(*across, strict=True)]
    for row, labels, values in zip(rows, down, figures, strict=True):
        is_void = [not row.reaches_final and column.weights[n:].any() for column in columns]
        cells = [manner.void if void else printed(value) for value, void in zip(values, is_void, strict=True)]
        table += [[]] * (manner.spacers and row.sector is None)
        table.append([*labels, *cells, *labels[:1] * manner.number_again])
    table += [[], [f"1) {word(rng)}."]]
    with open(path, "w", newline="", encoding="utf-8") as file:
        csv.writer(file, delimiter=";" if manner.comma else ",").writerows(table)
