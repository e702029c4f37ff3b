"""The Omori null, and the scan of the magnitude law by time."""

from functools import partial

import numpy as np

import nespcore as nc
from tests.samples import catalog_of, fmt_rows, omori_catalog

from .repeating import repeat
from .tables import heading, row


def _omori_trial(n: int, p: float, background: float, rng: np.random.Generator) -> list[float]:
    catalog = omori_catalog(n, p, background=background, rng=rng)
    options = {"min_magnitude": 3, "rng": rng}
    test = partial(nc.null_test, catalog, null="omori", n_simulations=39, workers=1, **options)
    scan = nc.scan_sequences(catalog, min_mainshock=7, n_resamples=39, **options).iloc[0]
    return [test().pvalue, test(method="mle").pvalue, scan.pvalue, scan.omori_p, scan.q_density]


def sequences() -> None:
    tests = "q_T rejects", "by likelihood", "scan_sequences"
    heading("events", "p", "background", *tests, "fitted p", "q_density", "samples")
    for cell in ((150, 1.1, 0.0), (500, 0.9, 0.0), (500, 1.3, 0.2)):
        found = repeat(partial(_omori_trial, *cell), 60)
        shares = (f"{share:.0%}" for share in np.mean(found[:, :3] <= 0.05, axis=0))
        spreads = (f"{each.mean():.2f} ± {each.std():.2f}" for each in found[:, 3:].T)
        row(*cell[:2], f"{cell[2]:.0%}", *shares, *spreads, len(found))


def _window_trial(b: float, rng: np.random.Generator) -> list[float]:
    """1,500 events at b = 1, of which the last 200 have this b."""
    parts = (fmt_rows(n, b=own, rng=rng, threshold=2.95)[0] for n, own in ((1300, 1), (200, b)))
    catalog = catalog_of(np.arange(1500), np.concatenate(list(parts)).round(1))
    scan = nc.scan_magnitude_law(catalog, min_magnitude=3, by="time", rng=rng)
    holds = (scan.q_low <= 1.5) & (scan.q_high >= 1.5)
    return [scan.attrs["pvalue"] <= 0.05, not holds.all(), holds.mean()]


def moving_windows() -> None:
    heading("b of the last 200", "p ≤ 0.05", "some interval misses 1.5", "hold 1.5", "samples")
    for b, count in ((1.0, 120), (0.8, 20), (0.7, 20)):
        found = repeat(partial(_window_trial, b), count)
        row(b, *(f"{share:.0%}" for share in found.mean(axis=0)), len(found))


def _short_trial(b: float, rng: np.random.Generator) -> list[bool]:
    fit = nc.fit_fmt(*fmt_rows(100, b=b, rng=rng), min_magnitude=3, solver="compiled")
    q_m = nc.confidence_intervals(fit, n_resamples=99, rng=rng, workers=1).loc["q_m"]
    return [q_m.low <= (2 + b) / (1 + b) <= q_m.high, np.isclose(q_m.low, q_m.estimate)]


def short_windows() -> None:
    heading("rows", "b", "q_M covered", "starts at its estimate", "samples")
    for b in (1.0, 1.4):
        found = repeat(partial(_short_trial, b), 100)
        row(100, b, *(f"{share:.0%}" for share in found.mean(axis=0)), len(found))
