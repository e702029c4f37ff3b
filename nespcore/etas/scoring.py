"""The likelihood of later events under a frozen fit."""

from dataclasses import dataclass

import numpy as np

from .._checks import Floats
from .._errors import InputError, TooFewEventsError
from .._result import Result
from ..catalog import Events, timestamp
from .later import Continued
from .model import Model


@dataclass(frozen=True, repr=False)
class EtasScore(Result):
    """The result of `EtasFit.score`, in nats an event, with days and km². Higher is better.

    Attributes
    ----------
    temporal : float
        (Σ ln λ* − ∫ λ* dt)/n, where λ* is λ integrated over the whole plane.
    spatial : float
        Σ ln(λ/λ*)/n.
    total : float
        Their sum.
    n_events : int
    """

    temporal: float
    spatial: float
    total: float
    n_events: int


def held_out_score(model: Model, events: Events, start: int, end: int, workers: int) -> EtasScore:
    intensity, whole, integral = held_out_rates(model, events, start, end, workers)
    temporal = float(np.log(whole).sum() - integral) / len(whole)
    with np.errstate(divide="ignore"):
        spatial = float(np.log(intensity / whole).mean())
    return EtasScore(temporal, spatial, temporal + spatial, len(whole))


def held_out_rates(
    model: Model, events: Events, start: int, end: int, workers: int
) -> tuple[Floats, Floats, float]:
    """λ and λ* at each test event, and the integral of λ* from `start` to the last of them."""
    domain, background = model.domain, model.background
    if start < domain.end:
        raise InputError(
            f"start ({timestamp(start)}) lies before the fit's end ({timestamp(domain.end)}), so "
            "the events would not be held out. Fit with end= no later than this start."
        )
    continued = Continued.of(model, events[events.time < end], workers)
    tests = np.flatnonzero(
        continued.history.is_target & continued.is_later & (continued.events.time >= start)
    )
    if not len(tests):
        raise TooFewEventsError(
            f"No event of M ≥ {domain.min_magnitude:g} lies in the fit's region from "
            f"{timestamp(start)} until {timestamp(end)}."
        )
    ends = np.append(domain.days(np.array(start)), continued.history.time[tests[-1]])
    swept = continued.swept(np.array([0, ends[0]]), over_plane=True)
    steady = background.profile.values[-1] * background.whole_count
    integral = np.diff(swept.count_until(ends) + steady * ends)[0]
    intensity = continued.background + swept.triggered
    return intensity[tests], steady + swept.flux[tests], float(integral)
