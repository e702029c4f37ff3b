"""What an earlier run of a batch left in its folder."""

import hashlib
import json
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from ... import _files
from ..._errors import InputError
from ..._version import __version__
from ...io import unescaped
from ..result import load_study
from ..storage import SUMMARY
from .plan import LABELS, Job, is_job_name
from .tables import FAILED, Outcome

FINGERPRINT = "batch_fingerprint"


def fingerprint(job: Job, inputs: list[Path], checksum: Callable[[Path], str]) -> str:
    """Changes with whatever could change the job's study. Saved batches depend on its form."""

    def content(value: object) -> object:
        if isinstance(value, Path):
            return checksum(value)
        return value.tolist() if hasattr(value, "tolist") else str(value)

    described = json.dumps(
        [__version__, inputs, sorted(job.reading.items()), sorted(job.settings.items())],
        default=content,
    )
    return hashlib.sha256(described.encode()).hexdigest()


def saved_study(folder: Path) -> Outcome:
    try:
        return load_study(folder)
    except InputError as error:
        return str(error)


def saved_jobs(folder: Path) -> list[tuple[dict[str, str], str | None]]:
    """Each job of the last run: its labels, and its error if it failed.

    The summary lists them. The folder may also hold the studies of jobs that left the plan, or that
    have failed since.
    """
    path = _files.current_path(folder, SUMMARY)
    try:
        summary = pd.read_csv(path, dtype=str, keep_default_na=False).drop_duplicates("job")
        if summary.empty or not all(map(is_job_name, summary["job"])):
            raise ValueError("it does not list the jobs by name")
        summary["error"] = unescaped(summary["error"])
        return [
            (
                {name: row[name] for name in ("job", *LABELS.values()) if name in row},
                row["error"] if row["status"] == FAILED else None,
            )
            for row in summary.to_dict("records")
        ]
    except (OSError, ValueError, KeyError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"{path} is damaged, or was not written by nespcore: {cause}.") from None
