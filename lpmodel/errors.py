"""The errors and warnings of the modeling layer, beside those that it shares with the engine."""

import sys
import warnings
from types import FrameType

from ipm.core.errors import Error as Error
from ipm.core.errors import InvalidTypeError as InvalidTypeError
from ipm.core.errors import InvalidValueError as InvalidValueError


class UnknownNameError(Error, KeyError):
    """A name or label that the model does not have."""

    def __str__(self) -> str:
        return Exception.__str__(self)  # KeyError would print the sentence in quotes


class NoSolutionError(Error, ValueError):
    """A value was asked of a solve that did not produce it."""


class FileFormatError(Error, ValueError):
    """A file that cannot be read or written. The message gives the place and the cause."""


class ModelWarning(UserWarning):
    """Input that is valid, and was read in a way that its author may not expect."""


def warn(message: str) -> None:
    """Give a `ModelWarning` at the user's line, however deep the library is."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ("lpmodel", "numpy", "pandas"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ModelWarning, stacklevel=level)
