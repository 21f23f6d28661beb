# cython: infer_types=True
"""What every kind of cut has in common."""

import cython
from cython.cimports.ipm.mip.cuts.pool import CutPool
from cython.cimports.ipm.simplex.storage import Owner

# A call in the tree may do this many times less than one at the root.
TREE_THRIFT = cython.declare(cython.double, 8.0)


@cython.cclass
class Separator(Owner):
    """A kind of cut. It lasts as long as its pool, so what it learns of the model's structure serves every call.

    Its `name` is that of the log and the audit. It is called in `every` so many rounds, and in each that follows a
    stall. Cuts that come from a structure, and so are sparse and strong, `lead`: the others wait while these raise the
    bound. Only a kind that is cheap to find runs `in_tree`.
    """

    name = "cuts"
    every = 1
    leads = False
    in_tree = False

    def __init__(self, pool: CutPool) -> None:
        self.pool, self.point = pool, pool.point

    def separate(self) -> None:
        """Offer the pool cuts that the point violates."""
        raise NotImplementedError

    def allow(self, free_work: cython.longlong, work_each: cython.longlong) -> cython.void:
        """Set the entries that this call may read: some for any model, and more for each of its entries."""
        point = self.point
        sized = work_each * point.start[point.originals]
        allowed = point.generosity * free_work + sized if point.is_root else (free_work + sized) / TREE_THRIFT
        self.last_work = point.work + cython.cast(cython.longlong, allowed)

    def is_spent(self) -> cython.bint:
        return self.point.work > self.last_work
