"""The adaptive model on real catalogues: its fit, its held-out score, and a study's answers."""

import json
from typing import Any

import numpy as np
import pandas as pd

import nespcore as nc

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
    studies = {
        name: nc.analyze(catalog, **options, parts=["answers"])
        for name, (catalog, options) in _cases().items()
    }
    heading("catalogue", "M ≥", "events", "beyond aftershocks?", "p")
    for name, study in studies.items():
        answer = study.answers.iloc[1]
        threshold = study.results["settings"]["min_magnitude"]
        row(
            name,
            threshold,
            f"{study.summary.n_events[0]:,}",
            answer.outcome,
            f"{answer.pvalue:.2g}",
        )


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
