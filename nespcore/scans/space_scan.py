"""The F-M-T fit and the b-value at the nodes of a map."""

from typing import Unpack

import numpy as np
import pandas as pd

from .. import _checks, _kernels, _magnitudes, _parallel
from .._checks import Floats
from .._errors import InputError, TooFewEventsError
from ..catalog import (
    EARTH_RADIUS,
    MICROSECONDS_PER_DAY,
    CatalogLike,
    Events,
    ordered_events,
    sphere,
    unit_vectors,
)
from ..fmt import Samples
from ..inference import as_for_the_real
from ..laws import b_of_mean
from .fmt_scans import WINDOW
from .grid import Grid
from .scanner import MIN_EVENTS, Scanner, ScanOptions

_MOST_ROWS = 50_000_000  # of all the nodes together, at 16 bytes each
_NODES_PER_TASK = 500
_LEVELS = 18  # of the search, which halves the nodes at each
_ONE_PLACE = 1e-3 / EARTH_RADIUS  # a metre
_NUDGE = 1e-7 / EARTH_RADIUS


def scan_space(
    catalog: CatalogLike,
    *,
    min_magnitude: float,
    spacing: float | None = None,
    n_events: int = WINDOW,
    max_radius: float | None = None,
    min_events: int = MIN_EVENTS,
    **options: Unpack[ScanOptions],
) -> pd.DataFrame:
    """Fit the F-M-T model and the b-value to the events nearest to each node of a grid.

    The nodes are the middles of nearly square cells, and only cells that hold an event have one.
    Nearness is by epicentre, along great circles. The intervals are taken after the selection.

    Parameters
    ----------
    catalog : DataFrame
    min_magnitude : float
    spacing : float, optional
        In km. By default a round number that gives up to one node for 20 events, and 2,000 at most.
    n_events : int
        The rows of `intervals` at a node. It takes one event more, to start the first interval.
    max_radius : float, optional
        In km. Events further from a node are left out. By default there is no limit.
    min_events : int
        A node that `max_radius` leaves with fewer rows gets no values.
    **options
        As in `scan_magnitude`.

    Returns
    -------
    DataFrame
        A row for each node: ``longitude``, ``latitude``, ``spacing``, ``radius`` (km to the
        furthest event taken), ``b_value`` (by likelihood, as in `b_value`) and the columns of
        `scan_magnitude`. ``reason`` says why a node has no fit, or a rejected one.

    Raises
    ------
    TooFewEventsError
        If the events are too few to tell one node from another, or all at one place.

    See Also
    --------
    nespcore.plot.parameter_map : Draws it.
    null_test : Judges the map as a whole. It scans every simulation at the catalogue's nodes.

    Notes
    -----
    A value belongs to the whole circle of its radius, which is wide where events are sparse.
    Neighbouring nodes share events, so chance alone draws smooth patches. One threshold serves the
    whole map, so the b-value is too low wherever the catalogue is incomplete at it.

    Examples
    --------
    >>> import nespcore as nc
    >>> scan = nc.scan_space(nc.example_catalog(), min_magnitude=3, spacing=100)
    >>> set(scan.n_events), round(float(scan.b_value.median()), 1)
    ({600}, 1.0)
    """
    scanner = Scanner.of("scan_space", options)
    threshold = _checks.number(min_magnitude, "min_magnitude")
    n_rows = _checks.integer(n_events, "n_events", 6, 1e15)
    least = min(_checks.integer(min_events, "min_events", 1), n_rows)
    grid = None if spacing is None else Grid(_checks.number(spacing, "spacing", 0.001, 20_000))
    reach = np.inf if max_radius is None else _checks.positive(max_radius, "max_radius")
    events = ordered_events(catalog, threshold)[1]
    points = unit_vectors(events.longitude, events.latitude)
    _check_mappable(points, n_rows + 2 if max_radius is None else least + 1)

    nodes = as_for_the_real(lambda: _nodes(grid or Grid.chosen_for(events), events))
    n_taken = min(n_rows + 1, len(events))
    if len(nodes) * n_taken > _MOST_ROWS:
        raise InputError(
            f"{len(nodes):,} nodes of {n_taken:,} events are too many to hold. Raise spacing, or "
            "lower n_events."
        )
    centres = unit_vectors(nodes["longitude"], nodes["latitude"])
    samples, radius = _samples(
        events,
        points,
        centres,
        size=n_taken,
        reach=reach,
        threshold=threshold,
        workers=scanner.workers,
    )
    has_enough = np.diff(samples.ranges)[:, 0] >= least
    b_value = _b_values(samples, events.magnitude, threshold)
    labels = nodes.assign(radius=radius, b_value=np.where(has_enough, b_value, np.nan))
    labels.insert(0, "min_magnitude", threshold)
    table = scanner.table("scan in space", labels, samples, least)
    table.loc[~has_enough, "reason"] += f" within {reach:g} km"
    return table


