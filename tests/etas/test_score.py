from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import nespcore as nc
from nespcore.catalog import microseconds, ordered_events
from nespcore.etas.domain.history import history_of
from nespcore.etas.scoring import held_out_rates

from reference import etas as twin
from samples import BOX, PARAMS, etas_catalog

PERIOD = {"start": "2004", "end": "2005"}


@pytest.fixture(scope="module")
def catalog():
    return etas_catalog(5, params=replace(PARAMS, D=30, q=3, K=0.03))


@pytest.fixture(scope="module", params=["classic", {"sequences": False}], ids=str)
def fit(request, catalog):
    return nc.fit_etas(catalog, min_magnitude=3, region=BOX, end="2004", model=request.param)


def rates(fit, catalog):
    ends = (microseconds(each, "") for each in PERIOD.values())
    return held_out_rates(fit._model, ordered_events(catalog, 3)[1], *ends, 1)


def test_no_later_event_informs_a_rate(catalog, fit):
    is_later = catalog.time >= "2004-07"
    changed = catalog.assign(magnitude=catalog.magnitude + 2 * is_later)
    changed.loc[is_later, "latitude"] = 38
    known = np.sum(~is_later & (catalog.time >= "2004"))
    for ours, theirs in zip(rates(fit, catalog)[:2], rates(fit, changed)[:2], strict=True):
        assert_allclose(ours[:known], theirs[:known], rtol=1e-9)
        assert not np.allclose(ours[known:], theirs[known:], rtol=0.1)


def test_the_whole_rate_is_the_integral_of_the_rate_over_the_plane(catalog, fit):
    model, step = fit._model, 4.0
    x, y = (each.ravel() for each in np.meshgrid(*[np.arange(-420, 420, step)] * 2))
    history = history_of(ordered_events(catalog[catalog.time < "2004"], 3)[1], model.domain)
    first = catalog[catalog.time >= "2004"].iloc[:1]
    now = history_of(ordered_events(first, 3)[1], model.domain).time[0]
    inside = model.domain.flat_map.contains(x, y)
    level, params = model.background.profile.values[-1], fit.params
    rate = level * (model.background.map_at(x, y, 1) - model.background.floor * ~inside)
    for t, x0, y0, m in zip(history.time, history.x, history.y, history.magnitude, strict=True):
        sigma = params.D * np.exp(params.gamma * m)
        space = (
            (params.q - 1)
            / (np.pi * sigma)
            * (1 + ((x - x0) ** 2 + (y - y0) ** 2) / sigma) ** -params.q
        )
        rate += params.K * np.exp(params.alpha * m) * (now - t + params.c) ** -params.p * space
    assert rates(fit, catalog)[1][0] == pytest.approx(rate.sum() * step**2, rel=0.005)


def test_the_score_is_its_definition(catalog, fit):
    model, params = fit._model, fit.params
    history = history_of(ordered_events(catalog, 3)[1], model.domain)
    t, n = history.time, len(model.events)
    level, start = model.background.profile.values[-1], model.domain.duration
    widths = np.append(model.background.bandwidth, np.ones(len(t) - n))
    weights = np.append(model.probability, np.zeros(len(t) - n))
    local = level * (
        fit.mu * twin.kernel_sum(history.x, history.y, widths, weights) + model.background.floor
    )
    local += twin.triggered(t, history.x, history.y, history.magnitude, params)
    size, steady = (
        params.K * np.exp(params.alpha * history.magnitude),
        level * model.background.whole_count,
    )
    whole = [steady + size[:j] @ (t[j] - t[:j] + params.c) ** -params.p for j in range(n, len(t))]
    first, last = ((np.maximum(end - t, 0) + params.c) ** (1 - params.p) for end in (start, t[-1]))
    integral = steady * (t[-1] - start) + size @ (last - first) / (1 - params.p)
    score = fit.score(catalog, **PERIOD)
    assert score.n_events == len(whole)
    assert score.temporal == pytest.approx((np.log(whole).sum() - integral) / len(whole), abs=1e-6)
    assert score.spatial == pytest.approx(np.log(local[n:] / whole).mean(), abs=1e-6)
    assert score.total == score.temporal + score.spatial
    assert fit.score(catalog[catalog.time >= "2004"], **PERIOD) == score


def test_events_that_were_fitted_or_none_are_refused(catalog, fit):
    with pytest.raises(nc.InputError, match="would not be held out"):
        fit.score(catalog, start="2003", end="2005")
    with pytest.raises(nc.TooFewEventsError, match="No event"):
        fit.score(catalog, start="2006", end="2007")
