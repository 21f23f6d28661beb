"""The errors and warnings of the modeling layer, beside those that it shares with the engine."""

from ipm.errors import Error, InvalidTypeError, InvalidValueError

__all__ = [
    "Error",
    "FileFormatError",
    "InvalidTypeError",
    "InvalidValueError",
    "ModelWarning",
    "NoSolutionError",
    "UnknownNameError",
]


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
