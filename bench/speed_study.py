"""A whole study beside the previous release's.

NESPCORE_RELEASE names the Python of an environment in which that release is installed.
"""

import os
import subprocess
import sys
import tempfile
from functools import partial

from . import data
from .timing import best_times, speedup


def _run(python: str, *words: object) -> None:
    with tempfile.TemporaryDirectory() as folder:
        command = [python, "-m", "nespcore", *map(str, words), "--quiet", "--out", "out"]
        subprocess.run(command, check=True, cwd=folder)


def study() -> None:
    if not (release := os.environ.get("NESPCORE_RELEASE")):
        raise data.MissingDataError("set NESPCORE_RELEASE to the Python of the previous release")
    catalog, region = data.path("catalogs/norcal_m3_1968_2011.csv"), data.region("norcal")
    words = ("analyze", catalog, "--min-magnitude", 3, "--region", region, "--seed", 1)
    old, classic, adaptive = best_times(
        partial(_run, release, *words),
        partial(_run, sys.executable, *words, "--model", "classic"),
        partial(_run, sys.executable, *words),
        rounds=1,
    )
    work = "northern California's study and report"
    speedup(f"{work}, classic", classic, "nespcore 0.1", old, "4×")
    speedup(f"{work}, adaptive", adaptive, "nespcore 0.1", old, "3×")
