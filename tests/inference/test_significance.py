"""P-values and envelopes, in cases that can be counted."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import nespcore as nc
from nespcore.inference.significance import compare


def compared(observed, simulated, alternative="greater"):
    rows = [np.atleast_1d(np.asarray(row, dtype=float)) for row in simulated]
    return compare(np.asarray(observed, dtype=float), rows, "any", alternative)


def test_the_envelope_holds_the_middle_95_percent_of_the_simulations():
    values = np.random.default_rng(0).permutation(201)
    test = compared(1000, values)
    assert (test.low, test.median, test.high) == (5, 100, 195)
    test = compared([1000, 1000], np.column_stack([values, -2 * values]))
    assert np.array([test.low, test.median, test.high]).T.tolist() == [
        [5, 100, 195],
        [-390, -200, -10],
    ]


@pytest.mark.parametrize(("alternative", "count"), [("greater", 8), ("less", 2), ("two-sided", 4)])
def test_each_alternative_counts_its_own_tail(alternative, count):
    # With the observed 7, the nine values lie evenly about 10.
    test = compared(7, [6, 8, 9, 10, 11, 12, 13, 14], alternative)
    assert test.pvalue == test.pointwise_pvalue == pytest.approx(count / 9)


def test_a_tie_survives_rounding_error():
    test = compared(0.1 + 0.2, [0.3, 0.3, 0])
    assert test.pvalue == test.pointwise_pvalue == 3 / 4


def test_one_extreme_element_rejects_whatever_the_units_of_the_others():
    simulated = np.random.default_rng(0).uniform(-1, 1, (99, 3))
    for scale, shift in [(1, 0), ([1, 1e6, 1], 0), (1, [1e3, 0, 0]), ([1e-3, 1, 0], 5)]:
        test = compared(np.array([4, 0, -1]) * scale + shift, simulated * scale + shift)
        assert test.pvalue == test.pointwise_pvalue[0] == 1 / 100


def test_the_observed_row_has_no_advantage_over_the_simulated_ones():
    rows = np.random.default_rng(0).standard_t(3, (20, 6))
    pvalues = [compared(rows[k], np.delete(rows, k, 0)).pvalue for k in range(20)]
    assert sorted(pvalues) == pytest.approx(np.arange(1, 21) / 20)


def test_simulations_of_another_length_are_cut_or_padded():
    test = compared([5, 5], [[1, 9, 7], [2], [3, 1], [6, 2]])
    assert_array_equal(test.null_distribution, [[1, 9], [2, np.nan], [3, 1], [6, 2]])
    assert test.pointwise_pvalue.tolist() == [2 / 5, 2 / 4]
    assert (test.n_simulations, test.n_failed) == (4, 0)


def test_gaps_in_the_simulations_do_not_make_the_data_look_extreme():
    rng, pvalues = np.random.default_rng(0), []
    for rows in rng.normal(size=(300, 40, 12)):
        rows[1:17, 1:] = np.nan
        pvalues.append(compared(rows[0], rng.permutation(rows[1:])).pvalue)
    # Uniform p-values have this mean, with a standard error of 0.017. Unfilled gaps give 0.35.
    assert np.mean(pvalues) == pytest.approx(0.51, abs=0.07)


def test_an_infinite_statistic_is_the_most_extreme():
    assert compared(np.inf, [1, 2, 3]).pvalue == 1 / 4


def test_a_test_needs_a_simulation():
    with pytest.raises(nc.InputError, match="None of the 2 simulations"):
        compared(1, [np.nan, np.nan])
