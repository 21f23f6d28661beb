"""What a reader accepts. Each limit is far above real use; past it, a file is refused before it can fill the memory."""

MIB = 2**20

# Decompressed bytes of a model file: about 50 million nonzeros. Every count then fits the kernels' 32-bit indices.
MODEL_BYTES = 2048 * MIB
# One line: a row of two million terms.
LINE_BYTES = 64 * MIB
# Up to this size a file is simply read. A longer one is first measured, with nothing kept.
TRUSTED_BYTES = 128 * MIB
# How far a file beyond the trusted size may expand. Model files shrink by a factor of 5 to 100.
EXPANSION = 500
# Variables or rows that a conic file may declare without listing them. A longer file may have one for each byte.
DECLARED = 1_000_000
# Entries in the triangles of its symmetric matrices: one of order 7,000 fits.
MATRIX_ENTRIES = 25_000_000
# A formula of a workbook. Excel allows 8,192 characters, which a file spells at more length, and 64 nested functions.
FORMULA_LENGTH = 2**14
FORMULA_DEPTH = 140  # counting operators, brackets and names too
# Cells that the formulas of one Solver model refer to, each time counted, and those of a single range or array.
CELLS_REFERRED = 10_000_000
ARRAY_CELLS = 2**20
CELL_TEXT_LENGTH = 32_767  # as in Excel
XML_DEPTH = 100
# Decompressed bytes of a table, and its cells, empty ones included.
TABLE_BYTES = 256 * MIB
TABLE_CELLS = 10_000_000
TABLE_ROWS = 2**20  # as many as Excel holds
SHEET_COLUMNS = 2**14  # likewise
# The XML of a workbook is slow to parse, so it is trusted less far. It shrinks by a factor of 5 to 30.
TRUSTED_WORKBOOK_BYTES = 8 * MIB
WORKBOOK_EXPANSION = 100
# Letters in all the cells of a sheet, where one stored text may fill many cells.
SHEET_LETTERS = 256 * MIB
