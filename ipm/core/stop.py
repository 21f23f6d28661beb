"""How the search is left from any depth."""

import time

from ipm.core.result import Status


class Stop(Exception):
    """The search cannot go on. It never reaches the user, who gets the status with the best plan so far."""

    def __init__(self, status: Status) -> None:
        super().__init__(status)
        self.status = status

    @property
    def is_local(self) -> bool:
        """Whether only one relaxation has failed, so that the search may go on without it."""
        return self.status in (Status.NUMERICAL_TROUBLE, Status.UNBOUNDED)


def keep_to(deadline: float) -> None:
    """Every loop of the search calls this. It is interpreted, so a kernel that does so also notices Ctrl-C."""
    if time.monotonic() >= deadline:
        raise Stop(Status.TIME_LIMIT)
