"""Files: models to and from a `Program`, and tables."""

from lpmodel.formats.models import read_program, write_program
from lpmodel.formats.table import Table
from lpmodel.formats.table_reader import read_table
from lpmodel.formats.table_writer import write_tables

__all__ = ["Table", "read_program", "read_table", "write_program", "write_tables"]
