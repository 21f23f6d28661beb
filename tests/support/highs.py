"""HiGHS as an oracle."""

import highspy
import numpy as np
from scipy.sparse import csc_array

from ipm.core.form import GeneralForm, compressed

VERDICTS = {"kOptimal": "optimal", "kInfeasible": "infeasible", "kUnbounded": "unbounded"}


def quiet_highs(**options):
    highs = highspy.Highs()
    for name, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def read_form(path):
    """(form, integer flags) of a model file as HiGHS reads it, as a minimization."""
    highs = quiet_highs()
    highs.readModel(str(path))
    lp = highs.getLp()
    shape = (lp.num_row_, lp.num_col_)
    matrix = csc_array((lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_), shape=shape).sorted_indices()
    sign = -1.0 if lp.sense_ == highspy.ObjSense.kMaximize else 1.0
    bounds = (np.array(side) for side in (lp.row_lower_, lp.row_upper_, lp.col_lower_, lp.col_upper_))
    A = compressed(matrix.data, matrix.indices, matrix.indptr, shape)
    integer = np.array([int(kind) == 1 for kind in lp.integrality_] or [False] * lp.num_col_)
    return GeneralForm(sign * np.array(lp.col_cost_), A, *bounds, sign * lp.offset_), integer


def load(form, integer=None, **options):
    """A HiGHS instance that holds the form."""
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = form.A.shape
    lp.col_cost_, lp.offset_ = form.c, form.offset
    lp.col_lower_, lp.col_upper_, lp.row_lower_, lp.row_upper_ = form.lower, form.upper, form.row_lower, form.row_upper
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = form.A.indptr, form.A.indices, form.A.data
    if integer is not None:
        lp.integrality_ = [highspy.HighsVarType(int(flag)) for flag in integer]
    highs = quiet_highs(small_matrix_value=1e-12, **options)
    highs.passModel(lp)
    return highs


def verdict(form, integer=None):
    """(status, objective) by the simplex method. Presolve is off: it can confuse infeasible with unbounded."""
    for options in ({}, {"simplex_strategy": 4}, {"solver": "ipx"}):  # the dual method now and then gives up
        highs = load(form, integer, presolve="off", mip_rel_gap=0.0, **options)
        highs.run()
        if (status := VERDICTS.get(highs.getModelStatus().name, "unknown")) != "unknown":
            break
    return status, highs.getInfo().objective_function_value if status == "optimal" else None
