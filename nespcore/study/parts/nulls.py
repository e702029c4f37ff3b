"""The tests that no answer uses: the steady Poisson null, and the envelopes of scans and DFA."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..._checks import Floats
from ..._errors import InputError
from ...catalog import Events, interevent_times
from ...fluctuation import dfa
from ...inference import STATISTICS
from ...scans import repeated
from ..layer import Layer
from ..rows import Rows
from ..sample import Sample
from ..simulations import Simulations
from . import single_tests
from .contract import Part

_SCANS = ("scan_magnitude", "scan_distance_widened", "scan_time")
_DFA, _FEWEST_FOR_DFA = "dfa_exponent", 250
_MOST_ROWS = 100


def _register(layer: Layer, simulations: Simulations) -> None:
    threshold = layer.run.settings.min_magnitude
    for null, sample in _pairs(layer):
        scans = {
            name: repeated(scan, sample.events, sample.binning)
            for name, scan in _tested_scans(sample).items()
        }
        simulations.register(null, sample, scans, layer.run.n_for_envelopes, needs_depths=True)
        if null == "poisson":
            q_t = STATISTICS["q_t"].at(threshold, sample.binning)
            simulations.register(null, sample, {"q_t": q_t})
    for sample in _with_memory(layer):
        simulations.register("etas", sample, {_DFA: _dfa_exponent}, layer.run.n_for_envelopes)


def _tables(layer: Layer, simulations: Simulations) -> Iterator[Rows]:
    run = layer.run
    for null, sample in _pairs(layer):
        comparison = simulations.compared(null, sample, run.n_for_envelopes)
        if null == "poisson":
            whole = simulations.compared(null, sample, run.n_simulations)
            yield from single_tests.of_q_t(whole, sample)
        with run.attempt(comparison.null.title, sample.label):
            for name, scan in _tested_scans(sample).items():
                test = comparison.test((sample.label, name))
                yield Rows("null_tests", sample.label, [single_tests.null_row(name, test)])
                columns = {"null": null, "scan": name, "row": scan.index, "q_t": test.statistic}
                columns |= {**single_tests.envelope(test), "pvalue": test.pointwise_pvalue}
                yield Rows("null_envelopes", sample.label, pd.DataFrame(columns))

    for sample in _with_memory(layer):
        with run.attempt("ETAS null of DFA", sample.label):
            test = simulations.compared("etas", sample, run.n_for_envelopes).test(
                (sample.label, _DFA)
            )
            yield Rows(
                "null_tests",
                sample.label,
                [single_tests.null_row(_DFA, test) | single_tests.envelope(test)],
            )


def _with_memory(layer: Layer) -> list[Sample]:
    is_simulated = layer.etas is not None and layer.run.n_simulations > 0
    return [each for each in layer.samples if is_simulated and len(each.events) > _FEWEST_FOR_DFA]


def _dfa_exponent(events: Events) -> Floats:
    try:
        return np.array(dfa(interevent_times(events), workers=1).exponent)
    except InputError:
        return np.array(np.nan)


def _pairs(layer: Layer) -> list[tuple[str, Sample]]:
    if not layer.run.n_simulations:
        return []
    pairs = [("poisson", sample) for sample in layer.samples if len(sample.events) > 1]
    with_scans = (sample for sample in layer.samples if layer.etas and _tested_scans(sample))
    return pairs + [("etas", sample) for sample in with_scans]


def _tested_scans(sample: Sample) -> dict[str, pd.DataFrame]:
    """Those that have fits, each thinned to a hundred rows at most."""
    if isinstance(sample.scans, str):
        return {}
    fitted = {
        name: sample.scans[name].reset_index(drop=True).dropna(subset="q_t") for name in _SCANS
    }
    return {name: _thinned(scan) for name, scan in fitted.items() if len(scan) > 1}


def _thinned(scan: pd.DataFrame) -> pd.DataFrame:
    """With the last row, which in a scan by time holds the newest events."""
    last, step = len(scan) - 1, len(scan) // (_MOST_ROWS - 1) + 1
    return scan.iloc[[*range(0, last, step), last]]


PART = Part("nulls", _tables, cost=25, needs=("fmt",), needs_etas=True, register=_register)
