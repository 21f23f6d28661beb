"""An element's index is its place in the tables, and falls when removed ones are dropped. Its serial never changes."""

from typing import NamedTuple

import numpy as np


class Serials(NamedTuple):
    """Stretch k of the elements starts at indices[k], and has consecutive serials from serials[k]."""

    indices: np.ndarray = np.zeros(1, np.int64)
    serials: np.ndarray = np.zeros(1, np.int64)
    dropped: int = 0

    def of(self, indices: np.ndarray) -> np.ndarray:
        if not self.dropped:
            return indices
        k = self.indices.searchsorted(indices, "right") - 1
        return indices - self.indices[k] + self.serials[k]

    def find(self, serials: np.ndarray) -> np.ndarray:
        """The index of each; -1 for one that was dropped."""
        if not self.dropped:
            return serials
        k = self.serials.searchsorted(serials, "right") - 1
        indices, last = serials - self.serials[k] + self.indices[k], len(self.indices) - 1
        return np.where((k == last) | ((k >= 0) & (indices < self.indices[np.minimum(k + 1, last)])), indices, -1)

    def keeping(self, kept: np.ndarray) -> "Serials":
        """Those of the elements under a mask, and of all that are still to come."""
        serials = self.of(np.flatnonzero(np.append(kept, True)))
        indices = np.flatnonzero(np.diff(serials, prepend=-2) != 1)
        return Serials(indices, serials[indices], int(serials[-1]) - len(serials) + 1)
