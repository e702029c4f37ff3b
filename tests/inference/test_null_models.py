"""What the simulated catalogues of a null share with the real one."""

import pandas as pd
import pytest

import nespcore as nc

from samples import etas_catalog


@pytest.mark.parametrize("null", ["poisson", "etas"])
def test_simulated_times_are_as_coarse_as_the_real_ones(null):
    catalog = etas_catalog(3)
    catalog["time"] = catalog.time.dt.floor("min") + pd.Timedelta(seconds=30)

    def seconds(events):
        return [events.time.dt.second.min(), events.time.dt.second.max()]

    test = nc.null_test(
        catalog, min_magnitude=3, null=null, statistic=seconds, n_simulations=5, rng=0
    )
    assert (test.null_distribution == 30).all()
