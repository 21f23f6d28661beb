"""Grouping small whole numbers in linear time, where NumPy would sort them."""

import cython
import numpy as np
from cython.cimports.ipm.native.pointers import longs

from lpmodel.errors import InvalidValueError


def first_seen(keys: np.ndarray, bound: cython.Py_ssize_t) -> tuple:
    """(firsts, codes): where each distinct key first comes up, and the place of every key among those."""
    keys = _checked(keys, bound)
    count: cython.Py_ssize_t = len(keys)
    room: cython.Py_ssize_t = min(count, bound)
    numbers, firsts, codes = np.full(bound, -1, np.int64), np.empty(room, np.int64), np.empty(count, np.int64)
    key: cython.p_longlong = longs(keys, count)
    number: cython.p_longlong = longs(numbers, bound)
    first: cython.p_longlong = longs(firsts, room)
    code: cython.p_longlong = longs(codes, count)
    found: cython.Py_ssize_t = 0
    i: cython.Py_ssize_t
    for i in range(count):
        if number[key[i]] < 0:
            number[key[i]], first[found] = found, i
            found += 1
        code[i] = number[key[i]]
    return firsts[:found], codes


def by_key(keys: np.ndarray, bound: cython.Py_ssize_t) -> tuple:
    """(positions, counts): the positions of the keys in a stable order of size, and how often each key comes up."""
    keys = _checked(keys, bound)
    count: cython.Py_ssize_t = len(keys)
    counts = np.bincount(keys, minlength=bound).astype(np.int64, copy=False)
    places, positions = np.cumsum(counts) - counts, np.empty(count, np.int64)
    key: cython.p_longlong = longs(keys, count)
    place: cython.p_longlong = longs(places, bound)
    position: cython.p_longlong = longs(positions, count)
    i: cython.Py_ssize_t
    for i in range(count):
        position[place[key[i]]] = i
        place[key[i]] += 1
    return positions, counts


def _checked(keys: np.ndarray, bound: cython.Py_ssize_t) -> np.ndarray:
    keys = np.ascontiguousarray(keys, dtype=np.int64)
    if keys.ndim != 1 or bound < 0 or (len(keys) and keys.view(np.uint64).max() >= bound):
        raise InvalidValueError(f"The keys must be a list of numbers from 0 to {bound - 1}.")
    return keys
