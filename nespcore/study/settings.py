"""The settings of a study, checked before any work starts."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _checks
from .._checks import Floats, Seed
from ..catalog.moho import MohoLike, checked_moho
from ..catalog.region import Region, RegionLike, as_region
from ..catalog.times import Instant, period, timestamp
from ..windows import WINDOWS

DECLUSTERINGS = ("etas", *WINDOWS, "none")
PROBABILITIES = (0.7, 0.8, 0.9)


@dataclass(frozen=True)
class Settings:
    min_magnitude: float  # NaN until it is chosen from the completeness
    region: Region | None
    exclude: Region | None
    start: str | None
    end: str | None
    min_depth: float | None
    max_depth: float | None
    moho: float | Floats | None
    decluster: str
    probabilities: tuple[float, ...]
    time_step: float | None
    interval_cutoff: float
    min_events: int
    tolerance: float | None
    simulations: int  # −1 until it is chosen from the number of events

    def as_json(self) -> dict[str, Any]:
        return {
            name: value.geojson() if isinstance(value, Region) else value
            for name, value in vars(self).items()
        }


def checked_settings(
    *,
    min_magnitude: float | None,
    region: RegionLike | None,
    exclude: RegionLike | None,
    start: Instant | None,
    end: Instant | None,
    min_depth: float | None,
    max_depth: float | None,
    moho: MohoLike | None,
    decluster: str | None,
    probabilities: Sequence[float],
    time_step: float | None,
    interval_cutoff: float,
    min_events: int,
    tolerance: float | None,
    simulations: int | None,
) -> Settings:
    first, last = (
        None if tick is None else timestamp(tick).isoformat() for tick in period(start, end)
    )
    cuts = np.atleast_1d(_checks.floats(probabilities, "probabilities")).tolist()
    return Settings(
        min_magnitude=np.nan
        if min_magnitude is None
        else _checks.number(min_magnitude, "min_magnitude"),
        region=None if region is None else as_region(region),
        exclude=None if exclude is None else as_region(exclude, "exclude"),
        start=first,
        end=last,
        min_depth=None if min_depth is None else _checks.number(min_depth, "min_depth"),
        max_depth=None if max_depth is None else _checks.number(max_depth, "max_depth"),
        moho=None if moho is None else checked_moho(moho),
        interval_cutoff=_checks.number(interval_cutoff, "interval_cutoff", 0),
        decluster=_checks.one_of(
            "none" if decluster is None else decluster, "decluster", DECLUSTERINGS
        ),
        probabilities=tuple(sorted({_checks.number(cut, "a probability", 0, 1) for cut in cuts})),
        time_step=None if time_step is None else _checks.number(time_step, "time_step", 0),
        min_events=_checks.integer(min_events, "min_events", 10),
        tolerance=None if tolerance is None else _checks.number(tolerance, "tolerance", 0, 0.1),
        simulations=-1
        if simulations is None
        else _checks.integer(simulations, "simulations", 0, 1e6),
    )


def default_simulations(n_events: int) -> int:
    return 199 if n_events <= 50_000 else 39 if n_events <= 200_000 else 19


def recorded_seed(rng: Seed) -> int:
    """A whole number that repeats the study."""
    random = _checks.generator(rng)
    return int(rng) if isinstance(rng, int | np.integer) else int(random.integers(2**32))
