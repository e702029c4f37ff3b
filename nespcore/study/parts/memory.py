"""Detrended fluctuation analysis of a sample's interevent times."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...fluctuation import dfa, dfa_crossover, dfa_surrogates, multifractal_dfa
from ..layer import Layer
from ..rows import Rows, in_summary
from ..run import Run
from ..sample import Sample
from ..simulations import Simulations
from .contract import Part

_ORDERS = (1, 2, 3)
_MOMENTS = (-5, -4, -3, -2, -1.5, -1, -0.5, -0.25, 0, 0.25, 0.5, 1, 1.5, 2, 3, 4, 5)


def _tables(layer: Layer, simulations: Simulations) -> Iterator[Rows]:
    for sample in layer.samples:
        yield from _of_sample(sample, layer.run)


def _of_sample(sample: Sample, run: Run) -> Iterator[Rows]:
    label, workers, summary = sample.label, run.workers, {}
    with run.attempt("DFA", label):
        times = sample.intervals["interevent_time"]
        for order in _ORDERS:
            result = dfa(times, order=order, workers=workers)
            shuffled = dfa_surrogates(
                times, order=order, n_surrogates=39, rng=run.random("DFA", label), workers=workers
            )
            low, high = np.quantile(shuffled.fluctuation, [0.025, 0.975], axis=0)
            columns = {
                "scale": result.scales,
                "fluctuation": result.fluctuation,
                "shuffled_low": low,
                "shuffled_high": high,
            }
            yield Rows("dfa", label, pd.DataFrame({"order": order, **columns}))
            row = {
                "order": order,
                "exponent": result.exponent,
                "shuffled_mean": shuffled.exponents.mean(),
                "shuffled_std": shuffled.exponents.std(ddof=1),
                "pvalue": shuffled.pvalue,
            }
            if order == 1:
                summary["dfa_exponent"] = result.exponent
                with run.attempt("DFA crossover", label):
                    row |= {
                        f"crossover_{name}": value
                        for name, value in vars(dfa_crossover(result)).items()
                    }
            yield Rows("dfa_exponents", label, [row])
        spectrum = multifractal_dfa(times, moments=_MOMENTS, workers=workers)
        columns = {
            "exponent": spectrum.exponents,
            "singularity": spectrum.singularity,
            "spectrum": spectrum.spectrum,
        }
        yield Rows("multifractal", label, pd.DataFrame({"moment": spectrum.moments, **columns}))
    yield in_summary(label, summary)


PART = Part("memory", _tables, cost=2)