def _check_mappable(points: Floats, needed: int) -> None:
    if len(points) < needed:
        raise TooFewEventsError(
            f"Too few events for a map: there are {len(points):,}, and nodes can differ only with "
            f"{needed:,} or more. Lower n_events or min_magnitude."
        )
    if np.ptp(points, axis=0).max() < _ONE_PLACE:
        raise TooFewEventsError(
            f"All {len(points):,} events are at one place, so there is nothing to map."
        )


def _nodes(grid: Grid, events: Events) -> pd.DataFrame:
    longitude, latitude = grid.nodes(events)
    return pd.DataFrame({"longitude": longitude, "latitude": latitude, "spacing": grid.spacing})


def _samples(
    events: Events,
    points: Floats,
    centres: Floats,
    *,
    size: int,
    reach: float,
    threshold: float,
    workers: int | None,
) -> tuple[Samples, Floats]:
    """Each node's rows, and its radius.

    A node has `size` places in the arrays: its earliest event, then its rows, then zeros.
    """
    # Rounded epicentres tie, and would then be chosen by their order in time.
    nudged = points + np.random.default_rng(0).uniform(-_NUDGE, _NUDGE, points.shape)
    chord = 2 * np.sin(reach / EARTH_RADIUS / 2) if reach < np.pi * EARTH_RADIUS else np.inf
    magnitude, gaps = np.zeros((2, len(centres), size))
    counts, chords = np.empty(len(centres), np.int64), np.empty(len(centres))

    def search(task: slice) -> None:
        _kernels.node_samples.fill(
            points=nudged,
            time=events.time,
            magnitude=events.magnitude,
            centres=centres,
            reach=chord,
            time_unit=MICROSECONDS_PER_DAY,
            nodes=np.arange(task.start, task.stop, dtype=np.int32),
            lists=np.empty((_LEVELS, len(points)), np.int32),
            scratch=np.empty((2, len(points))),
            magnitudes=magnitude,
            gaps=gaps,
            counts=counts,
            chords=chords,
        )

    _parallel.thread_map(search, _parallel.chunks(len(centres), _NODES_PER_TASK), workers)
    radius = np.where(counts, sphere.arc_of_chord(chords), np.nan)
    first = size * np.arange(len(centres))
    ranges = np.column_stack([first + 1, first + np.maximum(counts, 1)])
    return Samples(magnitude.ravel(), gaps.ravel(), ranges, np.full(len(first), threshold)), radius


def _b_values(samples: Samples, every: Floats, threshold: float) -> Floats:
    """Of all the events of each node, with the rounding of the whole catalogue."""
    step = _magnitudes.shared_step(every)
    _magnitudes.warn_of_mixed_precision(every, step)
    totals = samples.magnitude.reshape(len(samples.ranges), -1).sum(axis=1)
    means = totals / (np.diff(samples.ranges)[:, 0] + 1)
    excess = means - _magnitudes.first_level(every, threshold, step)
    return b_of_mean(np.where(excess > 2 * _magnitudes.TOLERANCE, excess, np.nan), step)
