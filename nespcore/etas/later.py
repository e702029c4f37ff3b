"""A frozen model, carried on through events after its period."""

from dataclasses import dataclass, replace

import numpy as np

from .._checks import Floats, Mask
from ..catalog import Events
from .domain.history import History, history_of
from .domain.steps import Steps
from .model import Model
from .triggering import formula, offspring
from .triggering.sweep import Sweeper, Swept, Triggering

_MOST_EXACT_EVENTS, _TOLERANCE = 30_000, 5e-4
_NEGLIGIBLE = 1e-4  # direct aftershocks in the region, within the length of the fit's period
_COLLAR = 0.25  # of the root of the area: events so near the region's box always count


class _Teachable(formula.Sequences):
    """A large source's prior is no firmer than is typical.

    A fit to sources that were all alike finds a firm one, which says little of the next.
    """

    def prior(self, time: Floats, magnitude: Floats) -> Floats:
        fitted = super().prior(time, magnitude)
        typical = formula.Sequences(a=formula.TYPICAL_A, eta=formula.TYPICAL_ETA)
        loosest = np.minimum(fitted, typical.prior(time, magnitude))
        return np.where(self.is_large(time, magnitude), loosest, fitted)


@dataclass(frozen=True, eq=False)
class Continued:
    """The background stays at its last level, and the productivity returns to its mean."""

    model: Model
    events: Events  # the fit's, and then the later ones
    history: History
    triggering: Triggering
    background: Floats  # the rate at each event

    @classmethod
    def of(
        cls, model: Model, events: Events, workers: int, *, must_learn: bool = False
    ) -> "Continued":
        """Of these events, only those after the fit's last are taken.

        With `must_learn`, every large event learns, whatever the model and whenever it occurred.
        """
        domain, n = model.domain, len(model.events)
        events = model.events.joined(events[events.time > model.events.time[-1]])
        history = history_of(events, domain)
        sequences = model.sequences or formula.PLAIN
        if (must_learn or model.may_learn) and not model.learning:
            # The period had no large event to learn from, but the next may be one.
            typical = formula.typical(model.params, model.large_magnitude)
            sequences = replace(typical, since=-np.inf if must_learn else domain.duration)
        elif must_learn:
            sequences = _Teachable(**vars(sequences))
        mass = offspring.region_mass(history.x, history.y, domain.flat_map.edges, workers)
        levels = model.productivity
        if len(levels.changes):
            levels = Steps(
                np.append(levels.changes, np.nextafter(domain.duration, np.inf)),
                np.append(levels.values, 1),
            )
        triggering = Triggering(
            model.params,
            sequences,
            mass.of_aftershocks(history.magnitude, model.params),
            mass.of_law(np.full(len(history), sequences.s), formula.SHAPE_Q),
            levels,
        )
        later = model.background.map_at(history.x[n:], history.y[n:], workers)
        later *= model.background.profile.values[-1]
        return cls(
            model,
            events,
            history,
            triggering,
            np.append(model.intensity * model.probability, later),
        )

    @property
    def is_later(self) -> Mask:
        return np.arange(len(self.events)) >= len(self.model.events)

    def swept(self, marks: Floats, *, over_plane: bool = False) -> Swept:
        tolerance = _TOLERANCE if len(self.events) > _MOST_EXACT_EVENTS else 0.0
        sweeper = Sweeper(
            self.history, tolerance, np.union1d(marks, self.triggering.productivity.changes)
        )
        return sweeper(self.triggering, self.background, over_plane=over_plane)


def later_events(model: Model, events: Events) -> Events:
    """Those after the fit, but for the far ones that can hardly trigger anything in the region.

    Each is judged by itself, so that no event decides whether an earlier one counts.
    """
    domain, params = model.domain, model.params
    events = events[(events.time >= domain.end) & (events.time > model.events.time[-1])]
    history, corners = history_of(events, domain), domain.flat_map.edges[:, :2]
    points = np.column_stack([history.x, history.y])
    distance = np.hypot(*(points - points.clip(corners.min(axis=0), corners.max(axis=0))).T)
    tail, density = formula.beyond(params, history.magnitude, distance)
    count = formula.expected_count(
        params, formula.PLAIN, np.zeros(len(events)), history.magnitude, domain.duration
    )
    matters = count * np.minimum(tail, domain.area * density) > _NEGLIGIBLE
    return events[matters | (distance <= _COLLAR * np.sqrt(domain.area))]


def later_probabilities(model: Model, events: Events, workers: int) -> Floats:
    """φ of events from `later_events`, each from the earlier ones alone."""
    if not len(events) or not model.params.K:
        return np.ones(len(events))
    continued = Continued.of(model, events, workers)
    rate = continued.background + continued.swept(np.empty(0)).triggered
    return (continued.background / rate)[continued.is_later]
