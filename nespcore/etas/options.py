"""The options of the ETAS models."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, TypeAlias

import numpy as np

from .. import _checks
from .._errors import InputError
from ..catalog import dated_values, dates, timestamp

MODELS = ("classic", "adaptive")


@dataclass(frozen=True, kw_only=True)
class AdaptiveModel:
    """The adaptive ETAS model, with some of its parts fixed by hand.

    Pass it, or a dict of the same fields, as `model=`. A part left at None is taken from the data.
    The Gaussians' widths are fixed by the `neighbours` and `min_bandwidth` of `fit_etas`.

    Attributes
    ----------
    rate_changes, productivity_changes : sequence of dates, optional
        When the background's rate, and the productivity K, may change. ``()`` is steady. Both may
        also change wherever the completeness does.
    completeness : table of (date, magnitude), optional
        The magnitude of completeness from each date on; the first also holds before its date.
        ``()`` is complete from the threshold throughout.
    uniform_share : float, optional
        The share of the background that is spread evenly over the region.
    sequences : bool, optional
        Whether each source learns its own productivity from its aftershocks, and each large one its
        own shape. By default they do where the data ask for it. With False, the productivity of the
        whole region may change instead, at times taken from the data.

    See Also
    --------
    fit_etas, analyze

    Examples
    --------
    >>> import nespcore as nc
    >>> model = nc.AdaptiveModel(rate_changes=(), completeness=[(1995, 4.0), (2005, 3.5)])
    >>> fit = nc.fit_etas(nc.example_catalog(), min_magnitude=3.5, model=model)
    >>> fit.periods.completeness.tolist()
    [4.0, 3.5]
    """

    rate_changes: Any = None
    productivity_changes: Any = None
    completeness: Any = None
    uniform_share: float | None = None
    sequences: bool | None = None

    def __post_init__(self) -> None:
        """Puts each part in a plain form, which compares, hashes and can be saved."""
        checked: dict[str, Any] = {}
        for name in ("rate_changes", "productivity_changes"):
            if (given := getattr(self, name)) is not None:
                ticks = np.unique(dates(given, name))
                checked[name] = tuple(timestamp(tick).isoformat() for tick in ticks)
        if self.completeness is not None:
            rows = zip(*dated_values(self.completeness, "completeness"), strict=True)
            checked["completeness"] = tuple(
                (timestamp(tick).isoformat(), _checks.number(value, "A completeness", -20, 20))
                for tick, value in rows
            )
        if self.uniform_share is not None:
            share = _checks.number(self.uniform_share, "uniform_share", 1e-6, 1 - 1e-6)
            checked["uniform_share"] = share
        if self.sequences is not None:
            checked["sequences"] = _checks.flag(self.sequences, "sequences")
        vars(self).update(checked)


ModelLike: TypeAlias = str | AdaptiveModel | Mapping[str, Any]


def checked_model(model: ModelLike) -> AdaptiveModel | None:
    """None is the classic model."""
    if isinstance(model, AdaptiveModel):
        return model
    if isinstance(model, Mapping):
        names = [each.name for each in fields(AdaptiveModel)]
        if unknown := model.keys() - names:
            raise InputError(
                f"model has the unknown key {min(map(str, unknown))!r}. It may have "
                f"{', '.join(names)}."
            )
        return AdaptiveModel(**model)
    return AdaptiveModel() if _checks.one_of(model, "model", MODELS) == "adaptive" else None


@dataclass(frozen=True)
class ModelOptions:
    """All that a fit was asked for, so that other events can be fitted in the same way."""

    adaptive: AdaptiveModel | None
    neighbours: int | None
    min_bandwidth: float | None
