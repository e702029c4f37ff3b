"""Windows that slide over a series, and whether any of them differs from the rest."""

import numpy as np

from .._checks import Floats, Integers


def window_starts(count: int, window: int, step: int) -> Integers:
    """The last step may be shorter, so that the newest values lie in a window too."""
    last = max(count - window, 0)
    return np.append(np.arange(0, last, step), last)


def change_pvalues(
    excess: Floats, first: Integers, window: int, n_shuffles: int, rng: np.random.Generator
) -> Floats:
    """For each window, how often any window of the shuffled magnitudes stands out as much.

    `excess` is each magnitude's height above the threshold. A window stands out by the likelihood
    ratio of one b-value inside it and another outside, which weighs a rise and a fall alike.
    """
    others = len(excess) - window

    def contrast(values: Floats) -> Floats:
        sums = np.append(0, np.cumsum(values))
        inside = sums[first + window] - sums[first]
        logs = np.log(np.maximum([inside, sums[-1] - inside], 1e-9))
        return np.asarray(-window * logs[0] - others * logs[1])

    largest = np.sort([contrast(rng.permutation(excess)).max() for _ in range(n_shuffles)])
    as_large = n_shuffles - np.searchsorted(largest, contrast(excess) - 1e-6)
    return np.asarray((1 + as_large) / (1 + n_shuffles))
