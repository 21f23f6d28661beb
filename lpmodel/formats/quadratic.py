"""The quadratic parts of MPS and LP files, to and from the matrices of a program."""

from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array, csr_array

from ipm.core.arrays import Floats, Indices
from ipm.core.convex_parts import OBJECTIVE, ConvexParts, CurvedTerms
from ipm.core.form import compressed
from lpmodel.errors import FileFormatError
from lpmodel.files.opening import Source, quoted
from lpmodel.formats.like_terms import summed
from lpmodel.program import Program


def quadratic_parts(source: Source, products: Floats, width: int) -> ConvexParts | None:
    """Each line (row, i, j, value) of `products` adds value * x[i] * x[j] to a row, or to the objective."""
    if not len(products):
        return None
    products = products[np.argsort(products[:, 0], kind="stable")]
    quadratics = {}
    for part in np.split(products, np.flatnonzero(np.diff(products[:, 0])) + 1):
        i, j, values = part[:, 1].astype(np.int32), part[:, 2].astype(np.int32), part[:, 3]
        Q = summed(np.r_[i, j], np.r_[j, i], np.r_[values, values], (width, width))
        if Q is None:
            raise FileFormatError(f"{source.name}: quadratic terms add up to a number that is not finite.")
        Q.eliminate_zeros()
        if Q.nnz:
            quadratics[int(part[0, 0])] = Q.tocoo()
    return ConvexParts(quadratics) if quadratics else None


def quadratics_of(program: Program) -> dict[int, coo_array]:
    return {} if program.convex is None else dict(program.convex.quadratics)


def triangle(Q: coo_array) -> tuple[Indices, Indices, Floats]:
    """The entries with i <= j, in order."""
    upper = np.flatnonzero(Q.row <= Q.col)
    upper = upper[np.lexsort((Q.col[upper], Q.row[upper]))]
    return Q.row[upper], Q.col[upper], Q.data[upper]


def multiplied_out(program: Program) -> Program:
    """The same program with matrices in place of its sums of squares. Any other convex part is refused."""
    if program.convex is None:
        return program
    for inequality in program.convex.matrix_inequalities:
        raise _beyond_format(f"{quoted(inequality.name)} is a matrix inequality")
    quadratics, height = quadratics_of(program), len(program.row_lower)
    linear, constants = csr_array((height + 1, len(program.c))), np.zeros(height + 1)  # the objective comes last
    for terms in program.convex.terms:
        if terms.function != "squares":
            raise _beyond_format(_first_use(program, terms))
        rows, weights = (np.repeat(part, np.diff(terms.starts)) for part in (terms.rows % (height + 1), terms.weights))
        sums = csr_array((weights * terms.g, (rows, np.arange(len(rows)))), shape=(height + 1, len(rows)))
        linear, constants = linear + 2 * sums @ terms.F, constants + sums @ terms.g
        for t, row in enumerate(terms.rows.tolist()):
            F = terms.F[terms.starts[t] : terms.starts[t + 1]]
            Q = 2 * terms.weights[t] * (F.T @ F)
            quadratics[row] = coo_array(Q + quadratics[row] if row in quadratics else Q)
    A = (program.A + linear[:height]).tocsc().sorted_indices()
    return replace(
        program,
        c=program.c + linear[[height]].toarray()[0],
        A=compressed(A.data, A.indices, A.indptr, A.shape),
        row_lower=program.row_lower - constants[:height],
        row_upper=program.row_upper - constants[:height],
        offset=program.offset + float(constants[height]),
        convex=ConvexParts({row: Q for row, Q in quadratics.items() if Q.nnz}),
    )


def _first_use(program: Program, terms: CurvedTerms) -> str:
    row = int(terms.rows[0])
    place = "The objective" if row == OBJECTIVE else f"The constraint {quoted(program.row_names[row])}"
    return f"{place} has a term of the kind {getattr(terms.function, 'name', terms.function)!r}"


def _beyond_format(cause: str) -> FileFormatError:
    return FileFormatError(
        f"{cause}, and MPS and LP files hold only linear and quadratic models. Keep the script that builds this one."
    )
