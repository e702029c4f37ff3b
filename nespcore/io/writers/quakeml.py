"""Writing QuakeML 1.2."""

import html
import math
import re
from typing import IO
from urllib.parse import quote

import numpy as np
import pandas as pd

from ..._errors import warn
from ...catalog import find_position, standard_type
from ..formats.quakeml import ESCAPED_PREFIX, OWN_PREFIX

_OPENING = """<?xml version="1.0" encoding="UTF-8"?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
<eventParameters publicID="smi:local/nespcore/catalog">
"""
_ID_CHARACTERS = r"[\w\-.*()+?~'=,;/&]*"
# A URI has at most one #, and the schema's \w has no underscore.
_RESOURCE = re.compile(
    rf"(smi|quakeml):[^\W_][\w\-.*()~']{{2,}}/[\w\-.*()~']{_ID_CHARACTERS}(#{_ID_CHARACTERS})?",
    re.ASCII,
)
_UNSPECIFIED = "M"  # QuakeML's word for a magnitude of no stated scale
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_quakeml(catalog: pd.DataFrame, file: IO[bytes]) -> None:
    times = _times(catalog)
    numbers = (catalog[name].tolist() for name in ("latitude", "longitude", "depth", "magnitude"))
    texts = (
        _texts(catalog, find_position(role, catalog.columns))
        for role in ("magnitude_type", "event_type")
    )
    places = _texts(catalog, find_position("place", catalog.columns, ["place"]))
    file.write(_OPENING.encode())
    for k, row in enumerate(
        zip(_identifiers(catalog), times, *numbers, *texts, places, strict=True)
    ):
        file.write(_event(k + 1, *row).encode())
    file.write(b"</eventParameters>\n</q:quakeml>\n")


def _times(catalog: pd.DataFrame) -> list[str]:
    times = catalog["time"].to_numpy()
    texts: list[str] = np.datetime_as_string(times, timezone="UTC").tolist()
    early = np.flatnonzero(times < np.datetime64("0001-01-01"))
    for k in early:
        # XML Schema 1.0 has no year 0: the year before 0001 is -0001.
        end = texts[k].index("-", 1)
        texts[k] = f"-{1 - int(texts[k][:end]):04d}{texts[k][end:]}"
    if len(early):
        warn(
            f"{len(early):,} events lie before the year 1. QuakeML counts those years BC, so 0 was "
            "written as -0001. Few programs read them, and read_catalog does not."
        )
    return texts


def _event(
    number: int,
    identifier: str,
    time: str,
    latitude: float,
    longitude: float,
    depth: float,
    magnitude: float,
    scale: str,
    kind: str,
    place: str,
) -> str:
    origin_id, magnitude_id = (
        f"smi:local/nespcore/{part}/{number}" for part in ("origin", "magnitude")
    )
    values = {"time": time, "latitude": latitude, "longitude": longitude}
    values |= {} if math.isnan(depth) else {"depth": round(1000 * depth, 6)}
    origin = "".join(f"<{name}><value>{value}</value></{name}>" for name, value in values.items())
    lines = [
        f'<event publicID="{html.escape(identifier)}">',
        _element("preferredOriginID", origin_id),
        _element("type", standard_type(kind) or ""),
        f"<description>{_element('text', place)}</description>" if place else "",
        f'<origin publicID="{origin_id}">{origin}</origin>',
    ]
    if not math.isnan(magnitude):
        lines += [
            _element("preferredMagnitudeID", magnitude_id),
            f'<magnitude publicID="{magnitude_id}"><mag><value>{magnitude}</value></mag>'
            + _element("type", scale.strip()[:32] or _UNSPECIFIED)
            + _element("originID", origin_id)
            + "</magnitude>",
        ]
    return "\n  ".join(filter(None, lines)) + "\n</event>\n"


def _element(name: str, text: str) -> str:
    return f"<{name}>{html.escape(_NOT_IN_XML.sub('?', text))}</{name}>" if text else ""


def _texts(catalog: pd.DataFrame, position: int | None) -> list[str]:
    if position is None:
        return [""] * len(catalog)
    column = catalog.iloc[:, position]
    return ["" if gap else str(value) for value, gap in zip(column, column.isna(), strict=True)]


def _identifiers(catalog: pd.DataFrame) -> list[str]:
    """The catalogue's ids as QuakeML's, which allow few characters and no repeats."""
    unique: dict[str, None] = {}
    for k, given in enumerate(_texts(catalog, find_position("id", catalog.columns)), 1):
        is_whole = _RESOURCE.fullmatch(given) and not given.startswith("smi:local/nespcore/")
        name = given if is_whole else OWN_PREFIX + (given or str(k))
        if name in unique or not _RESOURCE.fullmatch(name):
            escaped = quote(given, safe="", errors="replace").replace("~", "%7E").replace("%", "~")
            name = f"{ESCAPED_PREFIX}{k}/{escaped}"
        unique[name] = None
    return list(unique)
