"""The command `batch`."""

import sys
from pathlib import Path

from ..study import SUMMARY, run_batch
from . import arguments
from .arguments import Commands, Options


def register(commands: Commands) -> None:
    parser = arguments.add_command(
        commands, "batch", _run, "run many studies from a plan, or resume them"
    )
    parser.add_argument("plan", type=Path, metavar="PLAN.toml")
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="folder for the results"
    )
    arguments.add_scheduler(parser)
    arguments.add_running(parser)


def _run(options: Options) -> int:
    with arguments.executor(options) as executor:
        summary = run_batch(
            options.plan,
            options.out,
            workers=options.workers,
            executor=executor,
            progress=arguments.shows_progress(options),
        )
    failed = summary[summary["status"] == "failed"]
    for error, jobs in failed.groupby("error", sort=False)["job"]:
        print(f"nespcore: {', '.join(jobs)} failed: {error}", file=sys.stderr)
    if not options.quiet:
        print(
            f"{summary['job'].nunique()} jobs: {len(summary.attrs['ran'])} run now, {len(failed)} "
            f"failed. The summary is {options.out / SUMMARY}."
        )
    return 1 if len(failed) else 0
