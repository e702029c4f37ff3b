"""Arguments that several commands share."""

import argparse
import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from .. import _files
from .._errors import InputError
from .._extras import require
from .._parallel import checked_executor
from ..etas import MODELS, AdaptiveModel
from ..io import FORMATS, format_for, read_catalog, write_catalog
from ..study import ETAS_OPTIONS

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
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="catalogue files or folders; - for standard input"
    )
    group = parser.add_argument_group("reading (most files need none of these)")
    group.add_argument("--format", metavar="F", help=f"one of {', '.join(FORMATS)}")
    group.add_argument(
        "--columns",
        action="append",
        metavar="ROLE=NAME,...",
        help="as in magnitude=ML,date=Tag; or every column's name, for a table without a header",
    )
    group.add_argument(
        "--timezone", metavar="ZONE", help="of times without one: Europe/Athens, or UTC+3"
    )
    group.add_argument(
        "--dayfirst", action=argparse.BooleanOptionalAction, help="whether 01/02/2003 is 1 February"
    )
    group.add_argument(
        "--on-bad-row", choices=("raise", "skip"), default="raise", help="default: raise"
    )
    group.add_argument("--encoding", metavar="NAME", help="as in cp1254")
    group.add_argument("--crs", metavar="CRS", help="of eastings and northings, as in EPSG:32634")


def read(options: Options) -> pd.DataFrame:
    items = [item.strip() for text in options.columns or () for item in text.split(",")]
    pairs = {
        role.strip(): name.strip()
        for role, _, name in (item.partition("=") for item in items)
        if name
    }
    if pairs and len(pairs) < len(items):
        raise InputError("--columns takes ROLE=NAME pairs, each role once, or a list of names.")
    names = ("format", "timezone", "dayfirst", "on_bad_row", "encoding", "crs")
    return read_catalog(
        options.files,
        columns=pairs or items or None,
        **{name: getattr(options, name) for name in names},
    )


def add_selection(parser: Parser, threshold_help: str) -> None:
    group = parser.add_argument_group("selection")
    group.add_argument("--min-magnitude", type=float, metavar="M", help=threshold_help)
    add_region_and_period(group)
    group.add_argument("--min-depth", type=float, metavar="KM")
    group.add_argument("--max-depth", type=float, metavar="KM")


def add_region_and_period(
    group: "argparse._ActionsContainer", *, needs_start: bool = False
) -> None:
    group.add_argument(
        "--region",
        type=region,
        metavar="R",
        help="a file of polygons or vertices, or a box as --region=WEST,EAST,SOUTH,NORTH",
    )
    group.add_argument(
        "--start",
        required=needs_start,
        metavar="T",
        help="included, in UTC: 1990 or 1990-01-08T12:30",
    )
    group.add_argument("--end", metavar="T", help="not included")


def region(text: str) -> str | list[float]:
    try:
        west, east, south, north = map(float, text.split(","))
    except ValueError:
        return text
    return [west, east, south, north]


def add_running(parser: Parser) -> None:
    parser.add_argument("--workers", type=int, metavar="N", help="threads (default: every core)")
    parser.add_argument("--quiet", action="store_true", help="show no progress and no summary")


def add_etas(parser: Parser, model: str) -> None:
    group = parser.add_argument_group(
        "ETAS (the adaptive model takes from the data what is not given)"
    )
    group.add_argument("--model", choices=MODELS, default=model, help="default: %(default)s")
    group.add_argument(
        "--neighbours", type=int, metavar="N", help="a background kernel reaches so many"
    )
    group.add_argument("--min-bandwidth", type=float, metavar="KM", help="and is at least so wide")
    group.add_argument(
        "--uniform-share", type=float, metavar="X", help="of the background, spread evenly"
    )
    for name, what in {"rate": "the background's rate", "productivity": "K"}.items():
        text = f"when {what} may change; with no date, never"
        group.add_argument(f"--{name}-changes", nargs="*", metavar="T", help=text)
    group.add_argument(
        "--sequences",
        action=argparse.BooleanOptionalAction,
        help="whether each event learns its own productivity, and each large one its shape",
    )
    add_completeness(
        group, "the magnitude of completeness from each date; with none, the threshold"
    )
    group.add_argument(
        "--tolerance",
        type=float,
        metavar="X",
        help="error allowed in the ETAS intensity (default: 0, or 0.005 past 20,000 events)",
    )


def add_completeness(group: "argparse._ActionsContainer", text: str) -> None:
    group.add_argument("--completeness", type=dated_value, nargs="*", metavar="T=M", help=text)


def dated_value(text: str) -> tuple[str, float]:
    date, _, value = text.rpartition("=")
    try:
        return date, float(value if date else "")
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"expected DATE=VALUE, as in 1985=3.4, not {text!r}"
        ) from None


def etas_options(options: Options) -> dict[str, Any]:
    chosen = {name: getattr(options, name) for name in ETAS_OPTIONS}
    parts = {name: getattr(options, name) for name in vars(AdaptiveModel())}
    if given := [name for name, value in parts.items() if value is not None]:
        if options.model == "classic":
            raise InputError(f"--{given[0].replace('_', '-')} needs --model adaptive.")
        chosen["model"] = parts
    return chosen


def add_scheduler(parser: Parser) -> None:
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on a Dask cluster, as in tcp://127.0.0.1:8786"
    )


@contextmanager
def executor(options: Options) -> Iterator[Executor | None]:
    if options.scheduler is None:
        yield None
        return
    distributed = require("distributed", "dask", "--scheduler")
    try:
        client = distributed.Client(options.scheduler, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach the scheduler {options.scheduler}: {error}.") from None
    with client:
        yield checked_executor(client)


def shows_progress(options: Options) -> bool:
    return sys.stderr.isatty() and not options.quiet


def add_catalog_output(parser: Parser, *, required: bool = False) -> None:
    parser.add_argument(
        "--out",
        type=Path,
        required=required,
        metavar="FILE",
        help=".csv, .zmap, .xml or .parquet"
        + ("" if required else " (default: CSV on standard output)"),
    )
    parser.add_argument("--overwrite", action="store_true", help="replace FILE if it exists")


def check_catalog_output(options: Options) -> None:
    """Refuse before the work, not after it."""
    if options.out is None:
        return
    format_for(options.out, None)
    check_output("--out", options.out, options)


def check_output(flag: str, path: Path, options: Options) -> None:
    if any(_files.same_file(each, path) for each in inputs(options)):
        raise InputError(f"{flag} {path} is an input. Choose another file.")
    if path.exists() and not options.overwrite:
        raise InputError(f"{flag} {path} exists. Choose another file, or add --overwrite.")


def write_catalog_output(catalog: pd.DataFrame, options: Options) -> None:
    write_catalog(catalog, options.out or sys.stdout.buffer)


def inputs(options: Options) -> list[Path]:
    others = (getattr(options, name, None) for name in ("region", "exclude", "moho"))
    paths = [
        Path(name) for name in (*getattr(options, "files", ()), *others) if isinstance(name, str)
    ]
    # A region may be WKT, too long for Path.exists.
    paths = [path for path in paths if os.path.exists(path)]  # noqa: PTH110
    return [file for path in paths for file in (path.iterdir() if path.is_dir() else [path])]
