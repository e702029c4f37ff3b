"""The methods other than ETAS beside their peers."""

import numpy as np

import nespcore as nc

from .timing import best_times, speedup


def dfa() -> None:
    from MFDFA import MFDFA

    x = np.random.default_rng(0).exponential(size=10**6)
    scales = np.geomspace(16, 10**5, 40).round().astype(int)
    ours, peer = best_times(
        lambda: nc.dfa(x, scales=scales, order=2, workers=1), lambda: MFDFA(x, scales, order=2, q=2)
    )
    speedup("DFA-2, 10⁶ values, 40 scales, one thread", ours, "MFDFA", peer, "20×")


def histogram() -> None:
    from fast_histogram import histogram2d

    rng = np.random.default_rng(0)
    magnitude, time = 3 + rng.exponential(0.43, 10**7), rng.exponential(size=10**7)
    ours, peer = best_times(
        lambda: nc.fmt_distribution(magnitude, time, min_magnitude=3),
        lambda: histogram2d(magnitude, time, (80, 20), [(3, 11), (0, 20)]),
        rounds=7,
    )
    speedup(
        "F-M-T histogram, 10⁷ points, checks and sums included", ours, "fast-histogram", peer, "1×"
    )
