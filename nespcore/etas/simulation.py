"""Simulating a catalogue from given ETAS parameters."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks, _magnitudes
from .._checks import Floats, Seed
from .._errors import InputError
from ..catalog.region import RegionLike
from ..catalog.times import Instant, period
from . import branching
from .flat_map import map_of_region
from .history import Domain
from .parameters import ParametersLike, checked_parameters


def simulate_etas(
    params: ParametersLike,
    *,
    region: RegionLike,
    start: Instant,
    end: Instant,
    min_magnitude: float,
    background_rate: float,
    b_value: float = 1.0,
    max_magnitude: float | None = None,
    magnitudes: ArrayLike | None = None,
    projection: str = "azimuthal",
    max_events: int = branching.MAX_EVENTS,
    rng: Seed = None,
) -> pd.DataFrame:
    """Simulate the ETAS branching process on a uniform background.

    For the background of a real catalogue, use `EtasFit.simulate`.

    Parameters
    ----------
    params : EtasParameters or dict
    region : (longitude, latitude) vertices, or a GeoJSON file
    start, end : str or datetime
    min_magnitude : float
        The threshold that `params` refer to.
    background_rate : float
        Background events a day in the whole region.
    b_value, max_magnitude : float
        Of the truncated Gutenberg–Richter law. By default it ends 4.5 above the threshold.
    magnitudes : array_like, optional
        Draw from those of these that reach the threshold, instead of from that law.
    projection : {"azimuthal", "equirectangular"}
    max_events : int
        A runaway stops with an error when it is about to pass this number.
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    DataFrame
        A catalogue without depths, in time order. ``is_background`` gives the truth, and
        ``parent`` the row of each event's parent, or −1.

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

        def draw(count: int) -> Floats:
            return random.choice(pool, count)

    max_events = _checks.integer(max_events, "max_events", 1, 1e10)
    expected = _checks.number(background_rate, "background_rate", 0) * domain.duration
    branching.check_limit(expected, max_events)
    background = branching.uniform_points(domain.flat_map, random.poisson(expected), random)
    return branching.simulate(
        params, domain, background, np.empty((4, 0)), draw, max_events, random
    )


def gutenberg_richter(b: float, span: float, rng: np.random.Generator) -> Callable[[int], Floats]:
    beta = b * np.log(10)
    return lambda count: -np.log1p(rng.random(count) * np.expm1(-beta * span)) / beta
