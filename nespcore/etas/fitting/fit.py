"""Fitting the ETAS model to a catalogue."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ... import _checks, _parallel
from ..._checks import Floats
from ..._errors import TooFewEventsError, warn
from ..._progress import Progress, reporter
from ...catalog import (
    CatalogLike,
    Events,
    Gaps,
    Instant,
    RegionLike,
    flaws,
    ordered_events,
    period,
    timestamp,
)
from ..caveats import caveats
from ..domain.detection import COMPLETE
from ..domain.flat_map import map_around, map_of_region
from ..domain.history import Domain, history_of
from ..options import ModelLike, ModelOptions, checked_model
from ..result import EtasFit
from .outsiders import MOST_LOST, Outsiders
from .search import fit_model
from .stages import SearchOptions


def fit_etas(
    catalog: CatalogLike,
    *,
    min_magnitude: float,
    region: RegionLike | None = None,
    start: Instant | None = None,
    end: Instant | None = None,
    gaps: Any = None,
    projection: str = "azimuthal",
    tolerance: float | None = None,
    model: ModelLike = "classic",
    neighbours: int | None = None,
    min_bandwidth: float | None = None,
    max_iterations: int = 100,
    workers: int | None = None,
    progress: Progress = None,
) -> EtasFit:
    """Fit the space–time ETAS model, and find each event's probability of being background.

    The rate is λ = μ·u(x, y) plus a term for each strictly earlier event (see `EtasParameters`).
    u is a sum of Gaussians on the events, weighted by φ = μ·u/λ. The result is the joint
    fixed point of φ and of the maximum of the likelihood at a fixed u.

    Parameters
    ----------
    catalog : DataFrame
        Pass it uncut: events before `start` or outside `region` trigger those inside, enter the
        background and get a probability. Far ones are left out, with the probability NaN, while at
        most 0.5% of the targets can be their aftershocks.
    min_magnitude : float
        At or above the magnitude of completeness.
    region : (longitude, latitude) vertices, or a GeoJSON file, optional
        The same area as in `select`. By default a slightly widened hull of the epicentres.
    start, end : str or datetime, optional
        ``start <= time < end``. By default the first event to the last, both included.
    gaps : pairs of dates, optional
        Time that was not observed. It holds no targets, and adds nothing to the expected count.
    projection : {"azimuthal", "equirectangular"}
        The second matches the R package ETAS.
    tolerance : float, optional
        The relative error allowed in λ at any event, up to 0.1; most events have a fiftieth of it.
        Far groups of events are then summed as one. 0 sums every pair. By default 0 up to 20,000
        events, and 0.005 above.
    model : {"classic", "adaptive"}, AdaptiveModel or dict
        The classic model is the papers'. The adaptive one takes from the data how finely to draw
        the background, and when its rate, the productivity and the completeness change. Use it on
        real catalogues. `AdaptiveModel` fixes any of those by hand.
    neighbours : int, optional
    min_bandwidth : float, optional
        A Gaussian's width is the distance to this nearest neighbour, and at least this many km. By
        default 5 and 5.56 km in the classic model. The adaptive one chooses them, and counts only
        likely background events as neighbours.
    max_iterations : int
        The limit on passes over the pairs.
    workers : int, optional
        Threads; by default every core. The result does not depend on it.
    progress : bool or callable, optional
        True draws a line on standard error. A function is called with (stage, done, total).

    Returns
    -------
    EtasFit

    Warns
    -----
    NespcoreWarning
        If the fit did not converge or rests on a bound, or if most of the classic model's Gaussians
        rest on the least width. Also of the flaws that `check_catalog` finds among the targets.

    See Also
    --------
    AdaptiveModel, etas_residuals, simulate_etas, decluster, null_test

    Notes
    -----
    Chance pairs always lend triggering a little likelihood. Unless it gains more than its seven
    parameters cost, the result is K = 0 and every φ is 1. The adaptive model also refuses
    triggering that is nearly as wide as the catalogue, since that is not aftershocks.

    References
    ----------
    Zhuang, Ogata & Vere-Jones (2002), doi:10.1198/016214502760046925.

    Examples
    --------
    >>> import nespcore as nc
    >>> params = dict(K=0.02, alpha=1.2, c=0.01, p=1.2, D=1, q=1.8, gamma=1)
    >>> catalog = nc.simulate_etas(params, region=[(20, 36), (24, 36), (24, 40), (20, 40)],
    ...     start="2000", end="2020", min_magnitude=3, background_rate=0.2, rng=1)
    >>> fit = nc.fit_etas(catalog, min_magnitude=3)
    >>> fit.converged, round(fit.params.p, 1)
    (True, 1.2)
    >>> declustered = fit.decluster(0.7)
    """
    threshold = _checks.number(min_magnitude, "min_magnitude")
    options = ModelOptions(
        checked_model(model),
        None if neighbours is None else _checks.integer(neighbours, "neighbours", 1, 10_000),
        None
        if min_bandwidth is None
        else _checks.number(min_bandwidth, "min_bandwidth", 1e-6, 1e4),
    )
    search = SearchOptions(
        None if tolerance is None else _checks.number(tolerance, "tolerance", 0, 0.1),
        _checks.integer(max_iterations, "max_iterations", 1),
        _parallel.worker_count(workers),
        reporter(progress),
    )
    catalog, events = ordered_events(catalog, threshold)
    events, domain = _domain(events, threshold, region, start, end, projection)
    domain = replace(domain, gaps=Gaps.of(gaps))
    _warn_of_flaws(events, domain, catalog.index)
    used = np.sort(events.row)
    events = replace(events, row=np.searchsorted(used, events.row))
    outsiders = Outsiders(events, domain, options.min_bandwidth)
    kept = outsiders.needed()
    fitted, diagnostics = fit_model(events[kept], domain, options, search)
    while outsiders.loss(fitted.params, kept) > MOST_LOST:
        kept |= outsiders.needed(fitted.params)
        fitted, diagnostics = fit_model(events[kept], domain, options, search)
    targets, smoothing = fitted.history.is_target, fitted.background.smoothing
    fit = EtasFit(
        params=fitted.params,
        mu=fitted.background.mu,
        log_likelihood=float(fitted.log_likelihood),
        n_events=len(fitted.events),
        n_targets=int(targets.sum()),
        n_background=float(fitted.probability[targets].sum()),
        branching_ratio=fitted.branching_ratio,
        min_magnitude=threshold,
        start=timestamp(domain.start),
        end=timestamp(domain.end),
        projection=projection,
        model="classic" if options.adaptive is None else "adaptive",
        neighbours=smoothing.neighbours,
        min_bandwidth=smoothing.min_bandwidth,
        uniform_share=smoothing.uniform_share,
        _model=fitted,
        _options=options,
        _catalog=catalog.take(used),
        _is_kept=kept,
        **diagnostics,
    )
    for message in caveats(fit):
        warn(message)
    return fit


def refitted_probabilities(fit: EtasFit, events: Events, workers: int) -> Floats:
    """φ from a new fit to other events, with this one's domain and options."""
    search = SearchOptions(fit.tolerance or None, 100, workers, reporter(None))
    domain = replace(fit._model.domain, detection=COMPLETE)
    return fit_model(events, domain, fit._options, search)[0].probability


def _domain(
    events: Events,
    threshold: float,
    region: RegionLike | None,
    start: Instant | None,
    end: Instant | None,
    projection: str,
) -> tuple[Events, Domain]:
    """The events before the period's end, and the domain."""
    first, last = period(start, end)
    span = f"{timestamp(events.time[0])} to {timestamp(events.time[-1])}"
    if last is not None:
        events = events[events.time < last]
    inside = events if first is None else events[events.time >= first]
    if not len(inside):
        raise TooFewEventsError(
            f"start={start} and end={end} leave no events: they run from {span}."
        )
    if region is None:
        flat_map = map_around(inside.longitude, inside.latitude, projection)
    else:
        flat_map = map_of_region(region, projection)
    first = events.time[0] if first is None else first
    last = events.time[-1] if last is None else last
    return events, Domain(flat_map, int(first), int(last), threshold)


def _warn_of_flaws(events: Events, domain: Domain, labels: "pd.Index[int]") -> None:
    targets = events[history_of(events, domain).is_target]
    record = flaws.Record(targets, labels, domain.start, domain.end, domain.gaps, events.time)
    flaws.warn_of_flaws(record, flaws.CHECKS)
