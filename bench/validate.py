"""`make validate`: the papers' results beside ours, through the public interface."""

import sys
import warnings
from functools import cache, partial

import numpy as np
import pandas as pd
from scipy import stats

import nespcore as nc

from . import data
from .tables import heading, row
from .validate_adaptive import benchmark, claims, great_earthquakes, real_answers
from .validate_forecast import forecasts
from .validate_space import fmtd, maps

NORCAL = "norcal_m3_1968_2011.csv"
# Efstathiou et al.'s Table 1: events, q_T and q_M.
TABLE_1 = {
    ("norcal", 1968, 2011, NORCAL): (13345, 1.33, 1.51),
    ("norcal", 1968, 1988, NORCAL): (8298, 1.38, 1.50),
    ("norcal", 1990, 2011, NORCAL): (4677, 1.20, 1.48),
    ("norcal", 1984, 2011, NORCAL): (6696, 1.26, 1.52),
    ("norcal", 1984, 2011, "norcal_dd_m2.5_1984_2011.csv.gz"): (7465, 1.18, 1.52),
    ("nsaf", 1968, 2011, NORCAL): (8443, 1.29, 1.51),
    ("nsaf", 1968, 1988, NORCAL): (5736, 1.51, 1.51),
    ("nsaf", 1990, 2011, NORCAL): (2391, 1.13, 1.48),
    ("snr", 1968, 2011, NORCAL): (4898, 1.57, 1.53),
    ("snr", 1968, 1988, NORCAL): (2549, 1.49, 1.55),
    ("snr", 1990, 2011, NORCAL): (2284, 1.57, 1.51),
}
REGIONS = {"norcal": "northern California", "nsaf": "San Andreas", "snr": "Sierra Nevada"}
DECLUSTERED = {
    "norcal": {0.7: (1963, 1.45), 0.8: (1101, 1.40), 0.9: (586, 1.45)},
    "nsaf": {0.7: (1196, 1.48), 0.8: (667, 1.47), 0.9: (370, 1.56)},
    "snr": {0.7: (670, 1.78), 0.8: (425, 1.76)},
}


def mean_q(catalog: pd.DataFrame, **options: object) -> pd.Series:
    scan = nc.scan_magnitude(catalog, min_magnitude=3, thresholds=np.arange(30, 46) / 10, **options)
    return nc.summarize_scan(scan).loc["all"]


@cache
def norcal_fit() -> nc.EtasFit:
    return nc.fit_etas(data.catalog(NORCAL), min_magnitude=3, region=data.region("norcal"))


def _paired(*names: str) -> list[str]:
    return [f"{name}, {whose}" for name in names for whose in ("paper", "ours")]


def efstathiou() -> None:
    heading("region", "years", *_paired("events", "q_T", "q_M"))
    for (region, first, last, file), (count, q_t, q_m) in TABLE_1.items():
        catalog = nc.select(
            data.catalog(file),
            region=data.region(region),
            start=str(first),
            end=str(last + 1),
            min_magnitude=3,
        )
        ours = mean_q(catalog)
        name = REGIONS[region] + ", double-difference" * (file != NORCAL)
        indices = (f"{q:.2f}" for q in (q_t, ours.q_t_mean, q_m, ours.q_m_mean))
        row(name, f"{first}–{last}", count, len(catalog), *indices)
    rows = nc.intervals(
        nc.select(data.catalog(NORCAL), region=data.region("norcal"), start="1975"),
        min_magnitude=3.4,
    )
    fit = nc.fit_fmt(rows.magnitude, rows.interevent_time, min_magnitude=3.4)
    indices = (f"{q:.2f}" for q in (1.3, fit.q_t, 1.51, fit.q_m))
    row("northern California, M ≥ 3.4 (Fig. 3)", "1975–2011", 3653, fit.n_events, *indices)
    print(f"\nThe R² of Fig. 3 is 0.99, and ours is {fit.r2_robust:.3f}.")


