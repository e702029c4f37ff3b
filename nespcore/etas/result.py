"""A fitted ETAS model."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks
from .._checks import Floats, Mask, Seed
from .._result import Result
from ..catalog.events import Events
from . import branching, triggering
from .history import Domain, History
from .parameters import EtasParameters


@dataclass(frozen=True, eq=False)
class FittedEvents:
    """What a fit keeps about its events. Arrays are in time order."""

    catalog: pd.DataFrame  # the rows used, in their own order, which `events.row` points into
    events: Events
    domain: Domain
    history: History
    neighbours: int
    min_bandwidth: float
    bandwidth: Floats
    probability: Floats
    intensity: Floats

    def by_row(self, values: Floats | Mask, name: str) -> "pd.Series[Any]":
        return pd.Series(values[np.argsort(self.events.row)], self.catalog.index, name=name)


@dataclass(frozen=True, repr=False, eq=False)
class EtasFit(Result):
    """The result of `fit_etas`.

    Attributes
    ----------
    params, standard_errors : EtasParameters
        The errors come from the observed information at a fixed background, so they leave out
        its uncertainty. They are NaN for a parameter on a bound.
    mu : float
        The factor on the background's kernel estimate.
    log_likelihood : float
        With rates per day and km².
    converged : bool
    at_bound : tuple of str
        The parameters that rest on a bound. ``"K"`` means that no triggering was found.
    n_events, n_targets : int
        The events used, and those of them inside the region and the period.
    n_background : float
        The sum of the targets' background probabilities.
    n_iterations : int
        Passes over the pairs.
    tolerance, median_error, max_error : float
        The relative error allowed in λ, and that measured against exact sums at 1,000 events chosen
        at random. All are 0 if every pair was summed.
    min_magnitude, start, end, projection
        The settings.
    """

    params: EtasParameters
    standard_errors: EtasParameters = field(repr=False)
    mu: float
    log_likelihood: float
    converged: bool
    at_bound: tuple[str, ...]
    n_events: int
    n_targets: int
    n_background: float
    n_iterations: int = field(repr=False)
    tolerance: float
    median_error: float = field(repr=False)
    max_error: float
    min_magnitude: float
    start: pd.Timestamp
    end: pd.Timestamp
    projection: str = field(repr=False)
    _fitted: FittedEvents = field(repr=False)

    @property
    def background_probability(self) -> "pd.Series[float]":
        """φ of each row used, in the catalogue's order and under its index."""
        return self._fitted.by_row(self._fitted.probability, "background_probability")

    @property
    def is_target(self) -> "pd.Series[bool]":
        """Whether each row used lies inside the region and the period."""
        return self._fitted.by_row(self._fitted.history.is_target, "is_target")

    @property
    def bandwidth(self) -> "pd.Series[float]":
        """The width in km of each row's background kernel."""
        return self._fitted.by_row(self._fitted.bandwidth, "bandwidth")

    @property
    def intensity(self) -> "pd.Series[float]":
        """λ at each row used, per day and km²."""
        return self._fitted.by_row(self._fitted.intensity, "intensity")

    @property
    def region(self) -> dict[str, Any]:
        """The study region as a GeoJSON mapping."""
        return self._fitted.domain.flat_map.region().geojson()

    def decluster(self, probability: float = 0.7) -> pd.DataFrame:
        """The targets with φ ≥ `probability`, with the column ``background_probability``.

        A cut leaves a hole after each large event, which raises q_T by itself. `thin` does not.
        """
        return self._targets(
            self._fitted.probability >= _checks.number(probability, "probability", 0, 1)
        )

    def thin(self, *, rng: Seed = None) -> pd.DataFrame:
        """The targets, each kept at random with its probability φ."""
        return self._targets(
            _checks.generator(rng).random(self.n_events) < self._fitted.probability
        )

    def simulate(self, *, rng: Seed = None, max_events: int = branching.MAX_EVENTS) -> pd.DataFrame:
        """A catalogue of targets from this model, in the form that `simulate_etas` returns.

        It has the fitted background and the targets' magnitudes. The real events before the
        period or outside the region trigger in it, as they do in the fit; their children have
        the parent −1 but are not background.
        """
        fitted, random = self._fitted, _checks.generator(rng)
        history, max_events = fitted.history, _checks.integer(max_events, "max_events", 1, 1e10)
        kernel = np.repeat(np.arange(len(history)), random.poisson(self.mu * fitted.probability))
        real = np.array([history.time, history.x, history.y, history.magnitude])
        points = real[1:3, kernel] + fitted.bandwidth[kernel] * random.normal(size=(2, len(kernel)))
        pool = history.magnitude[history.is_target]
        return branching.simulate(
            self.params,
            fitted.domain,
            points[:, fitted.domain.flat_map.contains(*points)],
            real[:, ~history.is_target],
            lambda count: random.choice(pool, count),
            max_events,
            random,
        )

    def parent_probabilities(
        self, *, min_probability: float = 0.01, workers: int | None = None
    ) -> pd.DataFrame:
        """ρ_ij, the probability that one event triggered another, where it reaches a minimum.

        Returns the columns ``event`` and ``parent``, which hold labels of the catalogue's index,
        and ``probability``. With φ, an event's probabilities over all parents add up to 1.
        """
        fitted = self._fitted
        least = _checks.number(min_probability, "min_probability", 1e-12, 1)
        scale = (
            fitted.intensity / self.params.K if self.params.K else np.full(self.n_events, np.inf)
        )
        child, parent, rate = triggering.strong_pairs(
            fitted.history, self.params, least * scale, int(2 / least), workers
        )
        labels = fitted.catalog.index[fitted.events.row]
        return pd.DataFrame(
            {"event": labels[child], "parent": labels[parent], "probability": rate / scale[child]}
        )

    def _targets(self, chosen: Mask) -> pd.DataFrame:
        fitted = self._fitted
        catalog = fitted.catalog.assign(
            background_probability=self.background_probability.to_numpy()
        )
        return catalog.take(np.sort(fitted.events.row[chosen & fitted.history.is_target]))
