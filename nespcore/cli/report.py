"""The command `report`."""

from pathlib import Path

from ..study import Study, batch, load_study
from . import arguments
from .arguments import Commands, Options, Parser


def register(commands: Commands) -> None:
    parser = arguments.add_command(
        commands, "report", _run, "draw the report again from saved results"
    )
    parser.add_argument(
        "out", type=Path, metavar="DIR", help="a folder that analyze or batch wrote"
    )
    add_figures(parser)
    parser.add_argument("--quiet", action="store_true", help="show no progress")


def add_figures(parser: Parser) -> None:
    parser.add_argument(
        "--figures", action="store_true", help="also save each figure as PNG and PDF"
    )


def write(study: Study, options: Options) -> None:
    from ..report import write_report

    path = write_report(
        study, options.out, figures=options.figures, progress=arguments.shows_progress(options)
    )
    if not options.quiet:
        print(f"The report is {path}.")


def _run(options: Options) -> None:
    if not batch.holds_batch(options.out):
        write(load_study(options.out), options)
        return
    from ..report._batch_page import write_batch_report

    path = write_batch_report(
        options.out, figures=options.figures, progress=arguments.shows_progress(options)
    )
    if not options.quiet:
        print(f"The report is {path}.")
