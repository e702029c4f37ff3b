"""The laws of one variable by threshold, depth and time."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks, _magnitudes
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
from ..inference import block_indices, block_length, checked_effort, confidence_intervals
from ..laws import (
    LAWS,
    BValue,
    IntervalFit,
    MagnitudeFit,
    completeness,
    interval_fit,
    magnitude_fit,
    resampled_completeness,
)
from .fmt_scans import threshold_levels
from .windows import change_pvalues, window_starts

MIN_LAW_EVENTS = 50
LAW_RESAMPLES = 199

_WINDOW, _FEWEST_SHUFFLES = 200, 999
# Beyond this many values in all, resamples are fitted one by one, to bound the memory.
_MOST_AT_ONCE = 2_000_000


def scan_magnitude_law(
    catalog: CatalogLike,
    *,
    min_magnitude: float,
    by: str = "threshold",
    values: ArrayLike | None = None,
    model: str = "telesca",
    method: str = "mle",
    magnitude_step: float | None = None,
    min_events: int = MIN_LAW_EVENTS,
    window: int | None = None,
    step: int | None = None,
    n_resamples: int | None = None,
    rng: Seed = None,
) -> pd.DataFrame:
    """Run `fit_magnitudes` by threshold, maximum depth or calendar year, or in a sliding window.

    Parameters
    ----------
    catalog : DataFrame
    min_magnitude, model, method, magnitude_step
        As in `fit_magnitudes`.
    by : {"threshold", "depth", "year", "time"}
    values : array_like, optional
        The thresholds, depths or years. By default every 0.1 while `min_events` remain; every 10 km
        to 60 and then wider steps, down to the deepest event; or every year.
    min_events : int
    window, step : int, optional
        By time, in events: by default 200, and a quarter of the window. The last step may be
        shorter, so that the last window ends at the last event.
    n_resamples : int, optional
        For the 95% limits ``q_low`` and ``q_high``. By default 199 by time, and otherwise none.
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    DataFrame
        A row for each ``min_magnitude``, ``max_depth`` or ``year``: ``n_events``,
        ``max_magnitude``, ``q``, ``alpha``, ``b_q``, ``misfit``, ``at_bound``, and the ``reason``
        where there is no fit.

        By time, a row has the ``start_time`` and ``time`` of its first and last event. With
        resamples it has a ``pvalue``: how often, with the magnitudes shuffled, *any* window's
        b-value differs as much from that of the other events. The least of these is the p-value
        of the whole scan, which is also in ``attrs["pvalue"]``.

    See Also
    --------
    fit_magnitudes, scan_time, scan_completeness

    Notes
    -----
    Neighbouring windows share events, so chance alone draws smooth peaks, and among many intervals
    some miss the true q. Judge a change by the p-value. It rests on b because, in a short window,
    q and alpha trade off and hide a change. Small events that are missed after a large one, or a
    new magnitude scale, are changes too.

    References
    ----------
    Telesca (2011), Figs. 2, 3 and 6, doi:10.3390/e13071267.

    Examples
    --------
    >>> import nespcore as nc
    >>> len(nc.scan_magnitude_law(nc.example_catalog(), min_magnitude=3, by="year"))
    30
    >>> scan = nc.scan_magnitude_law(nc.example_catalog(), min_magnitude=3, by="time", window=1000,
    ...                              rng=0)
    >>> scan.attrs["pvalue"] > 0.05  # its magnitudes are steady
    True
    """
    _checks.one_of(model, "model", magnitude_fit.MODELS)
    _checks.one_of(method, "method", magnitude_fit.METHODS)
    least = _checks.integer(min_events, "min_events", 1)
    events = ordered_events(catalog, _checks.number(min_magnitude, "min_magnitude"))[1]
    flaws.warn_of_placeholders(events.magnitude)
    by_time = _checks.one_of(by, "by", ("threshold", "depth", "year", "time")) == "time"
    if n_resamples is None:
        n_resamples = LAW_RESAMPLES if by_time else 0
    if count := _checks.integer(n_resamples, "n_resamples"):
        checked_effort(0.95, count)
    random = _checks.generator(rng)
    if by_time and values is not None:
        raise InputError("A scan by time takes window and step, not values.")
    if not by_time and (window is not None or step is not None):
        raise InputError(f'window and step need by="time", not by="{by}".')
    fields = ("q", "alpha", "b_q", "misfit")
    limits = ("q_low", "q_high") if count else ()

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
            **dict(zip(limits, limits_of(found, "q", count, random), strict=False)),
            "at_bound": " ".join(found.at_bound),
        }

    def describe(part: Events) -> dict[str, Any]:
        return {"max_magnitude": part.magnitude.max() if len(part) else np.nan} | dict.fromkeys(
            fields + limits, np.nan
        )

    if not by_time:
        return _table(*_parts(events, by, values, min_magnitude, least), least, describe, fit)
    size, first, labels = _windows(events, _WINDOW if window is None else window, step)
    parts = ((min_magnitude, events[k : k + size]) for k in first)
    table = labels.join(_table("min_magnitude", parts, min(least, size), describe, fit))
    if count:
        # A rounded magnitude stands for a bin that starts half a step below it.
        excess = events.magnitude - events.magnitude.min()
        excess += _magnitudes.shared_step(events.magnitude) / 2
        pvalues = change_pvalues(excess, first, size, max(count, _FEWEST_SHUFFLES), random)
        table.insert(len(table.columns) - 2, "pvalue", pvalues)
        table.attrs["pvalue"] = float(pvalues.min())
    return table


def limits_of(
    fit: MagnitudeFit | IntervalFit | BValue, name: str, count: int, rng: np.random.Generator
) -> tuple[float, float]:
    """The 95% interval of a parameter, as in `confidence_intervals`. NaN without resamples."""
    if not count:
        return np.nan, np.nan
    if isinstance(fit, MagnitudeFit) and (name, fit.method) == ("q", "mle"):
        values = fit._sample.values
        # The fast fit is a series in the step of rounding, which must be small.
        if fit.b_q * fit.magnitude_step < 0.5 and len(values) * max(count, 100) <= _MOST_AT_ONCE:
            rows = block_indices(rng, len(values), block_length(values), count)
            return magnitude_fit.limits_of_q(fit.q, magnitude_fit.q_of_resamples(fit, rows), 0.95)
    table = confidence_intervals(fit, n_resamples=count, rng=rng, workers=1)
    return float(table["low"][name]), float(table["high"][name])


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
    min_events: int = MIN_LAW_EVENTS,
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
        In events. The step is by default a quarter of the window. The last may be shorter, so that
        the last window ends at the last event.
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
    n_resamples = _checks.integer(n_resamples, "n_resamples", 0, 1e6)
    random = _checks.generator(rng)
    events = ordered_events(catalog, None)[1]
    window, first, labels = _windows(events, window, step)

    flaws.warn_of_placeholders(events.magnitude)

    def value(magnitude: _checks.Floats) -> float:
        try:
            with flaws.screened():
                return completeness(magnitude, method=method).value
        except TooFewEventsError:
            return np.nan

    windows = [events.magnitude[k : k + window] for k in first]
    table = labels.assign(n_events=window, completeness=list(map(value, windows)))
    if n_resamples:
        draws = pd.DataFrame(
            [resampled_completeness(part, method, n_resamples, random) for part in windows]
        )
        table["low"], table["high"] = (draws.quantile(share, axis=1) for share in (0.025, 0.975))
    return table


def _windows(
    events: Events, window: int, step: int | None
) -> tuple[int, _checks.Integers, pd.DataFrame]:
    """The checked size of the windows, their first events, and their dates."""
    window = _checks.integer(window, "window", 10, 1e15)
    step = max(window // 4, 1) if step is None else _checks.integer(step, "step", 1, 1e15)
    if len(events) < window:
        raise TooFewEventsError(f"Too few events: {len(events)} do not fill a window of {window}.")
    first, time = window_starts(len(events), window, step), events.time.view("datetime64[us]")
    return (
        window,
        first,
        pd.DataFrame({"start_time": time[first], "time": time[first + window - 1]}),
    )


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
