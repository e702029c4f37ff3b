"""A fitted ETAS model."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks, _parallel
from .._checks import Floats, Integers, Mask, Seed
from .._errors import InputError, warn
from .._result import Result
from ..catalog import CatalogLike, Events, Instant, dates, ordered_events, period
from . import branching
from .forecasting import forecast_of
from .later import later_events, later_probabilities
from .model import Model
from .options import ModelOptions
from .scoring import EtasScore, held_out_score
from .triggering.parameters import EtasParameters


@dataclass(frozen=True, repr=False, eq=False)
class EtasFit(Result):
    """The result of `fit_etas`.

    Attributes
    ----------
    params, standard_errors : EtasParameters
        The errors come from the observed information at a fixed background, so they leave out
        its uncertainty. They are NaN for a parameter on a bound.
    mu : float
        The factor on the background's map.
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
    branching_ratio : float
        The mean number of direct aftershocks of a target, within the period's length. Near or
        above 1, simulations do not resemble the catalogue.
    neighbours, min_bandwidth, uniform_share
        The background's resolution and its evenly spread share, as given or as chosen.
    min_magnitude, start, end, projection, model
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
    branching_ratio: float
    model: str
    neighbours: int = field(repr=False)
    min_bandwidth: float = field(repr=False)
    uniform_share: float = field(repr=False)
    _model: Model = field(repr=False)
    _options: ModelOptions = field(repr=False)
    _catalog: pd.DataFrame = field(repr=False)  # the rows given, which `events.row` points into
    _is_kept: Mask = field(repr=False)  # which of them, in time order, were near enough to be used

    @property
    def background_probability(self) -> "pd.Series[float]":
        """φ of each row used, in the catalogue's order and under its index. Far rows have NaN."""
        return self._by_row(self._model.probability, "background_probability")

    @property
    def is_target(self) -> "pd.Series[bool]":
        """Whether each row used lies inside the region and the period."""
        return self._by_row(self._model.history.is_target, "is_target")

    @property
    def bandwidth(self) -> "pd.Series[float]":
        """The width in km of each row's background Gaussian."""
        return self._by_row(self._model.background.bandwidth, "bandwidth")

    @property
    def intensity(self) -> "pd.Series[float]":
        """λ at each row used, per day and km²."""
        return self._by_row(self._model.intensity, "intensity")

    @property
    def sequences(self) -> dict[str, float] | None:
        """How the sources learn from their own aftershocks, or None if they do not.

        A source's own productivity is a gamma variable of shape ``a``·e^(``eta``·m), and its c is
        multiplied by e^(``delta``·m). From m = ``large`` up it also learns its shape: the plain law
        counts as ``nu`` aftershocks, and each real one is spread over ``s`` km².
        """
        if (sequences := self._model.sequences) is None:
            return None
        return {name: value for name, value in vars(sequences).items() if name != "since"}

    @property
    def region(self) -> dict[str, Any]:
        """The study region as a GeoJSON mapping."""
        return self._model.domain.flat_map.region.geojson()

    @property
    def periods(self) -> pd.DataFrame:
        """A row for each period within which the model does not change.

        The columns are ``start`` and ``end``, the ``background_rate`` in events a day, the
        ``productivity``, which is a factor on K, and the magnitude of ``completeness``, which is
        above the threshold only where the rates show that events were missed. ``magnitude_shift``
        is how far the mean magnitude is raised, whatever the cause. The classic model has one row.
        """
        model = self._model
        domain, background = model.domain, model.background
        starts = np.unique([0, *background.profile.changes, *model.productivity.changes])
        edges = domain.ticks(np.append(starts, domain.duration)).view("datetime64[us]")
        levels = domain.min_magnitude + domain.detection.missed(starts)
        return pd.DataFrame(
            {
                "start": edges[:-1],
                "end": edges[1:],
                "background_rate": background.count * background.profile(starts),
                "productivity": model.productivity(starts),
                "completeness": np.round(levels, 9),
                "magnitude_shift": domain.detection.shift(starts),
            }
        )

    def background_rate(self, times: Instant | ArrayLike) -> Floats:
        """The background events a day in the region that the network records, at each time.

        Before and after the period, it stays at its first and its last level.
        """
        background = self._model.background
        days = self._model.domain.days(dates(times, "times"))
        rate = background.count * background.profile(days)
        return rate if np.ndim(times) else rate[0]  # type: ignore[arg-type]

    def score(
        self, catalog: CatalogLike, *, start: Instant, end: Instant, workers: int | None = None
    ) -> EtasScore:
        """The log-likelihood of events after the fit, as in the EarthquakeNPP benchmark.

        The fit is frozen, with the background at its last level and K at its mean. The test events
        are those of the catalogue inside the region with ``start <= time < end``. Every earlier
        event triggers, test events too, and no later one informs a rate.

        Examples
        --------
        >>> import nespcore as nc
        >>> catalog = nc.example_catalog()
        >>> fit = nc.fit_etas(catalog, min_magnitude=3.5, end="2020", model="adaptive")
        >>> round(fit.score(catalog, start="2020", end="2025").total)
        -12
        """
        first, last = period(start, end)
        if first is None or last is None:
            raise InputError("A score needs both start and end.")
        events = ordered_events(catalog, self.min_magnitude)[1]
        return held_out_score(self._model, events, first, last, _parallel.worker_count(workers))

    def probabilities(
        self, catalog: CatalogLike, *, workers: int | None = None
    ) -> "pd.Series[float]":
        """φ of each row at the frozen fit, under the catalogue's index; also for later events.

        The rows that were fitted keep their `background_probability`. A later event's φ depends
        only on the events before it, as in `score`, so it stays as the catalogue grows.

        Parameters
        ----------
        catalog : DataFrame
            It must hold every event since the fit's end, and may hold the earlier ones.
        workers : int, optional

        Returns
        -------
        Series
            NaN below the threshold and far outside the region. It is also NaN for an event before
            the fit's end whose time, place and magnitude the fit did not see.

        Examples
        --------
        >>> import nespcore as nc
        >>> catalog = nc.select(nc.example_catalog(), min_magnitude=3.5)
        >>> fit = nc.fit_etas(catalog, min_magnitude=3.5, end="2020", model="adaptive")
        >>> bool(fit.probabilities(catalog).between(0, 1).all())
        True
        """
        model, n_workers = self._model, _parallel.worker_count(workers)
        table, events = ordered_events(catalog, None)
        events, values = events.above(self.min_magnitude), np.full(len(table), np.nan)
        later = later_events(model, events)
        values[later.row] = later_probabilities(model, later, n_workers)

        earlier = events[np.isnan(values[events.row]) & (events.time <= model.domain.end)]
        keys = ["time", "latitude", "longitude", "magnitude"]
        fitted = model.events.frame().assign(probability=model.probability).drop_duplicates(keys)
        values[earlier.row] = earlier.frame().merge(fitted, "left", keys)["probability"]
        if unseen := np.sum(model.are_targets(earlier) & np.isnan(values[earlier.row])):
            warn(
                f"The fit did not see {unseen:,} of the events in its region and period, so their "
                "probabilities are NaN. If the catalogue was revised, fit it again."
            )
        return pd.Series(values, table.index, name="background_probability")

    def forecast(
        self,
        catalog: CatalogLike,
        *,
        start: Instant,
        end: Instant,
        n_simulations: int = 1000,
        rng: Seed = None,
        workers: int | None = None,
    ) -> pd.DataFrame:
        """Simulated continuations of a catalogue. This is a research forecast, not a warning.

        The fit is frozen, with the background at its last level. Every event before `start`
        triggers, and no later one is used. With any model, each large event learns its own
        productivity and shape from its aftershocks so far.

        Parameters
        ----------
        catalog : DataFrame
            It must hold every event from the fit's end until `start`, and may hold others.
        start, end : date
            The period, ``start <= time < end``. It cannot start before the fit's end.
        n_simulations : int
        rng : seed or Generator, optional
        workers : int, optional

        Returns
        -------
        DataFrame
            The events in the fit's region, by ``catalog_id`` (from 0) and then by time. They have
            no depths. An empty simulation has no row, so ``attrs`` holds ``n_simulations``, beside
            ``start``, ``end``, ``min_magnitude``, ``region``, ``b_value``, ``max_magnitude`` and
            ``n_stopped``, the simulations that ran away and were cut short.

        See Also
        --------
        write_catalog : With ``format="csep"``, writes it for pyCSEP.

        Notes
        -----
        Magnitudes follow Gutenberg and Richter's law with the b-value of the fit's targets, at
        their rounding and the last period's completeness. They reach one unit above the largest
        known in the region, but not beyond 9.5. The spread of the counts leaves out the
        uncertainty of the parameters. A simulation is stopped near 10,000 events, or 50 times the
        mean first generation if that is more. All together may hold ten million.

        Examples
        --------
        >>> import numpy as np, nespcore as nc
        >>> catalog = nc.example_catalog()
        >>> fit = nc.fit_etas(catalog, min_magnitude=3.5, end="2020", model="adaptive")
        >>> forecast = fit.forecast(catalog, start="2021", end="2022", rng=0)
        >>> counts = np.bincount(forecast["catalog_id"], minlength=1000)
        >>> bool(70 < np.median(counts) < 100)  # its years have 85 on average
        True
        """
        first, last = period(start, end)
        if first is None or last is None:
            raise InputError("A forecast needs both start and end.")
        return forecast_of(
            self._model,
            ordered_events(catalog, None)[1].above(self.min_magnitude),
            first,
            last,
            size=_checks.integer(n_simulations, "n_simulations", 1, 1e7),
            rng=_checks.generator(rng),
            workers=_parallel.worker_count(workers),
        )

    def decluster(self, probability: float = 0.7) -> pd.DataFrame:
        """The targets with φ ≥ `probability`, with the column ``background_probability``.

        A cut leaves a hole after each large event, which raises q_T by itself. `thin` does not.
        """
        return self._targets(
            self._model.probability >= _checks.number(probability, "probability", 0, 1)
        )

    def thin(self, *, rng: Seed = None) -> pd.DataFrame:
        """The targets, each kept at random with its probability φ."""
        return self._targets(_checks.generator(rng).random(self.n_events) < self._model.probability)

    def simulate(self, *, rng: Seed = None, max_events: int = branching.MAX_EVENTS) -> pd.DataFrame:
        """A catalogue of targets from this model, in the form that `simulate_etas` returns.

        It has the fitted background and the targets' magnitudes. The real events before the
        period or outside the region trigger in it, as they do in the fit; their children have
        the parent −1 but are not background.
        """
        limit = _checks.integer(max_events, "max_events", 1, 1e10)
        return self._model.simulate(_checks.generator(rng), limit).catalog()

    def parent_probabilities(
        self, *, min_probability: float = 0.01, workers: int | None = None
    ) -> pd.DataFrame:
        """ρ_ij, the probability that one event triggered another, where it reaches a minimum.

        Returns the columns ``event`` and ``parent``, which hold labels of the catalogue's index,
        and ``probability``. With φ, an event's probabilities over all parents add up to 1.
        """
        model = self._model
        least = _checks.number(min_probability, "min_probability", 1e-12, 1)
        child, parent, probability = model.parents(least, workers)
        labels = self._catalog.index[model.events.row]
        return pd.DataFrame(
            {"event": labels[child], "parent": labels[parent], "probability": probability}
        )

    def _by_row(self, values: Floats | Mask, name: str) -> "pd.Series[Any]":
        by_row = np.full(len(self._catalog), False if values.dtype == bool else np.nan)
        by_row[self._model.events.row] = values
        return pd.Series(by_row, self._catalog.index, name=name)

    def _targets(self, chosen: Mask) -> pd.DataFrame:
        model = self._model
        catalog = self._catalog.assign(
            background_probability=self.background_probability.to_numpy()
        )
        return catalog.take(np.sort(model.events.row[chosen & model.history.is_target]))


def model_of(fit: EtasFit) -> Model:
    """The way in for the floors above, which keeps the model out of the public interface."""
    return fit._model


def positions_in(fit: EtasFit, events: Events) -> Integers | None:
    """Where the model's events stand among these, if these are the ones that it was fitted to."""
    own = fit._model.events
    for positions in (np.flatnonzero(fit._is_kept), np.arange(len(own))):
        if len(events) > positions[-1] and events[positions].same_as(own):
            return positions
    return None
