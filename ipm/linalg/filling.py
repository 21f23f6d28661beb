"""How much a Cholesky factor fills in under an ordering."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from ipm.core.arrays import Indices
from ipm.core.errors import InvalidValueError
from ipm.core.problem import finite_matrix
from ipm.linalg.memory import require_memory
from ipm.linalg.symbolic import analyse

if TYPE_CHECKING:
    from ipm.core.types import MatrixLike, Ordering


@dataclass(frozen=True, eq=False, repr=False)
class Fill:
    """Pivot k is row and column `permutation[k]`. `matrix` is the pattern of the lower triangle in that order."""

    nonzeros: int  # of L, with its diagonal
    permutation: Indices
    matrix: sparse.csc_array

    @property
    def added(self) -> int:
        """The nonzeros of L where the matrix has none."""
        return self.nonzeros - int(self.matrix.nnz)

    def __repr__(self) -> str:
        return f"<Fill: {self.nonzeros:,} nonzeros in L, {self.added:,} of them new>"

    def factor(self) -> sparse.csc_array:
        """The pattern of L. Below its diagonal, each column passes its pattern on to the column of its first entry."""
        require_memory(20 * self.nonzeros, f"The pattern of {self.nonzeros:,} nonzeros")
        columns = np.split(self.matrix.indices, self.matrix.indptr[1:-1])
        for column in columns:
            if len(column) > 1:
                columns[column[1]] = np.union1d(columns[column[1]], column[1:])
        starts = np.cumsum([0, *map(len, columns)])[: self.matrix.shape[1] + 1]
        return sparse.csc_array((np.ones(starts[-1], bool), np.concatenate(columns), starts), shape=self.matrix.shape)


def fill(matrix: "MatrixLike", ordering: "Ordering" = "auto") -> Fill:
    """The fill of a symmetric matrix, dense or sparse. Only its pattern counts.

    `ordering` is "natural" (as given), "amd" (approximate minimum degree), "nested" (nested dissection), "auto" (what
    the engine would choose), or a permutation that lists the pivots in order.

    >>> arrow = [[4, 1, 1], [1, 1, 0], [1, 0, 1]]
    >>> ipm.fill(arrow, "natural").nonzeros, ipm.fill(arrow).nonzeros
    (6, 5)
    """
    size = (
        matrix.shape[0]
        if isinstance(matrix, sparse.sparray | sparse.spmatrix)
        else len(np.atleast_1d(np.asarray(matrix, object)))
    )
    pattern = abs(finite_matrix(matrix, (size, size), "a symmetric matrix calls"))
    pattern = sparse.csc_array(pattern + pattern.T + sparse.identity(size), dtype=bool)
    permutation = np.arange(size, dtype=np.int32)
    if not isinstance(ordering, str):
        if not np.array_equal(np.sort(np.ravel(ordering)), permutation):
            raise InvalidValueError(f"An ordering is a name, or lists each of the pivots 0 to {size - 1} once.")
        permutation, ordering = np.ravel(ordering).astype(np.int32), "natural"
    lower = _lower(pattern, permutation)
    symbolic = analyse(lower.indptr.astype(np.int32), lower.indices.astype(np.int32), ordering)
    if ordering != "natural":
        permutation = symbolic.permutation.copy()
    return Fill(symbolic.nonzeros, permutation, _lower(pattern, permutation))


def _lower(pattern: sparse.csc_array, permutation: Indices) -> sparse.csc_array:
    return sparse.csc_array(sparse.tril(pattern[permutation][:, permutation])).sorted_indices()
