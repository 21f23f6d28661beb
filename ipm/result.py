"""What a run of the engine reports."""

from enum import StrEnum


class Status(StrEnum):
    """How a solve ended. The first three are claimed only with a point or a certificate that passed its check."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    ITERATION_LIMIT = "iteration_limit"
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"
    NUMERICAL_TROUBLE = "numerical_trouble"
