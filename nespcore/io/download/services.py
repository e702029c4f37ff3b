"""The agencies, and the queries of fdsnws-event 1.2."""

import re
from dataclasses import dataclass
from typing import TypeAlias
from urllib.parse import urlencode, urlsplit

import numpy as np

from ..._errors import InputError
from ...catalog import Region

Period: TypeAlias = tuple[int, int]  # whole seconds from 1970, both included
Bounds: TypeAlias = dict[str, float]

DAY = 86_400
# Some services leave out what lies on a bound, or compare before they round.
_MAGNITUDE_MARGIN, _DEGREE_MARGIN = 0.05, 0.01
_JUST_WEST_OF_0 = -1e-9


@dataclass(frozen=True)
class Service:
    name: str
    base: str
    longest_days: int | None = None  # of one query
    # GeoNet compares longitudes in 0–360°, and an unknown service may run its software.
    may_wrap_at_0: bool = False

    @property
    def address(self) -> str:
        return f"{self.base}/fdsnws/event/1/query"

    def url(self, period: Period, bounds: Bounds) -> str:
        """The format is left at QuakeML: all services have it, it holds the events' types, and it
        shows when it is cut. `limit` and `offset` are optional, and some refuse them."""
        start, end = map(written, period)
        plain = {
            name: np.format_float_positional(float(value), trim="0")
            for name, value in bounds.items()
        }
        terms = {"starttime": start, "endtime": end, **plain, "orderby": "time"}
        return f"{self.address}?{urlencode(terms, safe=':')}"

    def periods(self, first: int, last: int) -> list[Period]:
        step = self.longest_days * DAY if self.longest_days else max(last - first, 1)
        return [(start, min(start + step, last)) for start in range(first, last, step)]


AGENCIES = {
    service.name: service
    for service in (
        Service("USGS", "https://earthquake.usgs.gov"),
        Service("GeoNet", "https://service.geonet.org.nz", may_wrap_at_0=True),
        Service("EMSC", "https://www.seismicportal.eu"),
        Service("INGV", "https://webservices.ingv.it"),
        Service("ISC", "https://www.isc.ac.uk"),
        Service("NOA", "https://eida.gein.noa.gr"),
        Service("SCEDC", "https://service.scedc.caltech.edu", longest_days=90),
        Service("NCEDC", "https://service.ncedc.org"),
    )
}


def as_service(service: object) -> Service:
    """From an agency's name in any case, or from a URL with or without the standard path."""
    text = service.strip() if isinstance(service, str) else ""
    base = re.sub(r"(/fdsnws(/event(/1(/query)?)?)?)?/*$", "", text)
    for known in AGENCIES.values():
        if base.lower() in (known.name.lower(), known.base):
            return known
    if _is_base_url(base):
        return Service(urlsplit(base).netloc, base, may_wrap_at_0=True)
    closed = "IRIS has closed its event service. " if text.lower() in ("iris", "earthscope") else ""
    raise InputError(
        f"{closed}service must be one of {', '.join(AGENCIES)}, or a base URL such as "
        f"https://example.org with no query or password, not {service!r:.80}."
    )


def _is_base_url(text: str) -> bool:
    if not re.fullmatch(r"(?i)https?://[!-~]+", text) or re.search("[?#@]", text):
        return False
    try:
        parts = urlsplit(text)
        return bool((parts.hostname or "").encode("idna")) and parts.port != 0
    except ValueError:
        return False


def written(second: int) -> str:
    return str(np.datetime64(second, "s"))


def bounds_around(
    min_magnitude: float | None, region: Region | None, service: Service
) -> list[Bounds]:
    """A little more than is wanted, in boxes that end where the service's longitudes may jump."""
    shared: Bounds = {}
    if min_magnitude is not None:
        shared["minmagnitude"] = round(min_magnitude - _MAGNITUDE_MARGIN, 4)
    if region is None:
        return [shared]
    vertices = np.vstack(region.rings)
    west, south = (vertices.min(axis=0) - _DEGREE_MARGIN).tolist()
    east, north = (vertices.max(axis=0) + _DEGREE_MARGIN).tolist()
    shared["minlatitude"] = round(max(south, -90), 4)
    shared["maxlatitude"] = round(min(north, 90), 4)
    if east - west >= 360:
        return [shared]
    turn = (west + 180) // 360 * 360
    west, east = west - turn, east - turn
    spans = [(west, east)] if east <= 180 else [(west, 180), (-180, east - 360)]
    spans = [(round(low, 4), round(high, 4)) for low, high in spans]
    if service.may_wrap_at_0:
        spans = [side for span in spans for side in _sides_of_0(*span)]
    return [shared | {"minlongitude": low, "maxlongitude": high} for low, high in spans]


def _sides_of_0(west: float, east: float) -> list[tuple[float, float]]:
    if west < 0 <= east:
        return [(west, _JUST_WEST_OF_0), (0, max(east, _DEGREE_MARGIN))]
    return [(west, east)]
