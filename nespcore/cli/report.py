"""The command `report`."""

import importlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from .. import _processes
from .._parallel import worker_count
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


@contextmanager
def helper(options: Options) -> Iterator[_processes.Processes | None]:
    """A process to draw half of a whole study's figures. It gets ready while the study runs."""
    is_whole = not (options.no_report or getattr(options, "parts", None))
    if not (is_whole and worker_count(options.workers) > 1 and _processes.can_start()):
        yield None
        return
    with closing(_processes.Processes(1)) as process:
        process.submit(_get_ready)
        yield process


def _get_ready() -> None:
    for module in ("nespcore.report", "scipy.stats"):
        importlib.import_module(module)


def write(study: Study, options: Options, helper: _processes.Processes | None = None) -> None:
    from ..report._page import write_with

    progress = arguments.shows_progress(options)
    path = write_with(helper, study, options.out, options.figures, progress)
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
