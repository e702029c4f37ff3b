"""Real events outside the region or before the period trigger in a fit's simulations."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import nespcore as nc
from nespcore.etas.fitting import outsiders

from samples import BOX, PARAMS, etas_catalog

KM_PER_DEGREE = 111.19
# Wide kernels, so that many children cross an edge.
WIDE = replace(PARAMS, D=100.0)


def expected_children(fit, parents, west, east, south, north):
    """Of these events, inside the box and the period. The box's share is found by sampling."""
    p, rng = fit.params, np.random.default_rng(0)
    first, last = (
        ((edge - parents.time) / pd.Timedelta(days=1)).clip(lower=0).to_numpy() + p.c
        for edge in (fit.start, fit.end)
    )
    in_period = (last ** (1 - p.p) - first ** (1 - p.p)) / (1 - p.p)
    m, shape = parents.magnitude.to_numpy() - 3, (500, len(parents))
    radius = np.sqrt(p.D * np.exp(p.gamma * m) * rng.pareto(p.q - 1, shape)) / KM_PER_DEGREE
    step = radius * np.exp(2j * np.pi * rng.random(shape))
    x = parents.longitude.to_numpy() + step.real / np.cos(np.radians(parents.latitude.to_numpy()))
    y = parents.latitude.to_numpy() + step.imag
    in_box = np.mean((west < x) & (x < east) & (south < y) & (y < north), axis=0)
    return np.sum(p.K * np.exp(p.alpha * m) * in_period * in_box)


@pytest.mark.parametrize(
    ("region", "start"),
    [(BOX, "2003"), ([(21, 37), (23, 37), (23, 39), (21, 39)], "2000")],
    ids=["before the period", "outside the region"],
)
def test_outsiders_have_the_children_that_the_model_expects(region, start):
    catalog = etas_catalog(6, params=WIDE, rate=0.5)
    fit = nc.fit_etas(catalog, min_magnitude=3, region=region, start=start, end="2006")
    (west, south), _, (east, north), _ = region
    expected = 60 * expected_children(fit, catalog[~fit.is_target], west, east, south, north)
    simulated = pd.concat([fit.simulate(rng=seed) for seed in range(60)])
    found = np.sum((simulated.parent == -1) & ~simulated.is_background)
    assert expected > 100
    assert found == pytest.approx(expected, abs=4 * np.sqrt(expected))


def test_far_events_are_left_out_and_do_not_matter(monkeypatch):
    near = etas_catalog(5)
    far = [etas_catalog(3).eval(f"longitude = longitude + {east}") for east in (-40, 9, 25)]
    catalog, options = (
        pd.concat([near, *far], ignore_index=True),
        {"min_magnitude": 3, "region": BOX},
    )
    fit = nc.fit_etas(catalog, **options)
    is_used = fit.background_probability.notna()
    assert len(near) <= is_used.sum() == fit.n_events < len(near) + 20
    assert fit.is_target.sum() == len(near)
    marked = nc.decluster(catalog, method="etas", **options)
    assert marked.background_probability.equals(fit.background_probability)
    monkeypatch.setattr(outsiders, "_WORTH_IT", 2)
    whole = nc.fit_etas(catalog, **options)
    assert whole.n_events == len(catalog)
    assert (fit.background_probability - whole.background_probability)[
        fit.is_target
    ].abs().max() < 2e-3


def test_the_bound_on_what_outsiders_trigger_holds_and_is_enforced(monkeypatch):
    catalog, box = etas_catalog(6, params=WIDE, rate=0.5), (20, 20.8, 36, 36.8)
    region = [(20, 36), (20.8, 36), (20.8, 36.8), (20, 36.8)]
    fit = nc.fit_etas(catalog, min_magnitude=3, region=region)
    left_out = catalog[fit.background_probability.isna()]
    lost = expected_children(fit, left_out, *box) if len(left_out) else 0
    assert lost < outsiders.MOST_LOST * fit.n_targets
    monkeypatch.setattr("nespcore.etas.fitting.fit.MOST_LOST", np.inf)
    assert nc.fit_etas(catalog, min_magnitude=3, region=region).n_events < fit.n_events
