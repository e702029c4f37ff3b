"""The command `decluster`."""

import sys

import pandas as pd

from .. import _checks
from .._errors import InputError
from ..catalog.selection import select
from ..etas.fit import fit_etas
from ..study.text import etas_sentence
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
        help="write only the events whose background probability reaches P (default: all)",
    )
    arguments.add_catalog_output(parser)
    arguments.add_running(parser)


def _run(options: Options) -> None:
    arguments.check_catalog_output(options)
    catalog = select(
        arguments.read(options), min_depth=options.min_depth, max_depth=options.max_depth
    )
    result, message = _by_etas(catalog, options)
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
        workers=options.workers,
        progress=arguments.shows_progress(options),
    )
    return fit.decluster(cut), etas_sentence("all", vars(fit) | {"params": vars(fit.params)})
