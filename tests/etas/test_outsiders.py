"""Real events outside the region or before the period trigger in a fit's simulations."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import nespcore as nc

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
