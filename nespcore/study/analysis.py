"""Running a study: select, decluster, run the parts, collect."""

import inspect
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks, _parallel
from .._checks import Seed
from .._progress import Progress
from .._version import __version__
from ..catalog import CatalogLike, all_events, as_catalog, usable_events
from ..etas import large_events, model_of
from . import preparation, storage
from .labels import Label
from .layer import Layer, declustered, etas_json
from .parts import chosen
from .parts.contract import Part
from .progress import Meter
from .result import Study
from .rows import Rows, in_summary, tables_of
from .run import Run
from .screening import Screening
from .settings import DEFAULTS, Settings, recorded_seed
from .simulations import Simulations

_COST_OF_ETAS = 12  # in the unit of a part's


def analyze(
    catalog: CatalogLike,
    *,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
    **settings: Any,
) -> Study:
    """Decluster a catalogue, and run the parts of a study on it, whole and declustered.

    Events without a magnitude, exact duplicates and types known not to be earthquakes are left out
    and counted. So are the placeholder magnitudes and stray dates that `check_catalog` finds; its
    findings are the table "flaws". A method that does not apply is left out with its reason.

    Parameters
    ----------
    catalog : DataFrame
        Pass it uncut: events outside the region and the period still trigger those inside.
    min_magnitude : float, optional
        By default the completeness of the selected events, by maximum curvature plus 0.2.
    region, exclude, start, end, min_depth, max_depth
        As in `select`.
    moho : float, array_like or path, optional
        As in `split_at_moho`. The study then runs on the crustal and the subcrustal layer apart.
    decluster : str
        A method of `decluster`, or "none". Where ETAS cannot be fitted, as on a global catalogue,
        nearest neighbours take its place.
    model : {"adaptive", "classic"}, AdaptiveModel or dict
        The ETAS model. "classic" is the papers' procedure.
    neighbours, min_bandwidth : optional
        As in `fit_etas`.
    probabilities : sequence of float
        The cuts on the ETAS background probability.
    time_step : float, optional
        Of the scans, as in `fit_fmt`. The lowest threshold always gets both kinds of fit.
    interval_cutoff : float
        In days, the `cutoff` of the laws of interevent time.
    min_events : int
        The smallest sample that a scan fits.
    tolerance : float, optional
        As in `fit_etas`.
    simulations : int, optional
        Of each null, exactly. 0 skips the null tests and the intervals. By default an answer takes
        from 20 to 999, until it is settled, and the rest takes 199. Above 50,000 events all take
        39 at most, and above 200,000 they take 20.
    parts : sequence of str, optional
        Run only these: "answers", "long-range", "fmt", "maps", "distance", "magnitudes",
        "intervals", "memory", "checks", "nulls" (which brings "fmt") and "methods". A part gives
        the same figures whatever runs beside it. By default all.
    gaps : pairs of dates, optional
        Time that was not observed. Intervals, the ETAS fit and every null leave it out.
    rng : int or numpy.random.Generator, optional
        The results record a seed that repeats them.
    workers, progress
        As in `fit_etas`.
    executor : concurrent.futures.Executor, optional
        For the simulations and resamples.

    Returns
    -------
    Study
        Warnings are kept in it, and not raised.

    See Also
    --------
    load_study, run_batch, nespcore.report.write_report

    Examples
    --------
    >>> import nespcore as nc
    >>> study = nc.analyze(nc.example_catalog(), min_magnitude=3.8, decluster="uhrhammer",
    ...                    simulations=19)
    >>> study.summary["sample"].tolist()
    ['full', 'uhrhammer']
    """
    _checks.keywords(settings, DEFAULTS, "analyze")
    asked, meter = Settings(**settings).checked(), Meter(progress)
    parts, threads = chosen(asked.parts), _parallel.worker_count(workers)
    run = Run(asked, recorded_seed(rng), threads, meter, _parallel.checked_executor(executor))

    given = as_catalog(catalog)
    sources = given.attrs.pop("sources", [])
    # Positions stand in for the index, whose labels may repeat.
    events, left_out = usable_events(given.reset_index(drop=True))
    screening = Screening(given.index)
    events = screening.without_placeholders(preparation.within_depths(events, asked))
    with run.noting(Label()):
        selected = events[preparation.is_selected(all_events(events), asked)]
    if is_estimated := bool(np.isnan(asked.min_magnitude)):
        run.settings = replace(asked, min_magnitude=preparation.estimated_threshold(selected))
    with run.noting(Label()):
        events = screening.without_stray_dates(events, run.settings)
        run.settings, run.doubts = screening.settings_for(events, run.settings), screening.doubts
        events = preparation.above_threshold(events, run.settings)
    run.n_events = int(events["selected"].sum())
    rows = [
        each for part in parts if part.of_all_sizes for each in part.of_all_sizes(selected, run)
    ]

    needs_etas = bool(run.n_simulations) and any(part.needs_etas for part in parts)
    cost_of_etas = _COST_OF_ETAS if needs_etas or asked.decluster == "etas" else 0
    cost = cost_of_etas + sum(part.cost for part in parts)
    layers: dict[str, Layer] = {}
    for name, own in preparation.layers(events, run).items():
        unit = len(own) / len(events) / cost
        meter.begin(unit * cost_of_etas)
        layers[name] = declustered(own, name, run, needs_etas=needs_etas)
        rows += _rows_of(layers[name], parts, meter, unit)
    meter.close()

    marked = pd.concat(
        layer.full.marked if asked.moho is None else layer.full.marked.assign(layer=name)
        for name, layer in layers.items()
    ).sort_index()
    results = {
        "format_version": storage.FORMAT_VERSION,
        "package_version": __version__,
        "settings": run.settings.as_json(),
        "seed": run.seed,
        "data": {
            "sources": sources,
            "n_given": len(given),
            "left_out": left_out | screening.left_out,
            "n_selected": int(marked["selected"].sum()),
            "min_magnitude_estimated": is_estimated,
        },
        "etas": {name: etas_json(layer.etas) for name, layer in layers.items() if layer.etas},
        "skipped": run.skipped,
        "warnings": run.warnings,
    }
    tables = {
        "catalog": marked.set_axis(given.index[marked.index]),
        **tables_of([*rows, screening.rows()]),
    }
    return Study(storage.strict_json(results), tables)


def _rows_of(layer: Layer, parts: Sequence[Part], meter: Meter, unit: float) -> Iterator[Rows]:
    for sample in layer.samples:
        yield in_summary(sample.label, {"n_events": len(sample.catalog)})
    if layer.etas is not None:
        yield Rows("etas_periods", layer.full.label, layer.etas.periods)
        yield Rows("large_events", layer.full.label, large_events(model_of(layer.etas)))
    simulations, waiting = Simulations(layer), [part.register for part in parts if part.register]
    for part in parts:
        meter.begin(unit * part.cost, 2 * len(layer.samples))
        # Every statistic is known before the first catalogue is drawn.
        while part.register and waiting:
            waiting.pop(0)(layer, simulations)
        yield from part.tables(layer, simulations)


def _with_settings(signature: inspect.Signature) -> inspect.Signature:
    catalog, *running, _ = signature.parameters.values()
    named = (running[0].replace(name=name, default=value, annotation=signature.empty)
             for name, value in DEFAULTS.items())  # fmt: skip
    return signature.replace(parameters=[catalog, *named, *running])


# So that help() and completion list the settings by name.
analyze.__signature__ = _with_settings(inspect.signature(analyze))  # type: ignore[attr-defined]
