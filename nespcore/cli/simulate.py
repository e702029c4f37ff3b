"""The command `simulate`."""

from ..etas import (
    EXAMPLE_END,
    EXAMPLE_PARAMS,
    EXAMPLE_REGION,
    EXAMPLE_START,
    MAX_EVENTS,
    NAMES,
    simulate_etas,
)
from . import arguments
from .arguments import Commands, Options

_DEFAULT = "default: %(default)s"


def register(commands: Commands) -> None:
    parser = arguments.add_command(
        commands, "simulate", _run, "simulate an ETAS catalogue on a uniform background"
    )
    group = parser.add_argument_group("triggering (c in days, D in km²)")
    for name, value in vars(EXAMPLE_PARAMS).items():
        group.add_argument(f"--{name}", type=float, default=value, metavar="X", help=_DEFAULT)
    group = parser.add_argument_group("catalogue (by default the demo's region and 30 years)")
    arguments.add_region_and_period(group)
    parser.set_defaults(region=EXAMPLE_REGION, start=EXAMPLE_START, end=EXAMPLE_END)
    group.add_argument(
        "--background-rate",
        type=float,
        default=0.25,
        metavar="X",
        help=f"events a day ({_DEFAULT})",
    )
    group.add_argument(
        "--rate-changes",
        type=arguments.dated_value,
        nargs="+",
        default=[],
        metavar="T=X",
        help="the background rate from each later date",
    )
    arguments.add_completeness(group, "from each date, lose the smaller events")
    group.add_argument("--min-magnitude", type=float, default=3.0, metavar="M", help=_DEFAULT)
    group.add_argument(
        "--max-magnitude", type=float, metavar="M", help="default: 4.5 above the least"
    )
    group.add_argument("--b-value", type=float, default=1.0, metavar="B", help=_DEFAULT)
    group.add_argument(
        "--max-events",
        type=int,
        default=MAX_EVENTS,
        metavar="N",
        help=f"a runaway stops here ({_DEFAULT})",
    )
    parser.add_argument("--seed", type=int, metavar="N", help="default: a fresh one")
    arguments.add_catalog_output(parser)


def _run(options: Options) -> None:
    arguments.check_catalog_output(options)
    names = (
        "region",
        "start",
        "end",
        "min_magnitude",
        "max_magnitude",
        "b_value",
        "max_events",
    )
    catalog = simulate_etas(
        {name: getattr(options, name) for name in NAMES},
        **{name: getattr(options, name) for name in names},
        background_rate=[(options.start, options.background_rate), *options.rate_changes],
        completeness=options.completeness or None,
        rng=options.seed,
    )
    arguments.write_catalog_output(catalog, options)
