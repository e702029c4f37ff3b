"""The command `forecast`."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from .. import _checks, _files
from .._errors import InputError, warn
from .._extras import require
from ..catalog import period, select, usable_events
from ..etas import fit_etas
from ..io import write_catalog
from . import arguments
from .arguments import Commands, Options

_FIGURES = (".png", ".pdf", ".svg")


def register(commands: Commands) -> None:
    parser = arguments.add_command(
        commands, "forecast", _run, "fit ETAS and simulate a later period, as a research forecast"
    )
    arguments.add_reading(parser)
    group = parser.add_argument_group("forecast")
    group.add_argument("--min-magnitude", type=float, required=True, metavar="M")
    arguments.add_region_and_period(group, needs_start=True)
    group.add_argument("--fit-start", metavar="T", help="default: the first event")
    group.add_argument("--fit-end", metavar="T", help="default: --start")
    group.add_argument("--min-depth", type=float, metavar="KM")
    group.add_argument("--max-depth", type=float, metavar="KM")
    group.add_argument("--simulations", type=int, default=1000, metavar="N", help="default: 1000")
    group.add_argument("--seed", type=int, metavar="N", help="default: a fresh one")
    arguments.add_etas(parser, "adaptive")
    parser.add_argument(
        "--out", type=Path, metavar="FILE", help="in CSEP's format (default: standard output)"
    )
    parser.add_argument(
        "--figure", type=Path, metavar="FILE", help="the counts and the map: .png, .pdf or .svg"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace a FILE that exists")
    arguments.add_running(parser)


def _run(options: Options) -> None:
    _check(options)
    catalog, left_out = usable_events(arguments.read(options))
    for cause, count in left_out.items():
        if count:
            warn(f"Left out: {count} {cause}.")
    catalog = select(catalog, min_depth=options.min_depth, max_depth=options.max_depth)
    fit = fit_etas(
        catalog,
        min_magnitude=options.min_magnitude,
        region=options.region,
        start=options.fit_start,
        end=options.fit_end or options.start,
        workers=options.workers,
        progress=arguments.shows_progress(options),
        **arguments.etas_options(options),
    )
    forecast = fit.forecast(
        catalog,
        start=options.start,
        end=options.end,
        n_simulations=options.simulations,
        rng=options.seed,
        workers=options.workers,
    )
    write_catalog(forecast, options.out or sys.stdout.buffer, format="csep")
    if options.figure:
        is_past = len(select(catalog, start=options.start)) > 0
        _draw(forecast, catalog if is_past else None, options.figure)
    if not options.quiet:
        counts = np.bincount(forecast["catalog_id"], minlength=options.simulations)
        low, median, high = np.quantile(counts, [0.025, 0.5, 0.975], method="inverted_cdf")
        print(
            f"Events of M ≥ {fit.min_magnitude:g}: the median is {median:,}, and 95% of "
            f"{len(counts):,} simulations have {low:,} to {high:,}. This is a research forecast, "
            "not a warning.",
            file=sys.stderr,
        )


def _check(options: Options) -> None:
    """Refuse before the fit, not after it."""
    start, end = period(options.start, options.end)
    if start is None or end is None:
        raise InputError("A forecast needs both --start and --end.")
    if (fit_end := period(options.fit_start, options.fit_end)[1]) is not None and fit_end > start:
        raise InputError(f"--fit-end {options.fit_end} lies after --start {options.start}.")
    _checks.integer(options.simulations, "--simulations", 1)
    for flag, path in {"--out": options.out, "--figure": options.figure}.items():
        if path is not None:
            arguments.check_output(flag, path, options)
    if options.figure:
        _checks.one_of(options.figure.suffix.lower(), "--figure's ending", _FIGURES)
        require("matplotlib", "report", "--figure")


def _draw(forecast: pd.DataFrame, observed: pd.DataFrame | None, path: Path) -> None:
    from matplotlib.figure import Figure

    from .. import plot

    figure = Figure(figsize=(10.5, 4.2), dpi=130, layout="constrained")
    figure.suptitle(f"Research forecast of M ≥ {forecast.attrs['min_magnitude']:g}")
    plot.forecast_counts(forecast, observed=observed, ax=figure.add_subplot(1, 2, 1))
    plot.forecast_map(forecast, observed=observed, ax=figure.add_subplot(1, 2, 2))
    _files.write_file(path, lambda file: figure.savefig(file, format=path.suffix[1:].lower()))
