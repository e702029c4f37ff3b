"""Forecasts after the largest events of the atlas, beside what occurred."""

import json
import time
from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

import nespcore as nc

from . import data
from .atlas import entry
from .tables import heading, row

N_EVENTS, FEWEST_EARLIER = 20, 300
NETWORKS = "italy", "turkey", "greece", "japan_inland", "southern_california", "northern_california"
DAY = pd.Timedelta(days=1)


@cache
def _read(name: str) -> pd.DataFrame:
    return nc.read_catalog(entry({"file": name})["path"])


@cache
def _regions() -> dict[str, dict[str, Any]]:
    return json.loads(data.path("atlas/regions.json").read_text())


@cache
def _region(name: str) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The catalogue, and the settings of its fit."""
    settings = entry(_regions()[name])
    del settings["path"]
    limits = {
        "min_magnitude": settings["min_magnitude"],
        "max_depth": settings.pop("max_depth", None),
    }
    return nc.select(_read(_regions()[name]["file"]), **limits), settings


def largest_events(count: int, names: Iterable[str]) -> list[Any]:
    """Each counts once, and not within eight days and 10° of a larger one."""
    candidates = []
    for name in names:
        catalog, settings = _region(name)
        events = nc.select(catalog, **settings).sort_values("time")[FEWEST_EARLIER:]
        events = events[events.time + 8 * DAY <= catalog.time.max()]
        candidates.append(events.nlargest(2 * count, "magnitude").assign(region=name))
    table = pd.concat(candidates).sort_values("magnitude", ascending=False, kind="stable")
    chosen: list[Any] = []
    for event in table[["region", "time", "latitude", "longitude", "magnitude"]].itertuples():
        if not any(
            abs(event.time - other.time) < 8 * DAY
            and np.hypot(event.latitude - other.latitude, event.longitude - other.longitude) < 10
            for other in chosen
        ):
            chosen.append(event)
    return chosen[:count]


def trial(event: Any, days: int, model: str = "adaptive") -> bool:
    """Fit until just before the event, and forecast from a day after it."""
    catalog, settings = _region(event.region)
    fit = nc.fit_etas(catalog, **settings, end=event.time, model=model)
    period = {"start": event.time + DAY, "end": event.time + (1 + days) * DAY}
    began = time.perf_counter()
    forecast = fit.forecast(catalog, **period, rng=0)
    seconds = time.perf_counter() - began
    counts = np.bincount(forecast.catalog_id, minlength=forecast.attrs["n_simulations"])
    low, median, high = np.quantile(counts, [0.025, 0.5, 0.975], method="inverted_cdf")
    real = len(nc.select(catalog, region=fit.region, **period))
    holds = bool(low <= real <= high)
    row(
        event.region, f"{event.time:%Y-%m-%d}", f"{event.magnitude:.1f}", f"{fit.min_magnitude:g}",
        median, f"{low} to {high}", real, "yes" if holds else "no", f"{seconds:.1f}",
    )  # fmt: skip
    return holds


def forecasts() -> None:
    columns = "region", "event", "M", "M ≥", "median", "95% range", "real", "held", "seconds"
    heading(*columns)
    held = sum(trial(event, 7) for event in largest_events(N_EVENTS, _regions()))
    print(f"\nThe range holds the week's count after {held} of {N_EVENTS} events; the aim is 85%.")

    print("\nThe same for the two largest events of each regional network:")
    heading(*columns)
    held = sum(trial(event, 7) for name in NETWORKS for event in largest_events(2, [name]))
    print(f"\nThe range holds it after {held} of {2 * len(NETWORKS)}.")

    print("\nThe 30 days from a day after Amatrice, with the adaptive and the classic model:")
    heading(*columns)
    day = nc.select(_region("italy")[0], start="2016-08-24", end="2016-08-25")
    amatrice = next(day.nlargest(1, "magnitude").assign(region="italy").itertuples())
    for model in ("adaptive", "classic"):
        trial(amatrice, 30, model)
