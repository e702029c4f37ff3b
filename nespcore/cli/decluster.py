"""The command `decluster`."""

import argparse
import sys

from .. import _checks
from .._errors import InputError, TooFewEventsError, warn
from .._parallel import worker_count
from ..catalog import ordered_events, select, usable_events
from ..declustering import METHODS, WINDOWS, Declusterer, Scope, Stochastic, prepared
from ..study import etas_json, etas_sentence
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
    parser.add_argument("--decluster", choices=tuple(METHODS), default="etas", help="default: etas")
    parser.add_argument(
        "--foreshock-fraction",
        type=float,
        default=1.0,
        metavar="F",
        help="of a window's time (default: 1)",
    )
    parser.add_argument("--mainshocks", action="store_true", help="write only the mainshocks")
    parser.add_argument(
        "--option",
        type=_option,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="one of the method's own options; may be repeated",
    )
    parser.add_argument(
        "--seed", type=int, metavar="N", help="of the thinning (default: a fresh one)"
    )
    arguments.add_etas(parser, "classic")
    arguments.add_catalog_output(parser)
    arguments.add_running(parser)


def _run(options: Options) -> None:
    arguments.check_catalog_output(options)
    catalog, left_out = usable_events(arguments.read(options))
    for cause, count in left_out.items():
        if count:
            warn(f"Left out: {count} {cause}.")
    catalog = select(catalog, min_depth=options.min_depth, max_depth=options.max_depth)
    method = METHODS[options.decluster]
    cut = _checks.number(options.probability, "--probability", 0, 1)
    if method.is_graded and options.min_magnitude is None:
        raise InputError("ETAS needs --min-magnitude, at or above the magnitude of completeness.")
    limits = {name: getattr(options, name) for name in ("region", "start", "end")}
    chosen = dict(options.option)
    if method.is_graded:
        chosen |= arguments.etas_options(options)
    elif options.decluster in WINDOWS:
        chosen.setdefault("foreshock_fraction", options.foreshock_fraction)
    progress, workers = arguments.shows_progress(options), worker_count(options.workers)
    scope = Scope(options.min_magnitude, **limits, workers=workers, progress=progress)
    declusterer = prepared(options.decluster, catalog, scope, chosen)
    if isinstance(declusterer, Stochastic):
        fit = declusterer.fit
        marked = Declusterer.marked(
            declusterer, *ordered_events(catalog, fit.min_magnitude), None, workers
        )
        result = fit.decluster(cut).assign(mainshock=marked["mainshock"], cluster=marked["cluster"])
        message = etas_sentence("all", etas_json(fit))
    else:
        used = catalog.take(ordered_events(catalog, options.min_magnitude)[1].row)
        result = select(
            declusterer.marked(*ordered_events(used, None), options.seed, workers), **limits
        )
        if result.empty:
            raise TooFewEventsError("The selection leaves no events.")
        message = f"{result['mainshock'].sum():,} of {len(result):,} events are mainshocks."
    arguments.write_catalog_output(result[result["mainshock"] | (not options.mainshocks)], options)
    if not options.quiet:
        print(message, file=sys.stderr)


def _option(text: str) -> tuple[str, float | str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, not {text!r}")
    try:
        return name.replace("-", "_"), float(value)
    except ValueError:
        return name.replace("-", "_"), value
