"""A study on disk: results.json and a CSV file for each table. Nothing is pickled."""

import json
import math
import re
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .. import _files
from .._errors import InputError, warn
from .._result import plain
from ..etas import AdaptiveModel
from ..io import EXACT_FLOATS, unescaped, write_csv

FORMAT_VERSION = 3
RESULTS, REPORT, SUMMARY = "results.json", "report.html", "summary.csv"
OWNERS = ".nespcore-batch.json"  # in a batch's folder: the plan and the catalogue of each job

# What results.json has held in every format, and the entries that no study can do without.
_NEEDED = {
    "settings": ("min_magnitude", "decluster", "simulations"),
    "tables": ("summary",),
    "data": ("n_selected", "sources"),
    "etas": (),
}

_NUMERIC_TYPES = {"b": "boolean", "i": "integer", "u": "integer", "f": "float"}


def strict_json(value: Any) -> Any:
    """As plain JSON values. NaN and infinity become null, and times ISO 8601."""
    if isinstance(value, Mapping):
        return {str(key): strict_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [strict_json(item) for item in value]
    if isinstance(value, pd.Timestamp):
        return value.isoformat()
    value = plain(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def holds_batch(folder: Path) -> bool:
    """A single study has a summary too, but that starts with another column."""
    summary = _files.current_path(folder, SUMMARY)
    if not summary.is_file():
        return (folder / OWNERS).is_file()
    with summary.open("rb") as file:
        return file.readline().startswith(b"job,")


def check_not_a_batch(folder: Path) -> None:
    with _files.writing(folder / SUMMARY):
        if holds_batch(folder):
            raise InputError(
                f"{folder} holds a batch, whose {SUMMARY} a study would replace. Choose another "
                "folder."
            )


def save(folder: Path, results: dict[str, Any], tables: Mapping[str, pd.DataFrame]) -> None:
    check_not_a_batch(folder)
    writers: dict[str, _files.Writer] = {}
    schemas = {}
    for name, table in tables.items():
        flat, index_names = _with_index_as_columns(table)
        columns = [[str(column), _type_of(values)] for column, values in flat.items()]
        schemas[name] = {"rows": len(flat), "index": index_names, "columns": columns}
        writers[f"{name}.csv"] = partial(write_csv, flat)
    summary = tables["summary"].to_dict("records")
    text = json.dumps(
        strict_json(results | {"summary": summary, "tables": schemas}), indent=1, allow_nan=False
    )
    _files.write_folder(folder, writers | {RESULTS: lambda file: file.write(f"{text}\n".encode())})


def load(folder: Path) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    path = _files.current_path(folder, RESULTS)
    try:
        results = json.loads(path.read_bytes())
        version = results["format_version"]
        if version > FORMAT_VERSION:
            raise InputError(
                f"{path} has format_version {version}, and this nespcore reads up to "
                f"{FORMAT_VERSION}. Upgrade it: pip install --upgrade nespcore"
            )
        _check_entries(results)
        del results["summary"]
        if version == 1:
            _from_format_1(results)
        if version <= 2:
            _from_format_2(results)
        tables = {}
        for name, schema in results.pop("tables").items():
            if not re.fullmatch(r"\w+", name):
                raise ValueError(f"{name!r} is no table's name")
            path = _files.current_path(folder, f"{name}.csv")
            tables[name] = _read_table(path, schema)
        changed = _files.changed_files(folder, [RESULTS, *(f"{name}.csv" for name in tables)])
    except OSError as error:
        raise InputError(
            f"{folder} holds no whole study: cannot read {path.name} ({error.strerror})."
        ) from None
    except InputError:
        raise
    except (
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        RecursionError,
        OverflowError,
    ) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(
            f"{path} is damaged, or was not written by nespcore: {cause}. Restore it from a copy, "
            "or run the study again."
        ) from None
    if changed:
        warn(
            f"{folder}: the checksum of {', '.join(changed)} is not the one that was saved. Such a "
            "file was edited, cut short or taken from another study: restore it, or run the study "
            "again."
        )
    return results, tables


def _check_entries(results: Mapping[str, Any]) -> None:
    if missing := {*_NEEDED, "seed", "skipped", "warnings", "summary"} - results.keys():
        raise KeyError(min(missing))
    for key, names in _NEEDED.items():
        if not isinstance(results[key], dict):
            raise ValueError(f"{key!r} is {results[key]!r:.40}")
        if lacking := [name for name in names if name not in results[key]]:
            raise ValueError(f"{key!r} lacks {', '.join(map(repr, lacking))}")


def _from_format_1(results: dict[str, Any]) -> None:
    """It knew only the classic model, which its settings must name if they are to repeat it."""
    results["settings"] |= {"model": "classic", "neighbours": None, "min_bandwidth": None}
    for fit in results["etas"].values():
        fit["model"] = "classic"


def _from_format_2(results: dict[str, Any]) -> None:
    """Its adaptive model had no sources that learn, which its settings must say to repeat it."""
    results["format_version"], settings = 3, results["settings"]
    settings |= {"parts": None, "gaps": None}
    if settings["model"] != "classic":
        fixed = {} if settings["model"] == "adaptive" else settings["model"]
        settings["model"] = strict_json(vars(AdaptiveModel(**fixed, sequences=False)))


def _with_index_as_columns(table: pd.DataFrame) -> tuple[pd.DataFrame, list[str | None]]:
    if table.index.names == [None] and table.index.equals(pd.RangeIndex(len(table))):
        return table, []
    # Never the index's own name, which a reader of catalogues might take for a column's.
    levels = table.index.to_frame(index=False).set_axis(
        ["index" for _ in table.index.names], axis=1
    )
    names = [None if name is None else str(name) for name in table.index.names]
    return pd.concat([table.reset_index(drop=True), levels], axis=1), names


def _type_of(column: "pd.Series[Any]") -> str:
    kind = column.dtype.kind
    if kind == "M":
        return "time"
    if pd.api.types.infer_dtype(column) == "boolean":
        kind = "b"
    if kind == "u" and column.max() >= 2**63:
        kind = "O"
    name = _NUMERIC_TYPES.get(kind, "text")
    is_nullable = name != "text" and not isinstance(column.dtype, np.dtype)
    return f"optional {name}" if name != "float" and (is_nullable or column.isna().any()) else name


def _read_table(path: Path, schema: Mapping[str, Any]) -> pd.DataFrame:
    names, kinds = zip(*schema["columns"], strict=True)
    dtypes: dict[str, Any] = {
        "float": "float64", "integer": "int64", "optional integer": "Int64", "boolean": "bool",
        "optional boolean": "boolean", "text": str, "optional text": str, "time": str,
    }  # fmt: skip
    # Columns go by position, as their names may repeat.
    layout: dict[str, Any] = {
        "names": list(range(len(names))),
        "dtype": {k: dtypes[kind] for k, kind in enumerate(kinds)},
        "na_values": {k: [] if kind == "text" else [""] for k, kind in enumerate(kinds)},
    }
    table: pd.DataFrame = pd.read_csv(
        path, header=0, keep_default_na=False, **EXACT_FLOATS, **layout
    )
    if len(table) != schema["rows"]:
        raise ValueError(f"it has {len(table)} rows, not {schema['rows']}")
    for k, kind in enumerate(kinds):
        if kind == "time":
            table[k] = np.array(table[k].fillna("NaTZ").str[:-1].tolist(), dtype="datetime64[us]")
        elif kind.endswith("text"):
            table[k] = unescaped(table[k])
    if levels := schema["index"]:
        table = table.set_index(list(range(len(names) - len(levels), len(names)))).rename_axis(
            levels
        )
    return table.set_axis(list(names[: table.shape[1]]), axis=1)
