"""A plan of many studies: files × regions × periods × settings."""

import inspect
import itertools
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..._errors import InputError
from ..._files import PathLike, as_path
from ...io import read_catalog
from ..settings import DEFAULTS

AXES = ("files", "regions", "periods", "settings")
LABELS = dict(zip(AXES, ("file", "region", "period", "setting"), strict=True))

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
        content, base = _read(path), path.parent
    axes = {axis: _entries(axis, content.pop(axis, None), base) for axis in AXES}
    if not axes["files"]:
        raise InputError('The plan names no catalogue. Add, for example: files = ["quakes.csv"]')
    used, jobs = {axis: entries for axis, entries in axes.items() if entries}, []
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


def _read(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot read the plan {path}: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"The plan {path} is not TOML: {error}.") from None


def _entries(axis: str, given: Any, base: Path) -> dict[str, dict[str, Any]]:
    """An axis is a table of named entries, or a list whose entries get names from their content."""
    if given is None:
        return {}
    if isinstance(given, Mapping):
        pairs = [(str(name), _options(axis, value, base)) for name, value in given.items()]
    else:
        listed = [
            _options(axis, value, base)
            for value in (given if isinstance(given, list | tuple) else [given])
        ]
        pairs = [
            (str(options.pop("name", _default_name(axis, options, k))), options)
            for k, options in enumerate(listed, 1)
        ]
    for name, _ in pairs:
        if not _NAME.fullmatch(name):
            raise InputError(
                f"{name!r} among the {axis} names a folder, so it may have only letters, digits "
                "and . _ + = -."
            )
        if sum(other.lower() == name.lower() for other, _ in pairs) > 1:
            raise InputError(
                f"Two of the {axis} are named {name!r}. Give them distinct names, in a table "
                f"[{axis}]."
            )
    return dict(pairs)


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
            base / as_path(path, "A file's path")
            for path in (paths if isinstance(paths, list | tuple) and paths else [paths])
        )
    elif "path" in options:
        raise InputError(f"Only an entry of files may have a path, not one of {axis}.")
    return options


def _default_name(axis: str, options: Mapping[str, Any], number: int) -> str:
    source = options["path"][0] if axis == "files" else options.get("region")
    text = f"{LABELS[axis]}{number}"
    if isinstance(source, str | Path):
        text = re.sub(r"(\.[A-Za-z]\w*)+$", "", Path(source).name)
    elif axis == "periods":
        text = f"{options.get('start', '')}-{options.get('end', '')}"
    return re.sub(r"[^A-Za-z0-9.+=-]+", "_", text).strip("_.+=-") or f"{LABELS[axis]}{number}"


def _resolved(key: str, value: Any, base: Path) -> Any:
    if key in ("start", "end") and isinstance(value, int):
        return str(value)  # a year
    if key in ("region", "exclude", "moho") and isinstance(value, str | Path):
        return base / as_path(value, key)
    return value
