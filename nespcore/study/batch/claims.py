"""Whose a folder is. A batch replaces only what its own plan made."""

import json
import os
import re
from collections.abc import Collection, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

from ... import _files
from ..._errors import InputError
from ..storage import OWNERS, REPORT, RESULTS, SUMMARY, holds_batch
from .folder import FINGERPRINT
from .plan import Job
from .tables import ANSWERS

LONGEST_NAME = 255  # of a folder, on the usual file systems
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com[1-9]|lpt[1-9])(\..*)?")


def check_place(out: Path, jobs: Sequence[Job]) -> None:
    """What can be refused before the folder is made."""
    # Earlier releases let a batch into a study's folder, and such a batch must still resume.
    if _files.current_path(out, RESULTS).is_file() and not holds_batch(out):
        raise InputError(
            f"{out} holds a study, whose {SUMMARY} a batch would replace. Choose another folder."
        )
    for job in jobs:
        # They also let some of these names through.
        if (fault := _fault_of(job.name)) and not os.path.lexists(out / job.name / RESULTS):
            raise InputError(
                f"The job {job.name!r:.80} cannot have a folder of that name: {fault}. Give its "
                'entry in the plan another name, as in { name = "north", ... }.'
            )
    _files.check_folder(out, [SUMMARY, ANSWERS], {path for job in jobs for path in job.paths})


def _fault_of(name: str) -> str | None:
    if len(name) > LONGEST_NAME:
        return f"it has {len(name)} letters, and the limit is {LONGEST_NAME}"
    if _DEVICE.fullmatch(name):
        return "Windows keeps it for a device"
    if name.endswith("."):
        return "Windows drops a dot at the end"
    if name.lower() in (SUMMARY, ANSWERS, REPORT, RESULTS):
        return "nespcore keeps it for a file"
    return None


def claim(out: Path, plan: Path | None, jobs: Sequence[Job], pending: Collection[str]) -> None:
    """Record the jobs as this plan's, unless one that is to run would replace another's study."""
    owners, home = _owners(out), out.resolve()
    seen_from_out = cache(partial(_relative, home))
    for job in jobs:
        # In lower case, as Windows and macOS take such names for one folder.
        key, folder = job.name.lower(), out / job.name
        ours = {"plan": plan and seen_from_out(plan), "files": list(map(seen_from_out, job.paths))}
        other = _other_owner(home, owners.get(key), ours)
        if job.name in pending and (results := _results(folder)):
            other = other if FINGERPRINT in results else "outside any batch"
            if other:
                raise InputError(
                    f"The job {job.name} would replace the study in {folder}, which was made "
                    f"{other}. Choose another folder or name, or remove that study."
                )
        if not (other and folder.exists()):
            owners[key] = ours
    _files.write_file(out / OWNERS, lambda file: file.write(json.dumps(owners).encode()))


def _other_owner(home: Path, theirs: dict[str, Any] | None, ours: dict[str, Any]) -> str | None:
    """A plan is known by its file, and a dict by its catalogues. What is gone may have moved."""
    if theirs is None or theirs == ours:
        return None
    if theirs["plan"] and ours["plan"]:
        source, old, new = "by the plan", [theirs["plan"]], [ours["plan"]]
    else:
        source, old, new = "from the catalogue", theirs["files"], ours["files"]
    left = [(home / name).resolve() for name in old if os.path.lexists(home / name)]
    if not left or any(_files.same_file(path, home / name) for path in left for name in new):
        return None
    return f"{source} {left[0]}"


def _relative(home: Path, path: Path) -> str:
    """So that a project can be copied or moved whole. A link keeps its own name."""
    path = path.parent.resolve() / path.name
    return Path(os.path.relpath(path, home) if path.drive == home.drive else path).as_posix()


def _owners(out: Path) -> dict[str, dict[str, Any]]:
    """Earlier releases kept no record, so their jobs go to the next plan that names them."""
    try:
        return {
            job: {"plan": each["plan"] and str(each["plan"]), "files": [*map(str, each["files"])]}
            for job, each in json.loads((out / OWNERS).read_bytes()).items()
        }
    except (OSError, ValueError, TypeError, KeyError, AttributeError):
        return {}


def _results(folder: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(_files.current_path(folder, RESULTS).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}
