"""Catalogues with one flaw each: its kind, words of its message, and the rows at fault."""

import numpy as np
import pandas as pd

from worlds import World

CLEAN = World(n_background=400).catalog(1)
INDEPENDENT = World(n_background=600, productivity=0).catalog(1)


def changed(catalog, rows, **values):
    catalog = catalog.copy()
    for name, value in values.items():
        catalog.loc[rows, name] = value
    return catalog


def without_years(catalog, first, stop):
    return catalog[~catalog.time.dt.year.between(first, stop - 1)]


def twice(catalog):
    copies = catalog[::5]
    copies = copies.assign(
        time=copies.time + pd.Timedelta("1.5s"), latitude=copies.latitude + 0.045
    )
    return pd.concat([catalog, copies], ignore_index=True)


def with_blasts(catalog, n=250):
    rng = np.random.default_rng(0)
    days = rng.choice(pd.bdate_range("1995", "2025"), n)
    blasts = {
        "time": days + pd.to_timedelta(rng.normal(12, 0.3, n), "h").round("ms"),
        "latitude": rng.normal(37.5, 0.01, n),
        "longitude": rng.normal(21.0, 0.01, n),
        "magnitude": np.round(3 + rng.exponential(0.15, n), 2),
    }
    return pd.concat([catalog, pd.DataFrame(blasts)], ignore_index=True)


def _edit(kind, words, rows, **values):
    return changed(CLEAN, rows, **values), kind, words, rows


_N, _DAYS = len(CLEAN), CLEAN.time.dt.floor("D")
_ALL, _EARLY, _QUARTER = CLEAN.index, CLEAN.index[:200], CLEAN.index[::4]
_SMALL = CLEAN.assign(magnitude=np.round(CLEAN.magnitude - 3.3, 1))

FLAWED = {
    "gap": (without_years(INDEPENDENT, 2005, 2007), "gap", "to 2007-01", []),
    "1970": _edit("stray date", "1970-01-01", [50], time=pd.Timestamp("1970")),
    "1910": _edit("stray date", "row 50", [50], time=pd.Timestamp("1910-03-04 05:06")),
    "2101": _edit("stray date", "2101", [50], time=pd.Timestamp("2101-03-04 05:06")),
    "dates": _edit("no clock time", "00:00", _ALL, time=_DAYS),
    "early noons": _edit("no clock time", "12:00", _EARLY, time=_DAYS + pd.Timedelta("12h")),
    "hours": _edit("no clock time", "whole hour", _ALL, time=CLEAN.time.dt.floor("h")),
    "one spot": _edit("one spot", "38.00°N 22.00°E", _ALL, latitude=38.0, longitude=22.0),
    "null island": _edit("stray epicentre", "0.00°N", [50], latitude=0.0, longitude=0.0),
    "south": _edit("stray epicentre", "°S", [50], latitude=-CLEAN.latitude),
    "west": _edit("stray epicentre", "°W", [50], longitude=-CLEAN.longitude),
    "zeros": _edit("placeholder magnitude", "is 0 for", _QUARTER, magnitude=0.0),
    "9.9": _edit("placeholder magnitude", "9.9", [50], magnitude=9.9),
    "-1": _edit("placeholder magnitude", "-1", [50, 60], magnitude=-1.0),
    "zeros among small events": (
        changed(_SMALL, _ALL[::2], magnitude=0.0),
        "placeholder magnitude",
        "is 0 for",
        _ALL[::2].union(_ALL[_SMALL.magnitude == 0]),
    ),
    "twice": (twice(CLEAN), "duplicates", "catalog.drop", range(_N, len(twice(CLEAN)))),
    "blasts": (with_blasts(CLEAN), "blasts", "between 11:", range(_N, _N + 250)),
}
