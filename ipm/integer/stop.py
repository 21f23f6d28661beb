"""How the search is left from any depth."""

from ipm.result import Status


class Stop(Exception):
    """The search cannot go on. It never reaches the user, who gets the status with the best plan so far."""

    def __init__(self, status: Status) -> None:
        super().__init__(status)
        self.status = status
