"""The adaptive model on real catalogues: its fit, its held-out score, and a study's answers."""

import json
from typing import Any

import numpy as np
import pandas as pd

import nespcore as nc
from nespcore._progress import reporter
from nespcore.catalog import usable_events
from nespcore.study import answers, preparation, samples
from nespcore.study.findings import Findings, Label, rows_of
from nespcore.study.settings import Settings

from . import data
from .tables import heading, row

NORCAL = "norcal_m3_1968_2011.csv"


def _box(west: float, east: float, south: float, north: float) -> list[tuple[float, float]]:
    return [(west, south), (east, south), (east, north), (west, north)]


def _cases() -> dict[str, tuple[pd.DataFrame, dict[str, Any]]]:
    greece = nc.select(data.catalog("greece_makropoulos2012.txt"), start="1976", max_depth=40)
    ncss, usgs = data.catalog("ncss_1989.csv.gz"), data.catalog("japan_usgs_2000_2026.csv.gz")
    crust = nc.split_at_moho(usgs, data.path("catalogs/crust1_moho_japan.xyz"))[0]
    regions = {
        "northern California": "norcal",
        "its San Andreas part": "nsaf",
        "its Sierra Nevada part": "snr",
    }
    return {
        **{
            name: (data.catalog(NORCAL), {"min_magnitude": 3, "region": data.region(region)})
            for name, region in regions.items()
        },
        "Japan's crust, 2000–2026": (crust, {"min_magnitude": 4.5}),
        "Japan, 1926–2007": (data.catalog("japan_jma_1926_2007.csv"), {"min_magnitude": 4.5}),
        "Greece, 1976–2009": (greece, {"min_magnitude": 4.1}),
        "GeoNet, 2001–2004": (data.catalog("geonet_2001_2004.csv.gz"), {"min_magnitude": 4}),
        "The Geysers, 1989": (
            nc.select(ncss, region=_box(-122.95, -122.65, 38.7, 38.9)),
            {"min_magnitude": 1},
        ),
        "Campi Flegrei": (data.catalog("campi_flegrei_2014_2025.csv.gz"), {"min_magnitude": 0.3}),
        "Cahuilla": (data.catalog("cahuilla_2014_2018.csv.gz"), {"min_magnitude": 0.6}),
        "Loma Prieta's aftershocks": (
            nc.select(ncss, start="1989-10-18", region=_box(-122.2, -121.5, 36.8, 37.3)),
            {"min_magnitude": 2},
        ),
    }


def real_answers() -> None:
    """By a study's own code, but without its other tables."""
    heading(
        "catalogue", "M ≥", "events", "background", "branching ratio", "residuals' p",
        "simulated size", "q_T at φ ≥ 0.7", "its null's 95% range", "beyond aftershocks?", "p",
        "time scale",
    )  # fmt: skip
    reasons = {}
    for name, (catalog, options) in _cases().items():
        asked = Settings(**options, simulations=99).checked()
        found = Findings(
            asked, int(np.random.default_rng().integers(2**32)), 2, reporter(None), None
        )
        events = preparation.above_threshold(
            usable_events(catalog.reset_index(drop=True))[0], asked
        )
        layer = samples.declustered(events, "all", found)
        answer, fit, tables = answers.beyond(layer, found), layer[0].etas, found.tables()
        tests = rows_of(tables, "null_tests", Label("all", "phi>=0.7")).to_dict("records")
        row(
            name,
            asked.min_magnitude,
            f"{fit.n_targets:,}",
            f"{fit.n_background / fit.n_targets:.0%}",
            f"{fit.branching_ratio:.2f}",
            f"{nc.etas_residuals(fit).rate_pvalue:.2g}",
            f"{np.median(tables['etas_sizes'].n_events) / fit.n_targets:.2f}",
            *(
                [f"{tests[0]['q_t']:.2f}", "{low:.2f}–{high:.2f}".format(**tests[0])]
                if tests
                else "--"
            ),
            answer.outcome,
            "-" if answer.outcome == "undecided" else f"{answer.pvalue:.2g}",
            "-" if answer.outcome == "undecided" else answers.duration_text(answer.time_scale),
        )
        if answer.outcome == "undecided":
            reasons[name] = answer.reason
    print("", *(f"- {name}: {reason}" for name, reason in reasons.items()), sep="\n")


def benchmark() -> None:
    """EarthquakeNPP: the score less that of its ETAS on the same files, in nats an event."""
    heading("set", "test events", "temporal", "spatial", "total")
    totals = []
    for name, each in json.loads(data.path("benchmark/sets.json").read_text()).items():
        catalog = nc.read_catalog(data.path(f"benchmark/{each['file']}"))
        catalog["magnitude"] = np.floor(catalog.magnitude / 0.1 + 0.5) * 0.1
        scope = {key: each[key] for key in ("min_magnitude", "region")}
        catalog = nc.select(catalog, start=each["history_start"], **scope)
        fit = nc.fit_etas(
            catalog, start=each["fit_start"], end=each["test_start"], model="adaptive", **scope
        )
        score = fit.score(catalog, start=each["test_start"], end=each["test_end"])
        gains = [getattr(score, part) - theirs for part, theirs in each["on_these_files"].items()]
        totals.append(gains[-1])
        row(name, f"{score.n_events:,}", *(f"{gain:+.3f}" for gain in gains))
    row("mean", "", "", "", f"{np.mean(totals):+.3f}")
