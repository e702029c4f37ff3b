"""Fitting the ETAS model to a catalogue."""

from dataclasses import replace

import numpy as np
import scipy

from .. import _checks, _parallel
from .._checks import Floats
from .._errors import InputError, TooFewEventsError, warn
from .._progress import Progress, reporter
from ..catalog import polygon
from ..catalog.events import Events, ordered_events
from ..catalog.region import RegionLike
from ..catalog.table import CatalogLike
from ..catalog.times import Instant, period, timestamp
from . import background, estimation, mixture, stages
from .flat_map import map_around, map_of_region
from .history import Domain, History, history_of
from .parameters import NAMES, SHAPE_NAMES, EtasParameters, from_shape
from .result import EtasFit, FittedEvents
from .start import start_values

MIN_TARGETS = 20


def fit_etas(
    catalog: CatalogLike,
    *,
    min_magnitude: float,
    region: RegionLike | None = None,
    start: Instant | None = None,
    end: Instant | None = None,
    projection: str = "azimuthal",
    tolerance: float | None = None,
    neighbours: int = background.NEIGHBOURS,
    min_bandwidth: float = background.MIN_BANDWIDTH,
    max_iterations: int = 100,
    workers: int | None = None,
    progress: Progress = None,
) -> EtasFit:
    """Fit the space–time ETAS model, and find each event's probability of being background.

    The rate is λ = μ·u(x, y) plus a term for each strictly earlier event (see `EtasParameters`).
    u is a sum of Gaussian kernels on the events, weighted by φ = μ·u/λ. The result is the joint
    fixed point of φ and of the maximum of the likelihood at a fixed u.

    Parameters
    ----------
    catalog : DataFrame
        Pass it uncut: events before `start` or outside `region` trigger those inside, enter the
        background and get a probability.
    min_magnitude : float
        At or above the magnitude of completeness.
    region : (longitude, latitude) vertices, or a GeoJSON file, optional
        By default a slightly widened hull of the epicentres. Edges are straight on the map.
    start, end : str or datetime, optional
        ``start <= time < end``. By default the first event to the last, both included.
    projection : {"azimuthal", "equirectangular"}
        The second matches the R package ETAS.
    tolerance : float, optional
        The relative error allowed in λ at any event, up to 0.1; most events have a fiftieth of it.
        Far groups of events are then summed as one. 0 sums every pair. By default 0 up to 20,000
        events, and 0.005 above.
    neighbours : int
    min_bandwidth : float
        A kernel's width is the distance to this nearest neighbour, and at least this many km.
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
        If the fit did not converge or rests on a bound.

    Notes
    -----
    Chance pairs always lend triggering a little likelihood. Unless it gains more than its seven
    parameters cost by Akaike's criterion, the result is K = 0 and
    every φ is 1.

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
    neighbours = _checks.integer(neighbours, "neighbours", 1, 10_000)
    min_bandwidth = _checks.number(min_bandwidth, "min_bandwidth", 1e-6, 1e4)
    max_iterations = _checks.integer(max_iterations, "max_iterations", 1)
    tolerance = None if tolerance is None else _checks.number(tolerance, "tolerance", 0, 0.1)
    workers, report = _parallel.worker_count(workers), reporter(progress)
    catalog, events = ordered_events(catalog, threshold)
    events, domain = _domain(events, threshold, region, start, end, projection)
    history = history_of(events, domain)
    _check_targets(history, domain)

    report("ETAS", 0, None)
    bandwidth = background.bandwidths(history.x, history.y, neighbours, min_bandwidth, workers)
    problem = stages.exact_problem(events, history, domain, bandwidth, workers)
    shape = np.clip(start_values(history), problem.lower, problem.upper)
    tolerance = stages.chosen_tolerance(tolerance, len(history))
    state, converged, passes, error = stages.solve(
        problem,
        history,
        shape,
        tolerance,
        max_iterations,
        workers,
        lambda done: report("ETAS", done, None),
    )
    report("ETAS", passes, passes)

    targets, n = history.is_target, int(history.is_target.sum())
    gain = mixture.log_likelihood(
        state.point, state.triggering[targets], state.log_background[targets]
    )
    if gain - _without_triggering(state.log_background[targets], domain) > len(NAMES):
        share, probability = float(scipy.special.expit(state.point[0])), state.probability
        on_bound = (state.shape <= problem.lower + 1e-6) | (state.shape >= problem.upper - 1e-6)
        at_bound = tuple(name for name, on in zip(SHAPE_NAMES, on_bound, strict=True) if on)
        log_integral = state.integral.at(state.point[1:])[0][0]
        params = from_shape(state.shape, float(n * share * np.exp(-log_integral)))
        errors = _standard_errors(params, estimation.covariance(problem, state, ~on_bound))
        triggered = n * share * np.exp(state.triggering.at(state.point[1:])[0])
    else:
        share, probability, triggered = 0.0, np.ones(len(history)), np.zeros(len(history))
        params, errors = from_shape(shape, 0.0), EtasParameters(**dict.fromkeys(NAMES, np.nan))
        at_bound, converged = ("K",), converged or passes > 10
    mu = n * (1 - share) / float(np.sum(probability * problem.gaussian_mass))
    background_rate = mu / domain.duration * problem.kernel_sum(probability)
    intensity = background_rate + triggered
    probability = background_rate / intensity

    error = error * (triggered / intensity)[stages.checked_events(len(history))]

    used = np.sort(events.row)
    fitted = FittedEvents(
        catalog.take(used), replace(events, row=np.searchsorted(used, events.row)), domain, history,
        neighbours, min_bandwidth, bandwidth, probability, intensity,
    )  # fmt: skip
    fit = EtasFit(
        params=params,
        standard_errors=errors,
        mu=mu,
        log_likelihood=float(np.log(intensity[targets]).sum() - n),
        converged=converged,
        at_bound=at_bound,
        n_events=len(history),
        n_targets=n,
        n_background=float(probability[targets].sum()),
        n_iterations=passes,
        tolerance=tolerance,
        median_error=float(np.median(error)),
        max_error=float(error.max()),
        min_magnitude=threshold,
        start=timestamp(domain.start),
        end=timestamp(domain.end),
        projection=projection,
        _fitted=fitted,
    )
    for message in caveats(fit):
        warn(message)
    return fit


def caveats(fit: EtasFit) -> list[str]:
    """What a user should know before trusting the fit."""
    messages = []
    if not fit.converged:
        messages.append(
            f"The ETAS fit did not converge in {fit.n_iterations} passes. Raise max_iterations, or "
            "check that the catalogue is complete above min_magnitude."
        )
    if fit.max_error > fit.tolerance:
        messages.append(
            f"The ETAS intensity is off by up to {fit.max_error:.2g}, above "
            f"tolerance={fit.tolerance:g}. tolerance=0 is exact."
        )
    causes = {
        "K": (
            "No triggering was found, so every event counts as background and the other "
            "parameters mean nothing."
        ),
        "D": (
            "Rounded or repeated epicentres do this; the probabilities of events that share a "
            "spot are then rough."
        ),
    }
    for name in fit.at_bound:
        cause = causes.get(
            name, "The catalogue says too little about it, or does not follow the model."
        )
        messages.append(
            f"The ETAS fit rests on a bound: {name} = {getattr(fit.params, name):.3g}. {cause}"
        )
    return messages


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
    first, last = (
        (events.time[0] if first is None else first),
        (events.time[-1] if last is None else last),
    )
    return events, Domain(flat_map, int(first), int(last), threshold)


def _check_targets(history: History, domain: Domain) -> None:
    count = int(history.is_target.sum())
    if count < MIN_TARGETS:
        raise TooFewEventsError(
            f"Too few events for ETAS: {count} of the {len(history)} with M ≥ "
            f"{domain.min_magnitude:g} lie in the region and the period, and it needs "
            f"{MIN_TARGETS}."
        )
    if history.time[0] == history.time[-1]:
        raise TooFewEventsError("ETAS cannot be fitted: every event has the same time.")
    if history.magnitude.max() > 20:
        raise InputError(
            f"The largest magnitude is {history.magnitude.max() + domain.min_magnitude:g}, over 20 "
            "above min_magnitude. Does the catalogue mark missing values with a number such as 99?"
        )


def _without_triggering(log_background: Floats, domain: Domain) -> float:
    """The best log-likelihood of the kernel estimate mixed with a uniform rate.

    The estimate sags along the region's edges, and triggering as wide as the region would gain by
    filling that in.
    """
    log_uniform = -np.log(polygon.signed_area(domain.flat_map.edges) * domain.duration)
    logits = (-30, -4, -3, -2, -1, 0, 1, 2, 4)
    return max(
        mixture.log_mixture(logit, np.full(len(log_background), log_uniform), log_background)
        for logit in logits
    )


def _standard_errors(params: EtasParameters, covariance: Floats) -> EtasParameters:
    per_coordinate = [params.K, 1, params.c, 1, params.D, params.q - 1, 1]
    errors = np.sqrt(np.diag(covariance)) * per_coordinate
    return EtasParameters(**dict(zip(NAMES, errors.tolist(), strict=True)))
