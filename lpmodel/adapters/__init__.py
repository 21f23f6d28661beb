"""Ways in for code that was written for other libraries: SciPy's `linprog`, PuLP and SymPy."""
