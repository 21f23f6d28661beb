"""The sixteen methods of the literature, each one generator for floats and fractions alike."""
