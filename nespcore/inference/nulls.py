"""Catalogues in which only chance, or only ETAS, is at work."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from ..catalog import Events
from ..etas import Model


class Null:
    name: ClassVar[str]
    title: ClassVar[str]

    def draw(self, rng: np.random.Generator) -> Events:
        """Events in time order. Those with the row −1 are declustered, but not measured."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class PoissonNull(Null):
    """The same events, in shuffled order, at uniform random times."""

    name, title = "poisson", "Poisson null"
    events: Events

    def draw(self, rng: np.random.Generator) -> Events:
        real = self.events
        # The last event stands at the start of its step of rounding, and the period at its end.
        end = real.time[-1] + real.time_resolution()
        return replace(real, time=rng.integers(real.time[0], end, len(real))).rounded_like(real)


@dataclass(frozen=True, eq=False)
class EtasNull(Null):
    name, title = "etas", "ETAS null"
    model: Model

    def draw(self, rng: np.random.Generator) -> Events:
        return self.model.draw(rng)
