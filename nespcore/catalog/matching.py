"""Finding the same events in two catalogues."""

import numpy as np
import pandas as pd

from .. import _checks
from .._checks import Integers
from .._errors import InputError
from . import sphere
from .events import Events, all_events
from .table import CatalogLike, as_catalog

_MOST_CANDIDATES = 20_000_000


def match_events(
    first: CatalogLike, second: CatalogLike, *, max_seconds: float = 5.0, max_distance: float = 50.0
) -> pd.DataFrame:
    """Pair the events of two catalogues one to one, the closest pairs first.

    Parameters
    ----------
    first, second : DataFrame
    max_seconds, max_distance : float
        How far apart, in time and in km between epicentres, two records of one event may be.
        Closeness is the sum of the squares of both, each over its limit.

    Returns
    -------
    DataFrame
        A catalogue of the events in either, in time order, with the first's values where it has
        them. ``found_in`` is "both", "first" or "second". ``first_row`` and ``second_row`` are
        positions, or −1. ``time_difference`` (s), ``depth_difference`` and
        ``magnitude_difference`` are the second less the first, and ``distance`` is in km.

    See Also
    --------
    fit_magnitude_relation

    References
    ----------
    Efstathiou, Tzanis & Vallianatos (2017), section 3, doi:10.1016/j.pepi.2017.06.010.

    Examples
    --------
    >>> import nespcore as nc
    >>> catalog = nc.example_catalog()
    >>> nc.match_events(catalog[:3], catalog[1:4]).found_in.tolist()
    ['first', 'both', 'both', 'second']
    """
    one, other = (all_events(as_catalog(table)).in_order() for table in (first, second))
    limits = (
        _checks.number(max_seconds, "max_seconds", 1e-6, 1e9),
        _checks.positive(max_distance, "max_distance"),
    )
    i, j = _pairs(one, other, *limits)
    a, b = one[i], other[j]
    both = a.frame().assign(
        found_in="both",
        first_row=a.row,
        second_row=b.row,
        time_difference=(b.time - a.time) / 1e6,
        distance=_distance(a, b),
        depth_difference=b.depth - a.depth,
        magnitude_difference=b.magnitude - a.magnitude,
    )
    a, b = one[np.setdiff1d(np.arange(len(one)), i)], other[np.setdiff1d(np.arange(len(other)), j)]
    parts = [
        both,
        a.frame().assign(found_in="first", first_row=a.row, second_row=-1),
        b.frame().assign(found_in="second", first_row=-1, second_row=b.row),
    ]
    table = pd.concat([part for part in parts if len(part)] or [both]).reindex(columns=both.columns)
    return table.sort_values("time", kind="stable", ignore_index=True)


def _distance(one: Events, other: Events) -> _checks.Floats:
    return sphere.arc_length(*(sphere.unit_vectors(e.longitude, e.latitude) for e in (one, other)))


def _pairs(
    one: Events, other: Events, max_seconds: float, max_distance: float
) -> tuple[Integers, Integers]:
    reach = round(1e6 * max_seconds)
    low = np.searchsorted(other.time, one.time - reach)
    counts = np.searchsorted(other.time, one.time + reach, side="right") - low
    if counts.sum() > _MOST_CANDIDATES:
        raise InputError(
            f"max_seconds={max_seconds:g} allows {counts.sum()} pairs, too many to weigh. Lower it."
        )
    i = np.repeat(np.arange(len(one)), counts)
    j = np.arange(len(i)) - np.repeat(np.cumsum(counts) - counts - low, counts)
    distance = _distance(one[i], other[j])
    apart = ((other.time[j] - one.time[i]) / reach) ** 2 + (distance / max_distance) ** 2
    order = np.lexsort([np.abs(other.magnitude[j] - one.magnitude[i]), apart])
    order = order[distance[order] <= max_distance]
    partner: dict[int, int] = {}
    taken = set()
    for left, right in zip(i[order].tolist(), j[order].tolist(), strict=True):
        if left not in partner and right not in taken:
            partner[left] = right
            taken.add(right)
    return np.fromiter(partner, np.int64), np.fromiter(partner.values(), np.int64)
