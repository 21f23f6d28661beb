"""Primal heuristics, which find an incumbent before the search does: rounding, diving, RINS and RENS."""
