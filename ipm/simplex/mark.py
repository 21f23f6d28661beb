# cython: infer_types=True
"""A basis to come back to, as strong branching does after each trial."""

import cython
from cython import double
from cython.cimports.ipm.simplex.storage import Members, Owner
from cython.cimports.ipm.simplex.tableau import Tableau
from cython.cimports.libc.string import memcmp, memcpy


@cython.final
@cython.cclass
class Mark(Owner):
    """The factors are not copied: as long as they are of the same `generation`, their updates can be taken back.

    `changed` has the variables whose bounds were set since, which the saved values do not know of.
    """

    def __init__(self, t: Tableau) -> None:
        self.t, self.changed, self.place = t, Members(t.total), self.new_flags(t.total)
        self.weight = self.unset_doubles(t.total)
        self.x, self.d = self.unset_doubles(t.total), self.unset_doubles(t.total)

    def save(self) -> cython.void:
        size = self.t.total * cython.sizeof(double)
        memcpy(self.place, self.t.place, self.t.total)
        memcpy(self.weight, self.t.weight, size)
        memcpy(self.x, self.t.x, size)
        memcpy(self.d, self.t.d, size)
        self.t.work += self.t.total
        self.settled, self.resumes = self.t.settled and not self.t.shifted and not self.t.loosened, self.t.resumes
        self.changed.clear()
        for k in range(self.t.changed.count):
            self.changed.add(self.t.changed.index[k])
        self.note_factors()

    def note_factors(self) -> cython.void:
        self.t.rows.sort(self.t.place)  # later it would dismiss columns that this basis needs
        self.updates, self.generation = self.t.lu.updates, self.t.lu.generation if self.t.factored else -1
        self.lower_drag, self.upper_drag = self.t.lu.lower.drag, self.t.lu.upper.drag

    def restore(self) -> cython.void:
        size = self.t.total * cython.sizeof(double)
        memcpy(self.t.place, self.place, self.t.total)
        memcpy(self.t.weight, self.weight, size)
        memcpy(self.t.x, self.x, size)
        memcpy(self.t.d, self.d, size)
        self.t.work += self.t.total
        self.t.restore()
        for k in range(self.changed.count):
            self.t.changed.add(self.changed.index[k])
        if self.generation == self.t.lu.generation and self.generation > 0:
            self.t.lu.rewind(self.updates)
            self.t.factored, self.t.lu.lower.drag, self.t.lu.upper.drag = True, self.lower_drag, self.upper_drag
        else:
            self.t.refactor()
            self.note_factors()
            if not self.t.factored or memcmp(self.place, self.t.place, self.t.total):  # the basis had to be mended
                self.settled = False
                self.generation = -1
        self.t.settled, self.t.resumes = self.settled, self.resumes
