"""Home-made Solver workbooks. The XML is written directly, since no library stores a formula with its result."""

import zipfile
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

from openpyxl.utils.cell import absolute_coordinate, coordinate_to_tuple, get_column_letter

MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
PACKAGE = "http://schemas.openxmlformats.org/package/2006"
KIND = "application/vnd.openxmlformats-officedocument.spreadsheetml"
RELATIONS = {"<=": 1, "=": 2, ">=": 3, "int": 4, "bin": 5, "dif": 6}


class F(NamedTuple):
    """A formula with its stored result, and attributes such as t="array"."""

    text: str
    stored: object = None
    attributes: str = ""


def array(text, area, stored=None):
    return F(text, stored, f't="array" ref="{area}"')


def block(corner, *rows):
    top, left = coordinate_to_tuple(corner)
    places = ((i, j, value) for i, row in enumerate(rows) for j, value in enumerate(row))
    return {f"{get_column_letter(left + j)}{top + i}": value for i, j, value in places if value is not None}


def solver(decisions, objective=None, constraints=(), sheet="Model", **options):
    """Solver's names. A right side is a number, cells of the sheet, or "=" and a formula."""

    def cells(text):
        return ",".join(f"'{sheet}'!{absolute_coordinate(area)}" for area in text.split(","))

    names = {"adj": cells(decisions), "typ": 1, "neg": 1, "num": len(constraints)}
    names |= {"opt": cells(objective)} if objective else {}
    for k, (left, relation, right) in enumerate(constraints, 1):
        side = right if not isinstance(right, str) else right[1:] if right.startswith("=") else cells(right)
        names |= {f"lhs{k}": cells(left), f"rel{k}": RELATIONS[relation], f"rhs{k}": side}
    return {(sheet, f"solver_{key}"): value for key, value in (names | options).items() if value is not None}


def cell_xml(address, value):
    if isinstance(value, str) and value.startswith("="):
        value = F(value)
    formula = ""
    if isinstance(value, F):
        formula, value = f"<f {value.attributes}>{escape(value.text.removeprefix('='))}</f>", value.stored
    if isinstance(value, str) and not formula and not value.startswith("#"):
        return f'<c r="{address}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'
    kind = "b" if isinstance(value, bool) else "n" if not isinstance(value, str) else "e" if value[:1] == "#" else "str"
    stored = "" if value is None else f"<v>{escape(value) if isinstance(value, str) else value + 0}</v>"
    return f'<c r="{address}" t="{kind}">{formula}{stored}</c>'


def sheet_xml(cells, hidden=(), tail=""):
    rows = {}
    for address in sorted(cells, key=coordinate_to_tuple):
        rows.setdefault(coordinate_to_tuple(address)[0], []).append(cell_xml(address, cells[address]))
    data = "".join(f'<row r="{i}" hidden="{int(i in hidden)}">{"".join(row)}</row>' for i, row in rows.items())
    return f'<worksheet {MAIN} xmlns:r="{OFFICE}"><sheetData>{data}</sheetData>{tail}</worksheet>'


def relations_xml(*targets):
    each = (f'<Relationship Id="r{k}" Type="{OFFICE}/{kind}" Target="{to}"/>' for k, (kind, to) in enumerate(targets))
    return f'<Relationships xmlns="{PACKAGE}/relationships">{"".join(each)}</Relationships>'


def parts_of(sheets, names, settings="", hidden=(), table=None):
    """`names` has keys "name" or (sheet, "name"). `table` is (name, area, headings), on the first sheet."""
    titles, defined = list(sheets), ""
    for key, text in names.items():
        scope, name = (f'localSheetId="{titles.index(key[0])}"', key[1]) if isinstance(key, tuple) else ("", key)
        defined += f'<definedName name="{name}" {scope}>{escape(str(text))}</definedName>'
    listed = "".join(f'<sheet name={quoteattr(t)} sheetId="{k + 1}" r:id="r{k}"/>' for k, t in enumerate(titles))
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{PACKAGE}/content-types"><Default Extension="rels" '
        'ContentType="application/vnd.openxmlformats-package.relationships+xml"/><Default Extension="xml" '
        f'ContentType="{KIND}.worksheet+xml"/><Override PartName="/xl/workbook.xml" '
        f'ContentType="{KIND}.sheet.main+xml"/></Types>',
        "_rels/.rels": relations_xml(("officeDocument", "xl/workbook.xml")),
        "xl/workbook.xml": f'<workbook {MAIN} xmlns:r="{OFFICE}"><sheets>{listed}</sheets>'
        f"<definedNames>{defined}</definedNames><calcPr {settings}/></workbook>",
        "xl/_rels/workbook.xml.rels": relations_xml(
            *(("worksheet", f"worksheets/{k}.xml") for k in range(len(titles)))
        ),
    }
    for k, cells in enumerate(sheets.values()):
        tail = '<tableParts><tablePart r:id="r0"/></tableParts>' if table and not k else ""
        parts[f"xl/worksheets/{k}.xml"] = sheet_xml(cells, hidden, tail)
    if table:
        name, area, headings = table
        columns = "".join(f'<tableColumn id="{k}" name="{heading}"/>' for k, heading in enumerate(headings, 1))
        parts["xl/worksheets/_rels/0.xml.rels"] = relations_xml(("table", "../tables/0.xml"))
        parts["xl/tables/0.xml"] = (
            f'<table {MAIN} id="1" name="{name}" displayName="{name}" ref="{area}"><tableColumns>{columns}'
            "</tableColumns></table>"
        )
    return parts


def write_parts(path, parts):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return path


def write_workbook(path, sheets, names, **details):
    return write_parts(path, parts_of(sheets, names, **details))


def stock_plan(path, periods):
    """Two decision cells a period, regular and overtime work, and a chain of stocks that may not go below 0.

    Demand alternates between 5 and 17, and regular work makes at most 10 for 1 each, overtime any amount for 3. Stock
    costs 0.5. So each pair of periods makes 20 in regular time, keeps 5, and needs 2 in overtime: 28.5.
    """
    last, stock, cells = periods + 2, 0, block("A1", ["Period", "Regular", "Overtime", "Demand", "Stock"]) | {"E2": 0}
    for row in range(3, last + 1):
        demand = 5 if row % 2 else 17
        stock += 12 - demand
        cells |= block(f"A{row}", [f"week {row - 2}", 10, 2, demand, F(f"E{row - 1}+B{row}+C{row}-D{row}", stock)])
    held = sum(cells[f"E{row}"].stored for row in range(3, last + 1))
    cells["G1"] = F(f"SUM(B3:B{last})+3*SUM(C3:C{last})+0.5*SUM(E3:E{last})", 16 * periods + held / 2)
    limits = [(f"E3:E{last}", ">=", 0), (f"B3:B{last}", "<=", 10)]
    return write_workbook(path, {"Model": cells}, solver(f"B3:C{last}", "G1", limits, typ=2))
