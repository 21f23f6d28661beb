"""What a float32 or a float16 stands for."""

import math
from functools import cache

import numpy as np

from ipm.core.arrays import Floats


def is_narrow(dtype: np.dtype) -> bool:
    return dtype.kind == "f" and dtype.itemsize < 8


def widened(values: np.ndarray) -> Floats:
    """A copy in doubles, in which a narrow float is the simple fraction or the short decimal that rounds to it.

    Bit for bit, five float32 fifths add up to 1.00000001, which a double-precision solver must call more than 1. If any
    value is neither, they were computed, and all keep their bits: 0.9 and 1 - 0.9 add up only so.
    """
    doubles = values.astype(np.float64)
    if not is_narrow(values.dtype):
        return doubles
    info = np.finfo(values.dtype)
    sizes = np.abs(doubles)
    whole = (sizes == np.floor(sizes)) & (sizes <= 2 ** (info.nmant + 1))
    doubtful = np.isfinite(sizes) & ~whole
    if np.isfinite(meant := _simplest(np.abs(values[doubtful]), info.precision)).all():
        doubles[doubtful] = np.copysign(meant, doubles[doubtful])
    return doubles


def widened_number(value: np.floating) -> float:
    """`widened` for one number. An ordinary float32 needs no array, which a loop over terms could not afford."""
    size = abs(float(value))
    if size == 0 or (size.is_integer() and size < 2**24 and type(value) is np.float32):
        return float(value)
    if type(value) is not np.float32 or not 1e-9 < size < 2**24:
        return widened(np.array([value])).item()
    precision, leading = np.finfo(np.float32).precision, math.floor(math.log10(size))
    ratios, middles = _ratios(10 ** (precision - 2))
    decimals = (round(size, digits - 1 - leading) for digits in (precision, precision + 1))
    fits = (each for each in (ratios.item(middles.searchsorted(size)), *decimals) if np.float32(each) == abs(value))
    return math.copysign(next(fits, size), value)


def _simplest(sizes: np.ndarray, precision: int) -> Floats:
    """NaN, unless one of these fits, the later the better: a decimal of one digit more than the type is sure of, a
    shorter one, a ratio.
    """
    exact, meant = sizes.astype(np.float64), np.full(len(sizes), np.nan)
    leading = np.floor(np.log10(exact))
    ratios, middles = _ratios(10 ** (precision - 2))
    candidates = [_rounded(exact, digits - 1 - leading) for digits in (precision + 1, precision)]
    for candidate in (*candidates, ratios[np.searchsorted(middles, exact)]):
        with np.errstate(over="ignore"):
            np.copyto(meant, candidate, where=candidate.astype(sizes.dtype) == sizes)
    return meant


def _rounded(values: Floats, decimals: Floats) -> Floats:
    up, down = 10 ** np.maximum(decimals, 0), 10 ** np.maximum(-decimals, 0)  # only whole powers of ten are exact
    return np.rint(values * up / down) * down / up


@cache
def _ratios(limit: int) -> tuple[Floats, Floats]:
    """Every p / q with p * q <= limit, in order, and the points halfway between them."""
    counts = limit // np.arange(1, limit + 1)
    denominators = np.repeat(np.arange(1, limit + 1), counts)
    numerators = np.arange(1, len(denominators) + 1) - np.repeat(np.cumsum(counts) - counts, counts)
    ratios = np.unique(numerators / denominators)
    return ratios, (ratios[:-1] + ratios[1:]) / 2
