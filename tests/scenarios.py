"""Simulated catalogues with what real ones have, and no correlation unless it is asked for."""

from dataclasses import replace

import numpy as np
import pandas as pd

import nespcore as nc
from nespcore._errors import collected_warnings
from nespcore.etas.triggering.formula import PLAIN
from nespcore.etas.triggering.sweep import Sweeper, Triggering

REGION = [(20.0, 36.0), (25.0, 36.0), (25.0, 40.0), (20.0, 40.0)]
START, END = pd.Timestamp("1995"), pd.Timestamp("2025")
DAYS = (END - START).days
PARAMS = nc.EtasParameters(K=0.018, alpha=1.5, c=0.005, p=1.1, D=0.8, q=1.7, gamma=1.1)
SCOPE = {"min_magnitude": 3, "region": REGION, "start": START, "end": END}

_SHARE = np.arange(360) / 360
RATES = {
    "steady": np.ones(360),
    "step": np.where(_SHARE < 0.5, 1, 2.5),
    "swell": 1 + 3 * np.exp(-0.5 * ((_SHARE - 0.6) * 30 / 1.5) ** 2),
    "trend": 1 + 3 * _SHARE,
}
FAULT = np.linspace((22.0, 37.6), (22.9, 38.4), 2000)  # 120 km long


def catalog(kind, rng, *, aftershocks=True, n_background=1400, q_t=1.0, region=REGION):
    """`kind` is a key of RATES, "improving network", "thin fault" or "untidy"."""
    rng = np.random.default_rng(rng)
    shape = RATES.get(kind, RATES["steady"])
    rates = n_background / DAYS * shape / shape.mean()
    options = {"background_rate": list(zip(START + (END - START) * _SHARE, rates, strict=True))}
    if kind == "improving network":
        options = {
            "background_rate": n_background / DAYS / 0.7,
            "completeness": [("1995", 3.4), ("2010", 3.0)],
        }
    if kind == "thin fault":
        options |= {"epicentres": FAULT, "scatter": 0.3}
    params = vars(PARAMS) | ({} if aftershocks else {"K": 0})
    events = nc.simulate_etas(
        params, **SCOPE | {"region": region}, **options, max_magnitude=7, rng=rng
    )
    if q_t != 1:
        events = _with_clustered_background(events, q_t, rng)
    return _untidy(events, rng) if kind == "untidy" else events


def _roots(events):
    root, parent = np.arange(len(events)), events.parent.to_numpy()
    while np.any(parent[root] >= 0):
        root = np.where(parent[root] >= 0, parent[root], root)
    return root


def _with_clustered_background(events, q_t, rng):
    """Move each background event with its descendants, so that their intervals have this q_T."""
    days = ((events.time - START) / pd.Timedelta(days=1)).to_numpy()
    moved, ends = days.copy(), np.cumsum(rng.pareto(1 / (q_t - 1), events.is_background.sum() + 1))
    moved[events.is_background] = ends[:-1] / ends[-1] * DAYS
    time = START + pd.to_timedelta(days + (moved - days)[_roots(events)], "D")
    return events.assign(time=time)[time < END]


def _untidy(events, rng):
    """Aftershocks as ETAS does not describe them.

    Each family is stretched along a line and loses a share of its own, and small events are missed
    just after large ones, as in Helmstetter, Kagan & Jackson (2006), doi:10.1785/0120050067.
    """
    root, n = _roots(events), len(events)
    place = (events.longitude * np.cos(np.radians(38)) + 1j * events.latitude).to_numpy()
    strike = np.exp(2j * np.pi * rng.random(n))[root]
    offset = (place - place[root]) / strike
    place = place[root] + strike * (2.5 * offset.real + 0.4j * offset.imag)
    kept = events.is_background.to_numpy() | (rng.random(n) < rng.beta(1, 0.5, n)[root])
    days = ((events.time - START) / pd.Timedelta(days=1)).to_numpy()
    magnitude = events.magnitude.to_numpy()
    for k in np.flatnonzero(magnitude > 5):
        lag = np.maximum(days[k + 1 :] - days[k], 1e-9)
        kept[k + 1 :] &= magnitude[k + 1 :] >= magnitude[k] - 4.5 - 0.75 * np.log10(lag)
    moved = events.assign(longitude=place.real / np.cos(np.radians(38)), latitude=place.imag)
    return moved[kept & (np.abs(place.imag) < 89)]


def spoilt(fit, **changes):
    """The fit with parameters changed by these functions, and φ as they then give it."""
    model = fit._model
    params = replace(
        fit.params, **{name: f(getattr(fit.params, name)) for name, f in changes.items()}
    )
    rate = model.intensity * model.probability
    ones = np.ones(len(rate))
    intensity = (
        rate + Sweeper(model.history, 0.01)(Triggering(params, PLAIN, ones, ones), rate).triggered
    )
    background = replace(model.background, probability=rate / intensity)
    # The map keeps its count of events.
    background = replace(
        background, mu=background.mu * model.probability.sum() / background.probability.sum()
    )
    return replace(
        fit,
        params=params,
        _model=replace(model, params=params, background=background, intensity=intensity),
    )


def fails_its_check(fit, rng):
    with collected_warnings() as messages:
        options = {"min_magnitude": 3, "n_simulations": 19, "rng": rng, "workers": 1}
        try:
            nc.null_test(fit._catalog, null=fit, probability=0.7, statistic=len, **options)
        except nc.TooFewEventsError:  # every simulation ran away
            return True
    return any("does not fit" in each for each in messages)
