"""Catalogues in which only chance, Omori's law or ETAS is at work."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .._checks import Integers
from ..catalog import MICROSECONDS_PER_DAY, NO_GAPS, Events, Gaps
from ..etas import EVENTS_PER_PIECE, SHORTEST_PIECE, EtasFit, Model, independent_changes, model_of
from ..laws import OmoriLaw

TITLES = {
    "poisson": "Poisson null",
    "varying-poisson": "varying Poisson null",
    "omori": "Omori null",
    "etas": "ETAS null",
}

_PILOTS = 2


@dataclass(frozen=True, eq=False)
class Null:
    name: str

    @property
    def title(self) -> str:
        return TITLES[self.name]

    @property
    def time_scale(self) -> float:
        """In days. The null speaks only for clustering over shorter times."""
        raise NotImplementedError

    def draw(self, rng: np.random.Generator) -> Events:
        """Events in time order. Those with the row −1 are declustered, but not measured."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class PoissonNull(Null):
    """The same events, each at a uniform random time within its own piece of the period.

    So the rate and the completeness stay as they were in each piece.
    """

    events: Events
    edges: Integers  # of the pieces, in microseconds of the clock that skips the gaps
    gaps: Gaps = NO_GAPS
    extras: Events | None = None  # which join in, anywhere in the period
    share: float = 0.0  # of those

    @classmethod
    def of(cls, name: str, events: Events, gaps: Gaps = NO_GAPS) -> "PoissonNull":
        # The last event stands at the start of its step of rounding, and the period at its end.
        time, step = gaps.closed(events.time), events.time_resolution()
        start = time[0]
        length, changes = time[-1] + step - start, np.empty(0)
        if name == "varying-poisson":
            changes = independent_changes((time - start) / length, 1, changes)
        inner = np.ceil(changes * length / step).astype(np.int64) * step
        return cls(name, events, start + np.array([0, *inner, length]), gaps)

    def through(
        self,
        removed: Events,
        count_kept: Callable[[Events], float],
        rng: np.random.Generator,
    ) -> "PoissonNull":
        """A null whose catalogues are as large as the real one once they are declustered.

        Declustering removes some independent events too. So a share of those that it removed from
        the real catalogue is put back: all of them, if that was Poissonian.
        """
        null = replace(self, extras=removed)
        shares = np.array([0, 0.03, 0.1, 0.3, 1])
        counts = [
            np.mean([count_kept(replace(null, share=share).draw(rng)) for _ in range(_PILOTS)])
            for share in shares
        ]
        return replace(
            null, share=np.interp(len(self.events), np.maximum.accumulate(counts), shares)
        )

    @property
    def time_scale(self) -> float:
        pieces = np.diff(self.edges) / MICROSECONDS_PER_DAY
        share = max(EVENTS_PER_PIECE / len(self.events), SHORTEST_PIECE)
        return float(min(pieces.min(), share * pieces.sum()))

    def draw(self, rng: np.random.Generator) -> Events:
        real = self.events
        events = real
        if self.extras is not None:
            extras = self.extras[rng.random(len(self.extras)) < self.share]
            events = real.joined(replace(extras, time=rng.choice(real.time, len(extras))))
        piece: Integers | int = 1  # NumPy draws the same numbers far faster between plain bounds
        if len(self.edges) > 2:
            piece = np.searchsorted(self.edges, self.gaps.closed(events.time), side="right")
        time = self.gaps.opened(rng.integers(self.edges[piece - 1], self.edges[piece], len(events)))
        return replace(events, time=time).rounded_like(real)


@dataclass(frozen=True, eq=False)
class OmoriNull(Null):
    """The same aftershocks, at independent times under their fitted rate."""

    earlier: Events  # up to the mainshock, which stay as they are
    aftershocks: Events
    law: OmoriLaw

    @classmethod
    def of(cls, events: Events) -> "OmoriNull":
        """The largest event is the mainshock."""
        is_later = events.time > events.time[np.argmax(events.magnitude)]
        return cls.after(events[~is_later], events[is_later], int(events.time[-1]))

    @classmethod
    def after(cls, earlier: Events, aftershocks: Events, end: int) -> "OmoriNull":
        start = earlier.time[-1]
        days = (aftershocks.time - start) / MICROSECONDS_PER_DAY
        law = OmoriLaw.fitted(days, (end - start) / MICROSECONDS_PER_DAY)
        return cls("omori", earlier, aftershocks, law)

    @property
    def time_scale(self) -> float:
        return self.law.duration

    def draw(self, rng: np.random.Generator) -> Events:
        real = self.earlier.joined(self.aftershocks)
        # Rounding takes times down, and no aftershock shares its mainshock's time.
        lag = (self.law.draw(rng) * MICROSECONDS_PER_DAY).astype(np.int64) + real.time_resolution()
        drawn = replace(self.aftershocks, time=self.earlier.time[-1] + lag)
        return self.earlier.joined(drawn).rounded_like(real)


@dataclass(frozen=True, eq=False)
class EtasNull(Null):
    model: Model
    q_t: float = 1.0  # of the background's intervals; any other value is no null
    depths: bool = True  # which take a search

    @classmethod
    def of(cls, fit: EtasFit) -> "EtasNull":
        return cls("etas", model_of(fit))

    @property
    def time_scale(self) -> float:
        return self.model.time_scale

    def draw(self, rng: np.random.Generator) -> Events:
        return self.model.draw(rng, self.q_t, depths=self.depths)
