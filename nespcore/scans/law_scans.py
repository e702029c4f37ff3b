"""The laws of one variable by threshold, depth and time."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Seed
from .._errors import InputError, TooFewEventsError, collected_warnings, warn
from ..catalog import (
    CatalogLike,
    Events,
    flaws,
    interevent_distances,
    interevent_times,
    ordered_events,
)
from ..laws import LAWS, completeness, interval_fit, magnitude_fit, resampled_completeness
from .fmt_scans import threshold_levels

_MIN_EVENTS = 50


def scan_magnitude_law(
    catalog: CatalogLike,
    *,
    min_magnitude: float,
    by: str = "threshold",
    values: ArrayLike | None = None,
    model: str = "telesca",
    method: str = "mle",
    magnitude_step: float | None = None,
    min_events: int = _MIN_EVENTS,
) -> pd.DataFrame:
    """Run `fit_magnitudes` by threshold, by maximum depth or by calendar year.

    Parameters
    ----------
    catalog : DataFrame
    min_magnitude, model, method, magnitude_step
        As in `fit_magnitudes`.
    by : {"threshold", "depth", "year"}
    values : array_like, optional
        The thresholds, depths or years. By default every 0.1 while `min_events` remain; every 10 km
        to 60 and then wider steps, down to the deepest event; or every year.
    min_events : int

    Returns
    -------
    DataFrame
        A row for each ``min_magnitude``, ``max_depth`` or ``year``: ``n_events``,
        ``max_magnitude``, ``q``, ``alpha``, ``b_q``, ``misfit``, ``at_bound``, and the ``reason``
        where there is no fit.

    See Also
    --------
    fit_magnitudes

    References
    ----------
    Telesca (2011), Figs. 2, 3 and 6, doi:10.3390/e13071267.

    Examples
    --------
    >>> import nespcore as nc
    >>> len(nc.scan_magnitude_law(nc.example_catalog(), min_magnitude=3, by="year"))
    30
    """
    _checks.one_of(model, "model", magnitude_fit.MODELS)
    _checks.one_of(method, "method", magnitude_fit.METHODS)
    least = _checks.integer(min_events, "min_events", 1)
    events = ordered_events(catalog, _checks.number(min_magnitude, "min_magnitude"))[1]
    flaws.warn_of_placeholders(events.magnitude)
    name, parts = _parts(
        events,
        _checks.one_of(by, "by", ("threshold", "depth", "year")),
        values,
        min_magnitude,
        least,
    )
    fields = ("q", "alpha", "b_q", "misfit")

    def fit(level: float, part: Events) -> dict[str, Any]:
        threshold = level if by == "threshold" else min_magnitude
        with flaws.screened():
            found = magnitude_fit.fit_magnitudes(
                part.magnitude,
                min_magnitude=threshold,
                model=model,
                method=method,
                magnitude_step=magnitude_step,
            )
        return {
            **{field: getattr(found, field) for field in fields},
            "at_bound": " ".join(found.at_bound),
        }

    def describe(part: Events) -> dict[str, Any]:
        return {"max_magnitude": part.magnitude.max() if len(part) else np.nan} | dict.fromkeys(
            fields, np.nan
        )

    return _table(name, parts, least, describe, fit)


def scan_interval_law(
    catalog: CatalogLike,
    *,
    min_magnitude: float,
    thresholds: ArrayLike | None = None,
    variable: str = "time",
    model: str = "q-exponential",
    method: str = "mle",
    cutoff: float = 0.0,
    rescale: bool = False,
    min_events: int = _MIN_EVENTS,
) -> pd.DataFrame:
    """Run `fit_intervals` above each of a series of threshold magnitudes.

    Parameters
    ----------
    catalog, min_magnitude, thresholds, min_events
        As in `scan_magnitude`.
    variable : {"time", "distance"}
        Interevent times in days, or hypocentral distances in km.
    model, method, cutoff, rescale
        As in `fit_intervals`.

    Returns
    -------
    DataFrame
        A row for each ``min_magnitude``: ``n_events``, the ``mean`` interval (the recurrence time
        R_M), the law's parameters, ``aic``, ``at_bound``, and the ``reason`` where there is no fit.

    See Also
    --------
    fit_intervals, mean_recurrence

    References
    ----------
    Antonopoulos et al. (2014), doi:10.1016/j.physa.2014.04.042.

    Examples
    --------
    >>> import nespcore as nc
    >>> scan = nc.scan_interval_law(nc.example_catalog(), min_magnitude=3, thresholds=[3, 4])
    >>> bool((scan.q > 1).all())
    True
    """
    law = LAWS[_checks.one_of(model, "model", LAWS)]
    _checks.one_of(variable, "variable", ("time", "distance"))
    _checks.one_of(method, "method", interval_fit.METHODS)
    least = _checks.integer(min_events, "min_events", 1)
    events = ordered_events(catalog, _checks.number(min_magnitude, "min_magnitude"))[1]
    measure = interevent_times if variable == "time" else interevent_distances
    fields = (*law.params(np.ones(len(law.names))), "aic")

    def fit(level: float, part: Events) -> dict[str, Any]:
        found = interval_fit.fit_intervals(
            measure(part), model=model, method=method, cutoff=cutoff, rescale=rescale
        )
        return {**found.params, "aic": found.aic, "at_bound": " ".join(found.at_bound)}

    def describe(part: Events) -> dict[str, Any]:
        return {"mean": measure(part).mean() if len(part) > 1 else np.nan} | dict.fromkeys(
            fields, np.nan
        )

    return _table(
        *_parts(events, "threshold", thresholds, min_magnitude, least), least, describe, fit
    )


def scan_completeness(
    catalog: CatalogLike,
    *,
    window: int = 500,
    step: int | None = None,
    method: str = "maximum-curvature",
    n_resamples: int = 0,
    rng: Seed = None,
) -> pd.DataFrame:
    """Run `completeness` in a window that slides over the events.

    Parameters
    ----------
    catalog : DataFrame
        Not cut by magnitude.
    window, step : int
        In events. The step is by default a quarter of the window.
    method
        As in `completeness`.
    n_resamples : int
        Bootstrap samples of each window, for the 95% limits ``low`` and ``high``.
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    DataFrame
        A row for each window: ``start_time``, ``time`` (of its last event), ``n_events`` and
        ``completeness``, which is NaN where the b-value is nowhere stable.

    See Also
    --------
    completeness

    Examples
    --------
    >>> import nespcore as nc
    >>> float(nc.scan_completeness(nc.example_catalog()).completeness.median())
    3.2
    """
    window = _checks.integer(window, "window", 10, 1e15)
    step = max(window // 4, 1) if step is None else _checks.integer(step, "step", 1, 1e15)
    n_resamples = _checks.integer(n_resamples, "n_resamples", 0, 1e6)
    random = _checks.generator(rng)
    events = ordered_events(catalog, None)[1]
    if len(events) < window:
        raise TooFewEventsError(f"Too few events: {len(events)} do not fill a window of {window}.")

    flaws.warn_of_placeholders(events.magnitude)

    def value(magnitude: _checks.Floats) -> float:
        try:
            with flaws.screened():
                return completeness(magnitude, method=method).value
        except TooFewEventsError:
            return np.nan

    first, time = np.arange(0, len(events) - window + 1, step), events.time.view("datetime64[us]")
    windows = [events.magnitude[k : k + window] for k in first]
    table = pd.DataFrame(
        {
            "start_time": time[first],
            "time": time[first + window - 1],
            "n_events": window,
            "completeness": list(map(value, windows)),
        }
    )
    if n_resamples:
        draws = pd.DataFrame(
            [resampled_completeness(part, method, n_resamples, random) for part in windows]
        )
        table["low"], table["high"] = (draws.quantile(share, axis=1) for share in (0.025, 0.975))
    return table


def _parts(
    events: Events, by: str, values: ArrayLike | None, min_magnitude: float, least: int
) -> tuple[str, Iterable[tuple[float, Events]]]:
    if by == "threshold":
        levels = threshold_levels(events.magnitude, min_magnitude, values, least)
        return "min_magnitude", ((level, events.above(level)) for level in levels)
    given = None if values is None else _checks.numbers_given(values, "values")
    if by == "year":
        year = events.time.view("datetime64[us]").astype("datetime64[Y]").astype(np.int64) + 1970
        years = np.arange(year[0], year[-1] + 1) if given is None else given.astype(np.int64)
        return "year", ((each, events[year == each]) for each in years)
    if np.isnan(events.depth).all():
        raise InputError("A scan by depth needs depths, and no event has one.")
    usual = np.array([10.0, 20, 30, 40, 50, 60, 100, 200, 300, 500, 800])
    depths = (
        usual[: np.searchsorted(usual, np.nanmax(events.depth)) + 1] if given is None else given
    )
    return "max_depth", ((depth, events[events.depth <= depth]) for depth in depths)


def _table(
    name: str,
    parts: Iterable[tuple[float, Events]],
    least: int,
    describe: Callable[[Events], dict[str, Any]],
    fit: Callable[[float, Events], dict[str, Any]],
) -> pd.DataFrame:
    rows = []
    with collected_warnings() as messages:
        for level, part in parts:
            row = {
                name: level,
                "n_events": len(part),
                **describe(part),
                "at_bound": "",
                "reason": "",
            }
            try:
                if len(part) < least:
                    raise TooFewEventsError(f"too few events: {len(part)}, and {least} are needed")
                row |= fit(level, part)
            except TooFewEventsError as error:
                row["reason"] = str(error)
            rows.append(row)
    if messages:
        warn(messages[0])
    return pd.DataFrame(rows)
