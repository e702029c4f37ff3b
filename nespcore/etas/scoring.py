"""The likelihood of later events under a frozen fit."""

from dataclasses import dataclass

import numpy as np

from .._checks import Floats
from .._errors import InputError, TooFewEventsError
from .._result import Result
from ..catalog import Events, timestamp
from .domain.history import history_of
from .model import Model
from .triggering import formula, offspring, pairs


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
    domain, background, params = model.domain, model.background, model.params
    if start < domain.end:
        raise InputError(
            f"start ({timestamp(start)}) lies before the fit's end ({timestamp(domain.end)}), so "
            "the events would not be held out. Fit with end= no later than this start."
        )
    events = model.events.joined(
        events[(events.time > model.events.time[-1]) & (events.time < end)]
    )
    history = history_of(events, domain)
    is_later = np.arange(len(events)) >= len(model.events)
    tests = np.flatnonzero(history.is_target & is_later & (events.time >= start)).astype(np.int64)
    if not len(tests):
        raise TooFewEventsError(
            f"No event of M ≥ {domain.min_magnitude:g} lies in the fit's region from "
            f"{timestamp(start)} until {timestamp(end)}."
        )
    level = background.profile.values[-1]
    intensity = level * background.map_at(history.x[tests], history.y[tests], workers)
    intensity += params.K * pairs.exact_sums(history, params, pairs.VALUE, workers, tests)[:, 0]

    first, steady = int(np.searchsorted(events.time, start)), level * background.whole_count
    time = np.insert(history.time, first, domain.days(np.array(start)))[: tests[-1] + 2]
    size = np.insert(formula.productivity(params, history.magnitude), first, 0)
    rate, count = offspring.omori_sums(time, size[: len(time)], params)
    integral = count[-1] - count[first] + steady * (time[-1] - time[first])
    return intensity, steady + rate[tests + 1], float(integral)
