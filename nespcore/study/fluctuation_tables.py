"""Detrended fluctuation analysis of a sample's interevent times."""

from typing import Any

import numpy as np
import pandas as pd

from ..catalog import intervals
from ..fluctuation import dfa, dfa_crossover, dfa_surrogates, multifractal_dfa
from .findings import Findings
from .samples import Sample

_ORDERS = (1, 2, 3)
_MOMENTS = (-5, -4, -3, -2, -1.5, -1, -0.5, -0.25, 0, 0.25, 0.5, 1, 1.5, 2, 3, 4, 5)


def add_fluctuation(sample: Sample, found: Findings) -> dict[str, Any]:
    label, workers, summary = sample.label, found.workers, {}
    with found.attempt("DFA", label):
        times = intervals(sample.catalog)["interevent_time"]
        for order in _ORDERS:
            result = dfa(times, order=order, workers=workers)
            shuffled = dfa_surrogates(
                times, order=order, n_surrogates=39, rng=found.random("DFA", label), workers=workers
            )
            low, high = np.quantile(shuffled.fluctuation, [0.025, 0.975], axis=0)
            columns = {
                "scale": result.scales,
                "fluctuation": result.fluctuation,
                "shuffled_low": low,
                "shuffled_high": high,
            }
            found.add("dfa", label, pd.DataFrame({"order": order, **columns}))
            row = {
                "order": order,
                "exponent": result.exponent,
                "shuffled_mean": shuffled.exponents.mean(),
                "shuffled_std": shuffled.exponents.std(ddof=1),
                "pvalue": shuffled.pvalue,
            }
            if order == 1:
                summary["dfa_exponent"] = result.exponent
                with found.attempt("DFA crossover", label):
                    row |= {
                        f"crossover_{name}": value
                        for name, value in vars(dfa_crossover(result)).items()
                    }
            found.add("dfa_exponents", label, [row])
        spectrum = multifractal_dfa(times, moments=_MOMENTS, workers=workers)
        columns = {
            "exponent": spectrum.exponents,
            "singularity": spectrum.singularity,
            "spectrum": spectrum.spectrum,
        }
        found.add("multifractal", label, pd.DataFrame({"moment": spectrum.moments, **columns}))
    return summary
