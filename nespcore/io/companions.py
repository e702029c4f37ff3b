"""Columns that complete a time: AM/PM and the time zone."""

import re
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._checks import Integers, Mask
from .._errors import InputError
from .._text.raw import RawTable, as_cells, shown
from ..catalog import MICROSECONDS_PER_DAY
from .options import as_zone, check_zone_database
from .times.zones import ASK_FOR_ZONE, to_utc

_HOUR = 3_600_000_000
_ZONE_NAMES = "timezone|utcoffset|gmtoffset|tzoffset"


def with_half_day(table: RawTable, ticks: Integers, has_zone: Mask) -> Integers:
    k = table.named("ampm|amorpm|meridiem|meridian")
    if k is None or has_zone.all():
        return ticks
    name, words = table.names[k], table.words(k)
    hour, morning, afternoon = ticks % MICROSECONDS_PER_DAY // _HOUR, words == "am", words == "pm"
    if np.mean(hour > 12) > 0.1:
        if np.any((morning & (hour >= 12)) | (afternoon & (hour < 12))):
            table.warnings.append(f"{name} was not applied, as the hours run past 12 already.")
        return ticks
    bad = ~(afternoon | (morning & (hour <= 12))) & ~has_zone
    table.reject_values(bad, name, table.columns[k], "which is not AM or PM, or not for that hour.")
    table.applied.append(k)
    shift = (afternoon & (hour < 12)).astype(np.int64) - (morning & (hour == 12))
    return ticks + np.where(has_zone, 0, 12 * _HOUR * shift)


def zone_column(table: RawTable) -> tuple[int, NDArray[Any]] | None:
    """Its position, and its cells."""
    if (k := table.named(_ZONE_NAMES)) is None:
        return None
    return k, as_cells(table.columns[k]).strings()


def by_zone_column(
    table: RawTable, k: int, labels: NDArray[Any], ticks: Integers, local: Mask
) -> Integers:
    """The times in UTC, each from the zone that its row names."""
    name, utc = table.names[k], ticks.copy()
    codes, texts = pd.factorize(np.where(local, labels, "UTC"))
    for code, text in enumerate(texts):
        rows, zone = codes == code, None
        if re.fullmatch(r"[+-]?\d\d?([.,]\d+)?", text):
            minutes = round(60 * float(text.replace(",", ".")))
            text = "{}{:02d}:{:02d}".format("+-"[minutes < 0], *divmod(abs(minutes), 60))
        # 'EST' and 'CET' are in the database of zones, but name others too.
        if not text.isalpha() or text.upper() in ("UTC", "GMT", "Z"):
            with suppress(InputError):
                zone = as_zone(text)
        if zone is None:
            check_zone_database(text)
            row = int(np.argmax(rows))
            raise InputError(
                f"{table.place_word} {table.place[row]}: {name} is "
                f"{shown(table.columns[k], row)}, which names no one zone. {ASK_FOR_ZONE}"
            )
        utc[rows] = to_utc(ticks[rows], zone, table)
    if np.any(utc != ticks):
        table.warnings.append(
            f"The times were taken as local, in the zones of {name}. If they are universal time "
            "already, pass timezone='UTC'."
        )
    return utc
