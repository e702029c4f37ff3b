"""Simulated continuations of a catalogue under a frozen fit."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .. import _magnitudes
from .._checks import Floats
from .._errors import InputError, warn
from ..catalog import Events, timestamp
from ..laws import b_of_mean
from .branching import TIME, Branching, Ensemble, Known, RunawayError, check_limit
from .domain.detection import COMPLETE
from .domain.history import Domain
from .domain.steps import Steps
from .later import Continued, later_events
from .model import Model

_MOST_EVENTS = 10_000_000  # in all simulations together
_HEADROOM, _GREATEST = 1.0, 9.5  # above the largest known magnitude; and Chile's of 1960
_MOST_MISSED = 12  # background events, which fail to occur once in 160,000 times


@dataclass(frozen=True)
class _MagnitudeLaw:
    """Gutenberg and Richter's, as the network last recorded it. A bin starts at its level."""

    b: float
    step: float
    lowest: float  # the first level from the threshold up
    shift: float  # of the threshold in effect
    largest: float

    @classmethod
    def of(cls, continued: Continued) -> "_MagnitudeLaw":
        model = continued.model
        threshold, targets = model.domain.min_magnitude, model.history.is_target
        step = _magnitudes.shared_step(model.events.magnitude[targets])
        lowest = _magnitudes.first_level(model.events.magnitude[targets], threshold, step)
        mean = max(model.history.magnitude[targets].mean() + threshold - lowest, 1e-6)
        known = float(continued.events.magnitude[continued.history.is_target].max())
        return cls(
            float(b_of_mean(np.array(mean), step)),
            step,
            lowest,
            float(model.domain.detection.shift.values[-1]),
            round(max(min(known + _HEADROOM, _GREATEST), known), 9),
        )

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        beta, span = self.b * np.log(10), max(self.largest - self.lowest - self.shift, 0)
        excess = self.shift - np.log1p(rng.random(count) * np.expm1(-beta * span)) / beta
        binned: Floats = self.step * np.floor(excess / self.step) if self.step else excess
        return self.lowest + binned


def forecast_of(
    model: Model,
    events: Events,
    start: int,
    end: int,
    *,
    size: int,
    rng: np.random.Generator,
    workers: int,
) -> pd.DataFrame:
    if start < model.domain.end:
        raise InputError(
            f"start ({timestamp(start)}) lies before the fit's end "
            f"({timestamp(model.domain.end)}), so the fit has seen what it would forecast. Fit "
            "with end= no later than this start."
        )
    past = later_events(model, events[events.time < start])
    continued = Continued.of(model, past, workers, must_learn=True)
    _warn_of_silence(continued, start)
    law = _MagnitudeLaw.of(continued)
    try:
        ensemble = _simulated(continued, law, start, end, size, rng)
    except RunawayError:
        raise RunawayError(
            f"The forecast would pass {_MOST_EVENTS:,} events in its {size:,} simulations. Ask "
            "for fewer, shorten the period, or fit with a higher min_magnitude."
        ) from None
    if n_stopped := int(ensemble.is_stopped.sum()):
        warn(
            f"{n_stopped:,} of the {size:,} simulations ran away and were cut short. The mean "
            "count is therefore too low; use the median and other quantiles."
        )
    forecast = ensemble.events.frame().assign(catalog_id=ensemble.simulation)
    forecast.attrs = {
        "n_simulations": size,
        "start": timestamp(start).isoformat(),
        "end": timestamp(end).isoformat(),
        "min_magnitude": model.domain.min_magnitude,
        "region": model.domain.flat_map.region.geojson(),
        "b_value": law.b,
        "max_magnitude": law.largest,
        "n_stopped": n_stopped,
    }
    return forecast


def _simulated(
    continued: Continued,
    law: _MagnitudeLaw,
    start: int,
    end: int,
    size: int,
    rng: np.random.Generator,
) -> Ensemble:
    model, sequences = continued.model, continued.triggering.sequences
    now, threshold = float(model.domain.days(np.array(start))), model.domain.min_magnitude
    known = Known.at(now, continued.history, continued.triggering, continued.swept(np.empty(0)))
    # The simulations count days from their own start.
    known.events[TIME] -= now
    detection = replace(COMPLETE, shift=Steps.constant(law.shift))
    domain = Domain(model.domain.flat_map, start, end, threshold, detection)

    periods = size * domain.duration * model.background.profile.values[-1]
    check_limit(periods * model.background.count, _MOST_EVENTS)
    places = model.background.draw_places(periods, rng)
    background = np.array([rng.uniform(0, domain.duration, places.shape[1]), *places])
    process = Branching(
        model.params,
        domain,
        lambda time: law.draw(len(time), rng) - threshold - law.shift,
        rng,
        max_events=_MOST_EVENTS,
        sequences=sequences,
    )
    return process.ensemble(background, known, size)


def _warn_of_silence(continued: Continued, start: int) -> None:
    """A catalogue that stops early would pass for a quiet time."""
    domain, background = continued.model.domain, continued.model.background
    last = max(int(continued.events.time[continued.history.is_target][-1]), domain.end)
    days = np.ptp(domain.days(np.array([last, start])))
    if (missed := days * background.count * background.profile.values[-1]) > _MOST_MISSED:
        warn(
            f"The catalogue has no event in the region from {timestamp(last)} until start, where "
            f"the background alone gives {missed:,.0f}. The forecast takes that time as quiet; "
            "give it every event until start."
        )
