"""The aftershock sequence of each large event."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks, _magnitudes
from .._checks import Floats, Mask, Seed
from .._errors import TooFewEventsError, collected_warnings, warn
from .._progress import Progress, reporter
from ..catalog import (
    MICROSECONDS_PER_DAY,
    CatalogLike,
    Events,
    flaws,
    interevent_times,
    ordered_events,
    sphere,
    timestamp,
)
from ..declustering import Window, Windows, window_size
from ..inference import OmoriNull, checked_effort, compare
from ..laws import b_value, completeness, fit_intervals, fit_magnitudes
from .law_scans import LAW_RESAMPLES, MIN_LAW_EVENTS, limits_of

_ESTIMATES = [
    "completeness", "complete_after", "omori_k", "omori_c", "omori_p", "background_rate",
    *(f"{name}{end}" for name in ("b_value", "q_m", "q_density", "omori_q_density")
      for end in ("", "_low", "_high")),
    "pvalue",
]  # fmt: skip
_EARLY_LOSS_LEVEL, _EARLY_DAYS = 0.01, 3
_CANDIDATES, _BRIEF = 5, 0.2


def scan_sequences(
    catalog: CatalogLike,
    *,
    min_magnitude: float,
    min_mainshock: float,
    window: Window = "gardner-knopoff",
    min_events: int = MIN_LAW_EVENTS,
    n_resamples: int = LAW_RESAMPLES,
    rng: Seed = None,
    progress: Progress = None,
) -> pd.DataFrame:
    """Find each large event's aftershocks, and fit their rate, magnitudes and intervals.

    A mainshock is an event outside the window of every earlier mainshock that is at least as
    large. Its sequence is the later events in its own window. That ends early with the catalogue,
    or when a larger event's window reaches the epicentre. The rate, t days after the mainshock,
    is fitted by likelihood as::

        background_rate + omori_k·(t + omori_c)^(−omori_p)

    Parameters
    ----------
    catalog : DataFrame
        Not declustered. Events below the threshold serve only to estimate the completeness.
    min_magnitude : float
        Of the aftershocks.
    min_mainshock : float
    window : str or callable
        As in `decluster_windows`.
    min_events : int
        A smaller sequence gets a row, but no fit.
    n_resamples : int
        For each 95% interval, and the number of Omori sequences simulated. 0 skips both.
    rng, progress
        As in `confidence_intervals`.

    Returns
    -------
    DataFrame
        A row for each mainshock, in time order and under its own index:

        - its ``time``, ``latitude``, ``longitude``, ``depth`` and ``magnitude``;
        - the sequence's ``radius`` (km), ``duration`` (days) and ``n_events``;
        - ``completeness``, by maximum curvature plus 0.2, and ``complete_after``: the days, up to
          3, for which the magnitudes are too large, as they are while small events are missed;
        - ``omori_k``, ``omori_c``, ``omori_p`` and ``background_rate``, in days;
        - ``b_value``, and ``q_m`` of `fit_magnitudes`, from the events after ``complete_after``;
        - ``q_density`` of `fit_intervals`, and ``omori_q_density``, its median for independent
          events at the fitted rate. These four each have a ``_low`` and a ``_high``;
        - ``pvalue``: how often those independent events give a q as far from that median;
        - ``at_bound``: Omori's parameters that rest on a bound, as where a second large event
          makes one decay a poor description;
        - the ``reason``, where a fit is missing.

    See Also
    --------
    null_test, fit_intervals, fit_magnitudes, window_size

    Notes
    -----
    A decaying rate alone gives a ``q_density`` near 1.75, so a high value is no evidence of
    correlation. Nor is a small p-value evidence of anything beyond aftershocks, since aftershocks
    have their own. That needs the ETAS null.

    References
    ----------
    Ogata (1983), doi:10.4294/jpe1952.31.115. Gardner & Knopoff (1974), doi:10.1785/BSSA0640051363.

    Examples
    --------
    >>> import numpy as np, pandas as pd, nespcore as nc
    >>> rng = np.random.default_rng(0)
    >>> days = np.append(0, 0.01 * 10 ** rng.uniform(0, 4, 500) - 0.01)  # independent, with p = 1
    >>> magnitude = np.append(6.5, np.minimum(3 + rng.exponential(0.43, 500), 6))
    >>> quakes = {"time": pd.Timestamp("2020") + pd.to_timedelta(days, "D"), "latitude": 42,
    ...           "longitude": 13, "magnitude": magnitude}
    >>> table = nc.scan_sequences(pd.DataFrame(quakes), min_magnitude=3, min_mainshock=6,
    ...                           n_resamples=19, rng=0)
    >>> table[["n_events", "q_density", "omori_q_density"]].round(1)
       n_events  q_density  omori_q_density
    0       500        1.7              1.7
    """
    threshold = _checks.number(min_magnitude, "min_magnitude")
    smallest = _checks.number(min_mainshock, "min_mainshock", threshold)
    least = _checks.integer(min_events, "min_events", 1)
    if count := _checks.integer(n_resamples, "n_resamples"):
        checked_effort(0.95, count)
    random, report = _checks.generator(rng), reporter(progress)
    table, events = ordered_events(catalog, None)
    _magnitudes.some_at_least(events.magnitude, threshold)
    large = events.above(smallest)
    if not len(large):
        raise TooFewEventsError(
            f"min_mainshock={smallest:g} leaves no mainshock: the largest magnitude is "
            f"{events.magnitude.max():g}."
        )
    heads = np.unique(Windows(window, 0).mainshocks(large, None, 1))
    mainshocks, rows = large[heads], []
    flaws.warn_of_placeholders(events.magnitude)
    with collected_warnings() as messages, flaws.screened():
        for mainshock, radius, end, own in _sequences(events, mainshocks, window):
            aftershocks = own.above(threshold)
            row: dict[str, Any] = {
                "radius": radius,
                "duration": (end - mainshock.time[0]) / MICROSECONDS_PER_DAY,
                "n_events": len(aftershocks),
                **dict.fromkeys(_ESTIMATES, np.nan),
                "at_bound": "",
                "reason": "",
            }
            try:
                if len(aftershocks) < least:
                    raise TooFewEventsError(
                        f"too few events: {len(aftershocks)}, and {least} are needed"
                    )
                row["completeness"] = completeness(own.magnitude).value
                row |= _of_times(OmoriNull.after(mainshock, aftershocks, end), count, random)
                row |= _of_magnitudes(mainshock, aftershocks, threshold, count, random)
            except TooFewEventsError as error:
                row["reason"] = str(error)
            rows.append(row)
            report("scan of sequences", len(rows), len(mainshocks))
    if messages:
        warn(messages[0])
    return mainshocks.frame().join(pd.DataFrame(rows)).set_axis(table.index[mainshocks.row])


def sequence_caution(catalog: pd.DataFrame) -> list[str]:
    """A caution, if the window of a large event holds half of the events within a brief spell.

    A steady catalogue of a small region may lie wholly in one window, but not in a brief spell.
    """
    if len(catalog) < MIN_LAW_EVENTS:
        return []
    events = ordered_events(catalog, None)[1]
    half = len(events) // 2
    for k in np.argsort(-events.magnitude, kind="stable")[:_CANDIDATES]:
        mainshock = events[k : k + 1]
        radius, days = window_size(mainshock.magnitude.clip(-20, 20))
        near = events[np.abs(events.time - mainshock.time) <= days * MICROSECONDS_PER_DAY]
        time = near.time[_within(near, mainshock, radius)]
        if len(time) > half and np.min(time[half:] - time[:-half]) < _BRIEF * np.ptp(events.time):
            return [
                f"the catalogue is mostly one sequence: {len(time) / len(events):.0%} of its "
                f"events lie around the M {mainshock.magnitude[0]:.1f} of "
                f"{timestamp(mainshock.time[0]):%Y-%m-%d}. A decaying rate gives a high q by "
                "itself, and scan_sequences shows how high."
            ]
    return []


def _within(events: Events, centre: Events, radius: float | Floats) -> Mask:
    points, origin = (sphere.unit_vectors(e.longitude, e.latitude) for e in (events, centre))
    return np.asarray(sphere.arc_length(points, origin) <= radius)


def _sequences(
    events: Events, mainshocks: Events, window: Window
) -> Iterator[tuple[Events, float, int, Events]]:
    """Each mainshock, with the radius, the end and the events of its sequence."""
    radii, days = window_size(mainshocks.magnitude, window=window)
    for k, start in enumerate(mainshocks.time.tolist()):
        mainshock = mainshocks[k : k + 1]
        end = start + round(min(days[k] * MICROSECONDS_PER_DAY, events.time[-1] - start))
        takes_over = (mainshocks.time > start) & (mainshocks.magnitude > mainshock.magnitude)
        takes_over &= _within(mainshocks, mainshock, radii)
        end = int(np.min(mainshocks.time[takes_over] - 1, initial=end))
        later = events[slice(*np.searchsorted(events.time, [start, end], "right"))]
        yield mainshock, radii[k], end, later[_within(later, mainshock, radii[k])]


def _with_limits(name: str, *values: float) -> dict[str, float]:
    return dict(zip((name, f"{name}_low", f"{name}_high"), values, strict=True))


def _of_times(null: OmoriNull, count: int, rng: np.random.Generator) -> dict[str, Any]:
    law, fit = null.law, fit_intervals(interevent_times(null.earlier.joined(null.aftershocks)))
    row: dict[str, Any] = {"omori_k": law.productivity, "omori_c": law.c, "omori_p": law.p}
    row["background_rate"] = law.background_rate
    row["at_bound"] = " ".join(f"omori_{name}" for name in law.at_bound)
    q = fit.params.q_density
    row |= _with_limits("q_density", q, *limits_of(fit, "q_density", count, rng))
    if np.isinf(row["q_density_low"]):
        row["reason"] = "the intervals are too even for a lower limit of q_density"
    simulated = []
    for _ in range(count):
        with suppress(TooFewEventsError):
            again = fit_intervals(interevent_times(null.draw(rng)))
            simulated.append(np.array(again.params.q_density))
    if simulated:
        test = compare(np.array(q), simulated, null.name, "two-sided")
        row |= _with_limits("omori_q_density", *map(float, (test.median, test.low, test.high)))
        row["pvalue"] = test.pvalue
    return row


def _of_magnitudes(
    mainshock: Events, aftershocks: Events, threshold: float, count: int, rng: np.random.Generator
) -> dict[str, float]:
    days = (aftershocks.time - mainshock.time) / MICROSECONDS_PER_DAY
    skipped = _incomplete_start(aftershocks.magnitude, int(np.sum(days <= _EARLY_DAYS)))
    magnitude = aftershocks.magnitude[skipped:]
    b = b_value(magnitude, min_magnitude=threshold)
    law = fit_magnitudes(magnitude, min_magnitude=threshold)
    return {
        "complete_after": days[skipped - 1] if skipped else 0.0,
        **_with_limits("b_value", b.value, *limits_of(b, "value", count, rng)),
        **_with_limits("q_m", law.q, *limits_of(law, "q", count, rng)),
    }


def _incomplete_start(magnitude: Floats, most: int) -> int:
    """How many of the first events, up to `most` or half, are too large on average for chance.

    The running sum of steady magnitudes less their mean is a Brownian bridge, which passes z with
    the probability exp(−2z²).
    """
    surplus = np.cumsum(magnitude - magnitude.mean())[: min(most, len(magnitude) // 2)]
    limit = magnitude.std() * np.sqrt(-len(magnitude) * np.log(_EARLY_LOSS_LEVEL) / 2)
    return int(np.argmax(surplus)) + 1 if surplus.max(initial=0) > limit else 0
