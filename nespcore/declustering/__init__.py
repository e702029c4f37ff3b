"""Telling independent events from triggered ones: one contract, and a file for each method.

Start with contract.py. methods.py has the table of methods.
"""

from .contract import Declusterer, Scope
from .marking import decluster, prepared
from .methods import FULL, METHODS, Cut, cuts_of, spelled_out
from .modes import threshold_of
from .proximity import nearest_neighbours
from .stochastic import Stochastic
from .windows import WINDOWS, Window, Windows, decluster_windows, window_size

__all__ = [
    "FULL", "METHODS", "WINDOWS", "Cut", "Declusterer", "Scope", "Stochastic", "Window", "Windows",
    "cuts_of", "decluster", "decluster_windows", "nearest_neighbours", "prepared", "spelled_out",
    "threshold_of", "window_size",
]  # fmt: skip
