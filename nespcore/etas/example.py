"""A simulated catalogue for trying the package."""

import numpy as np
import pandas as pd

from .. import _checks
from .._checks import Floats, Seed
from ..catalog.times import microseconds
from . import branching
from .flat_map import map_of_region
from .history import Domain
from .parameters import EtasParameters
from .simulation import gutenberg_richter

PARAMS = EtasParameters(K=0.018, alpha=1.5, c=0.005, p=1.1, D=0.8, q=1.7, gamma=1.1)
REGION = ((20.0, 36.0), (25.0, 36.0), (25.0, 40.0), (20.0, 40.0))
START, END = "1995-01-01", "2025-01-01"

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
    flat_map = map_of_region(REGION, "azimuthal")
    domain = Domain(flat_map, microseconds(START, "start"), microseconds(END, "end"), _THRESHOLD)
    count = random.poisson(0.8 * _BACKGROUND_EVENTS)
    fault, along = _FAULTS[random.integers(len(_FAULTS), size=count)].T, random.random(count)
    on_faults = fault[:2] + along * (fault[2:] - fault[:2]) + random.normal(0, 10, (2, count))
    elsewhere = branching.uniform_points(flat_map, random.poisson(0.2 * _BACKGROUND_EVENTS), random)
    background = np.hstack([on_faults[:, flat_map.contains(*on_faults)], elsewhere])
    draw = gutenberg_richter(1.0, 4.0, random)

    def rounded_magnitudes(count: int) -> Floats:
        return np.floor(100 * draw(count)) / 100

    catalog = branching.simulate(
        PARAMS,
        domain,
        background,
        np.empty((4, 0)),
        rounded_magnitudes,
        branching.MAX_EVENTS,
        random,
    )
    depth = random.gamma(4, 2.5, len(catalog))
    return catalog.assign(depth=depth).round({"latitude": 4, "longitude": 4, "depth": 1})
