"""From the catalogue as given to the events that a study uses."""

import pandas as pd

from .. import _magnitudes
from .._checks import Mask
from .._errors import TooFewEventsError
from ..catalog import Events, all_events, flaws, period, select, split_at_moho, within
from ..laws import completeness
from .labels import WHOLE, Label
from .run import Run
from .settings import Settings

MIN_EVENTS = 20


def within_depths(catalog: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    kept = select(catalog, min_depth=settings.min_depth, max_depth=settings.max_depth)
    if len(catalog) and not len(kept):
        depth = catalog["depth"]
        span = (
            f"they run from {depth.min():g} to {depth.max():g} km"
            if depth.notna().any()
            else "none has a depth"
        )
        raise TooFewEventsError(f"The limits on depth leave no events: {span}.")
    return kept


def is_selected(events: Events, settings: Settings) -> Mask:
    """Which events lie in the study's region and period."""
    limits = *period(settings.start, settings.end), settings.region, settings.exclude
    return within(events, *limits) & ~settings.unobserved.holds(events.time)


def estimated_threshold(selected: pd.DataFrame) -> float:
    if len(selected) < 2:
        raise TooFewEventsError(
            f"Too few events: {len(selected)} with a magnitude in the region and the period."
        )
    with flaws.screened():
        return completeness(selected["magnitude"].to_numpy()).value


def above_threshold(catalog: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """The events that reach the threshold, with the column ``selected``. The rest only trigger."""
    kept = catalog[
        _magnitudes.some_at_least(catalog["magnitude"].to_numpy(), settings.min_magnitude)
    ]
    selected = is_selected(all_events(kept), settings)
    if selected.sum() < MIN_EVENTS:
        spans = ", ".join(
            f"{name} {kept[name].min()} to {kept[name].max()}"
            for name in ("time", "longitude", "latitude")
        )
        cut = (
            ""
            if selected.all()
            else f" in the region and the period (the {len(kept)} in all span {spans})"
        )
        raise TooFewEventsError(
            f"Too few events: {selected.sum()} with M ≥ {settings.min_magnitude:g}{cut}, "
            f"and a study needs {MIN_EVENTS}."
        )
    return kept.assign(selected=selected)


def layers(events: pd.DataFrame, run: Run) -> dict[str, pd.DataFrame]:
    """The events as one layer, or those of the two sides of the Moho that hold enough."""
    if run.settings.moho is None:
        return {WHOLE: events}
    with run.noting(Label()):
        parts = dict(
            zip(("crustal", "subcrustal"), split_at_moho(events, run.settings.moho), strict=True)
        )
    counts = {layer: int(part["selected"].sum()) for layer, part in parts.items()}
    if max(counts.values()) < MIN_EVENTS:
        raise TooFewEventsError(
            f"Too few events on either side of the Moho: {counts['crustal']} above and "
            f"{counts['subcrustal']} below. The others have no depth, or lie outside the grid."
        )
    for layer, count in counts.items():
        if count < MIN_EVENTS:
            run.skip("the whole layer", Label(layer), f"Too few events: {count}.")
    return {layer: part for layer, part in parts.items() if counts[layer] >= MIN_EVENTS}
