"""The command `decluster`."""

import sys

import pandas as pd

from .. import _checks
from .._errors import InputError, TooFewEventsError, warn
from ..catalog.cleaning import usable_events
from ..catalog.events import ordered_events
from ..catalog.selection import select
from ..etas.fit import fit_etas
from ..study.text import etas_sentence
from ..windows import WINDOWS, decluster_windows
from . import arguments
from .arguments import Commands, Options


def register(commands: Commands) -> None:
    parser = arguments.add_command(
        commands, "decluster", _run, "tell the background events from the triggered ones"
    )
    arguments.add_reading(parser)
    arguments.add_selection(parser, "the threshold magnitude, which ETAS needs")
    parser.add_argument(
        "--probability",
        type=float,
        default=0.0,
        metavar="P",
        help=(
            "with ETAS, write only the events whose background probability reaches P (default: all)"
        ),
    )
    parser.add_argument(
        "--decluster", choices=("etas", *WINDOWS), default="etas", help="default: etas"
    )
    parser.add_argument(
        "--foreshock-fraction",
        type=float,
        default=1.0,
        metavar="F",
        help="of a window's time (default: 1)",
    )
    parser.add_argument(
        "--mainshocks", action="store_true", help="with a window, write only the mainshocks"
    )
    arguments.add_tolerance(parser)
    arguments.add_catalog_output(parser)
    arguments.add_running(parser)


def _run(options: Options) -> None:
    arguments.check_catalog_output(options)
    catalog, left_out = usable_events(arguments.read(options))
    for cause, count in left_out.items():
        if count:
            warn(f"Left out: {count} {cause}.")
    catalog = select(catalog, min_depth=options.min_depth, max_depth=options.max_depth)
    result, message = (_by_etas if options.decluster == "etas" else _by_windows)(catalog, options)
    arguments.write_catalog_output(result, options)
    if not options.quiet:
        print(message, file=sys.stderr)


def _by_etas(catalog: pd.DataFrame, options: Options) -> tuple[pd.DataFrame, str]:
    if options.min_magnitude is None:
        raise InputError("ETAS needs --min-magnitude, at or above the magnitude of completeness.")
    cut = _checks.number(options.probability, "--probability", 0, 1)
    fit = fit_etas(
        catalog,
        min_magnitude=options.min_magnitude,
        region=options.region,
        start=options.start,
        end=options.end,
        tolerance=options.tolerance,
        workers=options.workers,
        progress=arguments.shows_progress(options),
    )
    return fit.decluster(cut), etas_sentence("all", vars(fit) | {"params": vars(fit.params)})


def _by_windows(catalog: pd.DataFrame, options: Options) -> tuple[pd.DataFrame, str]:
    events = ordered_events(catalog, options.min_magnitude)[1]
    marked = decluster_windows(
        catalog.take(events.row),
        window=options.decluster,
        foreshock_fraction=options.foreshock_fraction,
    )
    result = select(marked, region=options.region, start=options.start, end=options.end)
    if result.empty:
        raise TooFewEventsError("The selection leaves no events.")
    message = f"{result['mainshock'].sum():,} of {len(result):,} events are mainshocks."
    return result[result["mainshock"] | (not options.mainshocks)], message
