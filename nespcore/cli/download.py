"""The command `download`."""

import sys
from pathlib import Path

from ..io import AGENCIES, TIMEOUT, downloading
from . import arguments
from .arguments import Commands, Options


def register(commands: Commands) -> None:
    parser = arguments.add_command(
        commands, "download", _run, "fetch a catalogue from an FDSN event service, or resume that"
    )
    parser.add_argument("service", metavar="SERVICE", help=f"{', '.join(AGENCIES)}, or a base URL")
    group = parser.add_argument_group("selection (by default until now, on the whole Earth)")
    arguments.add_region_and_period(group, needs_start=True)
    group.add_argument("--min-magnitude", type=float, metavar="M", help="included")
    arguments.add_catalog_output(parser, required=True)
    parser.add_argument(
        "--timeout",
        type=float,
        default=TIMEOUT,
        metavar="S",
        help="seconds for which the service may be silent (default: %(default)g)",
    )
    parser.add_argument("--quiet", action="store_true", help="show no progress and no summary")


def _run(options: Options) -> None:
    arguments.check_catalog_output(options)
    parts = Path(f"{options.out}.parts")
    try:
        with downloading(
            options.service,
            start=options.start,
            end=options.end,
            min_magnitude=options.min_magnitude,
            region=options.region,
            resume=parts,
            timeout=options.timeout,
            progress=arguments.shows_progress(options),
        ) as catalog:
            arguments.write_catalog_output(catalog, options)
    except KeyboardInterrupt:
        if parts.exists():
            print("nespcore: Run the same command again to resume.", file=sys.stderr)
        raise
    if not options.quiet:
        for note in catalog.attrs["sources"][0]["notes"]:
            print(note)
        print(f"{len(catalog):,} events are in {options.out}.")
