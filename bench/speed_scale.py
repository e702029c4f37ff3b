"""ETAS on southern California, up to half a million events."""

from functools import partial

import numpy as np

import nespcore as nc
from nespcore.etas import tree, triggering

from . import data
from .speed_etas import numpy_pair_sum
from .timing import best_times, peak_memory, seconds, show, speedup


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
        "0.5%",
    )

    # Exact sums at a random sample of events, scaled to all the pairs.
    history, params = large._model.history, large.params
    sample = np.sort(
        np.random.default_rng(1).choice(np.arange(10, len(history)), 5000, replace=False)
    )
    built = tree.build_tree(history, params, None)
    built.fix_openings(large.tolerance, None)
    ours, theirs = (
        partial(built.sums, params, triggering.WITH_GRADIENT, None),
        partial(triggering.exact_sums, history, params, triggering.WITH_GRADIENT, None, sample),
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
        "20×",
    )
    error = params.K * np.abs(ours()[sample, 0] - theirs()[:, 0]) / large._model.intensity[sample]
    show(
        "its error in λ at 5,000 events",
        f"{built.n_terms / len(history):,.0f} terms an event",
        "",
        f"median {np.median(error):.0e}, worst {error.max():.0e}",
        "2e-4, 1e-2",
    )
    show(
        f"the whole fit at M ≥ 1 ({'converged' if large.converged else 'NOT converged'})",
        seconds(large_time),
        f"NumPy pair sum (extrapolated) {seconds(plain)}",
        f"{large_time / plain:.3f} sums",
        "0.33",
    )
    growth = np.log(large.n_events / small.n_events)
    show(
        "growth of time from M ≥ 2.5 to M ≥ 1",
        "",
        "",
        f"N^{np.log(large_time / small_time) / growth:.2f}",
        "N^1.5",
    )

    setup = f"catalog = nc.read_catalog({str(data.path('catalogs/scsn'))!r}); import scipy.stats"
    little, much = (
        peak_memory(f"nc.fit_etas(catalog, min_magnitude={threshold})", setup)
        for threshold in (2.5, 1)
    )
    show(
        "memory that those two fits add",
        f"{little / 1e9:.2f} and {much / 1e9:.2f} GB",
        "",
        f"N^{np.log(much / little) / growth:.2f}",
        "3 GB, linear",
    )
