"""The commands `analyze` and `demo`."""

import re
import shlex
from pathlib import Path

from .. import _files
from .._errors import collected_warnings, warn
from .._processes import Processes
from ..etas import EXAMPLE_END, EXAMPLE_REGION, EXAMPLE_START, example_catalog
from ..study import (
    DECLUSTERINGS,
    DEFAULTS,
    PARTS,
    REPORT,
    RESULTS,
    Study,
    analyze,
    check_not_a_batch,
)
from . import arguments, report
from .arguments import Commands, Options, Parser

_MAIN_FILES = (RESULTS, REPORT, "catalog.csv")


def register(commands: Commands) -> None:
    parser = arguments.add_command(
        commands, "analyze", _analyze, "decluster a catalogue and run the whole study"
    )
    arguments.add_reading(parser)
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="folder for the results"
    )
    arguments.add_selection(parser, "the threshold (default: the completeness, estimated)")
    group = parser.add_argument_group("study")
    group.add_argument(
        "--exclude", type=arguments.region, metavar="R", help="an area to leave out, as --region"
    )
    group.add_argument(
        "--parts",
        nargs="+",
        metavar="PART",
        help=f"run only these (default: all): {', '.join(PARTS)}",
    )
    group.add_argument(
        "--gaps",
        action="extend",
        nargs="+",
        metavar="START,END",
        help="time that was not observed, as in 2001-03-05,2001-07",
    )
    group.add_argument("--decluster", choices=DECLUSTERINGS, help="default: etas")
    group.add_argument(
        "--probabilities",
        type=float,
        nargs="+",
        metavar="P",
        help="cuts on the background probability (default: 0.7 0.8 0.9)",
    )
    group.add_argument(
        "--time-step",
        type=float,
        metavar="DAYS",
        help="width of the time bins; 0 for none (default: the mean interevent time)",
    )
    group.add_argument(
        "--min-events",
        type=int,
        metavar="N",
        help="the smallest sample that a scan fits (default: %(default)s)",
    )
    group.add_argument(
        "--moho",
        type=_moho,
        metavar="KM|FILE",
        help="study the crust and what lies below it apart: a depth, or a lon-lat-depth grid",
    )
    group.add_argument(
        "--interval-cutoff",
        type=float,
        metavar="DAYS",
        help="the shortest interevent time that the interval laws use",
    )
    arguments.add_etas(parser, DEFAULTS["model"])
    arguments.add_scheduler(parser)
    _add_common(parser, seed=None)
    parser.set_defaults(**DEFAULTS)

    parser = arguments.add_command(
        commands, "demo", _demo, "run the whole study on a simulated catalogue"
    )
    parser.add_argument(
        "--out", type=Path, default=Path("demo"), metavar="DIR", help="default: demo"
    )
    _add_common(parser, seed=0)


def _gaps(words: list[str]) -> list[list[str]]:
    """The two dates of a gap may also be two words, or be joined by a slash or two dots."""
    joints = (r",|\.\.|/" if word.count("/") == 1 else r",|\.\." for word in words)
    edges = [
        each for joint, word in zip(joints, words, strict=True) for each in re.split(joint, word)
    ]
    return [edges[k : k + 2] for k in range(0, len(edges), 2)]


def _moho(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _add_common(parser: Parser, seed: int | None) -> None:
    default = "a fresh one, which is recorded" if seed is None else seed
    parser.add_argument("--seed", type=int, default=seed, metavar="N", help=f"default: {default}")
    parser.add_argument(
        "--simulations",
        type=int,
        metavar="N",
        help="of each null; 0 skips tests and intervals (default: until an answer is settled)",
    )
    report.add_figures(parser)
    parser.add_argument("--no-report", action="store_true", help="write only the numbers")
    arguments.add_running(parser)


def _analyze(options: Options) -> None:
    check_not_a_batch(options.out)
    _files.check_folder(options.out, _MAIN_FILES, arguments.inputs(options))
    with collected_warnings() as messages:
        catalog = arguments.read(options)
    options.gaps = options.gaps and _gaps(options.gaps)
    with report.helper(options) as helper:
        with arguments.executor(options) as executor:
            study = analyze(
                catalog,
                **{name: getattr(options, name) for name in DEFAULTS}
                | arguments.etas_options(options),
                rng=options.seed,
                workers=options.workers,
                executor=executor,
                progress=arguments.shows_progress(options),
            )
        study.results["warnings"][:0] = messages
        _deliver(study, options, helper)


def _demo(options: Options) -> None:
    check_not_a_batch(options.out)
    _files.check_folder(options.out, _MAIN_FILES)
    if not options.quiet:
        print("A simulated catalogue: ETAS aftershocks on a Poissonian background.")
        print("A yes beyond aftershocks is thus a false alarm, which one --seed in twenty gives.\n")
    with report.helper(options) as helper:
        study = analyze(
            example_catalog(rng=options.seed),
            min_magnitude=3,
            region=EXAMPLE_REGION,
            start=EXAMPLE_START,
            end=EXAMPLE_END,
            simulations=options.simulations,
            rng=options.seed,
            workers=options.workers,
            progress=arguments.shows_progress(options),
        )
        _deliver(study, options, helper)


def _deliver(study: Study, options: Options, helper: Processes | None) -> None:
    seed = ["--seed", str(study.results["seed"])] if options.seed is None else []
    study.results["command"] = shlex.join(["nespcore", *options.words, *seed])
    study.save(options.out)
    if not options.quiet:
        print(f"{study}\n\nThe results are in {options.out}.")
    if not options.no_report:
        try:
            report.write(study, options, helper)
        except ImportError as error:
            warn(f"{error}, and then run: {shlex.join(['nespcore', 'report', str(options.out)])}")
