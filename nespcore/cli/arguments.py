"""Arguments that several commands share."""

import argparse
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from .. import _files
from .._errors import InputError
from ..io.reading import read_catalog
from ..io.safe_csv import write_csv

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"
Parser: TypeAlias = argparse.ArgumentParser
Options: TypeAlias = argparse.Namespace


def add_command(
    commands: Commands, name: str, run: Callable[[Options], int | None], text: str
) -> Parser:
    # An abbreviation that works today would break when a later flag shares it.
    parser = commands.add_parser(
        name, help=text, description=f"{text[0].upper()}{text[1:]}.", allow_abbrev=False
    )
    parser.set_defaults(run=run)
    return parser


def add_reading(parser: Parser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="catalogue files")


def read(options: Options) -> pd.DataFrame:
    return read_catalog(options.files)


def add_selection(parser: Parser, threshold_help: str) -> None:
    group = parser.add_argument_group("selection")
    group.add_argument("--min-magnitude", type=float, metavar="M", help=threshold_help)
    add_region_and_period(group)
    group.add_argument("--min-depth", type=float, metavar="KM")
    group.add_argument("--max-depth", type=float, metavar="KM")


def add_region_and_period(group: "argparse._ActionsContainer") -> None:
    group.add_argument(
        "--region",
        type=region,
        metavar="R",
        help="a GeoJSON file, or a box as --region=WEST,EAST,SOUTH,NORTH",
    )
    group.add_argument("--start", metavar="T", help="included, in UTC: 1990 or 1990-01-08T12:30")
    group.add_argument("--end", metavar="T", help="not included")


def region(text: str) -> str | list[tuple[float, float]]:
    try:
        west, east, south, north = map(float, text.split(","))
    except ValueError:
        return text
    east += 360 if east < west else 0
    # A box may be wider than the 180° that one edge can span.
    along = [west, (west + east) / 2, east] if east - west >= 180 else [west, east]
    return [(lon, south) for lon in along] + [(lon, north) for lon in reversed(along)]


def add_running(parser: Parser) -> None:
    parser.add_argument("--workers", type=int, metavar="N", help="threads (default: every core)")
    parser.add_argument("--quiet", action="store_true", help="show no progress and no summary")


def shows_progress(options: Options) -> bool:
    return sys.stderr.isatty() and not options.quiet


def add_catalog_output(parser: Parser) -> None:
    parser.add_argument("--out", type=Path, metavar="FILE", help="default: CSV on standard output")
    parser.add_argument("--overwrite", action="store_true", help="replace FILE if it exists")


def check_catalog_output(options: Options) -> None:
    """Refuse before the work, not after it."""
    if options.out is None:
        return
    if any(_files.same_file(path, options.out) for path in inputs(options)):
        raise InputError(f"--out {options.out} is an input. Choose another file.")
    if options.out.exists() and not options.overwrite:
        raise InputError(f"--out {options.out} exists. Choose another file, or add --overwrite.")


def write_catalog_output(catalog: pd.DataFrame, options: Options) -> None:
    if options.out is None:
        write_csv(catalog, sys.stdout.buffer)
    else:
        _files.write_file(options.out, partial(write_csv, catalog))


def inputs(options: Options) -> list[Path]:
    others = (getattr(options, name, None) for name in ("region", "exclude", "moho"))
    return [
        Path(name) for name in (*getattr(options, "files", ()), *others) if isinstance(name, str)
    ]
