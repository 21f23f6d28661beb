"""Arrays with room at their end, so that a large form can gain its slack columns without being copied."""

from typing import Any

import numpy as np

# Below this many entries, a copy costs less than the bookkeeping.
WORTH_RESERVING = 10_000


class _Store(np.ndarray):
    """Owns the memory, and marks it as having room."""

    free_from: dict[int, bool]  # has the place where the room starts, until someone takes it


def with_capacity(size: int, reserve: int, dtype: Any = np.float64) -> np.ndarray:
    """`size` zeros, to which `extended` can add up to `reserve` entries in place, once."""
    if size < WORTH_RESERVING:
        return np.zeros(size, dtype)
    store = np.zeros(size + reserve, dtype).view(_Store)
    store.free_from = {size: True}
    return np.frombuffer(store.data, dtype)[:size]


def extended(array: np.ndarray, tail: np.ndarray) -> np.ndarray:
    """The array followed by the tail. The result may share its memory with the array, which is left as it was."""
    whole, size = array.base, len(array)
    store = None if size < WORTH_RESERVING else getattr(getattr(whole, "base", None), "obj", None)
    if isinstance(store, _Store) and isinstance(whole, np.ndarray) and size + len(tail) <= len(whole):
        is_head = array.ctypes.data == whole.ctypes.data and (array.dtype, array.strides) == (
            whole.dtype,
            whole.strides,
        )
        if is_head and store.free_from.pop(size, False):  # one step, so two threads cannot both succeed
            whole[size : size + len(tail)] = tail
            return whole[: size + len(tail)]
    return np.concatenate((array, tail.astype(array.dtype, copy=False)))
