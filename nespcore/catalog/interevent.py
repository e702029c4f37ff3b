"""Times and distances between successive events."""

import numpy as np
import pandas as pd

from .. import _checks
from .._checks import Floats, Integers
from . import sphere
from .events import Events, ordered_events
from .table import CatalogLike
from .times import MICROSECONDS_PER_DAY


def intervals(
    catalog: CatalogLike, *, min_magnitude: float | None = None, distance: str = "hypocentral"
) -> pd.DataFrame:
    """The time and distance from each event to the one before it.

    Parameters
    ----------
    catalog : DataFrame
    min_magnitude : float, optional
        Applied before differencing. Events without a magnitude are always skipped.
    distance : {"hypocentral", "epicentral"}
        Hypocentral adds the difference in depth in quadrature, where both depths are known.

    Returns
    -------
    DataFrame
        A row for each event but the first, in time order and under the event's own index:
        ``time``, ``magnitude``, ``interevent_time`` (days) and ``interevent_distance`` (km).

    See Also
    --------
    fit_fmt, fit_fmtd, fit_intervals

    Notes
    -----
    Equal times give an interval of 0. They are ordered by falling magnitude, then latitude,
    longitude and depth, so the order of the rows never matters.

    Examples
    --------
    >>> import nespcore as nc
    >>> quakes = {"time": ["2001-01-01", "2001-01-02T12:00"], "latitude": [0, 0],
    ...           "longitude": [179.95, -179.95], "magnitude": [5, 3]}
    >>> nc.intervals(quakes)[["interevent_time", "interevent_distance"]].round(1)
       interevent_time  interevent_distance
    1              1.5                 11.1
    """
    catalog, events = ordered_events(catalog, min_magnitude)
    columns = {
        "time": events.time[1:].view("datetime64[us]"),
        "magnitude": events.magnitude[1:],
        "interevent_time": interevent_times(events),
        "interevent_distance": interevent_distances(events, distance),
    }
    return pd.DataFrame(columns, index=catalog.index[events.row[1:]])


def interevent_times(events: Events, among: Integers | slice = slice(None)) -> Floats:
    return np.diff(events.time[among]) / MICROSECONDS_PER_DAY


def interevent_distances(events: Events, kind: str = "hypocentral") -> Floats:
    _checks.one_of(kind, "distance", ("hypocentral", "epicentral"))
    points = sphere.unit_vectors(events.longitude, events.latitude)
    epicentral = sphere.arc_length(points[1:], points[:-1])
    if kind == "epicentral":
        return epicentral
    return np.hypot(epicentral, np.nan_to_num(np.diff(events.depth)))
