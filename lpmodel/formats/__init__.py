"""Model files, to and from a `Program`."""

from lpmodel.formats.models import read_program, write_program

__all__ = ["read_program", "write_program"]
