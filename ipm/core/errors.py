"""Errors. Each derives from `Error` and from the builtin that fits."""


class Error(Exception):
    """The base of every error that `lpmodel` and `ipm` raise."""


class InvalidValueError(Error, ValueError):
    """An argument of the right type has a value that cannot be used."""


class InvalidTypeError(Error, TypeError):
    """An argument or an operation has the wrong type."""


class TooLargeError(Error, MemoryError):
    """The work would not fit in memory, and was refused before any of it was allocated."""
