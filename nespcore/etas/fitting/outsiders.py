"""Leaving out the events outside the region that cannot matter.

A source at the distance d has at most the share min(tail(d), area·f(d)) of its aftershocks in the
region. The sources with the least such bound are left out, while their bounds add up to a small
share of the targets.
"""

import numpy as np
import scipy

from ..._checks import Floats, Mask
from ...catalog import Events, polygon
from ..domain.history import Domain, History, history_of
from ..triggering import formula
from ..triggering.parameters import EtasParameters

# Of the targets: the most that may be aftershocks of the events left out, at the fitted parameters.
MOST_LOST = 0.005

_PLANNED_LOSS = MOST_LOST / 4
# Of the root of the area. Nearer events draw the background's map along the edge.
_COLLAR, _LEAST_COLLAR = 0.25, 50.0
_WORTH_IT = 0.2  # the share of the events that must go


class Outsiders:
    def __init__(self, events: Events, domain: Domain, min_bandwidth: float | None) -> None:
        self._domain, self._history = domain, history_of(events, domain)
        self._distance = _distances(self._history, domain)
        self._distance[domain.flat_map.holds(events.longitude, events.latitude)] = 0
        collar = max(_COLLAR * np.sqrt(domain.area), _LEAST_COLLAR, 5 * (min_bandwidth or 0))
        self._is_far = self._distance > collar

    def needed(self, params: EtasParameters | None = None) -> Mask:
        """The events to keep. Before a fit, typical parameters stand in."""
        spread = min(10 ** (self._domain.min_magnitude - 3), 1e3)
        typical = EtasParameters(K=0.02, alpha=1.6, c=0.01, p=1.05, D=spread, q=1.6, gamma=0.8)
        far = np.flatnonzero(self._is_far)
        bound = self._bounds(params or typical)[far]
        order = np.argsort(bound, kind="stable")
        spared = far[order[np.cumsum(bound[order]) <= _PLANNED_LOSS]]
        kept = np.ones(len(self._history), dtype=bool)
        kept[spared] = len(spared) < _WORTH_IT * len(kept)
        return kept

    def loss(self, params: EtasParameters, kept: Mask) -> float:
        return float(self._bounds(params)[~kept].sum())

    def _bounds(self, params: EtasParameters) -> Floats:
        """On each event's direct aftershocks in the region and the period, over the targets."""
        history, domain = self._history, self._domain
        tail, density = formula.beyond(params, history.magnitude, self._distance)
        count = formula.expected_count(
            params, formula.PLAIN, history.time, history.magnitude, domain.duration
        )
        return np.asarray(
            count * np.minimum(tail, domain.area * density) / max(history.is_target.sum(), 1)
        )


def _distances(history: History, domain: Domain) -> Floats:
    """To the region's edge, or a little less."""
    edges, distance = domain.flat_map.edges, np.zeros(len(history))
    step = polygon.lengths(edges).sum() / 200
    corners = polygon.divided(edges, polygon.lengths(edges) / step)[:, :2]
    outside = np.column_stack([history.x, history.y])[~history.is_target]
    distance[~history.is_target] = scipy.spatial.KDTree(corners, 64).query(outside)[0] - step
    return distance.clip(0)
