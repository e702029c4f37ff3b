"""Do distant background events occur together?"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._errors import TooFewEventsError
from ...inference import LongRangeTest, doubts, long_range
from ..layer import Layer
from ..outcomes import BEYOND, NO_EVIDENCE, UNDECIDED, YES
from ..rows import Rows
from ..simulations import Simulations
from .contract import Part

_FIGURES = ("distance", "lag", "share", "share_limit")


def _tables(layer: Layer, simulations: Simulations) -> Iterator[Rows]:
    label, run, test = layer.full.label, layer.run, None
    if not run.n_simulations:
        against = ["No null test was run. Run the study with simulations."]
    elif layer.etas is None:
        against = [f"ETAS was skipped. {layer.no_etas}"]
    else:
        against = doubts.of_fit(layer.etas)
        try:
            test = long_range.tested(
                layer.etas, run.settings.simulations, run.runner("long range", label)
            )
        except TooFewEventsError as error:
            against = [str(error)]
    row: dict[str, Any] = {"outcome": UNDECIDED, "pvalue": np.nan, "reason": "", "n_simulations": 0}
    row |= dict.fromkeys(_FIGURES, np.nan)
    if test is not None:
        yield Rows("long_range_pairs", label, test.table)
        against += doubts.of_simulations(test.n_simulations, 0)
        against += [
            each.cause
            for each in run.doubts
            if each.question == BEYOND
            and (test.pvalue <= doubts.LEVEL or not each.only_if_rejected)
        ]
        row |= {name: getattr(test, name) for name in ("pvalue", "n_simulations", *_FIGURES)}
        if not against:
            row |= {
                "outcome": YES if test.pvalue <= doubts.LEVEL else NO_EVIDENCE,
                "reason": _finding(test),
            }
    yield Rows("long_range", label, [row | {"reason": " ".join(against) or row["reason"]}])


def _finding(test: LongRangeTest) -> str:
    if test.pvalue > doubts.LEVEL:
        return (
            f"Background events over {test.distance:,.0f} km apart occur together no more than by "
            f"chance. At most {max(test.share_limit, 0.001):.1%} of them can have such a partner "
            f"within {doubts.duration_text(test.lag)}."
        )
    rows = test.table[test.table["tested"]]
    score = (rows["ratio"] - rows["null_high"]) / (rows["null_high"] - rows["null_low"] + 1e-9)
    best = rows.to_dict("records")[int(np.nanargmax(score))]
    return (
        f"Background events over {best['min_distance']:,.0f} km apart come within "
        f"{doubts.duration_text(best['lag'])} of each other {best['ratio']:.2f} times as often as "
        f"by chance, and at most {best['upper_limit']:.2f} times. Mislocated duplicates and short "
        "outages of the network do this too."
    )


PART = Part("long-range", _tables, cost=2, needs_etas=True)
