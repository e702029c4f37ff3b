"""Stopping a test once its answer is settled, after Besag & Clifford (1991).

doi:10.1093/biomet/78.2.301. The simulations come in fixed batches, so the stop does not depend on
the number of workers.
"""

import numpy as np
import scipy

from .doubts import LEVEL
from .significance import NullTest

# The statistics are standardised by the simulations themselves, which takes twenty.
_BATCHES = (20, 30, 40, 50, 60, 80, 100, 120, 160, 200, 399, 600, 999)
_ENOUGH_REACHED = 10  # p is then known to about a third of itself
# The chance that a p-value at the level looks so far above it, or so far below.
_RISK_OF_NO, _RISK_OF_YES = 1e-3, 1e-8  # a "yes" goes on, to stand an adjustment over many regions
_RISK_OF_A_CHECK, _MOST_FOR_A_CHECK = 0.05, 80


def most_simulations(n_events: int) -> int:
    return 999 if n_events <= 50_000 else 39 if n_events <= 200_000 else 20


def batches(exactly: int | None, n_events: int) -> list[int]:
    """The counts of simulations after which to look."""
    most = most_simulations(n_events)
    return [exactly] if exactly else [*(count for count in _BATCHES if count < most), most]


def is_settled(test: NullTest, *, stops_at_yes: bool = True) -> bool:
    count = test.n_simulations
    reached = round(test.pvalue * (count + 1)) - 1
    if reached >= _ENOUGH_REACHED and scipy.special.bdtrc(reached - 1, count, LEVEL) < _RISK_OF_NO:
        return True
    return stops_at_yes and bool(scipy.special.bdtr(reached, count, LEVEL) < _RISK_OF_YES)


def is_clear(test: NullTest) -> bool:
    """Of a check, whose p-value is not quoted: which side of the level it lies on, roughly."""
    count = test.n_simulations
    reached = round(test.pvalue * (count + 1)) - 1
    chances = (
        scipy.special.bdtrc(reached - 1, count, LEVEL),
        scipy.special.bdtr(reached, count, LEVEL),
    )
    return count >= _MOST_FOR_A_CHECK or bool(min(chances) < _RISK_OF_A_CHECK)


def is_marginal(test: NullTest) -> bool:
    """Within two standard errors of the level, with fewer simulations than the default's most."""
    error = np.sqrt(LEVEL * (1 - LEVEL) / test.n_simulations)
    return test.n_simulations + test.n_failed < _BATCHES[-1] and bool(
        abs(test.pvalue - LEVEL) < 2 * error
    )
