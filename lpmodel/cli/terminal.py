"""Standard output holds the results alone. Progress, warnings and errors go to standard error."""

import re
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TextIO

from ipm.core.result import Progress

CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")  # a name must not steer the terminal
REDRAW_SECONDS = 0.1


def show(text: str) -> None:
    _write(sys.stdout, text)


def remark(text: str) -> None:
    _write(sys.stderr, "lpmodel: " + " ".join(text.splitlines()))


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:  # closed, as a scheduler may leave it
        return
    encoding = stream.encoding or "utf-8"
    text = CONTROL.sub(lambda match: repr(match[0])[1:-1], text)
    print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)


@contextmanager
def progress() -> Iterator[Callable[[Progress], None] | None]:
    """A callback that keeps one line up to date and wipes it at the end; None unless a terminal is watching."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    width, due = shutil.get_terminal_size().columns - 1, 0.0

    def draw(line: str) -> None:
        print(f"\r{line:{width}.{width}}\r", end="", file=sys.stderr, flush=True)

    def update(state: Progress) -> None:
        nonlocal due
        if state.seconds >= due:
            due = state.seconds + REDRAW_SECONDS
            gap = getattr(state, "gap", None)  # of a search for integer values
            distance = f"error {max(state.residuals):.0e}" if gap is None else f"gap {gap:.2%}"
            draw(f"iteration {state.iteration}  objective {state.objective:.8g}  {distance}  {state.seconds:.1f} s")

    draw("solving")
    try:
        yield update
    finally:
        draw("")
