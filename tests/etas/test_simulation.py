from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import nespcore as nc
from nespcore.catalog import sphere

from samples import BOX, PARAMS, etas_catalog


def test_children_follow_the_kernels():
    params = replace(PARAMS, p=1.8, K=0.008, q=2.5)
    catalog = etas_catalog(60, params=params, rate=0.5)
    children = catalog[~catalog.is_background]
    parents = catalog.loc[children.parent]
    lag = (children.time.to_numpy() - parents.time.to_numpy()) / np.timedelta64(1, "D")
    distance = sphere.arc_length(
        *(sphere.unit_vectors(e.longitude, e.latitude) for e in (children, parents))
    )
    sigma = params.D * np.exp(params.gamma * (parents.magnitude - 3))
    assert stats.kstest(lag, stats.lomax(params.p - 1, scale=params.c).cdf).pvalue > 0.001
    assert stats.kstest(distance**2 / sigma, stats.lomax(params.q - 1).cdf).pvalue > 0.001
    expected = params.A * np.exp(params.alpha * (catalog.magnitude - 3)).sum()
    assert len(children) == pytest.approx(expected, rel=0.04)
    assert (catalog.magnitude - 3).mean() == pytest.approx(1 / np.log(10), rel=0.03)


def test_a_seed_repeats_and_the_global_state_is_untouched():
    state = np.random.get_state()[1].copy()  # noqa: NPY002
    assert etas_catalog(2, rng=5).equals(etas_catalog(2, rng=5))
    assert not etas_catalog(2, rng=5).equals(etas_catalog(2, rng=6))
    assert (np.random.get_state()[1] == state).all()  # noqa: NPY002


def test_observed_magnitudes():
    catalog = nc.simulate_etas(
        PARAMS,
        region=BOX,
        start="2000",
        end="2001",
        min_magnitude=3,
        background_rate=1,
        magnitudes=[2, 3.1, 3.4],
        rng=0,
    )
    assert set(catalog.magnitude) == {3.1, 3.4}


def test_a_runaway_stops():
    with pytest.raises(nc.InputError, match="ran away"):
        etas_catalog(params=replace(PARAMS, K=5))


def test_no_background_is_an_empty_catalogue():
    assert etas_catalog(rate=0).empty
