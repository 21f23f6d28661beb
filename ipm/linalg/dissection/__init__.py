"""Multilevel nested dissection: find small separators on coarse copies of a graph, and refine them on the way back.

It is our own because METIS, the usual library, replaces the process's signal handlers and cannot be interrupted. A
breadth-first cut is tried as a rival. A dissection only says which vertices wait: the greedy order then runs on the
whole graph, so each part is ordered in view of the separators around it.
"""
