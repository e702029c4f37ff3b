"""Maps of northern California and Japan, each judged as a whole."""

import warnings
from functools import partial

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


if __name__ == "__main__":
    warnings.simplefilter("ignore", nc.NespcoreWarning)
    maps()
