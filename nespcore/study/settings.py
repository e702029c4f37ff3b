"""The settings of a study: the one place that gives their names, defaults and checks."""

# ruff: noqa: RUF009  (`_setting` returns a field)

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks
from .._checks import Floats, Seed
from .._errors import InputError
from ..catalog import Gaps, Region, as_region, checked_moho, microseconds, period, timestamp
from ..declustering import METHODS
from ..etas import AdaptiveModel, checked_model
from ..inference import stopping
from ..scans import MIN_EVENTS

DECLUSTERINGS = (*METHODS, "none")
ETAS_OPTIONS = ("model", "neighbours", "min_bandwidth", "tolerance")


def _setting(default: object, check: Callable[[Any, str], object], unset: object = None) -> Any:
    """`check` takes the value and its name. A default of None becomes `unset` instead."""
    return field(default=default, metadata={"check": check, "unset": unset})


def _instant(value: Any, name: str) -> str:
    return timestamp(microseconds(value, name)).isoformat()


def _method(value: object, name: str) -> str:
    return _checks.one_of("none" if value is None else value, name, DECLUSTERINGS)


def _model(value: Any, name: str) -> str | AdaptiveModel:
    model = checked_model(value)
    return "classic" if model is None else "adaptive" if model == AdaptiveModel() else model


def _cuts(values: Any, name: str) -> tuple[float, ...]:
    cuts = np.atleast_1d(_checks.floats(values, name)).tolist()
    return tuple(sorted({_checks.number(cut, "a probability", 0, 1) for cut in cuts}))


def _names(values: Any, name: str) -> tuple[str, ...]:
    names = [values] if isinstance(values, str) else values
    if not pd.api.types.is_list_like(names) or not len(names := list(names)):
        raise InputError(f'{name} must list names, as in ["answers"], not {values!r}.')
    return tuple(dict.fromkeys(each.strip() for text in names for each in str(text).split(",")))


@dataclass(frozen=True, kw_only=True)
class Settings:
    """`analyze` explains each. The types are those after `checked`."""

    min_magnitude: float = _setting(None, _checks.number, np.nan)  # then from the completeness
    region: Region | None = _setting(None, as_region)
    exclude: Region | None = _setting(None, as_region)
    start: str | None = _setting(None, _instant)
    end: str | None = _setting(None, _instant)
    min_depth: float | None = _setting(None, _checks.number)
    max_depth: float | None = _setting(None, _checks.number)
    moho: float | Floats | None = _setting(None, lambda value, name: checked_moho(value))
    decluster: str = _setting("etas", _method)
    model: str | AdaptiveModel = _setting("adaptive", _model)
    neighbours: int | None = _setting(None, partial(_checks.integer, low=1, high=10_000))
    min_bandwidth: float | None = _setting(None, partial(_checks.number, low=1e-6, high=1e4))
    probabilities: tuple[float, ...] = _setting((0.7, 0.8, 0.9), _cuts)
    time_step: float | None = _setting(None, partial(_checks.number, low=0))
    interval_cutoff: float = _setting(0.0, partial(_checks.number, low=0))
    min_events: int = _setting(MIN_EVENTS, partial(_checks.integer, low=10))
    tolerance: float | None = _setting(None, partial(_checks.number, low=0, high=0.1))
    simulations: int | None = _setting(None, partial(_checks.integer, high=1e6))
    parts: tuple[str, ...] | None = _setting(None, _names)
    gaps: tuple[tuple[str, str], ...] | None = _setting(
        None, lambda value, name: Gaps.of(value).pairs()
    )

    def checked(self) -> "Settings":
        period(self.start, self.end)
        values = {}
        for each in fields(self):
            value, rule = getattr(self, each.name), each.metadata
            is_unset = value is None and each.default is None
            values[each.name] = rule["unset"] if is_unset else rule["check"](value, each.name)
        return Settings(**values)

    @cached_property
    def unobserved(self) -> Gaps:
        return Gaps.of(self.gaps)

    @property
    def etas_options(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in (*ETAS_OPTIONS, "gaps")}

    def as_json(self) -> dict[str, Any]:
        regions = {
            name: each.geojson() for name, each in vars(self).items() if isinstance(each, Region)
        }
        model = self.model if isinstance(self.model, str) else vars(self.model)
        return {name: getattr(self, name) for name in DEFAULTS} | regions | {"model": model}


DEFAULTS = vars(Settings())


def default_simulations(n_events: int) -> int:
    return min(199, stopping.most_simulations(n_events))


def recorded_seed(rng: Seed) -> int:
    """A whole number that repeats the study."""
    random = _checks.generator(rng)
    return int(rng) if isinstance(rng, int | np.integer) else int(random.integers(2**32))
