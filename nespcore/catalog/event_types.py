"""The types of events, in QuakeML's words."""

import re
from typing import Any

import pandas as pd
from numpy.typing import NDArray

from .._text.names import plain_name

_EARTHQUAKES_OR_UNKNOWN = """earthquake, not reported, other event, induced or triggered event,
    rock burst, reservoir loading, fluid injection, fluid extraction"""
_OTHERS = """not existing, anthropogenic event, collapse, cavity collapse, mine collapse,
    building collapse, explosion, accidental explosion, chemical explosion, controlled explosion,
    experimental explosion, industrial explosion, mining explosion, nuclear explosion, quarry blast,
    road cut, blasting levee, crash, plane crash, train crash, boat crash, atmospheric event,
    sonic boom, sonic blast, acoustic noise, thunder, avalanche, snow avalanche, debris avalanche,
    hydroacoustic event, ice quake, slide, landslide, rockslide, meteorite, volcanic eruption"""
_NOT_EARTHQUAKES = {name.strip() for name in _OTHERS.split(",")}

# The codes of NCEDC, SCEDC and KOERI, and other agencies' words.
_SYNONYMS = {
    "eq": "earthquake", "ke": "earthquake", "qb": "quarry blast", "quarry": "quarry blast",
    "sm": "explosion", "blast": "explosion", "volcanicexplosion": "volcanic eruption",
    "ex": "chemical explosion", "nt": "nuclear explosion", "sh": "controlled explosion",
    "sn": "sonic boom", "bc": "building collapse", "ls": "landslide", "rs": "rockslide",
    "rockfall": "rockslide", "mi": "meteorite", "meteor": "meteorite", "meteorimpact": "meteorite",
    "th": "thunder", "st": "not existing", "duplicate": "not existing",
    "artificialevent": "anthropogenic event", "mineexplosion": "mining explosion",
    "mineblast": "mining explosion", "inducedevent": "induced or triggered event",
}  # fmt: skip
# The ISC and the EMSC write k (known) or s (suspected), and then one of these letters.
_LETTERS = {
    "e": "earthquake", "r": "rock burst", "i": "induced or triggered event",
    "w": "reservoir loading", "k": "fluid injection", "q": "fluid extraction",
    "a": "anthropogenic event", "c": "collapse", "x": "explosion", "f": "accidental explosion",
    "h": "chemical explosion", "g": "controlled explosion", "j": "experimental explosion",
    "d": "industrial explosion", "m": "mining explosion", "n": "nuclear explosion", "p": "crash",
    "b": "avalanche", "y": "hydroacoustic event", "z": "ice quake", "l": "landslide",
    "t": "meteorite", "v": "volcanic eruption", "o": "other event",
}  # fmt: skip
_CODES = {first + letter: name for first in "ks" for letter, name in _LETTERS.items()}
# 'ss' is left out, as it more often means strike-slip.
_CODES |= {"ks": "atmospheric event", "fe": "earthquake", "de": "earthquake"}
_OTHER_EVENT = ("other event", "other_event", "other")
_CERTAINTY = re.compile("^(known|suspected|probable|possible|felt|damaging)")
_STANDARD = (
    _CODES
    | _SYNONYMS
    | {plain_name(name): name.strip() for name in f"{_EARTHQUAKES_OR_UNKNOWN},{_OTHERS}".split(",")}
)


def standard_type(name: object) -> str | None:
    return _STANDARD.get(_CERTAINTY.sub("", plain_name(name)))


def is_no_earthquake(name: object) -> bool:
    """A type that is not known is given the benefit of the doubt."""
    return standard_type(name) in _NOT_EARTHQUAKES


def doubt_about_types(types: NDArray[Any]) -> list[str]:
    """A warning, if there is cause for one."""
    counts = pd.Series(types, dtype=object).value_counts()
    count = sum(n for name, n in counts.items() if str(name).lower() in _OTHER_EVENT)
    if not count:
        return []
    return [
        f"{count:,} events have the type 'other event', and count as earthquakes. SeisComP "
        "servers give it to duplicates and to events that they could not locate: if these come "
        "from one, leave them out."
    ]
