"""Catalogues from given ETAS parameters, and the example."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks, _magnitudes
from .._checks import Floats, Seed
from .._errors import InputError
from ..catalog import Instant, RegionLike, all_events, dated_values, microseconds, period
from . import branching
from .domain.flat_map import map_of_region
from .domain.history import Domain
from .domain.steps import Steps
from .triggering.parameters import EtasParameters, ParametersLike, checked_parameters


def simulate_etas(
    params: ParametersLike,
    *,
    region: RegionLike,
    start: Instant,
    end: Instant,
    min_magnitude: float,
    background_rate: float | Any,
    b_value: float = 1.0,
    max_magnitude: float | None = None,
    magnitudes: ArrayLike | None = None,
    epicentres: ArrayLike | None = None,
    scatter: float = 1.0,
    completeness: Any = None,
    projection: str = "azimuthal",
    max_events: int = branching.MAX_EVENTS,
    rng: Seed = None,
) -> pd.DataFrame:
    """Simulate the ETAS branching process.

    For the background of a real catalogue, use `EtasFit.simulate`.

    Parameters
    ----------
    params : EtasParameters or dict
    region : (longitude, latitude) vertices, or a GeoJSON file
    start, end : str or datetime
    min_magnitude : float
        The threshold that `params` refer to.
    background_rate : float, or table of (date, rate)
        Background events a day in the whole region: steady, or from each date on.
    b_value, max_magnitude : float
        Of the truncated Gutenberg–Richter law. By default it ends 4.5 above the threshold.
    magnitudes : array_like, optional
        Draw from those of these that reach the threshold, instead of from that law.
    epicentres : (longitude, latitude) points, optional
    scatter : float
        Each background event lies about one of these points, with this standard deviation in km.
        Many points along a line make a fault. By default the background is uniform.
    completeness : table of (date, magnitude), optional
        From each date on, smaller events are lost. They still trigger.
    projection : {"azimuthal", "equirectangular"}
    max_events : int
        A runaway stops with an error when it is about to pass this number.
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    DataFrame
        A catalogue without depths, in time order. ``is_background`` gives the truth, and
        ``parent`` the row of each event's parent, or −1 if it has none or that was lost.

    See Also
    --------
    fit_etas

    Notes
    -----
    Nothing happens before `start` or outside the region, so the rate builds up at first and is
    lower along the edges.

    Examples
    --------
    >>> import nespcore as nc
    >>> params = dict(K=0.02, alpha=1.2, c=0.01, p=1.2, D=1, q=1.8, gamma=1)
    >>> catalog = nc.simulate_etas(params, region=[(20, 36), (24, 36), (24, 40), (20, 40)],
    ...     start="2000", end="2010", min_magnitude=3, background_rate=0.2, rng=1)
    >>> bool(catalog.is_background.sum() < len(catalog))
    True
    """
    params, random = checked_parameters(params), _checks.generator(rng)
    first, last = period(start, end)
    if first is None or last is None:
        raise InputError("A simulation needs both start and end.")
    threshold = _checks.number(min_magnitude, "min_magnitude")
    domain = Domain(map_of_region(region, projection), first, last, threshold)
    if magnitudes is None:
        top = threshold + 4.5 if max_magnitude is None else max_magnitude
        span = _checks.number(top, "max_magnitude", threshold, threshold + 20) - threshold
        draw = gutenberg_richter(_checks.positive(b_value, "b_value"), span, random)
    else:
        observed = _checks.finite_vector(magnitudes, "magnitudes")
        pool = np.sort(observed[_magnitudes.some_at_least(observed, threshold)]) - threshold

        def draw(time: Floats) -> Floats:
            return random.choice(pool, len(time))

    max_events = _checks.integer(max_events, "max_events", 1, 1e10)
    rate = _steps(background_rate, "background_rate", domain)
    _checks.number(rate.values.min(), "background_rate", 0)
    least = _steps(threshold if completeness is None else completeness, "completeness", domain)
    expected = float(rate.integral(np.array(domain.duration)))
    branching.check_limit(expected, max_events)
    places = _places(domain, epicentres, scatter, random.poisson(expected), random)
    background = np.array([rate.draw(domain.duration, places.shape[1], random), *places])
    catalog = (
        branching.Branching(params, domain, draw, random, max_events=max_events)
        .drawn(background)
        .catalog()
    )
    excess = catalog["magnitude"].to_numpy() - least(domain.days(all_events(catalog).time))
    kept = _magnitudes.at_least(excess, 0)
    new_number = np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1)
    return catalog.assign(parent=new_number[catalog["parent"]])[kept].reset_index(drop=True)


def _steps(given: Any, name: str, domain: Domain) -> Steps:
    if not pd.api.types.is_list_like(given):
        return Steps.constant(_checks.number(given, name))
    ticks, values = dated_values(given, name)
    if not len(ticks):
        raise InputError(f"{name} is empty.")
    return domain.steps(ticks, values)


def _places(
    domain: Domain,
    epicentres: ArrayLike | None,
    scatter: float,
    count: int,
    rng: np.random.Generator,
) -> Floats:
    flat_map, width = domain.flat_map, _checks.number(scatter, "scatter", 0, 1000)
    if epicentres is None:
        return branching.uniform_points(flat_map, count, rng)
    given = _checks.floats(epicentres, "epicentres")
    if given.ndim != 2 or given.shape[1] != 2 or not np.all(np.abs(given) <= [360, 90]):
        raise InputError(
            f"epicentres must be (longitude, latitude) points, not {epicentres!r:.80}."
        )
    if not len(given := given[flat_map.holds(*given.T)]):
        raise InputError("None of the epicentres lies in the region.")
    centres, found = np.array(flat_map.to_map(*given.T)), np.empty((2, 0))
    for _ in range(1000):
        missing = count - found.shape[1]
        points = rng.choice(centres, missing, axis=1) + rng.normal(0, width, (2, missing))
        found = np.hstack([found, points[:, flat_map.contains(*points)]])
        if found.shape[1] == count:
            return found
    raise InputError(f"scatter={scatter} km carries nearly every event out of the region.")


def gutenberg_richter(
    b: float, span: float, rng: np.random.Generator
) -> Callable[[Floats], Floats]:
    beta = b * np.log(10)
    return lambda time: -np.log1p(rng.random(len(time)) * np.expm1(-beta * span)) / beta


EXAMPLE_PARAMS = EtasParameters(K=0.018, alpha=1.5, c=0.005, p=1.1, D=0.8, q=1.7, gamma=1.1)
EXAMPLE_REGION = ((20.0, 36.0), (25.0, 36.0), (25.0, 40.0), (20.0, 40.0))
EXAMPLE_START, EXAMPLE_END = "1995-01-01", "2025-01-01"

# Each from (x0, y0) to (x1, y1), in km from the region's centre.
_FAULTS = np.array([[-170, -180, -40, 40], [-40, 40, 60, 190], [10, -130, 190, -50]])
_BACKGROUND_EVENTS = 3000
_THRESHOLD = 3.0


def example_catalog(*, rng: Seed = 0) -> pd.DataFrame:
    """A simulated catalogue of several thousand events of M ≥ 3 on three made-up faults.

    It follows the ETAS model with b = 1, and its background is Poissonian. Magnitudes are rounded
    to 0.01. ``is_background`` and ``parent`` give the truth, as in `simulate_etas`.

    Examples
    --------
    >>> import nespcore as nc
    >>> list(nc.example_catalog().columns[:5])
    ['time', 'latitude', 'longitude', 'depth', 'magnitude']
    """
    random = _checks.generator(rng)
    flat_map = map_of_region(EXAMPLE_REGION, "azimuthal")
    domain = Domain(
        flat_map, microseconds(EXAMPLE_START, "start"), microseconds(EXAMPLE_END, "end"), _THRESHOLD
    )
    count = random.poisson(0.8 * _BACKGROUND_EVENTS)
    fault, along = _FAULTS[random.integers(len(_FAULTS), size=count)].T, random.random(count)
    on_faults = fault[:2] + along * (fault[2:] - fault[:2]) + random.normal(0, 10, (2, count))
    elsewhere = branching.uniform_points(flat_map, random.poisson(0.2 * _BACKGROUND_EVENTS), random)
    places = np.hstack([on_faults[:, flat_map.contains(*on_faults)], elsewhere])
    background = np.array([random.uniform(0, domain.duration, places.shape[1]), *places])
    draw = gutenberg_richter(1.0, 4.0, random)

    def rounded_magnitudes(time: Floats) -> Floats:
        return np.floor(100 * draw(time)) / 100

    catalog = (
        branching.Branching(EXAMPLE_PARAMS, domain, rounded_magnitudes, random)
        .drawn(background)
        .catalog()
    )
    depth = random.gamma(4, 2.5, len(catalog))
    return catalog.assign(depth=depth).round({"latitude": 4, "longitude": 4, "depth": 1})
