"""What the search for an IIS needs where the conflict is too slight for floating point."""

import math
from dataclasses import replace

import numpy as np

from ipm.engine import RationalForm, is_infeasible
from lpmodel.analysis.requirements import Requirements
from lpmodel.program import Program


def support(program: Program, form: RationalForm, farkas: np.ndarray) -> Requirements:
    """The rows and bounds that the multipliers use. Limits that cross have no multipliers, and are taken instead."""
    members, n = Requirements.none(program), len(form.c)
    crossed = np.array([low > high for low, high in zip(form.lower, form.upper, strict=True)])
    combined = [sum(entry * farkas[i] for i, entry in column.items()) for column in form.columns]
    members.rows[:] = (farkas != 0) | crossed[n:]
    members.lower[:] = crossed[:n] | [weight < 0 for weight in combined]
    members.upper[:] = crossed[:n] | [weight > 0 for weight in combined]
    return members


def conflicts(form: RationalForm, deadline: float, subset: Requirements) -> bool | None:
    """Whether the requirements cannot all hold; None if time ran out."""

    has_lower, has_upper = np.r_[subset.lower, subset.rows], np.r_[subset.upper, subset.rows]
    lower = [limit if held else -math.inf for limit, held in zip(form.lower, has_lower, strict=True)]
    upper = [limit if held else math.inf for limit, held in zip(form.upper, has_upper, strict=True)]
    return is_infeasible(replace(form, lower=lower, upper=upper), deadline)
