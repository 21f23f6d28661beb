"""Linear variables, expressions, constraints and rows, single and in blocks."""
