from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import nespcore as nc
from nespcore.catalog import ordered_events
from nespcore.declustering import Stochastic
from nespcore.etas import model_of
from nespcore.etas.domain.history import History
from nespcore.etas.domain.steps import Steps
from nespcore.etas.triggering.parents import strong_pairs

from reference import etas as twin
from samples import BOX, PARAMS, edge_sizes, etas_catalog, seeds, shuffled


def all_rates(history, params):
    """Row j has what each event adds to the rate at event j."""
    rates = np.zeros((len(history), len(history)))
    for j, row in enumerate(rates):
        earlier = twin.pair_rates(j, history.time, history.x, history.y, history.magnitude, params)
        row[: len(earlier)] = earlier
    return rates


@given(
    edge_sizes,
    seeds,
    st.sampled_from([1e-9, 0.02, 0.5]),
    st.sampled_from([{}, {"alpha": 0, "gamma": 2.5, "p": 0.7}, {"D": 1e-4, "q": 3, "c": 1e-5}]),
)
def test_the_search_matches_the_twin(variant, n, seed, share, changes):
    rng, params = np.random.default_rng(seed), replace(PARAMS, K=1, **changes)
    # Times and places repeat.
    time = np.sort(rng.integers(0, n, n)) / 8
    x, y = rng.standard_cauchy((2, n)).round()
    history = History(time, x, y, rng.exponential(0.5, n), time >= 0, np.searchsorted(time, time))
    rates = all_rates(history, params)
    floor = share * rates.sum(axis=1) + 1e-300

    child, parent, rate = strong_pairs(history, params, floor, 1)
    assert_array_equal([child, parent], np.nonzero(rates >= floor[:, None]))
    assert_allclose(rate, rates[child, parent], rtol=1e-9)

    child, parent, _ = strong_pairs(history, params, floor, 1, only_strongest=True)
    assert_array_equal(child, np.flatnonzero(rates.max(axis=1) >= floor))
    assert_array_equal(parent, rates.argmax(axis=1)[child])


def test_the_earliest_of_equal_parents_is_the_strongest(variant):
    time, zeros = np.append(np.zeros(127), 1), np.zeros(128)
    history = History(time, zeros, zeros, zeros, time >= 0, np.searchsorted(time, time))
    child, parent, _ = strong_pairs(history, PARAMS, zeros, 1, only_strongest=True)
    assert (child.tolist(), parent.tolist()) == ([127], [0])


@pytest.fixture(scope="module")
def catalog():
    return shuffled(etas_catalog())


@pytest.fixture(scope="module", params=["classic", "adaptive"])
def fit(request, catalog):
    fit = nc.fit_etas(catalog, min_magnitude=3, region=BOX, end="2009", model=request.param)
    if request.param == "classic":
        return fit
    # The catalogue gives the fit no cause to vary its productivity.
    steps = Steps(np.array([1500.0]), np.array([0.3, 1.6]))
    return replace(fit, _model=replace(model_of(fit), productivity=steps))


def shares_of(model):
    factor = model.productivity(model.history.time) / model.intensity
    return factor[:, None] * all_rates(model.history, model.params)


def test_parent_probabilities_are_those_of_every_pair(catalog, fit):
    model = model_of(fit)
    shares, table = shares_of(model), fit.parent_probabilities(workers=2)
    child, parent = np.nonzero(shares >= 0.01)
    labels = ordered_events(catalog, 3)[0].index[ordered_events(catalog, 3)[1].row]
    assert_array_equal([table.event, table.parent], [labels[child], labels[parent]])
    assert_allclose(table.probability, shares[child, parent], rtol=1e-9)


def test_families_follow_the_likeliest_parents(catalog, fit):
    model, events = model_of(fit), ordered_events(catalog, 3)[1]
    family = np.arange(len(events))
    for j, shares in enumerate(shares_of(model)):
        if shares.max() >= model.probability[j]:
            family[j] = family[shares.argmax()]
    expected = [np.argmax(np.where(family == each, events.magnitude, 0)) for each in family]
    assert len(model.events) < len(events)
    assert_array_equal(Stochastic(fit).mainshocks(events, None, 1), expected)


def test_without_triggering_every_event_stands_alone(fit):
    model = replace(model_of(fit), params=replace(fit.params, K=0.0))
    fit = replace(fit, _model=model)
    assert fit.parent_probabilities().empty
    assert_array_equal(Stochastic(fit).mainshocks(model.events, None, 1), range(fit.n_events))


def test_other_events_have_no_families(fit):
    with pytest.raises(nc.InputError, match="fitted to"):
        Stochastic(fit).mainshocks(model_of(fit).events[1:], None, 1)
