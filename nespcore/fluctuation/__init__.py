"""Detrended fluctuation analysis, with surrogates, crossovers and multifractal moments.

Start with detrended.py.
"""

from . import segments
from .crossover import Crossover, dfa_crossover
from .detrended import DfaResult, dfa
from .multifractal import MultifractalResult, multifractal_dfa
from .surrogates import DfaSurrogates, dfa_surrogates

__all__ = [
    "Crossover", "DfaResult", "DfaSurrogates", "MultifractalResult", "dfa", "dfa_crossover",
    "dfa_surrogates", "multifractal_dfa", "segments",
]  # fmt: skip
