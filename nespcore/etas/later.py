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


@dataclass(frozen=True, eq=False)
class Continued:
    """The background stays at its last level, and the productivity returns to its mean."""

    model: Model
    events: Events  # the fit's, and then the later ones
    history: History
    triggering: Triggering
    background: Floats  # the rate at each event

    @classmethod
    def of(cls, model: Model, events: Events, workers: int) -> "Continued":
        """Of these events, only those after the fit's last are taken."""
        domain, n = model.domain, len(model.events)
        events = model.events.joined(events[events.time > model.events.time[-1]])
        history = history_of(events, domain)
        sequences = model.sequences or formula.PLAIN
        if model.may_learn and not model.learning:
            # The period had no large event to learn from, but the next may be one.
            typical = formula.typical(model.params, model.large_magnitude + _SURPRISE)
            sequences = replace(typical, since=domain.duration)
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


_SURPRISE = 0.0
