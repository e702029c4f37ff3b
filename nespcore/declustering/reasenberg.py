"""Declustering by Reasenberg's rule."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks, _kernels, _parallel
from .._checks import Floats, Integers, Seed
from .._errors import InputError
from ..catalog import MICROSECONDS_PER_DAY, Events, ordered_events, sphere
from .contract import Declusterer, Scope

_MOST_DAYS = 1e6  # so that a time plus a look-ahead fits in 64 bits


@dataclass(frozen=True, kw_only=True)
class Reasenberg(Declusterer):
    """Chains of events, each within the zone of an earlier one, as in the USGS's cluster2000x.

    Events are taken in time order. Each is linked to the later ones within its look-ahead τ and
    its reach, bounds included, and clusters that touch merge. The largest event of a cluster, the
    earliest of equals, is its mainshock. M_max is the largest magnitude in the cluster so far.

    The reach is ``radii``·a(M) + a(M_max), with the crack radius a(M) = 0.011·10^(0.4·M) km. An
    event in no cluster lacks the second term. Distances are hypocentral, or epicentral for a pair
    that lacks a depth.

    At a time t after its cluster's largest event, an event has τ = −ln(1 − P)·t / 10^(2(ΔM − 1)/3),
    with ΔM = (1 − ``threshold_rise``)·M_max − ``effective_magnitude``. Any other has ``min_days``.

    Parameters
    ----------
    effective_magnitude : float
        The catalogue's threshold outside clusters.
    min_days, max_days : float
        The limits of τ.
    confidence : float
        P, the probability of seeing a cluster's next event within τ.
    threshold_rise : float
        The share of M_max by which the threshold rises during a cluster, x_k.
    radii : float
        The reach of an event in its own crack radii, r_fact.
    max_distance : float
        The limit of the reach, in km.

    References
    ----------
    Reasenberg (1985), doi:10.1029/JB090iB07p05479.
    """

    effective_magnitude: float
    min_days: float = 1.0
    max_days: float = 10.0
    confidence: float = 0.95
    threshold_rise: float = 0.5
    radii: float = 10.0
    max_distance: float = 30.0

    def __post_init__(self) -> None:
        _checks.number(self.effective_magnitude, "effective_magnitude", -20, 20)
        _checks.number(self.min_days, "min_days", 0, _MOST_DAYS)
        _checks.number(self.max_days, "max_days", 0, _MOST_DAYS)
        if self.min_days > self.max_days:
            raise InputError(f"min_days={self.min_days} is above max_days={self.max_days}.")
        if not 0 < _checks.number(self.confidence, "confidence") < 1:
            raise InputError(f"confidence must be above 0 and below 1, not {self.confidence}.")
        _checks.number(self.threshold_rise, "threshold_rise", 0, 1)
        _checks.positive(self.radii, "radii")
        _checks.positive(self.max_distance, "max_distance")

    @classmethod
    def prepared(
        cls,
        catalog: pd.DataFrame,
        scope: Scope,
        *,
        effective_magnitude: float | None = None,
        **options: Any,
    ) -> "Reasenberg":
        """The real catalogue settles the threshold, so that simulated ones meet the same rule."""
        if effective_magnitude is None and scope.min_magnitude is not None:
            effective_magnitude = _checks.number(scope.min_magnitude, "min_magnitude", -20, 20)
        elif effective_magnitude is None:
            magnitude = ordered_events(catalog, None)[1].magnitude
            effective_magnitude = float(magnitude.min()) if len(magnitude) else 0.0
        return cls(effective_magnitude=effective_magnitude, **options)

    def mainshocks(self, events: Events, rng: Seed, workers: int) -> Integers:
        crack_radius = 0.011 * 10 ** (0.4 * events.magnitude)
        table = np.empty((len(events), 8))
        table[:, :3] = sphere.unit_vectors(events.longitude, events.latitude)
        table[:, 3], table[:, 4] = events.depth, events.magnitude
        table[:, 5], table[:, 6] = self.radii * crack_radius, crack_radius
        table[:, 7] = self._wait_factor(events.magnitude)
        time = np.ascontiguousarray(events.time)
        min_wait, max_wait = (
            round(float(days) * MICROSECONDS_PER_DAY) for days in (self.min_days, self.max_days)
        )
        clusters = np.tile(np.arange(len(events), dtype=np.int64), (4, 1))
        cluster, largest, _, size = clusters
        size[:] = 1
        # Each link bears on the next, so the chunks run in turn. They let Ctrl-C act.
        for task in _parallel.chunks(len(events), 2000):
            _kernels.window_clusters.link(
                time=time,
                events=table,
                start=task.start,
                stop=task.stop,
                min_wait=min_wait,
                max_wait=max_wait,
                max_distance=self.max_distance,
                earth_radius=sphere.EARTH_RADIUS,
                clusters=clusters,
            )
        return np.asarray(largest[cluster])

    def _wait_factor(self, largest: Floats) -> Floats:
        """τ/t in a cluster with this largest magnitude."""
        excess = (1 - self.threshold_rise) * largest - self.effective_magnitude
        return np.asarray(-np.log1p(-self.confidence) / 10 ** (2 * (excess - 1) / 3))
