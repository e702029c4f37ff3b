"""The catalogue as a table and as arrays, with selection, geometry and intervals.

Start with table.py. The floors above work on `Events`, from events.py.
"""

from .._text.cells import CLOCK, DATE, DOTTED, EITHER_ORDER, SHORT_YEAR, ZONE
from .._text.names import (
    ALIASES,
    METRES,
    accepted_names,
    find_column,
    find_position,
    is_known,
    name_and_unit,
    plain_name,
    scale_of,
    zone_of,
)
from . import flaws, polygon, sphere
from .cleaning import usable_events
from .conversion import MagnitudeRelation, convert_magnitudes, fit_magnitude_relation
from .event_types import doubt_about_types, standard_type
from .events import Events, all_events, ordered_events
from .flaws import check_catalog
from .foreign import best_solution, obspy_frame
from .gaps import NO_GAPS, Gaps
from .interevent import interevent_distances, interevent_times, intervals
from .matching import match_events
from .moho import checked_moho, split_at_moho
from .polygon import signed_area
from .projection import as_crs, in_degrees
from .region import Region, RegionLike, as_region
from .region_sources import WKT
from .selection import select, within
from .sphere import EARTH_RADIUS, KM_PER_DEGREE, unit_vectors
from .table import COLUMNS, DEPTHS, CatalogLike, as_catalog, wrap_longitude
from .time_words import plain_time
from .times import (
    MICROSECONDS_PER_DAY,
    Instant,
    as_times,
    dated_values,
    dates,
    microseconds,
    period,
    timestamp,
)

__all__ = [
    "ALIASES",
    "CLOCK",
    "COLUMNS",
    "DATE",
    "DEPTHS",
    "DOTTED",
    "EARTH_RADIUS",
    "EITHER_ORDER",
    "KM_PER_DEGREE",
    "METRES",
    "MICROSECONDS_PER_DAY",
    "NO_GAPS",
    "SHORT_YEAR",
    "WKT",
    "ZONE",
    "CatalogLike",
    "Events",
    "Gaps",
    "Instant",
    "MagnitudeRelation",
    "Region",
    "RegionLike",
    "accepted_names",
    "all_events",
    "as_catalog",
    "as_crs",
    "as_region",
    "as_times",
    "best_solution",
    "check_catalog",
    "checked_moho",
    "convert_magnitudes",
    "dated_values",
    "dates",
    "doubt_about_types",
    "find_column",
    "find_position",
    "fit_magnitude_relation",
    "flaws",
    "in_degrees",
    "interevent_distances",
    "interevent_times",
    "intervals",
    "is_known",
    "match_events",
    "microseconds",
    "name_and_unit",
    "obspy_frame",
    "ordered_events",
    "period",
    "plain_name",
    "plain_time",
    "polygon",
    "scale_of",
    "select",
    "signed_area",
    "sphere",
    "split_at_moho",
    "standard_type",
    "timestamp",
    "unit_vectors",
    "usable_events",
    "within",
    "wrap_longitude",
    "zone_of",
]  # fmt: skip
