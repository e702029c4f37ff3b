"""The F-M-T fit by threshold, by distance and through time."""

from typing import Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks, _magnitudes
from .._checks import Floats, Integers
from .._errors import InputError
from ..catalog import CatalogLike, Events, interevent_distances, interevent_times, ordered_events
from ..fmt import Samples
from .scanner import MIN_EVENTS, Scanner, ScanOptions
from .windows import window_starts

BAND_WIDTH = 50.0
WINDOW = 600


def scan_magnitude(
    catalog: CatalogLike,
    *,
    min_magnitude: float,
    thresholds: ArrayLike | None = None,
    min_events: int = MIN_EVENTS,
    **options: Unpack[ScanOptions],
) -> pd.DataFrame:
    """Fit the F-M-T model above each of a series of threshold magnitudes.

    The intervals are taken afresh at each threshold.

    Parameters
    ----------
    catalog : DataFrame
    min_magnitude : float
    thresholds : array_like, optional
        By default from `min_magnitude` in steps of 0.1, as long as `min_events` rows remain.
    min_events : int
        A smaller sample is not fitted.

    Other Parameters
    ----------------
    magnitude_step, time_step, method, solver
        As in `fit_fmt`, but the solver is by default the compiled one.
    min_r2 : float
        A fit is accepted if it converged and its `r2_robust` is above this: 0.97, as in the papers.
    n_resamples, level, rng, executor
        With resamples, as in `confidence_intervals`, each fit also gets ``q_t_low``, ``q_t_high``,
        ``q_m_low``, ``q_m_high`` and ``n_failed``. By default there are none.
    workers, progress
        As in `fit_etas`.

    Returns
    -------
    DataFrame
        A row for each threshold: ``min_magnitude``, the fields of `FmtFit`, ``accepted``, and the
        ``reason`` if not. ``at_bound`` holds the names with spaces between.

    See Also
    --------
    scan_distance, scan_time, scan_space, summarize_scan

    Notes
    -----
    The samples are nested, so the spread of their estimates is no error bar.

    Examples
    --------
    >>> import nespcore as nc
    >>> scan = nc.scan_magnitude(nc.example_catalog(), min_magnitude=3, thresholds=[3, 6])
    >>> scan[["min_magnitude", "accepted"]]
       min_magnitude  accepted
    0            3.0      True
    1            6.0     False
    """
    scanner, min_events = (
        Scanner.of("scan_magnitude", options),
        _checks.integer(min_events, "min_events", 1),
    )
    events = _events(catalog, min_magnitude)
    levels = threshold_levels(events.magnitude, min_magnitude, thresholds, min_events + 1)
    labels = pd.DataFrame({"min_magnitude": levels})
    return scanner.table("scan by magnitude", labels, threshold_samples(events, levels), min_events)


def scan_distance(
    catalog: CatalogLike,
    *,
    min_magnitude: float,
    edges: ArrayLike | None = None,
    min_events: int = MIN_EVENTS,
    widen: bool = False,
    distance: str = "hypocentral",
    **options: Unpack[ScanOptions],
) -> pd.DataFrame:
    """Fit the F-M-T model in bands of interevent distance.

    A band picks rows of `intervals`; their interevent times are not taken afresh.

    Parameters
    ----------
    catalog : DataFrame
    min_magnitude : float
    edges : array_like, optional
        In km, rising; the last may be infinite. A band includes its lower edge. By default every
        50 km.
    min_events : int
        A smaller sample is not fitted.
    widen : bool
        Join each band to the next until it holds `min_events` rows.
    distance : {"hypocentral", "epicentral"}
    **options
        As in `scan_magnitude`.

    Returns
    -------
    DataFrame
        A row for each band: ``min_distance``, ``max_distance``, ``mean_distance`` and the columns
        of `scan_magnitude`.

    See Also
    --------
    scan_magnitude, fit_fmtd, summarize_scan

    Examples
    --------
    >>> import nespcore as nc
    >>> scan = nc.scan_distance(nc.example_catalog(), min_magnitude=3, edges=[0, 50, 1000])
    >>> near, far = scan.q_t
    >>> near > far  # aftershocks lie close together
    True
    """
    scanner, min_events = (
        Scanner.of("scan_distance", options),
        _checks.integer(min_events, "min_events", 1),
    )
    events = _events(catalog, min_magnitude)
    separation = interevent_distances(events, distance)
    limits = _band_edges(edges, separation)
    if _checks.flag(widen, "widen"):
        limits = _widened(limits, separation, min_events)
    ordered = np.sort(separation)
    ranks = np.searchsorted(ordered, limits)
    totals, counts = np.diff(np.append(0, np.cumsum(ordered))[ranks]), np.diff(ranks)
    labels = pd.DataFrame(
        {
            "min_magnitude": float(min_magnitude),
            "min_distance": limits[:-1],
            "max_distance": limits[1:],
            "mean_distance": totals / np.where(counts, counts, np.nan),
        }
    )
    samples = row_samples(
        events, min_magnitude, ranks[:-1], ranks[1:], _by_band(separation, limits)
    )
    return scanner.table("scan by distance", labels, samples, min_events)


