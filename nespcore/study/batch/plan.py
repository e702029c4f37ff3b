"""A plan of many studies: files × regions × periods × settings."""

import glob
import inspect
import itertools
import math
import numbers
import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..._errors import InputError
from ..._files import PathLike, as_path
from ...catalog import WKT
from ...io import read_catalog
from ..settings import DEFAULTS
from .plan_file import path_in_plan, read_plan

AXES = ("files", "regions", "periods", "settings")
LABELS = dict(zip(AXES, ("file", "region", "period", "setting"), strict=True))
MOST_JOBS = 100_000

_READING = set(inspect.signature(read_catalog).parameters) - {"source"}
_SETTINGS = {*DEFAULTS, "seed"}
_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9.+=-]*(_[A-Za-z0-9.+=-]+)*")


@dataclass(frozen=True)
class Job:
    name: str
    labels: dict[str, str]  # its name as "job", and its entry on each axis
    paths: tuple[Path, ...]
    reading: dict[str, Any]
    settings: dict[str, Any]  # a file among them is a Path


def jobs_of(plan: PathLike | Mapping[str, Any]) -> list[Job]:
    """Paths in a plan's file count from its folder."""
    if isinstance(plan, Mapping):
        content, base = dict(plan), Path()
    else:
        path = as_path(plan, "plan")
        content, base = read_plan(path), path.parent
    axes = {axis: _entries(axis, content.pop(axis, None), base) for axis in AXES}
    if not axes["files"]:
        raise InputError('The plan names no catalogue. Add, for example: files = ["quakes.csv"]')
    used, jobs = {axis: entries for axis, entries in axes.items() if entries}, []
    if (count := math.prod(map(len, used.values()))) > MOST_JOBS:
        factors = " × ".join(f"{len(entries):,} {axis}" for axis, entries in used.items())
        raise InputError(
            f"The plan has {count:,} jobs ({factors}), and the limit is {MOST_JOBS:,}. Every "
            "combination is a job, so shorten a list or split the plan."
        )
    for names in itertools.product(*used.values()):
        options = content.copy()
        for axis, name in zip(used, names, strict=True):
            options |= used[axis][name]
        paths = options.pop("path")
        if unknown := options.keys() - _READING - _SETTINGS:
            raise InputError(
                f"The plan has the unknown key {min(map(str, unknown))!r}. It may have "
                f"{', '.join([*AXES, *sorted(_READING | _SETTINGS)])}."
            )
        settings = {
            key: _resolved(key, value, base) for key, value in options.items() if key in _SETTINGS
        }
        labels = {LABELS[axis]: name for axis, name in zip(used, names, strict=True)}
        reading = {key: options[key] for key in options.keys() & _READING}
        job = "__".join(names)
        jobs.append(Job(job, {"job": job, **labels}, paths, reading, settings))
    return jobs


def is_job_name(name: str) -> bool:
    return all(_NAME.fullmatch(part) for part in name.split("__"))


def _entries(axis: str, given: Any, base: Path) -> dict[str, dict[str, Any]]:
    """An axis is a table of named entries, or a list whose entries get names from their content."""
    if given is None:
        return {}
    if isinstance(given, Mapping):
        pairs = [(str(name), _options(axis, value, base)) for name, value in given.items()]
    else:
        is_list = isinstance(given, list | tuple) and not (axis == "regions" and _is_shape(given))
        values = given if is_list else [given]
        if axis == "files":
            values = [each for value in values for each in _one_for_each_match(value, base)]
        listed = [_options(axis, value, base) for value in values]
        pairs = [
            (str(options.pop("name", _default_name(axis, options, k, base))), options)
            for k, options in enumerate(listed, 1)
        ]
    counts = Counter(name.lower() for name, _ in pairs)
    for name, _ in pairs:
        if not _NAME.fullmatch(name):
            raise InputError(
                f"{name!r} among the {axis} names a folder, so it may have only letters, digits "
                "and . _ + = -."
            )
        if counts[name.lower()] > 1:
            raise InputError(
                f"Two of the {axis} are named {name!r}. Give them distinct names, in a table "
                f"[{axis}]."
            )
    return dict(pairs)


def _is_shape(values: Sequence[Any]) -> bool:
    """The bounds or the vertices of one region, rather than a list of regions."""
    are_pairs = all(isinstance(each, list | tuple) and len(each) == 2 for each in values)
    cells = [cell for pair in values for cell in pair] if are_pairs else values
    return bool(cells) and all(isinstance(cell, numbers.Real) for cell in cells)


def _one_for_each_match(value: Any, base: Path) -> list[Any]:
    """An entry without a name stands for one entry for each file that its wildcards match."""
    options = value if isinstance(value, Mapping) else {"path": value}
    if "name" in options or not isinstance(options.get("path"), str | os.PathLike):
        return [value]
    return [{**options, "path": path} for path in _matches(options["path"], base)]


def _matches(given: Any, base: Path) -> list[Path]:
    """Counted from `base`. What matches nothing stays, so that its job fails as a missing file."""
    path = path_in_plan(given, "A file's path", base)
    if os.path.lexists(base / path):
        return [path]
    found = glob.glob(str(path), root_dir=base, recursive=True)  # noqa: PTH207, it may be absolute
    return sorted(map(Path, found)) or [path]


def _options(axis: str, value: Any, base: Path) -> dict[str, Any]:
    if isinstance(value, Mapping) and not (axis == "regions" and "type" in value):
        options = dict(value)
    elif axis == "periods" and isinstance(value, list | tuple) and len(value) == 2:
        options = {"start": value[0], "end": value[1]}
    elif axis in ("files", "regions"):
        options = {"path" if axis == "files" else "region": value}
    else:
        wanted = "a table or [start, end]" if axis == "periods" else "a table"
        raise InputError(f"An entry of {axis} must be {wanted}, not {value!r}.")
    if axis == "files":
        paths: Any = options.get("path")
        options["path"] = tuple(
            base / match
            for path in (paths if isinstance(paths, list | tuple) and paths else [paths])
            for match in _matches(path, base)
        )
    elif "path" in options:
        raise InputError(f"Only an entry of files may have a path, not one of {axis}.")
    return options


def _default_name(axis: str, options: Mapping[str, Any], number: int, base: Path) -> str:
    source = options["path"][0] if axis == "files" else options.get("region")
    text = f"{LABELS[axis]}{number}"
    if isinstance(source, str | Path):
        text = re.sub(r"(\.[A-Za-z]\w*)+$", "", path_in_plan(source, axis, base).name)
    elif axis == "periods":
        text = f"{options.get('start', '')}-{options.get('end', '')}"
    return re.sub(r"[^A-Za-z0-9.+=-]+", "_", text).strip("_.+=-") or f"{LABELS[axis]}{number}"


def _resolved(key: str, value: Any, base: Path) -> Any:
    if key in ("start", "end") and isinstance(value, int):
        return str(value)  # a year
    if isinstance(value, str) and WKT.match(value):
        return value
    if key in ("region", "exclude", "moho") and isinstance(value, str | Path):
        return base / path_in_plan(value, key, base)
    return value
