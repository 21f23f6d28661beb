"""Model files, by suffix."""

from collections.abc import Mapping
from typing import TypeVar

from lpmodel.errors import FileFormatError, InvalidTypeError, InvalidValueError
from lpmodel.files.opening import FilePath, file_name, format_suffix, read_source, replacing
from lpmodel.formats.conic.cbf import read_cbf
from lpmodel.formats.conic.sdpa import read_sdpa
from lpmodel.formats.lp.statements import read_lp
from lpmodel.formats.lp.writer import lp_text
from lpmodel.formats.mps.sections import read_mps
from lpmodel.formats.mps.writer import mps_text
from lpmodel.formats.notes import restored
from lpmodel.formats.quadratic import multiplied_out
from lpmodel.program import Program

T = TypeVar("T")

READERS = {".mps": read_mps, ".qps": read_mps, ".lp": read_lp, ".cbf": read_cbf, ".dat-s": read_sdpa}
WRITERS = {".mps": mps_text, ".qps": mps_text, ".lp": lp_text}
WORKBOOKS = (".xlsx", ".xlsm")


def read_program(path: FilePath, sheet: object = None) -> Program:
    """Read a model file, which may be compressed with gzip, bzip2 or xz, or the Solver model of a workbook's sheet."""
    name = file_name(path)
    if not isinstance(sheet, str | None):
        raise InvalidTypeError(f"sheet= takes the name of a sheet, as text, not {sheet!r:.80}.")
    if format_suffix(name) in WORKBOOKS:
        from lpmodel.formats.workbook.reader import read_workbook

        return read_workbook(name, sheet)
    if sheet is not None:
        raise InvalidValueError(f"sheet= is for {' and '.join(WORKBOOKS)} workbooks, unlike {name}. Leave it out.")
    read = _by_suffix(name, READERS)
    source = read_source(name)
    return restored(read(source), source) if format_suffix(name) in WRITERS else read(source)


def write_program(program: Program, path: FilePath) -> None:
    """Write a model file that reads back with the same bits and names. A failure leaves an old file whole."""
    name = file_name(path)
    write = _by_suffix(name, WRITERS)
    program = multiplied_out(program)
    with replacing(name) as stream:
        for text in write(program):
            stream.write(text.encode())


def _by_suffix(name: str, formats: Mapping[str, T]) -> T:
    if format_suffix(name) not in formats:
        fault = "a format that is only read" if format_suffix(name) in (*READERS, *WORKBOOKS) else "no model format"
        workbooks = f" Save a Solver workbook as {' or '.join(WORKBOOKS)}." if formats is READERS else ""
        raise FileFormatError(
            f"The suffix of {name} names {fault}. Use one of {', '.join(formats)}; .gz, .bz2 or .xz may follow."
            + workbooks
        )
    return formats[format_suffix(name)]
