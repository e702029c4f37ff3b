"""ETAS on half a million southern Californian events, and on a simulated million."""

from functools import partial

import numpy as np
import pandas as pd

import nespcore as nc
from nespcore.etas.triggering import pairs, tree

from . import data
from .speed_etas import numpy_pair_sum
from .timing import best_times, seconds, show, speedup, time_and_memory

_SCSN = "from bench import data; import scipy.stats; catalog = data.catalog('scsn')"


def _cost(time: float, memory: int) -> str:
    return f"{seconds(time)}, {memory / 1e9:.2f} GB"


def scsn_fits() -> None:
    catalog, fits = data.catalog("scsn"), {}

    def timed(threshold: float, tolerance: float | None = None) -> float:
        def work() -> None:
            fits[threshold, tolerance] = nc.fit_etas(
                catalog, min_magnitude=threshold, tolerance=tolerance
            )

        return best_times(work, rounds=1)[0]

    small_time, exact_time, large_time = timed(2.5), timed(2.5, 0), timed(1)
    small, exact, large = fits.values()
    apart = max(
        abs(ours / theirs - 1)
        for ours, theirs in zip(
            vars(small.params).values(), vars(exact.params).values(), strict=True
        )
    )
    show(
        f"the fit at M ≥ 2.5, {small.n_events:,} events",
        seconds(small_time),
        f"our exact fit {seconds(exact_time)}",
        f"parameters within {apart:.2%}",
    )

    # Exact sums at a random sample of events, scaled to all the pairs.
    history, params = large._model.history, large.params
    sample = np.sort(
        np.random.default_rng(1).choice(np.arange(10, len(history)), 5000, replace=False)
    )
    built = tree.build_tree(history, params, None)
    built.fix_openings(large.tolerance, None)
    ours, theirs = (
        partial(built.sums, params, pairs.WITH_GRADIENT, None),
        partial(pairs.exact_sums, history, params, pairs.WITH_GRADIENT, None, sample),
    )
    quick, slow, plain = best_times(
        ours, theirs, partial(numpy_pair_sum, large, sample[::20]), rounds=2
    )
    slow, plain = (
        time * history.n_earlier.sum() / history.n_earlier[at].sum()
        for time, at in ((slow, sample), (plain, sample[::20]))
    )
    speedup(
        f"intensity and gradient at M ≥ 1, {len(history):,} events",
        quick,
        "our exact kernel (extrapolated)",
        slow,
    )
    error = params.K * np.abs(ours()[sample, 0] - theirs()[:, 0]) / large._model.intensity[sample]
    show(
        "its error in λ at 5,000 events",
        f"{built.n_terms / len(history):,.0f} terms an event",
        "",
        f"median {np.median(error):.0e}, worst {error.max():.0e}",
    )
    show(
        f"the classic fit at M ≥ 1 ({'converged' if large.converged else 'NOT converged'})",
        seconds(large_time),
        f"one NumPy pass over the pairs (extrapolated) {seconds(plain)}",
        f"{large_time / plain:.3f} of the time",
    )
    time, memory = time_and_memory(
        "assert nc.fit_etas(catalog, min_magnitude=1, model='adaptive').converged", _SCSN
    )
    show(
        "the adaptive fit at M ≥ 1",
        _cost(time, memory),
        f"the classic fit {seconds(large_time)}",
        f"{time / large_time:.2g}× the time",
    )


def _million() -> pd.DataFrame:
    """Thirty years on 40 straight faults."""
    rng = np.random.default_rng(1)
    ends = rng.uniform((20.5, 36.5), (25.5, 40.5), (2, 40, 1, 2))
    faults = ends[0] + np.linspace(0, 0.5, 500)[:, None] * (ends[1] - ends[0])
    return nc.simulate_etas(
        {"K": 0.02, "alpha": 1.5, "c": 0.01, "p": 1.1, "D": 0.1, "q": 1.7, "gamma": 1},
        region=[(20, 36), (26, 36), (26, 41), (20, 41)],
        start="1990",
        end="2020",
        min_magnitude=1,
        max_magnitude=7,
        background_rate=35,
        epicentres=faults.reshape(-1, 2),
        max_events=2_000_000,
        rng=rng,
    )


def million() -> None:
    setup = "from bench.speed_scale import _million; import scipy.stats; catalog = _million()"
    magnitude = _million().magnitude
    few, many = np.sum(magnitude >= 2), len(magnitude)
    small, large = (
        time_and_memory(f"assert nc.fit_etas(catalog, min_magnitude={threshold}).converged", setup)
        for threshold in (2, 1)
    )
    time, memory = np.log(np.divide(large, small)) / np.log(many / few)
    show(
        f"the classic fit of {many:,} simulated events",
        _cost(*large),
        f"their {few:,} largest {_cost(*small)}",
        f"time N^{time:.2f}, memory N^{memory:.2f}",
    )
