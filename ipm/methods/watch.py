"""What spans a whole solve: the clock, the count of iterations, the log and the callback."""

import time

from ipm.methods.state import State
from ipm.options import Options
from ipm.result import Progress, Status

HEADER = f"{'iter':>5} {'objective':>17} {'primal':>8} {'dual':>8} {'gap':>8} {'mu':>8} {'steps':>11} {'time':>8}"


class Watch:
    """`sign` turns the engine's objective into the user's."""

    def __init__(self, options: Options, sign: float = 1.0) -> None:
        self.options, self.sign = options, sign
        self.started = time.monotonic()
        self.deadline = options.deadline(self.started)
        self.iterations = 0
        self.notes: list[str] = []

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    def log(self, line: str) -> None:
        if self.options.verbose:
            print(line, flush=True)

    def note(self, sentence: str) -> None:
        """Log a change of course, and keep it for the result's message."""
        self.notes.append(sentence)
        self.log(sentence)

    def observe(self, state: State, is_start: bool) -> Status | None:
        """Count and show an iterate. Return the reason to stop there, if there is one."""
        options = self.options
        self.iterations += not is_start
        if options.verbose:
            self.log(f"{HEADER}\n" * is_start + self._line(state))
        if options.callback is not None and not is_start:
            progress = Progress(self.iterations, self.sign * state.objective, state.residuals, state.mu, self.seconds)
            if options.callback(progress):
                return Status.INTERRUPTED
        if options.max_iterations is not None and self.iterations >= options.max_iterations:
            return Status.ITERATION_LIMIT
        return Status.TIME_LIMIT if time.monotonic() >= self.deadline else None

    def _line(self, state: State) -> str:
        errors = " ".join(f"{error:8.1e}" for error in (*state.residuals, state.mu))
        steps = f"{state.primal_step:5.3f} {state.dual_step:5.3f}"
        return f"{self.iterations:5} {self.sign * state.objective:17.9e} {errors} {steps} {self.seconds:7.2f}s"
