"""Each event's nearest earlier neighbour in time, space and magnitude."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .. import _checks, _kernels, _parallel
from .._checks import Floats, Integers
from .._errors import InputError
from ..catalog import MICROSECONDS_PER_DAY, CatalogLike, Events, flaws, ordered_events, sphere
from .contract import SPOILERS

_MICROSECONDS_PER_YEAR = 365.25 * MICROSECONDS_PER_DAY
_LEAST_DISTANCE = 0.001  # km
_LEAF = 16
_BANDS = 8
# Each chunk replays the events before it, so their number is limited.
_MOST_CHUNKS, _LEAST_CHUNK = 16, 10_000


def nearest_neighbours(
    catalog: CatalogLike,
    *,
    d: float = 1.6,
    b: float = 1.0,
    distance: str = "epicentral",
    workers: int | None = None,
) -> pd.DataFrame:
    """Find each event's parent: the earlier event that is nearest in time, space and magnitude.

    The proximity of an event to a strictly earlier one of magnitude M is η = Δt·r^d·10^(−b·M), with
    Δt in years of 365.25 days and r in km, at least 1 m. The parent has the least η, and is the
    earliest of equals. The search is exact, on the sphere, and its memory is linear in the events.

    Parameters
    ----------
    catalog : DataFrame
    d : float
        The fractal dimension of the places, from 0 to 5. Raise it by about 1 for hypocentres.
    b : float
        The weight of the parent's magnitude, from 0 to 5; usually the b-value.
    distance : {"epicentral", "hypocentral"}
        r is the great-circle distance, or √(that² + Δdepth²), which needs every depth.
    workers : int, optional
        The number of threads. The result does not depend on it.

    Returns
    -------
    DataFrame
        Under the catalogue's index: ``parent`` (a label of that index), ``log10_eta``, and its two
        terms ``log10_time``, of Δt·10^(−b·M/2), and ``log10_distance``, of r^d·10^(−b·M/2). All are
        missing for an event without a magnitude, or with no earlier event.

    See Also
    --------
    decluster : Cuts the weak links, and keeps one event of each family.
    nespcore.plot.proximities : Rescaled time against rescaled distance.

    Notes
    -----
    Every event but the first has a parent, related to it or not: only a small η suggests
    triggering. η depends on the units, d and b, so a published threshold holds only with its own.
    Rounded epicentres put unrelated events 1 m apart, which can make a false mode at small η.

    References
    ----------
    Zaliapin, Gabrielov, Keilis-Borok & Wong (2008), doi:10.1103/PhysRevLett.101.018501. Zaliapin &
    Ben-Zion (2013), doi:10.1002/jgrb.50179.

    Examples
    --------
    >>> import nespcore as nc
    >>> quakes = {"time": ["2001-01-01", "2001-01-02", "2002-01-01"], "longitude": [22, 22, 22],
    ...           "latitude": [38, 38.01, 39], "magnitude": [5, 3, 3]}
    >>> nc.nearest_neighbours(quakes).round(2)
       parent  log10_eta  log10_time  log10_distance
    0    <NA>        NaN         NaN             NaN
    1       0      -7.49       -5.06           -2.43
    2       0      -1.73       -2.50            0.77
    """
    metric, workers = Metric(d, b, distance), _parallel.worker_count(workers)
    table, events = ordered_events(catalog, None)
    flaws.warn_of_flaws(flaws.Record(events, table.index), SPOILERS)
    parent_row = np.full(len(table), -1)
    log_eta, log_time = np.full((2, len(table)), np.nan)
    if len(events):
        parent, found = Tree(events, metric).parents(workers)
        children, parents = events[parent >= 0], events[parent[parent >= 0]]
        years = (children.time - parents.time) / _MICROSECONDS_PER_YEAR
        parent_row[children.row] = parents.row
        log_eta[events.row] = found
        log_time[children.row] = np.log10(years) - float(b) * parents.magnitude / 2
    labels = pd.array(table.index.to_flat_index().to_numpy())
    columns = {
        "parent": labels.take(parent_row, allow_fill=True),
        "log10_eta": log_eta,
        "log10_time": log_time,
        "log10_distance": log_eta - log_time,
    }
    return pd.DataFrame(columns, index=table.index)


@dataclass(frozen=True)
class Metric:
    """The options that define η."""

    d: float
    b: float
    distance: str

    def __post_init__(self) -> None:
        _checks.number(self.d, "d", 0, 5)
        _checks.number(self.b, "b", 0, 5)
        _checks.one_of(self.distance, "distance", ("epicentral", "hypocentral"))

    def points(self, events: Events) -> Floats:
        """The epicentre's x, y and z, and the depth if it counts, in km."""
        points = np.zeros((len(events), 4))
        points[:, :3] = sphere.EARTH_RADIUS * sphere.unit_vectors(events.longitude, events.latitude)
        if self.distance == "hypocentral":
            if missing := np.count_nonzero(~np.isfinite(events.depth)):
                raise InputError(
                    f"distance='hypocentral' needs every depth, but {missing} of {len(events)} "
                    "events have none. Use distance='epicentral'."
                )
            points[:, 3] = events.depth
        return points