def declustered() -> None:
    heading("region", "φ ≥", *_paired("events", "q_T"))
    for region, cuts in DECLUSTERED.items():
        for cut, (count, q_t) in cuts.items():
            catalog = nc.select(norcal_fit().decluster(cut), region=data.region(region))
            ours = mean_q(catalog, min_events=150).q_t_mean
            row(REGIONS[region], cut, count, len(catalog), f"{q_t:.2f}", f"{ours:.2f}")

    whole, region = data.catalog(NORCAL), data.region("norcal")
    inside, fit = (
        nc.select(whole, region=region),
        partial(nc.fit_etas, min_magnitude=3, region=region),
    )
    variants = {
        "the classic model": norcal_fit(),
        "only the events inside the region": fit(inside),
        "background kernels of 20 km or more": fit(inside, min_bandwidth=20),
        "a nearly uniform background (200 km)": fit(inside, min_bandwidth=200),
        "epicentres rounded to 0.1°": fit(inside.round({"latitude": 1, "longitude": 1})),
        "stopped after one pass": fit(inside, max_iterations=1),
    }
    names = (f"{name} at φ ≥ {cut}" for name in ("events", "q_T") for cut in DECLUSTERED["norcal"])
    heading("ETAS of northern California", *names)
    row("the paper", 1963, 1101, 586, "1.45", "1.40", "1.45")

    def show(name: str, cuts: list[pd.DataFrame]) -> None:
        indices = (f"{mean_q(cut).q_t_mean:.2f}".replace("nan", "no fit") for cut in cuts)
        row(name, *map(len, cuts), *indices)

    for name, each in variants.items():
        show(name, [each.decluster(cut) for cut in DECLUSTERED["norcal"]])
    targets, counts = (
        norcal_fit().decluster(0),
        [count for count, _ in DECLUSTERED["norcal"].values()],
    )
    choices = {
        "the classic model, cut at the paper's counts": lambda n: targets.nlargest(
            n, "background_probability"
        ),
        "as many events at random, not declustered": lambda n: targets.sample(n, random_state=0),
    }
    for name, choose in choices.items():
        show(name, [choose(n) for n in counts])


def antonopoulos() -> None:
    catalog = nc.select(
        data.catalog("greece_makropoulos2012.txt"), start="1976", max_depth=40, min_magnitude=4.1
    )
    law = partial(nc.fit_magnitudes, min_magnitude=4.1, method="lsq")

    def q_density(events: pd.DataFrame, **options: object) -> str:
        fit = nc.fit_intervals(nc.intervals(events).interevent_time, **options)
        return f"{fit.params.q_density:.2f}"

    def slope(events: pd.DataFrame) -> str:
        line = nc.mean_recurrence(events, min_magnitude=4.1, thresholds=np.arange(41, 51) / 10)
        return f"{line.slope:.2f}"

    heading("Greece", "paper", "ours")
    row("events", 3523, len(catalog))
    row(
        "magnitude law, least squares",
        "q 1.443, α 3.18e5",
        "q {0.q:.3f}, α {0.alpha:.3g}".format(law(catalog.magnitude)),
    )
    by_bins = "; ".join(
        f"{q_density(catalog, method='density', cutoff=c)} by log bins from {c} d"
        for c in (0.1, 0.01)
    )
    row("intervals, q_density", 1.24, f"{by_bins}; {q_density(catalog)} by likelihood")
    row("slope of ln R_M", 2.38, slope(catalog))
    for fraction in (1, 0):
        kept = nc.decluster_windows(catalog, window="uhrhammer", foreshock_fraction=fraction).query(
            "mainshock"
        )
        row(
            f"Uhrhammer windows, foreshock fraction {fraction}",
            "2153 events, q 1.46, q_density 1.14, slope 2.25",
            f"{len(kept)} events, q {law(kept.magnitude).q:.3f}, q_density {q_density(kept)} by "
            f"likelihood, slope {slope(kept)}",
        )


def telesca() -> None:
    magnitude = nc.select(data.catalog("scsn/2010.catalog.gz"), max_depth=60).magnitude.dropna()
    heading("southern California, 2010", "paper", "ours")
    for threshold, paper in {
        0: "q 1.542, α 153, misfit 0.175",
        2: "q 1.506, α 439, misfit 0.146",
    }.items():
        fit = nc.fit_magnitudes(magnitude, min_magnitude=threshold)
        row(
            f"M0 = {threshold}", paper, f"q {fit.q:.3f}, α {fit.alpha:.0f}, misfit {fit.misfit:.3f}"
        )


