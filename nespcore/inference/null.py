"""Null tests through the whole pipeline."""

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from .. import _checks, _magnitudes
from .._checks import Floats, Seed
from .._errors import InputError, TooFewEventsError, warn
from .._progress import Progress
from ..catalog.events import Events, ordered_events
from ..catalog.interevent import interevent_times
from ..catalog.table import COLUMNS, CatalogLike
from ..etas.branching import RunawayError
from ..etas.fit import fit_etas
from ..etas.result import EtasFit
from ..fmt import batch
from ..fmt.distribution import Binning, checked_binning
from ..fmt.fit import METHODS, fit_fmt
from ..windows import Window, mainshocks_of
from .null_models import EtasNull, NullModel, PoissonNull
from .repetition import Runner
from .significance import ALTERNATIVES, NullTest, compare

Measured = TypeVar("Measured")


def null_test(
    catalog: CatalogLike,
    *,
    min_magnitude: float,
    null: str | EtasFit = "poisson",
    probability: float | None = None,
    statistic: Callable[[pd.DataFrame], Any] | None = None,
    n_simulations: int = 999,
    alternative: str = "greater",
    window: Window | None = None,
    refit: bool = False,
    time_step: float | None = None,
    method: str = "lar",
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> NullTest:
    """Compare a statistic with those of simulated catalogues that were treated in the same way.

    Parameters
    ----------
    catalog : DataFrame
        Not declustered. With an ETAS null it is the catalogue that was fitted.
    min_magnitude : float
        Applied after any ETAS declustering, so it may lie above the fit's.
    null : "poisson", "etas" or EtasFit
        The same events in shuffled order at uniform random times; or catalogues simulated from an
        ETAS fit, which "etas" makes with the defaults. Only its targets count.
    probability : float, optional
        With an ETAS null, keep the events with φ at least this. Each simulation gets its own u and
        φ at the fitted parameters.
    statistic : callable, optional
        Takes a catalogue, and returns a number, an array, or a scan, whose ``q_t`` is used. By
        default q_T of `fit_fmt`. Simulated arrays are cut or padded to the length of the real one.
        With an ETAS null it sees only the five standard columns. It is called from several threads,
        unless ``workers=1``.
    n_simulations : int
    alternative : {"greater", "less", "two-sided"}
    window : str or callable, optional
        Decluster as `decluster_windows` does. The Poisson null then shuffles the real mainshocks,
        and declusters them again.
    refit : bool
        Fit ETAS to each simulation. It is much slower.
    time_step, method
        Of the default statistic, as in `fit_fmt`.
    rng, workers, executor, progress
        As in `confidence_intervals`. On an executor the statistic must pickle.

    Returns
    -------
    NullTest

    Warns
    -----
    NespcoreWarning
        If simulations ran away or were too small for the statistic. They are left out.

    Notes
    -----
    A large p-value means "not rejected", never "is Poissonian". A change of rate or of completeness
    rejects either null as correlation does. Do not put a catalogue that was cut at φ to the Poisson
    null: the cut alone raises q_T.

    Examples
    --------
    >>> import nespcore as nc
    >>> catalog = nc.example_catalog()
    >>> nc.null_test(catalog, min_magnitude=3, n_simulations=99, rng=0).pvalue
    0.01
    >>> scan = lambda events: nc.scan_magnitude(events, min_magnitude=3, thresholds=[3, 3.5])
    >>> nc.null_test(catalog, min_magnitude=3, statistic=scan, n_simulations=19, rng=0).high.shape
    (2,)
    """
    threshold, count = (
        _checks.number(min_magnitude, "min_magnitude"),
        _checks.integer(n_simulations, "n_simulations", 1, 1e7),
    )
    cut = 0.0 if probability is None else _checks.number(probability, "probability", 0, 1)
    _checks.one_of(alternative, "alternative", ALTERNATIVES)
    binning, runner = checked_binning(0.1, time_step), Runner.of(rng, workers, executor, progress)
    _checks.one_of(method, "method", METHODS)
    if statistic is not None and not callable(statistic):
        raise InputError(f"statistic must be a function of a catalogue, not {statistic!r}.")
    if _checks.flag(refit, "refit") and not cut:
        raise InputError("refit=True changes only the declustering, so it needs probability=.")
    table, events = ordered_events(catalog, threshold)
    model: NullModel
    if isinstance(null, EtasFit) or _checks.one_of(null, "null", ("poisson", "etas")) == "etas":
        fit = (
            null
            if isinstance(null, EtasFit)
            else fit_etas(table, min_magnitude=threshold, workers=workers)
        )
        if not _magnitudes.at_least(np.array(threshold), fit.min_magnitude):
            raise InputError(
                f"min_magnitude={threshold:g} is below the ETAS fit's, {fit.min_magnitude:g}."
            )
        model = EtasNull(fit, cut > 0, refit)
        events = model.observed(
            ordered_events(table, fit.min_magnitude)[1], cut, threshold, workers
        )
        pipeline, others = partial(_selected, cut, threshold, window), None
        events = pipeline(events, np.ones(len(events)))
    elif probability is not None:
        raise InputError(
            "probability needs an ETAS null, as in null=fit_etas(...). For the Poisson null of a "
            "declustered catalogue, pass that catalogue."
        )
    else:
        events = events if window is None else mainshocks_of(events, window)
        model, pipeline = PoissonNull(events, window), partial(_selected, 0.0, threshold, None)
        others = table.iloc[:, len(COLUMNS) :]

    if statistic is None:
        measure = partial(default_statistic, threshold, binning, method)
        fit_fmt(
            events.magnitude[1:],
            interevent_times(events),
            min_magnitude=threshold,
            time_step=time_step,
            solver="compiled",
        )  # for its errors
    else:
        measure = partial(_call, statistic, others)
    observed = measure(events)
    per_task = (
        min(25, (100_000 if isinstance(model, PoissonNull) else 5000) // max(len(events), 1))
        if not cut
        else 1
    )
    simulated = simulate_null(model, partial(_through, pipeline, measure), count, per_task, runner)
    result = compare(
        observed, simulated, "poisson" if isinstance(model, PoissonNull) else "etas", alternative
    )
    if result.n_failed:
        warn(
            f"{result.n_failed} of {count} simulations ran away or gave no statistic, and were "
            "left out."
        )
    return result


def simulate_null(
    model: NullModel,
    measure: Callable[[Events, Floats], Measured],
    count: int,
    per_task: int,
    runner: Runner,
) -> list[Measured | None]:
    stage = "Poisson null" if isinstance(model, PoissonNull) else "ETAS null"
    return [
        each
        for task in runner.repeat(stage, partial(_simulate, model, measure), count, per_task)
        for each in task
    ]


def default_statistic(threshold: float, binning: Binning, method: str, events: Events) -> Floats:
    samples = batch.Samples.of([(events.magnitude[1:], interevent_times(events))], threshold)
    return np.asarray(1 + batch.coordinates(samples, binning, method, "compiled")[0, 3])


def _simulate(
    model: NullModel,
    measure: Callable[[Events, Floats], Measured],
    rng: np.random.Generator,
    count: int,
) -> list[Measured | None]:
    outcomes: list[Measured | None] = []
    for _ in range(count):
        try:
            outcomes.append(measure(*model.draw(rng)))
        except (TooFewEventsError, RunawayError):
            outcomes.append(None)
    return outcomes


def _selected(
    cut: float, threshold: float, window: Window | None, events: Events, probability: Floats
) -> Events:
    events = events[probability >= cut].above(threshold)
    return events if window is None else mainshocks_of(events, window)


def _through(
    pipeline: Callable[[Events, Floats], Events],
    measure: Callable[[Events], Floats],
    events: Events,
    probability: Floats,
) -> Floats:
    return measure(pipeline(events, probability))


def _call(
    statistic: Callable[[pd.DataFrame], Any], others: pd.DataFrame | None, events: Events
) -> Floats:
    catalog = events.frame()
    if others is not None and others.shape[1]:
        catalog = pd.concat([catalog, others.take(events.row).reset_index(drop=True)], axis=1)
    value = statistic(catalog)
    is_scan = isinstance(value, pd.DataFrame) and "q_t" in value
    return _checks.floats(value["q_t"] if is_scan else value, "What statistic returns").copy()
