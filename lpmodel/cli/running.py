"""One run of the command: build, solve, report, and turn every failure into a line and an exit code."""

import gc
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence

from ipm.core.result import Status
from lpmodel.cli import reporting, terminal
from lpmodel.cli.arguments import input_paths, is_workbook_to_workbook, model_file, parser
from lpmodel.cli.leontief import Impacts
from lpmodel.errors import Error, InvalidValueError
from lpmodel.formats import read_program, write_program

INTERNAL_ERROR, BAD_INPUT, CLOSED_PIPE = 1, 2, 141  # the last is what a shell reports for SIGPIPE
EXIT_CODES = {
    Status.OPTIMAL: 0,
    Status.INFEASIBLE: 3,
    Status.UNBOUNDED: 4,
    Status.TIME_LIMIT: 5,
    Status.ITERATION_LIMIT: 6,
    Status.NUMERICAL_TROUBLE: 7,
    Status.INTERRUPTED: 130,
}
SOLVE_OPTIONS = ("method", "time_limit", "max_iterations", "threads", "relax")


def main(words: Sequence[str] | None = None) -> int:
    """Run the command with these arguments, or with those of the process, and return its exit code."""
    # After a full disk, openpyxl's half-written sheet fails once more when it is collected, with a traceback.
    hook, sys.unraisablehook = sys.unraisablehook, lambda _: None
    try:
        if (code := _guarded(words)) == BAD_INPUT:
            gc.collect()
        return code
    finally:
        sys.unraisablehook = hook


def _guarded(words: Sequence[str] | None) -> int:
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: terminal.remark(f"warning: {message}")
            return _run(parser().parse_args(words))
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return CLOSED_PIPE
    except KeyboardInterrupt:
        return _failure("interrupted.", EXIT_CODES[Status.INTERRUPTED])
    except Error as error:
        return _failure(str(error), BAD_INPUT)
    except OSError as error:
        return _failure(f"{error.filename}: {error.strerror}." if error.filename else str(error), BAD_INPUT)
    except MemoryError:
        return _failure("there is not enough memory for this model.", BAD_INPUT)
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        return _failure(f"internal error, {error!r}. Set PYTHONDEVMODE=1 to see where.", INTERNAL_ERROR)


def _failure(message: str, code: int) -> int:
    terminal.remark(message)
    return code


def _run(arguments: Namespace) -> int:
    if arguments.command == "convert":
        write_program(read_program(*model_file(arguments.source)), arguments.target)
        return 0
    if arguments.output is not None:
        _check_output(arguments.output, input_paths(arguments))
    with warnings.catch_warnings(record=True) as doubts:  # beside an error, they would only distract
        model = arguments.build(arguments)
    for doubt in doubts:
        terminal.remark(f"warning: {doubt.message}")
    notes, fields = [str(doubt.message) for doubt in doubts], {}
    if isinstance(model, Impacts):
        if model.model is None:
            model.deliver(notes)
            return 0
        fields = model.fields()
        model = model.model
    if is_workbook_to_workbook(arguments) and (arguments.relax or not model._program().integer.any()):
        arguments.sensitivity = True
    options = {name: value for name in SOLVE_OPTIONS if (value := getattr(arguments, name)) is not None}
    with terminal.progress() as callback:
        solution = model.solve(callback=callback, **options)
    reporting.CommandReport(solution, arguments, notes, fields).deliver()
    return EXIT_CODES[solution.status]


def _check_output(path: str, inputs: list[str]) -> None:
    """What can be known before a long solve is refused before it."""
    if not path.lower().endswith(reporting.SUFFIXES):
        raise InvalidValueError(f"--output needs one of the suffixes {', '.join(reporting.SUFFIXES)}, unlike {path}.")
    if os.path.isdir(path) or not os.access(os.path.join(os.path.dirname(path), "."), os.W_OK):
        raise InvalidValueError(f"{path} cannot be written: it is a folder, or its folder is missing or read-only.")
    if os.path.exists(path) and any(os.path.samefile(path, each) for each in inputs):
        raise InvalidValueError(f"--output would overwrite the input {path}. Choose another name.")
