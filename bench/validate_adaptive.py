"""The adaptive model on real catalogues: its fit, its held-out score, and a study's answers."""

import json
from functools import partial

import numpy as np

import nespcore as nc
from nespcore.catalog import usable_events

from . import data
from .atlas import cell
from .tables import heading, row

NORCAL = "norcal_m3_1968_2011.csv"
_PARTS = ["answers", "long-range"]


def _box(west: float, east: float, south: float, north: float) -> list[tuple[float, float]]:
    return [(west, south), (east, south), (east, north), (west, north)]


def real_answers() -> None:
    """Swarms and single sequences, which the atlas lacks."""
    ncss = data.catalog("ncss_1989.csv.gz")
    loma_prieta = nc.select(ncss, start="1989-10-18", region=_box(-122.2, -121.5, 36.8, 37.3))
    cases = {
        "The Geysers, 1989": (nc.select(ncss, region=_box(-122.95, -122.65, 38.7, 38.9)), 1),
        "Campi Flegrei": (data.catalog("campi_flegrei_2014_2025.csv.gz"), 0.3),
        "Cahuilla": (data.catalog("cahuilla_2014_2018.csv.gz"), 0.6),
        "Loma Prieta's aftershocks": (loma_prieta, 2),
    }
    print_studies(
        {
            name: nc.analyze(catalog, min_magnitude=least, parts=_PARTS, simulations=39)
            for name, (catalog, least) in cases.items()
        }
    )


def claims() -> None:
    norcal = partial(
        nc.analyze, data.catalog(NORCAL), min_magnitude=3, parts=_PARTS, simulations=59
    )
    regions = {"northern California": "norcal", "San Andreas": "nsaf", "Sierra Nevada": "snr"}
    periods = {"1968–1988": {"end": "1989"}, "1990–2011": {"start": "1990"}}
    studies = {}
    for name, region in regions.items():
        studies[name] = norcal(region=data.region(region))
        studies |= {
            f"{name}, {years}": norcal(region=data.region(region), **period)
            for years, period in periods.items()
        }
    japan = nc.read_catalog(data.path("atlas/japan_inland_1990_2016.csv.gz"))
    scope = {
        "region": _box(132, 138, 32.5, 37.6),
        "max_depth": 32,
        "start": "2002",
        "end": "2016-06",
    }
    studies["south-west Japan"] = nc.analyze(
        japan, min_magnitude=3, **scope, parts=[*_PARTS, "fmt"]
    )
    print_studies(studies)
    full = studies["south-west Japan"].summary.iloc[0]
    heading("south-west Japan", "events", "q_T", "q_M")
    row("Tzanis & Tripoliti", 1763, "1.30 ± 0.13", "1.53")
    row("ours", full.n_events, f"{full.q_t_mean:.2f} ± {full.q_t_std:.2f}", f"{full.q_m_mean:.2f}")
    heading("after less before", "quantity", "before", "after", "difference (95%)", "p")
    for name in regions:
        table = nc.compare_studies(*(studies[f"{name}, {years}"] for years in periods))
        for quantity, each in table.iterrows():
            interval = "{difference:+.2f} ({low:+.2f} to {high:+.2f})".format(**each)
            if np.isnan(each.difference):
                continue
            row(
                name,
                quantity,
                f"{each['first']:.2f}",
                f"{each.second:.2f}",
                interval,
                f"{each.pvalue:.2g}",
            )


def print_studies(studies: dict[str, nc.Study]) -> None:
    heading(
        "catalogue", "events", "beyond aftershocks", "p", "background's q_T", "at most",
        "long range", "p", "far from (km)", "far partners, at most",
    )  # fmt: skip
    reasons = []
    for name, study in studies.items():
        answer, far = study.answers.iloc[1], study.tables["long_range"].iloc[0]
        row(
            name, f"{study.summary.n_events[0]:,}", answer.outcome, cell(answer.pvalue, ".2g"),
            cell(answer.background_q, ".2f"), cell(answer.background_q_limit, ".2f"), far.outcome,
            cell(far.pvalue, ".2g"), cell(far.distance, ".0f"), cell(far.share_limit, ".1%"),
        )  # fmt: skip
        reasons += [
            f"- {name}: {each.reason}" for each in (answer, far) if each.outcome != "no evidence"
        ]
    print("", *reasons, sep="\n")


_SPLITS = {
    "japan_trench": "2011", "sumatra": "2004-12", "chile": "2010", "kuril": "2006", "italy": "2009",
    "loma_prieta": "1989-10",
}  # fmt: skip


def great_earthquakes() -> None:
    """The held-out score with sources that may learn, less that without."""
    regions, gains = json.loads(data.path("atlas/regions.json").read_text()), []
    heading("region", "split", "events before", "after", "gain")
    for name, split in _SPLITS.items():
        scope = regions[name] | ({"min_magnitude": 3.8} if name == "italy" else {})
        catalog = usable_events(nc.read_catalog(data.path(scope.pop("file"))))[0]
        fits = [
            nc.fit_etas(catalog, **scope, end=split, model={"sequences": wish})
            for wish in (None, False)
        ]
        # The score integrates over the plane, where far events would count that no fit saw.
        (west, south), (east, north) = (
            f(np.vstack(fits[0].region["coordinates"][0]), axis=0) for f in (np.min, np.max)
        )
        near = nc.select(catalog, region=_box(west - 4, east + 4, south - 4, north + 4))
        learning, plain = (fit.score(near, start=split, end="2030") for fit in fits)
        gains.append(learning.total - plain.total)
        row(name, split, f"{fits[0].n_targets:,}", f"{plain.n_events:,}", f"{gains[-1]:+.3f}")
    row("mean", "", "", "", f"{np.mean(gains):+.3f}")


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
