"""How often the intervals of the fits in space cover the truth."""

from functools import partial

import numpy as np

import nespcore as nc
from tests.samples import fmtd_rows

from .repeating import repeat
from .tables import heading, row


def _fmtd_trial(n: int, q_d: float, rng: np.random.Generator) -> list[float]:
    fit = nc.fit_fmtd(*fmtd_rows(n, q_d, rng=rng), min_magnitude=3)
    # As few resamples as a study takes.
    limits = nc.confidence_intervals(fit, n_resamples=79, rng=rng, workers=1)
    truths = {"q_d": q_d, "q_t": 1.3, "q_m": 1.5}
    return [fit.q_d, *(limits.low[name] <= q <= limits.high[name] for name, q in truths.items())]


def fmtd() -> None:
    heading("rows", "true q_D", "estimate", "q_D covered", "q_T covered", "q_M covered", "samples")
    cells = [(600, q_d, 150) for q_d in (0.6, 1.0, 1.3)] + [(3000, q_d, 60) for q_d in (0.7, 1.3)]
    for n, q_d, count in cells:
        found = repeat(partial(_fmtd_trial, n, q_d), count)
        estimate, *covered = found.mean(axis=0)
        shares = (f"{share:.0%}" for share in covered)
        row(n, q_d, f"{estimate:.2f} ± {found[:, 0].std():.2f}", *shares, len(found))
