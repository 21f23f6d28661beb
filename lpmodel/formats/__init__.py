"""Files: models to and from a `Program`, and tables."""

from lpmodel.formats.models import read_program, write_program

__all__ = ["read_program", "write_program"]
