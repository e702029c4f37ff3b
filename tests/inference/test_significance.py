"""P-values and envelopes, in cases that can be counted by hand."""

import numpy as np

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
