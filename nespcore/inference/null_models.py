"""Catalogues in which only chance, or only ETAS, is at work."""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
import scipy

from .. import _magnitudes
from .._checks import Floats
from .._errors import InputError
from ..catalog import sphere
from ..catalog.events import Events, all_events
from ..catalog.times import timestamp
from ..etas.fit import fit_etas
from ..etas.fresh_probabilities import fresh_probabilities
from ..etas.history import history_of
from ..etas.result import EtasFit
from ..windows import Window, mainshocks_of


class NullModel(Protocol):
    def draw(self, rng: np.random.Generator) -> tuple[Events, Floats]:
        """Events in time order, and the probability that declustering gives each."""
        ...


@dataclass(frozen=True, eq=False)
class PoissonNull:
    """The same events, in shuffled order, at uniform random times; then through the windows."""

    events: Events
    window: Window | None = None

    def draw(self, rng: np.random.Generator) -> tuple[Events, Floats]:
        real = self.events
        # The last event stands at the start of its step of rounding, and the period at its end.
        end = real.time[-1] + real.time_resolution()
        events = replace(real, time=rng.integers(real.time[0], end, len(real))).rounded_like(real)
        events = events if self.window is None else mainshocks_of(events, self.window)
        return events, np.ones(len(events))


@dataclass(frozen=True, eq=False)
class EtasNull:
    fit: EtasFit
    declusters: bool
    refit: bool = False

    def draw(self, rng: np.random.Generator) -> tuple[Events, Floats]:
        fitted = self.fit._fitted
        # A catalogue ten times the size of the real one has run away.
        events = all_events(self.fit.simulate(rng=rng, max_events=10 * self.fit.n_events + 1000))
        real = fitted.events
        if len(events) and not np.isnan(real.depth).all():
            # The model has no depths, and hypocentral distances need them.
            places = scipy.spatial.KDTree(
                sphere.unit_vectors(real.longitude, real.latitude), balanced_tree=False
            )
            events = replace(
                events,
                depth=real.depth[
                    places.query(sphere.unit_vectors(events.longitude, events.latitude))[1]
                ],
            )
        return self.declustered(events.rounded_like(real), 1)

    def declustered(self, targets: Events, workers: int | None) -> tuple[Events, Floats]:
        """The real events outside the region or before the period take part, as in the fit."""
        fit, fitted = self.fit, self.fit._fitted
        if not self.declusters or not len(targets):
            return targets, np.ones(len(targets))
        outside = fitted.events[~fitted.history.is_target]
        events = targets.joined(replace(outside, row=np.full(len(outside), -1))).in_order()
        if self.refit:
            probability = fit_etas(
                events.frame(),
                min_magnitude=fit.min_magnitude,
                region=fit.region,
                start=fit.start,
                end=timestamp(fitted.domain.end + 1),
                projection=fit.projection,
                tolerance=fit.tolerance or None,
                neighbours=fitted.neighbours,
                min_bandwidth=fitted.min_bandwidth,
                workers=workers,
            )._fitted.probability
        else:
            probability = fresh_probabilities(fit, events, workers)
        return events[events.row >= 0], probability[events.row >= 0]

    def observed(self, events: Events, cut: float, threshold: float, workers: int | None) -> Events:
        """The targets among real events that pass the cut."""
        fitted = self.fit._fitted
        events = events[
            history_of(events, fitted.domain).is_target & (events.time <= fitted.domain.end)
        ]
        own, given = (each.time + 1j * each.latitude for each in (fitted.events, events))
        if np.sum(np.isin(given, own)) <= len(given) / 2:
            events, probability = self.declustered(events, workers)  # they are another catalogue's
            return events[probability >= cut]
        wanted = own[
            fitted.history.is_target
            & (fitted.probability >= cut)
            & _magnitudes.at_least(fitted.events.magnitude, threshold)
        ]
        # A region's edges on the map and in degrees may differ by a few events.
        if (missing := int(np.sum(~np.isin(wanted, given)))) > 0.02 * len(wanted):
            raise InputError(
                f"The catalogue lacks {missing:,} of the {len(wanted):,} events of the ETAS fit "
                "that the simulations stand for. Pass the catalogue that was fitted, decluster "
                "with probability=, and make any other selection inside statistic=."
            )
        return events[np.isin(given, wanted)]
