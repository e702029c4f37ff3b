"""The catalogue as a plain DataFrame."""

import re
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._checks import Floats, Mask
from .._errors import InputError, warn
from .._text.names import METRES, accepted_names, find_column, name_and_unit, zone_of
from .foreign import foreign_frame, holds_metres
from .times import as_times

COLUMNS = ("time", "latitude", "longitude", "depth", "magnitude")
DEPTHS = (-15, 1000)  # km: well above the highest peak, and below the deepest earthquake
_OTHER_SIDE = {"latitude": ("s", "south", "sur"), "longitude": ("w", "west", "oeste")}
CatalogLike: TypeAlias = pd.DataFrame | Mapping[str, Any]


def as_catalog(table: CatalogLike) -> pd.DataFrame:
    """Check a table and return it as a catalogue.

    Parameters
    ----------
    table : DataFrame, dict of arrays, or a catalogue of ObsPy, SeismoStats or pyCSEP
        Needs a time, a latitude, a longitude and a magnitude, under these names or usual
        ones such as ``lat`` and ``mag``. Depth is optional. It is never changed.

    Returns
    -------
    DataFrame
        ``time`` (UTC, ``datetime64[us]`` without a zone), ``latitude``, ``longitude`` (−180 to
        180), ``depth`` (km) and ``magnitude``, then every other column. Rows keep their order and
        their index. A missing depth or magnitude is NaN.

    See Also
    --------
    read_catalog : The same for a file.

    Notes
    -----
    A time without a zone is taken as UTC. Depths are in km, unless the name says metres, as
    ``depth_m`` does, or they are the metres that SeismoStats reads from QuakeML. It does not
    record the unit, so the median depth decides: up to 50 it is km, and above 700 metres. Between
    those a warning names the choice, and the name ``depth_km`` or ``depth_m`` settles it.

    Examples
    --------
    >>> import nespcore as nc
    >>> table = {"time": ["2020-01-01T09:00+09:00"], "lat": [35], "lon": [190], "mag": [4.5]}
    >>> nc.as_catalog(table)
            time  latitude  longitude  depth  magnitude
    0 2020-01-01      35.0     -170.0    NaN        4.5
    """
    frame = _as_frame(table)
    found = {role: find_column(role, frame.columns) for role in COLUMNS}
    for role, name in found.items():
        if name is None and role != "depth":
            raise InputError(
                f"The catalogue has no {role} column. Its columns are {list(frame.columns)}; "
                f"the names accepted are {', '.join(accepted_names(role))}."
            )
        unit = name_and_unit(str(name))[1]
        is_local = role == "time" and zone_of(str(name)) not in ("", "UTC")
        if (is_local and not _carries_zone(frame[name])) or unit in _OTHER_SIDE.get(role, ()):
            message = (
                f"The column {name!r} is not in UTC or degrees north and east. Convert it, and "
                f"name it {role}."
            )
            if is_local and unit not in ("jst", "local"):
                warn(f"{message} For now it was taken as UTC.")
            else:
                raise InputError(message)
        if sum(column == name for column in frame.columns) > 1:
            raise InputError(f"The catalogue has more than one column named {name!r}.")

    time = as_times(frame[found["time"]])
    _refuse(frame[found["time"]], np.isnat(time), "every event needs a time, in ISO 8601 if text")
    longitude = _numbers(frame, found["longitude"], (-360, 360))
    depth = _numbers(frame, found["depth"])
    if found["depth"] is None:
        if letters := [name for name in frame.columns if name_and_unit(str(name))[0] == "z"]:
            warn(f"The catalogue has no depths. If {letters[0]!r} holds them, name it depth.")
    else:
        unit = name_and_unit(str(found["depth"]))[1]
        in_metres = unit in METRES if unit else holds_metres(table, depth)
        depth = depth / 1000 if in_metres else depth
        rule = f"depths lie within {DEPTHS[0]}..{DEPTHS[1]} km, counted downward"
        _refuse(frame[found["depth"]], (depth < DEPTHS[0]) | (depth > DEPTHS[1]), rule)
    magnitude = _numbers(frame, found["magnitude"])
    _refuse(
        frame[found["magnitude"]],
        np.abs(magnitude) > 20,
        "if it marks a missing value, make it NaN",
    )
    standard = pd.DataFrame(
        {
            "time": time,
            "latitude": _numbers(frame, found["latitude"], (-90, 90)),
            "longitude": wrap_longitude(longitude),
            "depth": depth,
            "magnitude": magnitude,
        },
        index=frame.index,
    )
    others = frame.loc[:, [name not in found.values() for name in frame.columns]]
    catalog = pd.concat([standard, others], axis=1) if others.shape[1] else standard
    catalog.attrs = dict(frame.attrs)
    return catalog


def wrap_longitude(longitude: Floats) -> Floats:
    """Bring longitudes into −180..180, leaving those already there untouched."""
    # Rounding undoes the binary error of the subtraction: 238.7 becomes exactly −121.3.
    beyond = np.abs(longitude) > 180
    return (
        np.where(beyond, np.round((longitude + 180) % 360 - 180, 10), longitude)
        if beyond.any()
        else longitude
    )


def _carries_zone(column: "pd.Series[Any]") -> bool:
    written = np.ravel(column.head(50).astype(str))
    return all(re.search(r":\d[\d.]* ?(Z|[+-]\d\d:?\d\d)$", str(text)) for text in written)


def _as_frame(table: CatalogLike) -> pd.DataFrame:
    if not isinstance(table, pd.DataFrame | Mapping):
        if (converted := foreign_frame(table)) is not None:
            return converted
        raise InputError(
            f"A catalogue is a DataFrame or a dict of arrays, not {type(table).__name__}. "
            "To read a file, use read_catalog."
        )
    try:
        frame = pd.DataFrame(table)
    except ValueError as error:
        lengths = ", ".join(f"{name} has {np.size(values)}" for name, values in table.items())
        raise InputError(f"The columns do not form a table ({lengths}): {error}.") from None
    frame.attrs = getattr(table, "attrs", {})
    if find_column("time", frame.columns) is None and isinstance(frame.index, pd.DatetimeIndex):
        return frame.assign(time=frame.index)
    return frame


def _numbers(frame: pd.DataFrame, name: Any, limits: tuple[int, int] | None = None) -> Floats:
    """A column with limits must be there in every row; one without may have gaps."""
    if name is None:
        return np.full(len(frame), np.nan)
    column = frame[name]
    if column.dtype.kind in "cmM":
        raise InputError(f"The column {name!r} holds {column.dtype}, not real numbers.")
    values: Floats = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
    if limits:
        inside = (values >= limits[0]) & (values <= limits[1])
        _refuse(column, ~inside, f"every event needs one, within {limits[0]}..{limits[1]}")
    else:
        _refuse(column, ~np.isfinite(values) & column.notna().to_numpy(), "not a finite number")
    return values


def _refuse(column: "pd.Series[Any]", bad: Mask, rule: str) -> None:
    if bad.any():
        first = int(np.argmax(bad))
        value = column.iloc[first]
        shown = repr(value) if isinstance(value, str) else value
        others = f" (and {bad.sum() - 1} more)" if bad.sum() > 1 else ""
        raise InputError(f"{column.name} is {shown} in row {column.index[first]}{others}: {rule}.")
