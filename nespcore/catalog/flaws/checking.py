"""Running the checks, for a table of findings or for a function's warnings."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace

import numpy as np
import pandas as pd

from ... import _checks, _magnitudes
from ..._checks import Floats
from ..._errors import warn
from ..cleaning import is_other_type
from ..events import Events, all_events
from ..selection import within
from ..table import CatalogLike, as_catalog
from ..times import Instant, period
from . import dates, places, sizes
from . import finding as kinds
from .finding import Finding, Record

CHECKS: dict[str, Callable[[Record], Iterator[Finding]]] = {
    kinds.PLACEHOLDER: sizes.placeholders,
    kinds.STRAY_DATE: dates.stray_dates,
    kinds.EMPTY: dates.empty_periods,
    kinds.GAP: dates.gaps,
    kinds.NO_CLOCK: dates.missing_clocks,
    kinds.ONE_SPOT: places.shared_spots,
    kinds.STRAY_PLACE: places.stray_epicentres,
    kinds.DUPLICATES: places.duplicates,
    kinds.BLASTS: places.blasts,
}

_is_screened = ContextVar("nespcore_screened", default=False)


def check_catalog(
    catalog: CatalogLike,
    *,
    min_magnitude: float | None = None,
    start: Instant | None = None,
    end: Instant | None = None,
) -> pd.DataFrame:
    """Look for flaws that can pass for a discovery. No data are changed.

    Parameters
    ----------
    catalog : DataFrame
        Events without a magnitude, and types known not to be earthquakes, are passed over.
    min_magnitude : float, optional
        Check only the events that reach it. Placeholders are sought among all.
    start, end : str or datetime, optional
        Check only ``start <= time < end``, and whether the events fill that period.

    Returns
    -------
    DataFrame
        A row for each finding, and none for a clean catalogue. ``kind`` is "placeholder magnitude",
        "stray date", "empty period", "gap", "no clock time", "one spot", "stray epicentre",
        "duplicates" or "blasts". ``message`` names the events or dates, and the remedy. ``start``
        and ``end`` span the finding, ``events`` lists index labels, and ``n_events`` counts them.

    See Also
    --------
    analyze : Runs these checks, and allows for what they find.

    Notes
    -----
    A finding is a pattern, not a proof: a real silence looks like an outage. An outage that is not
    about twice as long as any other interval, and a handful of duplicates or blasts, go unseen.

    Examples
    --------
    >>> import nespcore as nc
    >>> catalog = nc.example_catalog()
    >>> catalog.loc[7, "magnitude"] = 9.9
    >>> nc.check_catalog(catalog)[["kind", "events"]]
                        kind events
    0  placeholder magnitude    [7]
    """
    table, (first, last) = as_catalog(catalog), period(start, end)
    everything = all_events(table)
    known = everything[~np.isnan(everything.magnitude) & ~is_other_type(table)].in_order()
    events = known[within(known, first, last, None, None)]
    record = Record(events, table.index, first, last, all_times=known.time)
    found = findings(record, [kinds.PLACEHOLDER])
    events = without(events, found)
    if min_magnitude is not None:
        threshold = _checks.number(min_magnitude, "min_magnitude")
        events = events[_magnitudes.some_at_least(events.magnitude, threshold)]
    found += findings(replace(record, events=events), CHECKS.keys() - {kinds.PLACEHOLDER})
    labels = pd.Series([table.index[each.rows].tolist() for each in found], dtype=object)
    return table_of_findings(found).assign(events=labels)


def findings(record: Record, wanted: Collection[str]) -> list[Finding]:
    found: list[Finding] = []
    for kind, check in CHECKS.items():
        if kind in wanted and (own := list(check(record))):
            found += own
            if kind == kinds.STRAY_DATE:  # or the time up to it would be a gap as well
                record = replace(record, events=without(record.events, own))
    return found


def without(events: Events, found: Sequence[Finding]) -> Events:
    if not found:
        return events
    return events[~np.isin(events.row, np.concatenate([each.rows for each in found]))]


def table_of_findings(found: Sequence[Finding]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "kind": pd.Series([each.kind for each in found], dtype=str),
            "message": pd.Series([each.message for each in found], dtype=str),
            "start": np.array([each.start for each in found], "datetime64[us]"),
            "end": np.array([each.end for each in found], "datetime64[us]"),
            "n_events": np.array([len(each.rows) for each in found], np.int64),
        }
    )


@contextmanager
def screened() -> Iterator[None]:
    """Within it this thread's functions look for no flaws: the caller has, or made the data."""
    token = _is_screened.set(True)
    try:
        yield
    finally:
        _is_screened.reset(token)


def warn_of_flaws(record: Record, wanted: Collection[str]) -> None:
    """Warn of the kinds that would spoil the caller's result."""
    if not _is_screened.get():
        for each in findings(record, wanted):
            if each.is_certain:
                warn(each.message)


def warn_of_placeholders(magnitude: Floats, lowest: float = -np.inf) -> None:
    """Of those from `lowest` up."""
    if _is_screened.get():
        return
    if len(found := magnitude[sizes.is_placeholder(magnitude) & (magnitude >= lowest)]):
        fact = sizes.fact_of(found, f"{len(found):,} of the {len(magnitude):,} events")
        warn(f"{fact} If it marks a missing value, leave those events out.")


def warn_of_stray_distances(distance: Floats) -> None:
    """A stray epicentre makes two vast distances in a row: there, and back."""
    if _is_screened.get():
        return
    is_far = places.is_far_out(distance)
    if np.any(is_far[1:] & is_far[:-1]):
        warn(
            f"{is_far.sum():,} of the distances are {distance[is_far].min():,.0f} km or more, and "
            f"the rest at most {distance[~is_far].max():,.0f} km. A stray epicentre does that, and "
            "raises q_D: check_catalog names it."
        )
