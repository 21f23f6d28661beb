"""What spans a whole solve: the clock, the count of iterations, the log, the trace and the callback."""

import time
from collections.abc import Callable
from typing import Any

from ipm.core.arrays import Floats
from ipm.core.options import Options
from ipm.core.result import Progress, Status
from ipm.core.state import State
from ipm.core.step import Chain

HEADER = f"{'iter':>5} {'objective':>17} {'primal':>8} {'dual':>8} {'gap':>8} {'mu':>8} {'steps':>11} {'time':>8}"


class Monitor:
    """`sign` turns the engine's objective into the user's."""

    def __init__(self, options: Options, sign: float = 1.0) -> None:
        self.options, self.sign = options, sign
        self.started = time.monotonic()
        self.deadline = options.deadline(self.started)
        self.iterations = 0
        self.work = 0.0  # entries that a search has read: a measure of time that is the same in every run
        self.notes: list[str] = []
        self.runs = 0
        self.remains: Any = None  # of the last run, if another may follow
        self.on_analysis: Callable[[Any], None] | None = None  # is shown the Newton system of the next run
        self.on_estimate: Callable[[float, float], None] | None = None  # and before that, the flops it hopes for
        self.recorder: Any = None
        self.wants_interior = False
        self.interior: Floats | None = None  # the optimum before crossover, if it is wanted
        if options.trace:
            self.start_recording()

    def start_recording(self) -> None:
        from ipm.core.recorder import Recorder

        self.recorder = Recorder(self.sign)

    def trace(self) -> Any:
        """The `Trace` of the iterates so far, or None if they were not recorded."""
        return None if self.recorder is None else self.recorder.trace()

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

    def begin(self, method: str, chain: Chain) -> None:
        """The iterates that follow are those of this method, at the end of this chain."""
        self.runs += 1
        if self.recorder is not None:
            self.recorder.begin(method, chain)

    def observe(self, state: State, is_start: bool) -> Status | None:
        """Count and show an iterate. Return the reason to stop there, if there is one."""
        options = self.options
        self.iterations += not is_start
        if state.note and state.note not in self.notes:
            self.note(state.note)
        if self.recorder is not None:
            self.recorder.record(state, self.iterations)
        if options.verbose:
            self.log(f"{HEADER}\n" * is_start + self._line(state))
        if options.callback is not None and not is_start:
            objective, mu = self.sign * float(state.objective), float(state.mu)
            if options.callback(Progress(self.iterations, objective, state.residuals, mu, self.seconds)):
                return Status.INTERRUPTED
        return self._limit_reached()

    @property
    def shows_iterates(self) -> bool:
        return self.options.verbose or self.options.callback is not None or self.recorder is not None

    def count(self, is_start: bool) -> Status | None:
        """What `observe` does with an iterate that is not shown, and has no note."""
        self.iterations += not is_start
        return self._limit_reached()

    def _limit_reached(self) -> Status | None:
        if self.options.max_iterations is not None and self.iterations >= self.options.max_iterations:
            return Status.ITERATION_LIMIT
        return Status.TIME_LIMIT if time.monotonic() >= self.deadline else None

    def _line(self, state: State) -> str:
        errors = " ".join(f"{error:8.1e}" for error in (*state.residuals, float(state.mu)))
        steps = f"{float(state.primal_step):5.3f} {float(state.dual_step):5.3f}"
        return f"{self.iterations:5} {self.sign * float(state.objective):17.9e} {errors} {steps} {self.seconds:7.2f}s"
