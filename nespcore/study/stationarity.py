"""Changes of rate and of completeness, which raise q_T as correlation does."""

from typing import Any

import numpy as np
import scipy

from .. import _magnitudes
from .._checks import Floats
from .._errors import warn
from ..catalog import Events, Gaps, timestamp
from ..declustering import Windows
from ..etas import detection
from .layer import Layer

CHANGES = {
    "steady background rate": "the rate of background events changes over the period",
    "steady completeness": "the magnitudes change over the period",
}

_CAUSES = {
    detection.MISSED: "The completeness changes, as small events are missed {side} {day}",
    detection.SCALE: "The magnitude scale seems to change, as large events abound {side} {day}",
    None: "The magnitudes change on {day}",
}

_FEWEST_EVENTS = 100
# A change must be both significant and large enough to matter.
_LEVEL, _RATE_RATIO, _B_RATIO = 0.01, 1.25, 1.1


def stationarity(layer: Layer) -> list[dict[str, Any]]:
    """Rows for the table of checks. Each that fails also warns."""
    full, run, rows = layer.full, layer.run, []
    events, threshold = full.events, run.settings.min_magnitude
    with run.attempt("checks of stationarity", full.label):
        if layer.etas is None:
            background = events[Windows("gardner-knopoff").probabilities(events, None, 1) > 0]
        else:
            probability = full.catalog["background_probability"].to_numpy()[events.row]
            background = events[
                run.random("thinning", full.label).random(len(events)) < probability
            ]
        if len(background) >= _FEWEST_EVENTS and np.ptp(background.time):
            rows.append(_rate_change(background, run.settings.unobserved))
        if len(events) >= _FEWEST_EVENTS and np.ptp(events.magnitude):
            rows += [_completeness_change(events, threshold), _threshold_check(events, threshold)]
    return rows


def check_row(check: str, statistic: float, pvalue: float, warned: bool = False) -> dict[str, Any]:
    row = {"check": check, "statistic": statistic, "pvalue": pvalue, "warned": warned}
    return row | {"n_simulations": np.nan}


def _rate_change(background: Events, unobserved: Gaps) -> dict[str, Any]:
    gaps = np.diff(unobserved.closed(background.time)).astype(float)
    k, pvalue = _change_point(gaps, gaps.mean())
    ratio = gaps[:k].mean() / max(gaps[k:].mean(), 1)
    if warned := bool(pvalue < _LEVEL and not 1 / _RATE_RATIO < ratio < _RATE_RATIO):
        warn(
            "The rate of background events changes: after "
            f"{timestamp(background.time[k]):%Y-%m-%d} it is {ratio:.2g} times that before. That "
            "raises q_T by itself."
        )
    return check_row("steady background rate", ratio, pvalue, warned)


def _completeness_change(events: Events, threshold: float) -> dict[str, Any]:
    """Where small events are missed, the mean magnitude is larger."""
    calm = events[detection.is_calm(events.time.astype(float))]
    if len(calm) < 2 or not np.ptp(calm.magnitude):
        return check_row("steady completeness", 1.0, 1.0)
    excess = calm.magnitude - threshold
    k, pvalue = _change_point(excess, excess.std())
    before, after = excess[:k].mean(), excess[k:].mean()
    ratio = (after + 1e-9) / (before + 1e-9)
    if warned := bool(pvalue < _LEVEL and not 1 / _B_RATIO < ratio < _B_RATIO):
        raised = (np.arange(len(calm)) < k) == (before > after)
        cause = _CAUSES[detection.cause_of_change(calm.time.astype(float), excess, raised, ~raised)]
        side, day = "before" if before > after else "after", f"{timestamp(calm.time[k]):%Y-%m-%d}"
        warn(
            f"{cause.format(side=side, day=day)}: the mean magnitude is {threshold + before:.2f} "
            f"before and {threshold + after:.2f} after. That biases the b-value and q_M."
        )
    return check_row("steady completeness", ratio, pvalue, warned)


def _threshold_check(events: Events, threshold: float) -> dict[str, Any]:
    """Above completeness counts fall with magnitude: at any b over 0.3, by 55 to 45 or more."""
    half = _magnitudes.bin_index(events.magnitude, threshold, 0.3)
    lower, upper = int(np.sum(half == 0)), int(np.sum(half == 1))
    pvalue = float(scipy.special.bdtr(lower, lower + upper, 0.55)) if lower + upper else 0.0
    if warned := pvalue < _LEVEL:
        warn(
            f"The catalogue is incomplete at M {threshold:g}: only {lower:,} events lie in the "
            f"first 0.3 above it, and {upper:,} in the next. The b-value and q_M are then wrong. "
            "Raise the threshold."
        )
    return check_row("complete from the threshold", lower / max(upper, 1), pvalue, warned)


def _change_point(values: Floats, std: float) -> tuple[int, float]:
    """Where the running sum strays farthest. For independent values it is a Brownian bridge."""
    strayed = np.abs(np.cumsum(values - values.mean()))[:-1]
    return int(np.argmax(strayed)) + 1, float(
        scipy.special.kolmogorov(strayed.max() / (std * np.sqrt(len(values))))
    )
