"""The names under which catalogues hold the standard columns."""

import re
from collections.abc import Iterable

# In order of preference, as `plain_name` writes them.
ALIASES: dict[str, tuple[str, ...]] = {
    "time": ("time", "origintime", "datetime", "timestring"),
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "lon", "long", "lng"),
    "depth": ("depth", "depthkm", "dep"),
    "magnitude": ("magnitude", "mag", "m", "mw", "ml"),
}


def plain_name(name: object) -> str:
    """Lower case, without spaces or punctuation."""
    return re.sub(r"[\W_]+", "", str(name).casefold())


def find_column(role: str, names: Iterable[object]) -> object | None:
    """The name that best fits a role, if any does."""
    names = list(names)
    if role in names:
        return role
    by_plain_name = {plain_name(name): name for name in reversed(names)}
    return next((by_plain_name[alias] for alias in ALIASES[role] if alias in by_plain_name), None)
