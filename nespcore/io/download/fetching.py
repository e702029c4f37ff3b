"""Downloading a catalogue, from the arguments to the checked result."""

from collections.abc import Iterator
from contextlib import contextmanager
from time import time

import pandas as pd

from ... import _checks, _files
from ..._errors import InputError, warn
from ..._progress import Progress, reporter
from ...catalog import Instant, RegionLike, as_region, microseconds, period, select, timestamp
from .gathering import SECOND, Gatherer
from .kept import KeptAnswers
from .services import as_service, bounds_around

TIMEOUT = 120.0


def download_catalog(
    service: str,
    *,
    start: Instant,
    end: Instant | None = None,
    min_magnitude: float | None = None,
    region: RegionLike | None = None,
    resume: _files.PathLike | None = None,
    timeout: float = TIMEOUT,
    progress: Progress = None,
) -> pd.DataFrame:
    """Fetch the events of a period and a region from an FDSN event service, all or none.

    A period that is too large for the service is split, a query that fails is tried again after
    a wait, and each answer is checked for having been cut.

    Parameters
    ----------
    service : str
        "USGS", "GeoNet", "EMSC", "INGV", "ISC", "NOA", "SCEDC" or "NCEDC", or the base URL of any
        fdsnws-event service.
    start, end : str or datetime
        Keeps ``start <= time < end``. UTC unless they carry a zone. By default `end` is now.
    min_magnitude, region : optional
        As in `select`. By default every magnitude, and the whole Earth.
    resume : path, optional
        A folder that keeps the answers as they come. After an interruption, the same call asks
        only for the rest. They are removed once the catalogue is whole.
    timeout : float
        The seconds for which the service may be silent. One answer may take ten times as long.
    progress : bool or callable, optional

    Returns
    -------
    DataFrame
        A catalogue as `read_catalog` gives it from QuakeML, with each event's preferred origin
        and magnitude. If none is preferred, it is Mw, else MS, else the first listed.
        ``attrs["sources"]`` names the service and the time of the download.

    Raises
    ------
    ConnectionError
        If the whole catalogue cannot be had.

    Warns
    -----
    NespcoreWarning
        If there is no event, events were skipped for having no valid time or place, a scale of
        magnitude had to be chosen, or an answer stayed blank.

    See Also
    --------
    read_catalog, write_catalog, select

    Notes
    -----
    It has been tested against a mock of the services, and against no live one.

    Agencies revise their events and mix scales of magnitude, so save what you analyse and look at
    ``magnitude_type``. Blasts are included, and ``event_type`` marks them.

    Queries go one at a time, a quarter of a second apart, and SCEDC's span 90 days at most. GeoNet
    counts longitudes from 0° to 360°, so a region that touches 0° is asked for in two parts, there
    and at any unknown URL. A length of period that worked is kept, and doubled now and then.

    - Too large (HTTP 413, or a 400 that says so), or out of order and perhaps cut: the period is
      halved.
    - A time-out, a damaged answer, or HTTP 500, 502 or 504: a wait, and then the period in
      quarters, or again if it is a day or less. After 503 it is first tried again whole.
    - HTTP 408 or 429, no connection, or no catalogue: a wait, and again.
    - QuakeML without an event: asked once more, and believed. No content at all: the same, with a
      warning that names the period.
    - Another 400, or 404: `InputError`. Any other refusal, a certificate that cannot be verified,
      or events far outside the period: `ConnectionError`.

    Waits double from 2 s to a minute, or follow ``Retry-After``. Eight failures in a row, or a wait
    of over an hour, give `ConnectionError`.

    Examples
    --------
    >>> import nespcore as nc
    >>> box = [(19, 34), (29, 34), (29, 42), (19, 42)]
    >>> nc.download_catalog("NOA", start="2020", min_magnitude=3, region=box)  # doctest: +SKIP
    """
    with downloading(
        service,
        start=start,
        end=end,
        min_magnitude=min_magnitude,
        region=region,
        resume=resume,
        timeout=timeout,
        progress=progress,
    ) as catalog:
        return catalog


@contextmanager
def downloading(
    service: str,
    *,
    start: Instant,
    end: Instant | None,
    min_magnitude: float | None,
    region: RegionLike | None,
    resume: _files.PathLike | None,
    timeout: float,
    progress: Progress,
) -> Iterator[pd.DataFrame]:
    """As `download_catalog`, but the answers are kept until the block has ended well."""
    source, now = as_service(service), int(time())
    first, given_end = microseconds(start, "start"), period(start, end)[1]
    if first >= now * SECOND:
        raise InputError(f"start ({start}) is in the future.")
    last = now * SECOND if given_end is None else min(given_end, now * SECOND)
    if min_magnitude is not None:
        min_magnitude = _checks.number(min_magnitude, "min_magnitude", -10, 10)
    area = None if region is None else as_region(region)
    timeout, report = _checks.number(timeout, "timeout", 0.001, 86_400), reporter(progress)
    folder = None if resume is None else _files.as_path(resume, "resume")

    boxes = bounds_around(min_magnitude, area, source)
    kept = KeptAnswers(folder, (source.base, first, given_end, boxes))
    # "Now" moves on. The first attempt's periods are asked for as they were, and then the rest.
    stop = -(-last // SECOND)
    first_stop = int(kept.recall("end") or stop)
    kept.keep("end", b"%d" % first_stop)
    periods = source.periods(first // SECOND, first_stop) + source.periods(first_stop, stop)
    gatherer = Gatherer(source, kept, timeout, report)
    try:
        events = gatherer.gather((each, box) for box in boxes for each in periods)
    except BaseException as error:
        if len(kept) <= 1:
            kept.discard()
        if not isinstance(error, ConnectionError):
            raise
        raise ConnectionError(f"{error} {_remedy(kept)}") from None

    for message in gatherer.warnings.messages():
        warn(message)
    catalog = select(
        events, start=start, end=timestamp(last), min_magnitude=min_magnitude, region=area
    ).reset_index(drop=True)
    about = {"file": source.address, "format": "quakeml", "n_events": len(catalog)}
    when, notes = timestamp(now * SECOND).isoformat(), gatherer.notes.messages()
    catalog.attrs = {"sources": [about | {"downloaded": when, "notes": notes}]}
    if catalog.empty:
        warn(f"{source.name} has no event in that period, region and range of magnitudes.")
    yield catalog
    kept.discard()


def _remedy(kept: KeptAnswers) -> str:
    if len(kept):
        return f"What has come is kept in {kept.folder}: run the same again to resume."
    if kept.folder is None:
        return "Try again later, with resume=FOLDER to keep what comes."
    return "Try again later."
