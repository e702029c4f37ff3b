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
    for question, rows in answers.groupby("question", sort=False):
        print(f"\n### {question.capitalize()}")
        tables.heading(
            "region", "M ≥", "events", "outcome", "p", "Holm's p", "BH p", "simulations",
            "time scale (days)",
        )  # fmt: skip
        for row in rows.to_dict("records"):
            tables.row(
                row["job"],
                cell(row["min_magnitude"], "g"),
                cell(events.get(row["job"]), ","),
                row["outcome"],
                *(cell(row[name], ".2g") for name in ("pvalue", "pvalue_holm", "pvalue_bh")),
                cell(row.get("n_simulations"), ".0f"),
                cell(row.get("time_scale"), ",.0f"),
            )
        print()
        for row in rows[rows.outcome.isin(["undecided", "failed"])].itertuples():
            print(f"- {row.job}, {row.outcome}: {row.reason}")


def main(names: list[str]) -> int:
    regions = json.loads(data.path("atlas/regions.json").read_text())
    if unknown := set(names) - regions.keys():
        sys.exit(f"There is no region {min(unknown)}. Choose among: {' '.join(regions)}")
    seed = int(os.environ.get("SEED") or secrets.randbits(32))
    files = {name: entry(regions[name]) for name in names or regions}
    start = time.perf_counter()
    summary = nc.run_batch(
        {"files": files, "parts": ["answers"], "seed": seed}, OUT, progress=sys.stderr.isatty()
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
