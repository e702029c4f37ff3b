"""Bulletins in the IASPEI Seismic Format (IMS1.0), as the ISC serves them."""

import re
from dataclasses import dataclass, field

import numpy as np

from ..._text.document import Document
from ..._text.raw import RawTable, cells_of
from ..options import ReadOptions

_NAMES = (
    "time",
    "latitude",
    "longitude",
    "depth",
    "magnitude",
    "magnitude_type",
    "event_type",
    "agency",
    "event_id",
    "place",
)
# The second letter of a type, after k (known), s (suspected), f (felt) or d (damaging).
_EVENT_TYPES = {
    "e": "earthquake", "r": "rock burst", "i": "induced or triggered event",
    "m": "mining explosion", "h": "chemical explosion", "x": "experimental explosion",
    "n": "nuclear explosion", "s": "landslide",
}  # fmt: skip
_ORIGINS = re.compile(r" +Date +Time +Err +RMS +Latitude +Longitude +Smaj +Smin +Az +Depth ")


@dataclass
class _Event:
    title: str
    line: int
    origins: list[tuple[int, str]] = field(default_factory=list)
    prime: int = -1
    magnitudes: list[str] = field(default_factory=list)


def detect(document: Document, options: ReadOptions) -> bool:
    start = document.head[:2000]
    if re.search(r"(?im)^DATA_TYPE ", start):
        return bool(re.search(r"(?im)^DATA_TYPE (EVENT|BULLETIN) IMS1\.0", start))
    return any(map(_ORIGINS.match, start.splitlines()))


def read(document: Document, options: ReadOptions) -> RawTable:
    events: list[_Event] = []
    in_magnitudes = False
    for number, raw in enumerate(document.text().splitlines(), 1):
        line = raw.decode()
        if line[:6].lower() == "event ":
            events.append(_Event(line[6:].strip(), number))
        elif _ORIGINS.match(line) and (not events or (events[-1].origins and not events[-1].title)):
            events.append(_Event("", number))  # it has no title line
        elif not events:
            continue
        elif re.match(r"\d{4}/\d\d/\d\d ", line):
            events[-1].origins.append((number, line))
        elif line.strip() == "(#PRIME)":
            events[-1].prime = len(events[-1].origins) - 1
        elif in_magnitudes and line.strip() and not line.startswith((" (", "STOP")):
            events[-1].magnitudes.append(line)
        in_magnitudes = line.startswith("Magnitude ") or (in_magnitudes and bool(line.strip()))
    rows = [_row(event) for event in events]
    columns = {name: cells_of(row[k].strip() for row in rows) for k, name in enumerate(_NAMES)}
    table = RawTable.of(
        columns,
        np.array([e.origins[e.prime][0] if e.origins else e.line for e in events], dtype=np.int64),
    )
    table.notes.append(
        "The prime origin was taken, else the last, and the first magnitude of that origin, else "
        "the event's first."
    )
    return table


def _row(event: _Event) -> tuple[str, ...]:
    origin = event.origins[event.prime][1] if event.origins else ""
    own = [line for line in event.magnitudes if line[30:].strip() == origin[128:].strip()]
    magnitude = (own or event.magnitudes or [""])[0]
    identifier, _, place = event.title.partition(" ")
    kind = _EVENT_TYPES.get(origin[116:117], "")
    return (
        origin[:22],
        origin[36:44],
        origin[45:54],
        origin[71:76],
        magnitude[6:10],
        magnitude[:5],
        kind,
        origin[118:127],
        identifier,
        place,
    )
