"""Running a whole study."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from .. import _parallel
from .._checks import Seed
from .._progress import Progress, reporter
from .._version import __version__
from ..catalog.region import RegionLike
from ..catalog.table import CatalogLike, as_catalog
from ..catalog.times import Instant
from ..inference.scan_fits import MIN_EVENTS
from . import fluctuation_tables, fmt_tables, preparation, storage
from .declustering import Sample, declustered
from .findings import WHOLE, Findings
from .result import Study
from .settings import PROBABILITIES, checked_settings, recorded_seed

# Each adds its tables for one sample, and returns its columns of the summary.
_ANALYSES = (fmt_tables.add_scans, fmt_tables.add_fits, fluctuation_tables.add_fluctuation)


def analyze(
    catalog: CatalogLike,
    *,
    min_magnitude: float,
    region: RegionLike | None = None,
    exclude: RegionLike | None = None,
    start: Instant | None = None,
    end: Instant | None = None,
    min_depth: float | None = None,
    max_depth: float | None = None,
    decluster: str | None = "etas",
    probabilities: Sequence[float] = PROBABILITIES,
    time_step: float | None = None,
    min_events: int = MIN_EVENTS,
    rng: Seed = None,
    workers: int | None = None,
    progress: Progress = None,
) -> Study:
    """Decluster a catalogue, and analyse it whole and declustered."""
    settings = checked_settings(
        min_magnitude=min_magnitude, region=region, exclude=exclude, start=start, end=end,
        min_depth=min_depth, max_depth=max_depth, decluster=decluster, probabilities=probabilities,
        time_step=time_step, min_events=min_events,
    )  # fmt: skip
    found = Findings(
        settings, recorded_seed(rng), _parallel.worker_count(workers), reporter(progress)
    )
    given = as_catalog(catalog)
    # Positions stand in for the index, whose labels may repeat.
    rows, left_out = preparation.usable(given.reset_index(drop=True))
    events = preparation.above_threshold(preparation.within_depths(rows, settings), settings)
    events, samples = declustered(events, WHOLE, found)
    for sample in samples:
        found.add("summary", sample.label, [_analysed(sample, found)])
    results = {
        "format_version": storage.FORMAT_VERSION,
        "package_version": __version__,
        "settings": settings.as_json(),
        "seed": found.seed,
        "data": {
            "n_given": len(given),
            "left_out": left_out,
            "n_selected": int(events["selected"].sum()),
        },
        "etas": found.etas,
        "skipped": found.skipped,
        "warnings": found.warnings,
    }
    tables: dict[str, pd.DataFrame] = {
        "catalog": events.set_axis(given.index[events.index]),
        **found.tables(),
    }
    return Study(storage.strict_json(results), tables)


def _analysed(sample: Sample, found: Findings) -> dict[str, Any]:
    summary: dict[str, Any] = {"n_events": len(sample.catalog)}
    for analysis in _ANALYSES:
        summary |= analysis(sample, found)
    return summary
