"""Files: models to and from a `Program`, and tables."""

from lpmodel.formats.models import read_program

__all__ = ["read_program"]
