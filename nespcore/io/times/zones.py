"""From local times to UTC."""

import datetime
import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._checks import Integers
from ..._errors import InputError
from ..._text.raw import RawTable
from ...catalog import MICROSECONDS_PER_DAY, as_times, plain_time

ASK_FOR_ZONE = "Name the zone with timezone= (--timezone), as in 'Asia/Kolkata' or '+05:30'."
# The compiled parser knows the ones that are excluded.
_ABBREVIATION = re.compile(
    r"(?P<time>.*\d:\d[\d:.,]*(?: *[AP]M)?) *\(?"
    r"(?P<zone>(?!(?i:[AP]M|UTC?|GMT|JST)$)[^\W\d_]{2,12})\)?"
)
_MICROSECOND = datetime.timedelta(microseconds=1)
# Zones have fixed offsets beyond the years that every version of pandas handles.
_FARTHEST = 9 * 10**15


def without_words(text: str) -> tuple[str, str]:
    """A time as the compiled parser reads it, and any abbreviation of a zone that followed it."""
    text = plain_time(text)
    match = _ABBREVIATION.fullmatch(text.strip()) if len(text) < 80 else None
    if not match:
        return text, ""
    if match["zone"].upper() in ("UTC", "UT", "GMT", "JST"):
        return f"{match['time']} {match['zone']}", ""
    return match["time"], match["zone"]


def to_utc(ticks: Integers, zone: datetime.tzinfo, table: RawTable | None = None) -> Integers:
    """With a table, it is warned of times that the zone leaves in doubt."""
    if (offset := zone.utcoffset(None)) is not None:
        return ticks - offset // _MICROSECOND
    near = np.clip(ticks, -_FARTHEST, _FARTHEST)
    local = pd.DatetimeIndex(near.view("datetime64[us]"))
    if table is not None and (
        count := np.count_nonzero(
            local.tz_localize(zone, ambiguous="NaT", nonexistent="NaT").isna()
        )
    ):
        table.warnings.append(
            f"{count:,} times fall in a change of the clocks in {zone}, and may be an hour off."
        )
    placed = local.tz_localize(
        zone, ambiguous=np.ones(len(local), bool), nonexistent=pd.Timedelta(hours=1)
    )
    return as_times(pd.Series(placed)).view(np.int64) + ticks - near


def abbreviated_to_utc(
    ticks: Integers, labels: NDArray[Any], zone: datetime.tzinfo, table: RawTable
) -> Integers:
    """As `to_utc`, but PST or PDT beside a time settles which of the zone's offsets holds."""
    utc, usual_offsets = np.empty_like(ticks), {}
    for label in pd.unique(labels):
        rows = np.flatnonzero(labels == label)
        days, which = np.unique(
            ticks[rows].clip(-_FARTHEST, _FARTHEST) // MICROSECONDS_PER_DAY, return_inverse=True
        )
        offsets = np.array([_offset_called(label, zone, day) for day in days.tolist()])[which]
        known = ~np.isnan(offsets)
        utc[rows[known]] = ticks[rows[known]] - offsets[known].astype(np.int64)
        utc[rows[~known]] = to_utc(ticks[rows[~known]], zone, table)
        if label:
            usual_offsets[label] = np.median(ticks[rows] - utc[rows])
        own = datetime.datetime(2020, 1, 1, tzinfo=zone).tzname() or ""
        if label and not known.any() and own.isalpha():
            table.warnings.append(
                f"Times marked {label} were taken as {zone}, whose mark is {own}."
            )
    if len(set(usual_offsets.values())) < len(usual_offsets):
        raise InputError(
            f"Its times are marked {' and '.join(list(usual_offsets)[:5])}, which {zone} does not "
            "tell apart. Pass a timezone= with summer time, such as 'America/Los_Angeles'."
        )
    return utc


def _offset_called(label: str, zone: datetime.tzinfo, day: int) -> float:
    """In microseconds: what the zone means by the label on that day, or in the other season."""
    noon = datetime.datetime(1970, 1, 1, 12, tzinfo=datetime.UTC) + datetime.timedelta(days=day)
    for shift in (0, -1, 1, -91, 91, -182):
        stamp = (noon + datetime.timedelta(days=shift)).astimezone(zone)
        if stamp.tzname() == label.upper() and (offset := stamp.utcoffset()) is not None:
            return offset / _MICROSECOND
    return np.nan