def tzanis() -> None:
    study = nc.analyze(
        data.catalog("japan_usgs_2000_2026.csv.gz"),
        min_magnitude=4.5,
        moho=data.path("catalogs/crust1_moho_japan.xyz"),
        model="classic",
        probabilities=[0.7],
        time_step=0,
        min_events=500,
        simulations=0,
    )
    paper = iter(["1.23–1.49", "1.07–1.24", "1.08–1.16", "1.06–1.14"])
    heading(
        "Japan",
        "events",
        "q_T, paper's areas",
        *(f"q_T, ours by {by}" for by in ("threshold", "distance", "time")),
    )
    means = (
        study.tables["scan_summaries"]
        .query("part == 'all'")
        .set_index(["layer", "sample", "scan"])
        .q_t_mean
    )
    for layer, sample, count in study.summary[["layer", "sample", "n_events"]].to_numpy():
        row(
            f"{layer}, {sample}",
            count,
            next(paper),
            *(
                f"{means[layer, sample, scan]:.2f}"
                for scan in ("scan_magnitude", "scan_distance_widened", "scan_time")
            ),
        )


def michas() -> None:
    rng, n, b = np.random.default_rng(0), 40_000, 0.63 / 0.37
    corner = b * 19.05 ** (2 / 3)
    law = nc.fit_magnitudes(
        np.log10((corner + 10) * rng.random(n) ** (-1 / b) - corner), min_magnitude=1
    )
    simple = nc.fit_intervals(
        stats.genpareto.rvs(1 / 3, scale=1 / 1.425, size=n, random_state=rng), method="survival"
    ).params
    general = nc.fit_intervals(
        stats.betaprime.rvs(0.39, 1 / 0.23 - 0.39, scale=1.55 / 0.23, size=n, random_state=rng),
        model="q-gamma",
    ).params
    heading("40,000 simulated events", "paper", "recovered")
    row("magnitude law", "q 1.37, α 19.05", f"q {law.q:.2f}, α {law.alpha:.2f}")
    row(
        "q-exponential, survival fit",
        "q_density 1.25, B 1.9",
        f"q_density {simple.q_density:.2f}, B {simple.rate:.2f}",
    )
    row(
        "q-gamma",
        "γ 0.39, θ 1.55, q 1.23, C 0.35",
        "γ {gamma:.2f}, θ {theta:.2f}, q {q:.2f}, C {C:.2f}".format(**general),
    )


def references() -> None:
    catalog, settings, zhuang = data.japan()
    fit, events = (
        nc.fit_etas(catalog, **settings),
        pd.read_csv(data.path("reference/etas_japan_events.csv")),
    )
    heading("independent answer", "largest difference", "allowed")
    row(
        "Japan, ETAS parameters",
        f"{max(abs(getattr(fit.params, k) / v - 1) for k, v in zhuang['params'].items()):.3%}",
        "0.2%",
    )
    row(
        "background probabilities",
        f"{np.abs(fit.background_probability - events.background_probability).max():.5f}",
        0.002,
    )
    row("log-likelihood", f"{abs(fit.log_likelihood - zhuang['log_likelihood']):.3f}", 0.05)
    differing = 0
    for name, flags in pd.read_csv(
        data.path("reference/windows_japan.csv"), index_col="time"
    ).items():
        window, _, fraction = name.split("_")
        ours = nc.decluster_windows(catalog, window=window, foreshock_fraction=int(fraction))
        differing += np.sum(ours.mainshock.to_numpy() != flags.to_numpy())
    row("Japan, SeismoStats' mainshocks", f"{differing} events", 0)
    exact = pd.read_csv(data.path("reference/fmt_norcal.csv"))
    scan = nc.scan_magnitude(
        nc.select(data.catalog(NORCAL), region=data.region("norcal")),
        min_magnitude=3,
        thresholds=exact.min_magnitude,
        min_events=10,
    )
    row(
        "northern California, F-M-T objective by linear programming",
        f"{(scan.objective / exact.objective - 1).abs().max():.4%}",
        "0.1%",
    )
    row("q_T", f"{(scan.q_t - exact.q_t).abs().max():.5f}", 0.005)
    row("q_M", f"{(scan.q_m - exact.q_m).abs().max():.5f}", 0.002)


if __name__ == "__main__":
    warnings.simplefilter("ignore", nc.NespcoreWarning)
    for part in (
        efstathiou,
        declustered,
        claims,
        real_answers,
        great_earthquakes,
        benchmark,
        forecasts,
        antonopoulos,
        telesca,
        tzanis,
        michas,
        maps,
        fmtd,
        references,
    ):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            print(f"\n## {part.__name__}")
            try:
                part()
            except data.MissingDataError as error:
                sys.exit(str(error))
