"""Multilevel nested dissection: find small separators on coarse copies of a graph, and refine them on the way back."""
