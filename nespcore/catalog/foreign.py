"""The catalogues of ObsPy, pyCSEP and SeismoStats as plain tables. No package is imported."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._checks import Floats
from .._errors import warn
from .event_types import doubt_about_types

_STATUSES = ("final", "reviewed", "confirmed")


def foreign_frame(catalog: Any) -> pd.DataFrame | None:
    packages = _packages(catalog)
    if "obspy" in packages and hasattr(catalog, "events"):
        frame = obspy_frame(catalog)
        for message in doubt_about_types(frame["event_type"].to_numpy()):
            warn(message)
        return frame
    if "csep" in packages and hasattr(catalog, "get_epoch_times"):
        frame = pd.DataFrame(catalog.catalog).rename(columns={"origin_time": "time"})
        ids = [each.decode() if isinstance(each, bytes) else each for each in frame["id"]]
        return frame.assign(time=frame["time"].to_numpy().astype("datetime64[ms]"), id=ids)
    return None


def holds_metres(catalog: Any, depth: Floats) -> bool:
    """SeismoStats keeps km, but its QuakeML reader leaves metres, and nothing records which."""
    sizes = np.abs(depth[(depth != 0) & ~np.isnan(depth)])
    if "seismostats" not in _packages(catalog) or not len(sizes):
        return False
    if (typical := np.median(sizes)) > 700:
        return True
    # That reader always adds the column magnitude_type.
    if typical <= 50 or "magnitude_type" not in catalog:
        return False
    in_metres = bool(typical > 200 or sizes.max() > 800 or np.all(sizes % 10 == 0))
    warn(
        f"SeismoStats keeps depths in km, or in metres if they are from QuakeML. These, near "
        f"{typical:g}, were taken as {'metres' if in_metres else 'km'}. To settle it, rename the "
        "column to depth_km or depth_m."
    )
    return in_metres


def _packages(catalog: Any) -> set[str]:
    return {kind.__module__.partition(".")[0] for kind in type(catalog).__mro__}


def obspy_frame(catalog: Any) -> pd.DataFrame:
    """With the preferred origin and magnitude of each event, else its `best_solution`."""
    rows = []
    for event in catalog:
        origin = _preferred(event.origins, event.preferred_origin_id)
        rejected = [str(o.resource_id) for o in event.origins if o.evaluation_status == "rejected"]
        magnitude = _preferred(event.magnitudes, event.preferred_magnitude_id, rejected)
        time, latitude, longitude, depth = (
            getattr(origin, name, None) for name in ("time", "latitude", "longitude", "depth")
        )
        rows.append(
            (
                None if time is None else (time.ns + 500) // 1000,
                latitude,
                longitude,
                None if depth is None else round(depth / 1000, 9),
                getattr(magnitude, "mag", None),
                getattr(magnitude, "magnitude_type", None),
                event.event_type,
                str(event.resource_id),
            )
        )
    names = (
        "time",
        "latitude",
        "longitude",
        "depth",
        "magnitude",
        "magnitude_type",
        "event_type",
        "event_id",
    )
    kinds = ("datetime64[us]", float, float, float, float, object, object, object)
    return pd.DataFrame(
        {name: np.array([row[k] for row in rows], dtype=kinds[k]) for k, name in enumerate(names)}
    )


def _preferred(choices: list[Any], identifier: Any, rejected: Sequence[str] = ()) -> Any:
    named = [each for each in choices if str(each.resource_id) == str(identifier)]
    if named or not choices:
        return named[0] if named else None
    statuses = [
        "rejected" if str(getattr(each, "origin_id", "")) in rejected else each.evaluation_status
        for each in choices
    ]
    return choices[best_solution(statuses)]


def best_solution(statuses: Sequence[str | None]) -> int:
    """Of origins or magnitudes: the first, or if that is rejected, the most thoroughly reviewed."""
    if statuses[0] != "rejected":
        return 0
    ranks = [
        (status == "rejected", _STATUSES.index(status) if status in _STATUSES else len(_STATUSES))
        for status in statuses
    ]
    return ranks.index(min(ranks))
