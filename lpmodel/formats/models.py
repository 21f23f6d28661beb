"""Model files, by suffix."""

from dataclasses import replace

import numpy as np

from ipm.arrays import Floats
from lpmodel.errors import FileFormatError
from lpmodel.formats.mps import read_mps
from lpmodel.formats.opening import FilePath, file_name, format_suffix, read_source
from lpmodel.program import Program

READERS = {".mps": read_mps, ".qps": read_mps}
NO_LIMIT = 1e20  # programs write "no bound" as 1e20, 1e30 or 1e100


def read_program(path: FilePath) -> Program:
    """Read a model file, which may be compressed with gzip, bzip2 or xz."""
    name = file_name(path)
    if format_suffix(name) not in READERS:
        raise FileFormatError(f"The suffix of {name} names no model format. Use one of {', '.join(READERS)}.")
    program = READERS[format_suffix(name)](read_source(name))
    lower, upper = _widened(program.lower, program.upper)
    row_lower, row_upper = _widened(program.row_lower, program.row_upper)
    return replace(program, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)


def _widened(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    apart = lower < upper
    return np.where(apart & (lower <= -NO_LIMIT), -np.inf, lower), np.where(apart & (upper >= NO_LIMIT), np.inf, upper)
