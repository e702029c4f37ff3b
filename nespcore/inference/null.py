"""Null tests through the whole pipeline."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks, _magnitudes
from .._checks import Floats, Seed
from .._errors import InputError, warn
from .._progress import Progress
from ..catalog import (
    COLUMNS,
    NO_GAPS,
    CatalogLike,
    Events,
    Gaps,
    flaws,
    interevent_times,
    ordered_events,
)
from ..declustering import METHODS, Declusterer, Scope, Stochastic, Window, Windows
from ..etas import EtasFit, Model, fit_etas, model_of
from ..fmt import FMT_METHODS, checked_binning, fit_fmt
from . import doubts
from .choices import Choices
from .experiment import Experiment, poisson_null
from .fit_check import FitCheck
from .nulls import TITLES, EtasNull, Null, OmoriNull
from .repetition import Runner
from .significance import ALTERNATIVES, NullTest, compare
from .statistics import Statistic, q_t_at_threshold

_FALSE_CLUSTERING = (flaws.kinds.STRAY_DATE, flaws.kinds.GAP, flaws.kinds.DUPLICATES)


def null_test(
    catalog: CatalogLike,
    *,
    min_magnitude: float,
    null: str | EtasFit = "poisson",
    probability: float | None = None,
    statistic: Callable[[pd.DataFrame], Any] | None = None,
    n_simulations: int = 999,
    alternative: str = "greater",
    decluster: str | None = None,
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
    null : "poisson", "varying-poisson", "omori", "etas" or EtasFit
        The same events in shuffled order at uniform random times; the same within each piece of a
        slowly changing rate; the same under Omori's law with a background, fitted after the largest
        event, while earlier events stay as they are; or catalogues simulated from an ETAS fit,
        which keep the largest 1% of the real events, and of which only the targets count.
        "etas" makes a classic fit, but on a real catalogue pass an adaptive one.
    probability : float, optional
        With an ETAS null, keep the events with φ at least this. Each simulation gets its own u and
        φ at the fitted parameters.
    statistic : callable, optional
        Takes a catalogue, and returns a number, an array, or a scan, whose ``q_t`` or ``q`` is
        used. By default q_T of `fit_fmt`.
        Simulated arrays are cut or padded to the length of the real one.
        With an ETAS null it sees only the five standard columns. It is called from several threads,
        unless ``workers=1``. Within it, `scan_space` scans each simulation at the real nodes.
    n_simulations : int
    alternative : {"greater", "less", "two-sided"}
    decluster : str, optional
        A method of `decluster`, through which the catalogue and every simulation go. "etas" cuts at
        `probability`, by default 0.7. A Poisson null is made large enough to leave as many events
        as the catalogue does.
    window : str or callable, optional
        The same for a window of `decluster_windows`, which may be your own.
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
        Where a study would answer "undecided": too few events, a q_T on its bound, simulations
        that failed, or an ETAS fit whose declustered simulations are unlike the catalogue.

    See Also
    --------
    analyze, fit_etas, decluster, confidence_intervals

    Notes
    -----
    A large p-value means "not rejected", never "is Poissonian". A change of rate or of completeness
    rejects the Poisson null, and that of a classic ETAS fit, as correlation does. Do not put a
    catalogue that was cut at φ to the Poisson null: the cut alone raises q_T.

    The q_T of one aftershock sequence often rests on its bound of 2, so give the Omori null
    ``method="mle"``, which has none. Secondary aftershocks can reject that null.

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
    threshold = _checks.number(min_magnitude, "min_magnitude")
    count = _checks.integer(n_simulations, "n_simulations", 1, 1e7)
    cut = 0.0 if probability is None else _checks.number(probability, "probability", 0, 1)
    _checks.one_of(alternative, "alternative", ALTERNATIVES)
    binning, runner = checked_binning(0.1, time_step), Runner.of(rng, workers, executor, progress)
    _checks.one_of(method, "method", FMT_METHODS)
    if statistic is not None and not callable(statistic):
        raise InputError(f"statistic must be a function of a catalogue, not {statistic!r}.")
    table, events = ordered_events(catalog, threshold)
    if decluster is not None and window is not None:
        raise InputError("Give decluster or window, not both.")
    clusters: Declusterer | None = None if window is None else Windows(window)
    if decluster is not None and _checks.one_of(decluster, "decluster", METHODS) != "etas":
        clusters = METHODS[decluster].prepare(table, Scope(threshold, workers=workers))
    if decluster == "etas" and probability is None:
        cut = 0.7
    if _checks.flag(refit, "refit") and not cut:
        raise InputError("refit=True changes only the declustering, so it needs probability=.")
    name = "etas" if isinstance(null, EtasFit) else _checks.one_of(null, "null", TITLES)
    if probability is not None and "etas" not in (name, decluster):
        raise InputError(
            "probability needs an ETAS null, as in null=fit_etas(...), or decluster='etas'."
        )
    if name == "omori" and (decluster is not None or window is not None):
        raise InputError("The Omori null is of a whole sequence, so it takes no declustering.")
    fit = null if isinstance(null, EtasFit) else None
    if fit is None and "etas" in (name, decluster):
        fit = fit_etas(table, min_magnitude=threshold, workers=workers)
    elif fit is None:  # a fit has warned already
        # A sequence falls silent as it decays, and the Omori null expects that.
        kinds = (flaws.kinds.DUPLICATES,) if name == "omori" else _FALSE_CLUSTERING
        flaws.warn_of_flaws(flaws.Record(events, table.index), kinds)
    sieve = _Sieve(Stochastic(fit, refit) if fit and cut else None, cut, threshold, clusters)
    is_etas = fit is not None and name == "etas"
    if fit is not None and is_etas:
        events = _stood_for(model_of(fit), table, cut, threshold)
    is_kept = sieve.probabilities(events, runner.random, runner.workers) > 0
    kept, others = events[is_kept], None if is_etas else table.iloc[:, len(COLUMNS) :]
    model: Null
    if fit and is_etas:
        model = EtasNull.of(fit)
    elif name == "omori":
        model = OmoriNull.of(kept)
    else:
        model = poisson_null(name, events, is_kept, sieve, 1, runner)

    choices = Choices()
    measure = partial(q_t_at_threshold, threshold, binning, method)
    if statistic is not None:
        measure = partial(_call, statistic, others, choices)
    gaps = model_of(fit).domain.gaps if fit and is_etas else NO_GAPS
    if statistic is None:
        measure = partial(_without_gaps, measure, gaps)
    observed, measured = (
        (measure(kept), "q_t") if statistic is None else _named(statistic, others, choices, kept)
    )
    if statistic is None and np.isnan(observed):
        rows = kept.magnitude[1:], interevent_times(kept)
        fit_fmt(*rows, min_magnitude=threshold, time_step=time_step)  # raises the cause
    per_task = min(25, (5000 if model.name == "etas" else 100_000) // max(len(events), 1))
    check = None
    if fit is not None and is_etas and (cut or clusters) and len(kept) >= doubts.FEWEST_EVENTS:
        check = FitCheck.of(fit, gaps.spliced(kept))
    experiment = Experiment(model, sieve, partial(_of_kept, measure, check))
    trials = experiment.simulate(count, 1 if cut else per_task, runner)
    values, figures = (
        [None if each is None else each[k] for each in trials.values] for k in (0, 1)
    )
    result = replace(compare(observed, values, model.name, alternative), _measured=measured)
    messages = doubts.of_events(len(kept))
    if fit is not None and is_etas:
        messages += doubts.of_fit(fit) + (
            check.doubts(
                gaps.spliced(kept), figures, trials.sizes, is_strict=result.pvalue <= doubts.LEVEL
            )
            if check
            else []
        )
    if isinstance(model, OmoriNull):
        messages += doubts.of_sequence(len(model.earlier) - 1, len(model.aftershocks))
    if statistic is None and method == "lar":
        remedy = 'method="mle", which has no bound' if name == "omori" else doubts.MORE_EVENTS
        messages += doubts.of_estimate(observed, result.pvalue, remedy)
    if result.n_failed:
        messages.append(
            f"{result.n_failed} of {count} simulations ran away or gave no statistic, and were "
            "left out."
        )
    for message in messages:
        warn(message)
    return result


@dataclass(frozen=True, eq=False)
class _Sieve(Declusterer):
    """A cut at φ, then the threshold, then a method that forms clusters. Each may be absent."""

    graded: Declusterer | None
    cut: float
    threshold: float
    clusters: Declusterer | None

    def probabilities(self, events: Events, rng: Seed, workers: int) -> Floats:
        kept = _magnitudes.at_least(events.magnitude, self.threshold) & (events.row >= 0)
        if self.graded is not None:
            kept &= self.graded.probabilities(events, rng, workers) >= self.cut
        if self.clusters is not None:
            kept[kept] = self.clusters.probabilities(events[kept], rng, workers) > 0
        return kept.astype(float)


def _without_gaps(measure: Statistic, gaps: Gaps, events: Events) -> Floats:
    return measure(gaps.spliced(events))


def _of_kept(
    measure: Statistic, check: FitCheck | None, events: Events, probability: Floats
) -> tuple[Floats, Floats | None]:
    kept = events[probability > 0]
    return measure(kept), check(check.gaps.spliced(kept)) if check else None


def _stood_for(model: Model, catalog: pd.DataFrame, cut: float, threshold: float) -> Events:
    """The real events that an ETAS null's simulations stand for, among the outsiders."""
    if not _magnitudes.at_least(np.array(threshold), model.domain.min_magnitude):
        raise InputError(
            f"min_magnitude={threshold:g} is below the ETAS fit's, {model.domain.min_magnitude:g}."
        )
    events = ordered_events(catalog, model.domain.min_magnitude)[1]
    events, fitted = events[model.are_targets(events)], model.events[model.history.is_target]
    own, given = (each.time + 1j * each.latitude for each in (fitted, events))
    if np.sum(np.isin(given, own)) <= len(given) / 2:
        return model.with_outsiders(events)  # they are another catalogue's
    wanted = (model.probability[model.history.is_target] >= cut) & _magnitudes.at_least(
        fitted.magnitude, threshold
    )
    if (missing := int(np.sum(~np.isin(own[wanted], given)))) > 0.02 * wanted.sum():
        raise InputError(
            f"The catalogue lacks {missing:,} of the {wanted.sum():,} events of the ETAS fit "
            "that the simulations stand for. Pass the catalogue that was fitted, decluster "
            "with probability=, and make any other selection inside statistic=."
        )
    return model.with_outsiders(replace(fitted, row=np.where(np.isin(own, given), fitted.row, -1)))


def _call(
    statistic: Callable[[pd.DataFrame], Any],
    others: pd.DataFrame | None,
    choices: Choices,
    events: Events,
) -> Floats:
    return _named(statistic, others, choices, events)[0]


def _named(
    statistic: Callable[[pd.DataFrame], Any],
    others: pd.DataFrame | None,
    choices: Choices,
    events: Events,
) -> tuple[Floats, str | None]:
    """The statistic's values, and their name if they are a column of a scan."""
    catalog = events.frame()
    if others is not None and others.shape[1]:
        catalog = pd.concat([catalog, others.take(events.row).reset_index(drop=True)], axis=1)
    with choices.in_force():
        value = statistic(catalog)
    if isinstance(value, pd.DataFrame):
        is_of_law = "q" in value and "reason" in value
        value = value.get("q_t", value["q"] if is_of_law else value)
    name = value.name if isinstance(value, pd.Series) and isinstance(value.name, str) else None
    return _checks.floats(value, "What statistic returns").copy(), name
