"""What each large event has learnt: its productivity, and its aftershock zone."""

import numpy as np
import pandas as pd

from .._checks import Floats
from .model import Model

_FEWEST_FOR_A_ZONE = 3.0  # aftershocks
_TRIMMED = 0.9  # of the weight, as a few far events would draw the whole ellipse
_ZONE = ["zone_latitude", "zone_longitude", "zone_length", "zone_width", "zone_strike"]


def large_events(model: Model) -> pd.DataFrame:
    """A row for each large target, or none if the sources do not learn.

    ``productivity`` is the factor on what its magnitude gives. The zone is the ellipse of two
    standard deviations about its direct aftershocks, in km and degrees from north.
    """
    if model.learning is None:
        return pd.DataFrame()
    known, is_large = model.known[model.is_large], model.is_large
    zones = [
        _zone(model, known.shapes[1:, known.shapes[0] == k]) if taught >= _FEWEST_FOR_A_ZONE else {}
        for k, taught in enumerate(known.taught)
    ]
    table = model.events[is_large].frame()
    table = table.assign(
        n_aftershocks=model.learning.swept.learnt[is_large], productivity=known.factor
    )
    return table.join(pd.DataFrame(zones, columns=_ZONE, dtype=float))


def _zone(model: Model, aftershocks: Floats) -> dict[str, float]:
    points, weight = aftershocks[:2], aftershocks[2]
    distance = np.hypot(*(points - np.average(points, axis=1, weights=weight)[:, None]))
    order = np.argsort(distance)
    near = order[: np.searchsorted(np.cumsum(weight[order]), _TRIMMED * weight.sum()) + 1]
    centre = np.average(points[:, near], axis=1, weights=weight[near])
    variances, axes = np.linalg.eigh(np.cov(points[:, near], aweights=weight[near], ddof=0))
    longitude, latitude = model.domain.flat_map.to_globe(*np.array([centre, centre + axes[:, 1]]).T)
    east = ((longitude[1] - longitude[0] + 180) % 360 - 180) * np.cos(np.radians(latitude[0]))
    strike = np.degrees(np.arctan2(east, latitude[1] - latitude[0])) % 180
    width, length = 4 * np.sqrt(variances.clip(0))
    return dict(zip(_ZONE, [latitude[0], longitude[0], length, width, strike], strict=True))
