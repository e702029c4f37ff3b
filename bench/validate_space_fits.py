"""The fits in space on real catalogues: `python -m bench.validate_space_fits`."""

import sys

import numpy as np
import pandas as pd

import nespcore as nc

from . import data
from .tables import heading, row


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


if __name__ == "__main__":
    try:
        fmtd()
    except data.MissingDataError as error:
        sys.exit(str(error))
