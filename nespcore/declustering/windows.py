"""Declustering by windows in space and time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks, _kernels, _magnitudes, _parallel
from .._checks import Floats, Integers, Seed
from .._errors import InputError
from ..catalog import MICROSECONDS_PER_DAY, CatalogLike, Events, flaws, ordered_events, sphere
from .contract import SPOILERS, Declusterer

Window: TypeAlias = str | Callable[[Floats], tuple[ArrayLike, ArrayLike]]

_MOST_STRIPS = 2000


def _gardner_knopoff(m: Floats) -> tuple[Floats, Floats]:
    log_days = np.where(_magnitudes.at_least(m, 6.5), 0.032 * m + 2.7389, 0.5409 * m - 0.547)
    return 10 ** (0.1238 * m + 0.983), 10**log_days


def _uhrhammer(m: Floats) -> tuple[Floats, Floats]:
    return np.exp(-1.024 + 0.804 * m), np.exp(-2.87 + 1.235 * m)


def _gruenthal(m: Floats) -> tuple[Floats, Floats]:
    if np.any(0.62 + 17.32 * m < 0):
        raise InputError(
            f"The gruenthal window is undefined below M -0.036, and the magnitudes go down to "
            f"{m.min():g}. Select larger events, or choose another window."
        )
    days = np.where(
        _magnitudes.at_least(m, 6.5),
        10 ** (2.8 + 0.024 * m),
        np.exp(-3.95 + np.sqrt(0.62 + 17.32 * m)),
    )
    return np.exp(1.77 + np.sqrt(0.037 + 1.02 * m)), days


WINDOWS = {"gardner-knopoff": _gardner_knopoff, "uhrhammer": _uhrhammer, "gruenthal": _gruenthal}


def window_size(
    magnitude: ArrayLike, *, window: Window = "gardner-knopoff"
) -> tuple[Floats, Floats]:
    """The distance in km and the time in days of a declustering window.

    See Also
    --------
    decluster_windows

    Examples
    --------
    >>> import nespcore as nc
    >>> print("{:.2f} km, {:.2f} days".format(*nc.window_size(5, window="gruenthal")))
    56.63 km, 219.02 days
    """
    m = _checks.floats(magnitude, "magnitude")
    _checks.refuse(m, ~(np.abs(m) <= 20), "magnitude", "it must lie within -20..20")
    function = window if callable(window) else WINDOWS[_checks.one_of(window, "window", WINDOWS)]
    sizes = function(m)
    try:
        distance, days = (np.broadcast_to(_checks.floats(size, "it"), m.shape) for size in sizes)
    except (TypeError, ValueError):
        raise InputError(
            "window must return (distance in km, time in days) for an array of magnitudes."
        ) from None
    _checks.refuse(
        m, ~((distance >= 0) & (days >= 0)), "magnitude", "its window is negative or NaN"
    )
    return distance.copy()[()], days.copy()[()]


def decluster_windows(
    catalog: CatalogLike, *, window: Window = "gardner-knopoff", foreshock_fraction: float = 1.0
) -> pd.DataFrame:
    """Group events into clusters, each inside the window of its largest event.

    Events are visited by falling magnitude. One that is in no cluster yet becomes a mainshock, and
    takes every such event from f·T before it to T after it within the epicentral distance, bounds
    included. These are the conventions of SeismoStats.

    Parameters
    ----------
    catalog : DataFrame
    window : {"gardner-knopoff", "uhrhammer", "gruenthal"} or callable
        A function takes an array of magnitudes and returns (distance in km, T in days).
    foreshock_fraction : float
        f.

    Returns
    -------
    DataFrame
        Every row of the catalogue, with ``mainshock`` (True for those to keep) and ``cluster``,
        numbered from 0 in the time order of the mainshocks. An event without a magnitude has False
        and −1.

    See Also
    --------
    decluster, window_size

    Notes
    -----
    Keeping only the largest event of each cluster lowers the b-value, and the windows leave holes
    in time, so even a Poissonian catalogue does not stay one.

    References
    ----------
    Gardner & Knopoff (1974), doi:10.1785/BSSA0640051363. The three windows are listed by van
    Stiphout, Zhuang & Marsan (2012), doi:10.5078/corssa-52382934.

    Examples
    --------
    >>> import nespcore as nc
    >>> quakes = {"time": ["2001-01-01", "2001-02-01", "2002-01-01"], "latitude": [38, 38, 38],
    ...           "longitude": [22, 22, 22], "magnitude": [5, 3, 3]}
    >>> nc.decluster_windows(quakes)[["mainshock", "cluster"]]
       mainshock  cluster
    0       True        0
    1      False        0
    2       True        1
    """
    declusterer = Windows(window, foreshock_fraction)
    table, events = ordered_events(catalog, None)
    flaws.warn_of_flaws(flaws.Record(events, table.index), SPOILERS)
    return declusterer.marked(table, events, None, 1)


@dataclass(frozen=True)
class Windows(Declusterer):
    window: Window
    foreshock_fraction: float = 1.0

    def __post_init__(self) -> None:
        _checks.number(self.foreshock_fraction, "foreshock_fraction", 0, 1e6)
        if not callable(self.window):
            _checks.one_of(self.window, "window", WINDOWS)

    def mainshocks(self, events: Events, rng: Seed, workers: int) -> Integers:
        sizes = window_size(events.magnitude, window=self.window)
        return _mainshocks(events, *sizes, self.foreshock_fraction)


def _mainshocks(events: Events, distance: Floats, days: Floats, fraction: float) -> Integers:
    """The position of each event's mainshock. Strips of latitude keep the search local."""
    angle = np.minimum(distance / sphere.EARTH_RADIUS, np.pi) * (1 + 1e-12)
    north = np.radians(events.latitude - events.latitude.min())
    height = max(2 * angle.mean(), north.max() / _MOST_STRIPS, 1e-9)
    strip = (north / height).astype(np.int16)
    order = np.argsort(strip, kind="stable")
    place = np.empty(len(order), dtype=np.int64)
    place[order] = np.arange(len(order))
    starts = np.append(0, np.cumsum(np.bincount(strip))).astype(np.int64)
    time, mainshock = events.time[order], np.full(len(events), -1, dtype=np.int64)
    points = sphere.unit_vectors(events.longitude[order], events.latitude[order])

    by_size = np.argsort(-events.magnitude, kind="stable")
    for task in _parallel.chunks(len(events), 20_000):
        visit = by_size[task]
        after = np.minimum(days[visit], 1e7) * MICROSECONDS_PER_DAY
        windows = np.empty((4, len(visit)), dtype=np.int64)
        windows[0] = events.time[visit] - np.rint(np.minimum(fraction * after, 1e18)).astype(
            np.int64
        )
        windows[1] = events.time[visit] + np.rint(after).astype(np.int64)
        reach = angle[visit] + 1e-12
        windows[2:] = np.clip(
            [(north[visit] - reach) / height, (north[visit] + reach) / height], 0, len(starts) - 2
        )
        squared_chord = (2 * np.sin(angle[visit] / 2) + 1e-15) ** 2
        _kernels.window_clusters.assign(
            time=time,
            points=points,
            strip_starts=starts,
            visits=place[visit],
            windows=windows,
            squared_chord=squared_chord,
            mainshock=mainshock,
        )
    return order[mainshock[place]]
