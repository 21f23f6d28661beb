cimport cython
from ipm.mip.branching cimport Branching, Choice
from ipm.mip.clauses cimport Literal
from ipm.mip.conflicts cimport Conflicts
from ipm.mip.domain cimport Domain
from ipm.mip.relaxation cimport Relaxation
from ipm.mip.symmetry.lexicographic cimport LexicographicOrder

# How a node ends.
cdef enum:
    CLOSED = 0
    LOOKS_WHOLE = 1
    SPLIT = 2

@cython.final
@cython.no_gc
cdef class Node:
    cdef readonly double bound
    cdef long long order, marks
    cdef int depth, mark, clause_count
    cdef Literal branch
    cdef double distance, parent_objective
    cdef tuple path
    cdef bytes basis
    cdef object rows

@cython.final
cdef class NodeSolver:
    cdef Domain domain
    cdef Relaxation lp
    cdef readonly Conflicts conflicts
    cdef readonly Branching branching
    cdef public LexicographicOrder symmetry
    cdef object audit, lattice, look_for_plans
    cdef double cutoff
    cdef bint tests_lattice, wants_plans
    cdef int level
    cdef bint replay(self, const Literal* path, int count) except -1 nogil
    cdef int solve(self, Node node, Choice* choice) except -1 nogil
    cdef int split(self, Choice* choice) except -1 nogil
    cdef bint deduce(self) except -1 nogil
    cdef bint propagate(self) except -1 nogil
    cdef bint relax(self) except -1 nogil
    cdef bint kept(self, const char* step, bint is_open, double bound) except -1 nogil
    cdef int show(self, const char* step, bint is_open, double bound) except -1 nogil
    cdef bint is_indivisible(self, int depth) except -1 nogil
    cdef bint has_looked(self) except -1 nogil
