"""GeoJSON: a feature an event, whose point is longitude, latitude and perhaps depth in km."""

import json
import sys
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import InputError
from ..._text.document import Document
from ..._text.raw import Column, RawTable, cells_of
from ...catalog import find_position
from ..options import ReadOptions

# Beside `mag`, any of these marks the USGS's layout, whose times are milliseconds from 1970.
_OF_THE_USGS = {"updated", "tz", "place", "ids", "net", "code", "sources", "magType", "sig"}


def detect(document: Document, options: ReadOptions) -> bool:
    return document.head.lstrip().startswith(("{", "[{", "[\n", "[\r", "[ {", "[[", "[]"))


def read(document: Document, options: ReadOptions) -> RawTable:
    try:
        content = json.loads(b"".join(document.chunks()))
    except RecursionError:
        raise InputError(
            f"Its JSON is nested past the limit of about {sys.getrecursionlimit():,} levels."
        ) from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"Its JSON is truncated or damaged: {error}.") from None
    if isinstance(content, dict):
        content = (
            [content] if content.get("type") == "Feature" else content.get("features", content)
        )
    if not isinstance(content, list) or not all(isinstance(item, dict) for item in content):
        raise InputError(
            "It is JSON, but holds no features. Is it a server's error message? It starts "
            f"{document.head.strip()[:150]!r}."
        )
    if not content:
        raise InputError("It holds no events.")
    rows = [_row(feature) for feature in content]
    names = list(dict.fromkeys(name for row in rows for name in row))
    if len(names) * len(rows) > 20 * sum(map(len, rows)):
        raise InputError("Its features share too few properties to form a table.")
    columns: list[Column] = [cells_of(row.get(name) for row in rows) for name in names]
    if {"time", "mag"} <= set(names) and _OF_THE_USGS & set(names):
        times = [row.get("time") for row in rows]
        if all(time is None or (type(time) is int and abs(time) < 10**14) for time in times):
            dates = pd.Series(np.array(times, dtype="datetime64[ms]"))
            columns[names.index("time")] = dates.dt.tz_localize("UTC")
    return RawTable(names, columns, np.arange(len(rows)) + 1, "feature")


def _row(feature: dict[str, Any]) -> dict[str, Any]:
    if "geometry" not in feature:
        return feature
    properties, geometry = (
        part if isinstance(part := feature.get(key), dict) else {}
        for key in ("properties", "geometry")
    )
    point = geometry.get("coordinates") if geometry.get("type") == "Point" else None
    row = dict(
        zip(
            ("longitude", "latitude", "depth"),
            point if isinstance(point, list) else (None, None),
            strict=False,
        )
    )
    # Some agencies put a height in the point, and the depth among the properties.
    if find_position("depth", properties) is not None:
        row.pop("depth", None)
    return (
        ({"id": feature["id"]} if "id" in feature else {})
        | row
        | {key: value for key, value in properties.items() if row.get(key) is None}
    )
