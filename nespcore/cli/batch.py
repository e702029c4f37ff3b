"""The command `batch`."""

import sys
from pathlib import Path

import pandas as pd

from ..study import batch, run_batch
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
            f"failed. The summary is {options.out / batch.SUMMARY}."
        )
        _count_answers(options.out / batch.ANSWERS)
    return 1 if len(failed) else 0


def _count_answers(path: Path) -> None:
    answers = pd.read_csv(path, usecols=["question", "outcome"])
    if len(answers):
        print(f"The answers are in {path}, with p-values adjusted over the jobs:")
    for question, outcomes in answers.groupby("question", sort=False)["outcome"]:
        counts = (f"{count} {outcome}" for outcome, count in outcomes.value_counts().items())
        print(f"  {question}: {', '.join(counts)}")