class Tree:
    """The places of at least one event, in time order, ready for searches from any thread."""

    def __init__(self, events: Events, metric: Metric) -> None:
        n, leaves = len(events), 1 << ((len(events) - 1) // _LEAF).bit_length()
        self._d = float(metric.d)
        # Counted back from the end, a float holds every microsecond of the last 285 years.
        self._time = (events.time - events.time[-1]).astype(float)
        self._points, self._order = metric.points(events), np.arange(n, dtype=np.int64)
        self._starts = np.arange(leaves + 1, dtype=np.int64) * n // leaves
        self._boxes = np.empty((2 * leaves, 8))
        _kernels.neighbour_search.build(self._points, self._order, self._starts, self._boxes)
        self._leaf = np.repeat(np.arange(leaves, dtype=np.int64), np.diff(self._starts))
        self._place = np.empty_like(self._order)
        self._place[self._order] = np.arange(n)

        size = float(metric.b) * events.magnitude[self._order]
        self._weight = 10**-size / _MICROSECONDS_PER_YEAR
        edges = np.unique(np.linspace(size.min(), size.max(), _BANDS + 1)[:-1])
        self._band = np.searchsorted(edges, size, side="right").astype(np.int64) - 1
        self._band_weight = np.full(len(edges), np.inf)
        np.minimum.at(self._band_weight, self._band, self._weight)

    def parents(self, workers: int) -> tuple[Integers, Floats]:
        """The position of each event's parent and log10 η, or −1 and NaN."""
        n, source_time = len(self._time), self._time[self._order]
        parts = _parallel.thread_map(
            lambda targets: self._search(source_time, self._place, targets),
            _parallel.chunks(n, max(_LEAST_CHUNK, n // _MOST_CHUNKS + 1)),
            workers,
        )
        parent, log_eta = zip(*parts, strict=True)
        return np.concatenate(parent), np.concatenate(log_eta)

    def proximity_at_random(self, sources: Integers, rng: np.random.Generator) -> Floats:
        """log10 η of each event to the sources other than itself, moved to uniform times."""
        time = rng.uniform(self._time[0], 0, len(sources))
        source_time = np.full(len(self._time), np.inf)
        source_time[self._place[sources]] = time
        arrivals = self._place[sources[np.argsort(time)]]
        return self._search(source_time, arrivals, slice(None))[1]

    def _search(
        self, source_time: Floats, arrivals: Integers, targets: slice
    ) -> tuple[Integers, Floats]:
        time = self._time[targets]
        parent, log2_eta = np.empty(len(time), dtype=np.int64), np.empty(len(time))
        latest = np.full((len(self._boxes), len(self._band_weight)), -np.inf)
        _kernels.neighbour_search.search(
            points=self._points,
            order=self._order,
            starts=self._starts,
            boxes=self._boxes,
            leaf=self._leaf,
            weight=self._weight,
            band=self._band,
            band_weight=self._band_weight,
            source_time=source_time,
            arrivals=arrivals,
            targets=self._place[targets],
            target_time=time,
            d=self._d,
            radius=sphere.EARTH_RADIUS,
            least_distance=_LEAST_DISTANCE,
            latest=latest,
            parent=parent,
            log2_eta=log2_eta,
        )
        return parent, np.where(parent >= 0, log2_eta * np.log10(2), np.nan)
