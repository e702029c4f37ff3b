"""The command `compare`."""

from pathlib import Path

from .._errors import InputError
from .._extras import require
from ..io import write_csv
from ..study import compare_studies, text
from . import arguments
from .arguments import Commands, Options


def register(commands: Commands) -> None:
    parser = arguments.add_command(
        commands, "compare", _run, "say whether two saved studies differ"
    )
    parser.add_argument("first", type=Path, metavar="DIR", help="a folder that analyze wrote")
    parser.add_argument(
        "second", type=Path, nargs="?", metavar="OTHER", help="default: the first one's two layers"
    )
    parser.add_argument("--layers", nargs=2, metavar="LAYER", help="of each, where a study has two")
    parser.add_argument("--out", type=Path, metavar="FILE", help="also write the table, as CSV")
    parser.add_argument("--figure", type=Path, metavar="FILE", help="also draw it, as PNG or PDF")
    parser.add_argument("--overwrite", action="store_true", help="replace those files")


def _run(options: Options) -> None:
    for path in filter(None, (options.out, options.figure)):
        if path.exists() and not options.overwrite:
            raise InputError(f"{path} exists. Choose another file, or add --overwrite.")
    table = compare_studies(options.first, options.second, layers=options.layers)
    print(text.comparison_text(table))
    if options.out:
        with options.out.open("wb") as file:
            write_csv(table.reset_index(), file)
    if options.figure:
        from .. import plot

        figure = require("matplotlib.figure", "report", "--figure").Figure(layout="constrained")
        plot.comparison(table, ax=figure.add_subplot())
        figure.savefig(options.figure, dpi=200)
