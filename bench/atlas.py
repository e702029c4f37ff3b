"""The answers for twenty regions of the world, from one plan. Name regions to run only those.

The seed is fresh, unless SEED in the environment gives it.
"""

import json
import os
import secrets
import sys
import time
from pathlib import Path
from typing import Any

import pandas as pd

import nespcore as nc

from . import data, tables

OUT = Path("out/atlas")


def entry(region: dict[str, Any]) -> dict[str, Any]:
    """An entry of `files` that carries its own region and settings."""
    options = dict(region)
    name = options.pop("file")
    options["path"] = sorted(data.FOLDER.glob(name)) or data.path(name)
    if isinstance(options.get("region"), str):
        options["region"] = data.path(options["region"])
    return options


def cell(value: Any, form: str) -> str:
    return "" if pd.isna(value) else format(value, form)


def print_answers(answers: pd.DataFrame, events: dict[str, int]) -> None:
    tables.heading(
        "region", "M ≥", "events", "clustered", "beyond aftershocks", "p", "Holm's p",
        "background's q_T", "at most", "simulations", "long range", "p", "Holm's p",
    )  # fmt: skip
    for job, rows in answers.groupby("job", sort=False):
        first, second, far = [*rows.to_dict("records"), {}][:3]
        tables.row(
            job,
            cell(first["min_magnitude"], "g"),
            cell(events.get(job), ","),
            first["outcome"],
            second["outcome"],
            *(cell(second[name], ".2g") for name in ("pvalue", "pvalue_holm")),
            *(cell(second.get(name), ".2f") for name in ("background_q", "background_q_limit")),
            cell(second.get("n_simulations"), ".0f"),
            far.get("outcome", ""),
            *(cell(far.get(name), ".2g") for name in ("pvalue", "pvalue_holm")),
        )
    print()
    is_plain = (answers.outcome == "no evidence") | (
        answers.question + answers.outcome == "clusteredyes"
    )
    for row in answers[~is_plain].itertuples():
        print(f"- {row.job}, {row.question}, {row.outcome}: {row.reason}")


def main(names: list[str]) -> int:
    regions = json.loads(data.path("atlas/regions.json").read_text())
    if unknown := set(names) - regions.keys():
        sys.exit(f"There is no region {min(unknown)}. Choose among: {' '.join(regions)}")
    seed = int(os.environ.get("SEED") or secrets.randbits(32))
    files = {name: entry(regions[name]) for name in names or regions}
    start = time.perf_counter()
    summary = nc.run_batch(
        {"files": files, "parts": ["answers", "long-range"], "seed": seed},
        OUT,
        progress=sys.stderr.isatty(),
    )
    seconds, ran = time.perf_counter() - start, len(summary.attrs["ran"])
    print(f"{len(files)} regions, {ran} run now, in {seconds:.1f} s with SEED={seed}.")
    done = summary.job[summary.status == "done"].unique()
    events = {job: nc.load_study(OUT / job).results["data"]["n_selected"] for job in done}
    print_answers(pd.read_csv(OUT / "answers.csv"), events)
    return int(len(done) < len(files))


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except data.MissingDataError as error:
        sys.exit(str(error))
