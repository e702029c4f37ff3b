"""Northern California and Japan in space: their maps, and the law of distance."""

from functools import partial

import numpy as np
import pandas as pd

import nespcore as nc

from . import data
from .tables import heading, row

CATALOGS = {
    "northern California": ("norcal_m3_1968_2011.csv", "norcal", 3.0),
    "Japan": ("japan_jma_1926_2007.csv", "japan", 4.5),
}


def maps() -> None:
    heading(
        "catalogue",
        "sample",
        "events",
        "nodes (accepted)",
        "spacing, median radius (km)",
        "q_T",
        "b",
        "p, varying Poisson null",
    )
    for name, (file, region, threshold) in CATALOGS.items():
        full = nc.select(data.catalog(file), region=data.region(region), min_magnitude=threshold)
        scan = partial(nc.scan_space, min_magnitude=threshold)
        for method in (None, "gardner-knopoff"):
            sample = nc.decluster(full, method=method).query("mainshock") if method else full
            nodes = scan(sample)
            q_t = nodes.q_t[nodes.accepted]
            test = nc.null_test(
                full,
                min_magnitude=threshold,
                null="varying-poisson",
                decluster=method,
                statistic=scan,
                n_simulations=39,
                rng=0,
            )
            row(
                f"{name}, M ≥ {threshold:g}",
                method or "full",
                f"{len(sample):,}",
                f"{len(nodes)} ({len(q_t)})",
                f"{nodes.spacing[0]:g}, {nodes.radius.median():.0f}",
                f"{q_t.min():.2f}–{q_t.max():.2f}",
                f"{nodes.b_value.min():.2f}–{nodes.b_value.max():.2f}",
                f"{test.pvalue:.3f}",
            )


def _fit(catalog: pd.DataFrame, threshold: float) -> nc.FmtdFit:
    rows = nc.intervals(catalog, min_magnitude=threshold)
    return nc.fit_fmtd(
        rows.magnitude, rows.interevent_time, rows.interevent_distance, min_magnitude=threshold
    )


def _fmtd_row(name: str, catalog: pd.DataFrame, threshold: float) -> None:
    fit = _fit(catalog, threshold)
    limits = nc.confidence_intervals(fit, n_resamples=199, rng=0).loc["q_d"]
    null = nc.null_test(
        catalog,
        min_magnitude=threshold,
        statistic=lambda events: _fit(events, threshold).q_d,
        n_simulations=99,
        rng=0,
    )
    row(
        name,
        fit.n_events + 1,
        f"{fit.q_m:.2f}",
        f"{fit.q_t:.2f}",
        f"{fit.q_d:.2f} ({limits.low:.2f} to {limits.high:.2f})",
        f"{null.low:.2f} to {null.high:.2f}",
        f"{np.round(fit.rank_correlation, 2) + 0:.2f}",
        f"{fit.r2_robust:.3f}",
    )


def fmtd() -> None:
    norcal = nc.select(data.catalog("norcal_m3_1968_2011.csv"), region=data.region("norcal"))
    heading(
        "catalogue", "events", "q_M", "q_T", "q_D (95% interval)", "q_D of 95% of shuffles",
        "rank correlation of Δt and Δd", "robust R²",
    )  # fmt: skip
    for name, catalog, threshold in (
        ("northern California", norcal, 3),
        ("Japan", data.japan()[0], 4.5),
    ):
        _fmtd_row(f"{name}, M ≥ {threshold}", catalog, threshold)
        marked = nc.decluster(catalog, method="nearest-neighbour", min_magnitude=threshold, rng=0)
        _fmtd_row(f"{name}, nearest-neighbour mainshocks", marked[marked.mainshock], threshold)
