"""How hard a search tries. Most models are easy, so the costly preparation waits until a tree has grown large."""

import math
from typing import NamedTuple


class Effort(NamedTuple):
    rounds: int  # of cuts, at most
    stalls: int  # cutting ends after so many rounds in a row have stalled
    least_rise: float  # a round stalls if it brings less than this share of the bound's rise so far
    free_entries: int  # what the cuts of a round may add to a model of any size
    reliable: int  # observations of a variable after which its pseudocosts are trusted
    nodes: float  # after which the search ends
    is_brief: bool = False  # it only looks for plans, and proves nothing


BRIEF = Effort(rounds=3, stalls=3, least_rise=0.01, free_entries=500, reliable=1, nodes=1000, is_brief=True)
QUICK = Effort(rounds=30, stalls=3, least_rise=0.02, free_entries=1000, reliable=1, nodes=3000)
THOROUGH = Effort(rounds=100, stalls=12, least_rise=0.001, free_entries=3000, reliable=4, nodes=math.inf)
