# cython: infer_types=True
"""A basis to come back to, as strong branching does after each trial."""

import cython
from cython import double
from cython.cimports.ipm.simplex.storage import Owner
from cython.cimports.ipm.simplex.tableau import Tableau
from cython.cimports.libc.string import memcpy


@cython.final
@cython.cclass
class Mark(Owner):
    """The factors are not copied: as long as they are of the same `generation`, their updates can be taken back."""

    def __init__(self, t: Tableau) -> None:
        self.t, self.place, self.weight = t, self.new_flags(t.total), self.new_doubles(t.total)

    def save(self) -> cython.void:
        memcpy(self.place, self.t.place, self.t.total)
        memcpy(self.weight, self.t.weight, self.t.total * cython.sizeof(double))
        self.updates = self.t.lu.updates
        self.generation = self.t.lu.generation if self.t.factored else -1

    def restore(self) -> cython.void:
        memcpy(self.t.place, self.place, self.t.total)
        memcpy(self.t.weight, self.weight, self.t.total * cython.sizeof(double))
        self.t.work += self.t.total
        if self.generation == self.t.lu.generation and self.generation > 0:
            self.t.lu.rewind(self.updates)
            self.t.factored = True
        else:
            self.t.refactor()
            self.save()
