"""An answer as one HTML file."""

import os
from typing import Any

from ipm.arrays import Floats
from lpmodel.display.html import Tables, page
from lpmodel.display.resources import resource_table, resources
from lpmodel.program import Program


def write_page(
    path: Any,
    notes: list[str],
    tables: Tables,
    program: Program | None = None,
    activities: Floats | None = None,
    duals: Floats | None = None,
) -> None:
    """The notes and the tables. Given the values of a program's rows, the use of its limits comes first."""
    from lpmodel.formats.opening import replacing

    if program is not None and activities is not None:
        tables = {**resource_table(resources(program, activities, duals)), **tables}
    content = page(notes, tables)
    with replacing(os.fspath(path)) as stream:
        stream.write(content)
