"""Studies and batches, beside an earlier release's.

NESPCORE_RELEASE names the Python of an environment in which that release is installed.
"""

import json
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import pandas as pd

import nespcore as nc
from tests.samples import renewal_catalog

from . import data
from .repeating import EFFORT
from .timing import best_times, seconds, show, speedup


def _run(python: str, *words: object) -> float:
    """The command's peak memory in GB, on Linux."""
    with tempfile.TemporaryDirectory() as folder:
        command = [python, "-m", "nespcore", *map(str, words), "--quiet", "--out", "out"]
        with subprocess.Popen(command, cwd=folder) as process:
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise subprocess.CalledProcessError(status, command)
    return usage.ru_maxrss * 1024 / 1e9


def _release() -> str:
    if not (release := os.environ.get("NESPCORE_RELEASE")):
        raise data.MissingDataError("set NESPCORE_RELEASE to the Python of an earlier release")
    return release


def study() -> None:
    catalog, region = data.path("catalogs/norcal_m3_1968_2011.csv"), data.region("norcal")
    words = ("analyze", catalog, "--min-magnitude", 3, "--region", region, "--seed", 1)
    old, whole, answers = best_times(
        partial(_run, _release(), *words),
        partial(_run, sys.executable, *words),
        partial(_run, sys.executable, *words, "--parts", "answers", "--no-report"),
        rounds=3,
    )
    speedup("northern California's study and report", whole, "the release's", old)
    speedup("its answers alone", answers, "the release's study and report", old)


def scsn_study() -> None:
    words = ("analyze", *sorted(data.path("catalogs/scsn").iterdir()), "--min-magnitude", 1)
    words, memory = (*words, "--seed", 1, "--no-report"), []
    old, new = best_times(
        lambda: memory.append(_run(_release(), *words)),
        lambda: memory.append(_run(sys.executable, *words, "--parts", "answers")),
        rounds=1,
    )
    work = f"the answers for southern California at M ≥ 1, in {memory[1]:.2f} GB"
    speedup(work, new, f"the release's study without a report, in {memory[0]:.2f} GB,", old)


def batch() -> None:
    atlas = json.loads(data.path("atlas/regions.json").read_text())
    names = ("japan_trench", "chile", "mid_atlantic", "tibet")
    plan = f"files = [{json.dumps(str(data.path(atlas['chile']['file'])))}]\nmin_magnitude = 5\n"
    regions = "".join(f"{name} = {atlas[name]['region']}\n" for name in names)
    with tempfile.TemporaryDirectory() as folder:
        plans = Path(folder, "old.toml"), Path(folder, "new.toml")
        for path, parts in zip(plans, ("", 'parts = ["answers"]\n'), strict=True):
            path.write_text(f"{plan}{parts}[regions]\n{regions}")
        old, new = best_times(
            partial(_run, _release(), "batch", plans[0]),
            partial(_run, sys.executable, "batch", plans[1]),
            rounds=1,
        )
    speedup("the answers for four regions of the world's file", new, "the release's batch", old)


def fits_alone() -> None:
    catalogs = [renewal_catalog(3000, 1.2, seed) for seed in range(round(200 * EFFORT))]
    settings = {"min_magnitude": 3, "decluster": None, "simulations": 0, "parts": "fmt"}

    def directly(catalog: pd.DataFrame) -> None:
        rows = nc.intervals(catalog)
        for step in (None, 0):
            fit = nc.fit_fmt(
                rows.magnitude,
                rows.interevent_time,
                min_magnitude=3,
                time_step=step,
                solver="compiled",
            )
            nc.appraise_residuals(fit)
        for scan in (
            nc.scan_magnitude,
            nc.scan_distance,
            partial(nc.scan_distance, widen=True),
            nc.scan_time,
        ):
            nc.summarize_scan(scan(catalog, min_magnitude=3))

    ours, plain = best_times(
        lambda: [nc.analyze(each, **settings) for each in catalogs],
        lambda: [directly(each) for each in catalogs],
        rounds=2,
    )
    work = f"the part fmt alone, {len(catalogs)} simulated catalogues of 3,000 events"
    show(
        work,
        seconds(ours),
        f"the same calls by hand {seconds(plain)}",
        f"{ours / plain:.2f}× the time",
    )
