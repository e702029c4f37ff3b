"""The methods other than ETAS beside their peers."""

from functools import partial

import numpy as np
from scipy import stats

import nespcore as nc
from tests.reference.fmt import fit as fit_with_scipy

from . import data
from .timing import best_times, speedup


def dfa() -> None:
    from MFDFA import MFDFA

    x = np.random.default_rng(0).exponential(size=10**6)
    scales = np.geomspace(16, 10**5, 40).round().astype(int)
    ours, peer = best_times(
        lambda: nc.dfa(x, scales=scales, order=2, workers=1), lambda: MFDFA(x, scales, order=2, q=2)
    )
    speedup("DFA-2, 10⁶ values, 40 scales, one thread", ours, "MFDFA", peer)


def histogram() -> None:
    from fast_histogram import histogram2d

    rng = np.random.default_rng(0)
    magnitude, time = 3 + rng.exponential(0.43, 10**7), rng.exponential(size=10**7)
    ours, peer = best_times(
        lambda: nc.fmt_distribution(magnitude, time, min_magnitude=3),
        lambda: histogram2d(magnitude, time, (80, 20), [(3, 11), (0, 20)]),
        rounds=7,
    )
    speedup("F-M-T histogram, 10⁷ points, checks and sums included", ours, "fast-histogram", peer)


def laws() -> None:
    rng = np.random.default_rng(0)
    x, magnitude = rng.pareto(3, 10**5), 3 + rng.exponential(0.43, 10**5)
    fits = {
        **{
            f"{model} by {method}": partial(
                nc.fit_intervals, x, model=model, method=method, cutoff=1e-4
            )
            for model in ("exponential", "q-exponential", "gamma", "weibull", "q-gamma")
            for method in ("mle", "density", "survival")
        },
        **{
            f"{model} by {method}": partial(
                nc.fit_magnitudes, magnitude, min_magnitude=3, model=model, method=method
            )
            for model in ("telesca", "silva")
            for method in ("mle", "lsq")
        },
        "b-value": partial(nc.b_value, magnitude, min_magnitude=3, method="robust"),
        "completeness": partial(nc.completeness, magnitude, method="stability"),
    }
    peer, *times = best_times(partial(stats.genpareto.fit, x), *fits.values())
    slowest, name = max(zip(times, fits, strict=True))
    speedup(
        f"the slowest of {len(fits)} fits of 10⁵ values, {name}",
        slowest,
        "genpareto.fit",
        peer,
    )


def windows() -> None:
    from seismostats.analysis.declustering import GardnerKnopoffType1, GardnerKnopoffWindow

    largest = data.catalog("scsn").sort_values("magnitude", ascending=False, kind="stable")
    for count in (10**4, 10**5):
        catalog = largest[:count].sort_values("time", ignore_index=True).iloc[:, :5]
        catalog.attrs = {}
        ours = partial(nc.decluster_windows, catalog)
        theirs = data.for_bruces(catalog)
        work = f"window declustering, {count:,} events"
        # The rounds at the first size also let bruces compile.
        quick, peer = best_times(
            ours,
            partial(theirs.decluster, algorithm="gardner-knopoff"),
            rounds=3 if count == 10**4 else 1,
        )
        (slow,) = best_times(
            partial(GardnerKnopoffType1(GardnerKnopoffWindow()), catalog), rounds=1
        )
        speedup(work, quick, "SeismoStats", slow)
        speedup(work, quick, "bruces", peer)


def fmt_batches() -> None:
    catalog = data.catalog("norcal_m3_1968_2011.csv")
    rows = nc.intervals(catalog)[["magnitude", "interevent_time"]].to_numpy()
    some = [rows[first : first + 600].T for first in range(0, len(rows) - 600, 400)]
    scan = partial(nc.scan_time, catalog, min_magnitude=3, workers=1)
    ours, peer = best_times(scan, lambda: [fit_with_scipy(*window, 3) for window in some])
    speedup(
        "an F-M-T fit of 600 rows in a scan, one thread",
        ours / len(scan()),
        "NumPy and SciPy",
        peer / len(some),
    )
