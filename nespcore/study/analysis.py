"""Running a whole study."""

import inspect
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .. import _parallel
from .._checks import Seed
from .._progress import Progress
from .._version import __version__
from ..catalog import CatalogLike, all_events, as_catalog, usable_events
from . import (
    answers,
    check_tables,
    fluctuation_tables,
    fmt_tables,
    fmtd_tables,
    interval_tables,
    magnitude_tables,
    map_tables,
    method_tables,
    null_tables,
    preparation,
    stationarity,
    storage,
)
from .findings import Findings
from .progress import Meter
from .result import Study
from .samples import Sample, declustered
from .settings import DEFAULTS, Settings, default_simulations, recorded_seed

# Each adds its tables for one sample, and returns its columns of the summary.
_ANALYSES = (
    fmt_tables.add_scans,
    fmt_tables.add_fits,
    map_tables.add_map,
    fmtd_tables.add_fmtd,
    magnitude_tables.add_magnitude_laws,
    interval_tables.add_interval_laws,
    fluctuation_tables.add_fluctuation,
    check_tables.add_checks,
)


def analyze(
    catalog: CatalogLike,
    *,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
    **settings: Any,
) -> Study:
    """Decluster a catalogue, and run every analysis on it, whole and declustered.

    Events without a magnitude, exact duplicates and types known not to be earthquakes are left out
    and counted. A method that does not apply is left out with its reason.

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
        Of each null. 0 skips the null tests and the intervals. By default 199, but 39 above 50,000
        events and 19 above 200,000.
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
    asked = Settings(**settings).checked()
    found = Findings(
        asked,
        recorded_seed(rng),
        _parallel.worker_count(workers),
        meter := Meter(progress),
        _parallel.checked_executor(executor),
    )
    given = as_catalog(catalog)
    sources = given.attrs.pop("sources", [])
    # Positions stand in for the index, whose labels may repeat.
    rows, left_out = usable_events(given.reset_index(drop=True))
    rows = preparation.within_depths(rows, asked)
    complete_from = magnitude_tables.add_completeness(
        rows[preparation.is_selected(all_events(rows), asked)], found
    )
    if is_estimated := bool(np.isnan(asked.min_magnitude)):
        found.settings = replace(asked, min_magnitude=complete_from)

    rows, parts = preparation.above_threshold(rows, found.settings), []
    if asked.simulations < 0:
        found.settings = replace(found.settings, simulations=default_simulations(len(rows)))
    meter.expect(layers := preparation.layers(rows, found), found.settings)
    for layer, part in layers.items():
        samples = declustered(part, layer, found)
        marked = samples[0].layer
        parts.append(marked if asked.moho is None else marked.assign(layer=layer))
        summaries = [_analysed(sample, found) for sample in samples]
        stationarity.add_stationarity(samples[0], found)
        answers.add_answers(samples, found)
        method_tables.add_methods(samples, found)
        for sample, summary in zip(samples, summaries, strict=True):
            found.add(
                "summary", sample.label, [summary | null_tables.pvalues_of(sample.label, found)]
            )
    meter.close()
    events = pd.concat(parts).sort_index()
    results = {
        "format_version": storage.FORMAT_VERSION,
        "package_version": __version__,
        "settings": found.settings.as_json(),
        "seed": found.seed,
        "data": {
            "sources": sources,
            "n_given": len(given),
            "left_out": left_out,
            "n_selected": int(events["selected"].sum()),
            "min_magnitude_estimated": is_estimated,
        },
        "etas": found.etas,
        "skipped": found.skipped,
        "warnings": found.warnings,
    }
    tables = {"catalog": events.set_axis(given.index[events.index]), **found.tables()}
    return Study(storage.strict_json(results), tables)


def _with_settings(signature: inspect.Signature) -> inspect.Signature:
    catalog, *running, _ = signature.parameters.values()
    named = (running[0].replace(name=name, default=value, annotation=signature.empty)
             for name, value in DEFAULTS.items())  # fmt: skip
    return signature.replace(parameters=[catalog, *named, *running])


# So that help() and completion list the settings by name.
analyze.__signature__ = _with_settings(inspect.signature(analyze))  # type: ignore[attr-defined]


def _analysed(sample: Sample, found: Findings) -> dict[str, Any]:
    summary: dict[str, Any] = {"n_events": len(sample.catalog)}
    for analysis in _ANALYSES:
        summary |= analysis(sample, found)
    return summary
