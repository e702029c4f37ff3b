"""A study treats its simulated catalogues as it treats the real one."""

from dataclasses import replace

import numpy as np
import pytest

import nespcore as nc

from samples import PARAMS, catalog_of, etas_catalog

# No scan has this many events, which saves their time.
QUICK = {"min_magnitude": 3, "min_events": 10_000, "simulations": 19, "rng": 0}


def simulated_q_t(study, sample, null):
    table = study.tables["null_distributions"]
    return table.q_t[(table["sample"] == sample) & (table.null == null)].to_numpy()


def test_the_etas_null_of_a_cut_is_cut_too():
    catalog = etas_catalog(4, params=replace(PARAMS, K=0.03))
    study = nc.analyze(catalog, probabilities=[0.7], **QUICK)
    full, cut = (np.median(simulated_q_t(study, name, "etas")) for name in ("full", "phi>=0.7"))
    poisson = np.median(simulated_q_t(study, "phi>=0.7", "poisson"))
    # The cut takes out the aftershocks, and leaves nearly the Poissonian background.
    assert cut < (poisson + full) / 2 < full - 0.05


def test_the_null_of_a_window_is_declustered_again():
    # Small events too far apart to claim each other, and large ones that each clear months.
    rng, n = np.random.default_rng(0), 1500
    magnitude = 3 + rng.exponential(1 / np.log(10), n).clip(0, 1.5)
    magnitude[:: n // 10] = 6
    place = rng.uniform(0, 0.3, (2, n)) + np.array([[22], [38]])
    catalog = catalog_of(np.sort(rng.uniform(0, 4000, n)), magnitude, *place)
    study = nc.analyze(catalog, decluster="uhrhammer", **QUICK)

    options = {"min_magnitude": 3, "n_simulations": 99, "rng": 1}
    again = nc.null_test(catalog, window="uhrhammer", **options).median
    once = nc.null_test(study.catalog[study.catalog.mainshock], **options).median
    assert again - once > 0.1
    assert np.median(simulated_q_t(study, "uhrhammer", "poisson")) == pytest.approx(
        again, abs=(again - once) / 2
    )