def scan_time(
    catalog: CatalogLike,
    *,
    min_magnitude: float,
    window: int = WINDOW,
    step: int = 20,
    min_events: int | None = None,
    **options: Unpack[ScanOptions],
) -> pd.DataFrame:
    """Fit the F-M-T model in a window that slides over the events.

    Parameters
    ----------
    catalog : DataFrame
    min_magnitude : float
    window, step : int
        In rows of `intervals`. The last step may be shorter, so that the last window ends at the
        last event.
    min_events : int, optional
        A smaller sample is not fitted. By default the window.
    **options
        As in `scan_magnitude`.

    Returns
    -------
    DataFrame
        A row for each window: ``start_time`` and ``time`` of its first and last row,
        ``natural_time`` (k/N of the last) and the columns of `scan_magnitude`. A catalogue shorter
        than one window gives one row.

    See Also
    --------
    scan_magnitude, scan_space, null_test

    Notes
    -----
    Neighbouring windows share most of their rows, so chance alone draws smooth peaks.

    References
    ----------
    Tzanis & Tripoliti (2019).

    Examples
    --------
    >>> import nespcore as nc
    >>> scan = nc.scan_time(nc.example_catalog(), min_magnitude=3, window=1000, step=500)
    >>> set(scan.n_events)
    {1000}
    """
    scanner = Scanner.of("scan_time", options)
    window = _checks.integer(window, "window", 6, 1e15)
    step = _checks.integer(step, "step", 1, 1e15)
    least = window if min_events is None else _checks.integer(min_events, "min_events", 1)
    events = _events(catalog, min_magnitude)
    count = len(events) - 1
    first = window_starts(count, window, step)
    stop = np.minimum(first + window, count)
    time = events.time.view("datetime64[us]")
    labels = pd.DataFrame(
        {
            "min_magnitude": float(min_magnitude),
            "start_time": time[np.minimum(first + 1, count)],
            "time": time[stop],
            "natural_time": stop / max(count, 1),
        }
    )
    samples = row_samples(events, min_magnitude, first, stop)
    return scanner.table("scan by time", labels, samples, least)


def threshold_levels(
    magnitude: Floats, min_magnitude: float, thresholds: ArrayLike | None, min_events: int
) -> Floats:
    """The thresholds given, or every tenth from the first for as long as enough events remain."""
    if thresholds is None:
        reached = np.sort(magnitude)[-min_events] if len(magnitude) >= min_events else min_magnitude
        return _magnitudes.grid_up_to(min_magnitude, 0.1, min(reached, min_magnitude + 20))
    levels = _checks.numbers_given(thresholds, "thresholds")
    below = ~_magnitudes.at_least(levels, min_magnitude)
    _checks.refuse(levels, below, "thresholds", f"none may lie below min_magnitude={min_magnitude}")
    _checks.refuse(levels, levels > 100, "thresholds", "no magnitude is so large")
    return levels


def threshold_samples(events: Events, levels: Floats) -> Samples:
    above = (np.flatnonzero(_magnitudes.at_least(events.magnitude, level)) for level in levels)
    rows = [(events.magnitude[kept[1:]], interevent_times(events, kept)) for kept in above]
    return Samples.of(rows, levels)


def row_samples(
    events: Events, threshold: float, first: Integers, stop: Integers, order: Integers | None = None
) -> Samples:
    """Ranges of the rows of `intervals`, which may be put in another order first."""
    rows = slice(None) if order is None else order
    return Samples(
        events.magnitude[1:][rows],
        interevent_times(events)[rows],
        np.column_stack([first, stop]),
        np.full(len(first), threshold, dtype=float),
    )


def _by_band(separation: Floats, limits: Floats) -> Integers:
    """Rows stay in time order within a band, which resampling in blocks needs."""
    return np.argsort(np.searchsorted(limits, separation, side="right"), kind="stable")


def _events(catalog: CatalogLike, min_magnitude: float) -> Events:
    return ordered_events(catalog, _checks.number(min_magnitude, "min_magnitude"))[1]


def _band_edges(edges: ArrayLike | None, separation: Floats) -> Floats:
    if edges is None:
        return BAND_WIDTH * np.arange(min(separation.max(initial=0), 30_000) // BAND_WIDTH + 2)
    limits = _checks.vector(edges, "edges")
    if len(limits) < 2 or not (np.all(limits[1:] > limits[:-1]) and limits[0] >= 0):
        raise InputError(f"edges must be two or more rising distances from 0 up, not {limits}.")
    return limits


def _widened(limits: Floats, separation: Floats, min_events: int) -> Floats:
    """Drop edges until each band is large enough. What is left over joins the last band."""
    below = np.searchsorted(np.sort(separation), limits)
    kept = [0]
    for k in range(1, len(limits) - 1):
        if below[k] - below[kept[-1]] >= min_events and below[-1] - below[k] >= min_events:
            kept.append(k)
    return limits[[*kept, -1]]
