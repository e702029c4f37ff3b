"""The two questions of a study, each answered "yes", "no evidence" or "undecided"."""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import TooFewEventsError, collected_warnings
from ...declustering import METHODS
from ...etas import EtasFit, model_of, too_coarse
from ...inference import FIGURES, STATISTICS, NullTest, doubts, is_at_floor, stopping
from ..layer import Layer
from ..outcomes import (
    BEYOND,
    CLUSTERED,
    NO_EVIDENCE,
    UNDECIDED,
    YES,
    Answer,
)
from ..rows import Rows
from ..sample import Sample
from ..simulations import Comparison, Simulations
from ..stationarity import CHANGES, stationarity
from . import single_tests
from .contract import Part

_CHECK = "check of the fit"
_INDEPENDENT = "independent events at a slowly changing rate"
_UNTESTED = "No null test was run. Run the study with simulations."
_NO_CUT = "No declustered catalogue was made. Give probabilities above 0, or try another method."


@dataclass(frozen=True, eq=False)
class _Question:
    name: str
    null: str
    samples: Sequence[Sample]  # that the null simulates
    tested: Sequence[Sample]
    subject: str  # as in "… cannot be told from …"
    standard: str
    against: Sequence[str] = ()  # doubts that are known beforehand
    if_rejected: Sequence[str] = ()
    blind_spot: str = ""

    def test(self, comparison: Comparison) -> NullTest:
        """One test of every statistic in every tested sample, allowing for having tried all."""
        with collected_warnings():  # of a cut that most simulations lack
            return comparison.test(
                [(each.label, name) for each in self.tested for name in STATISTICS]
            )


def _register(layer: Layer, simulations: Simulations) -> None:
    threshold, binning = layer.run.settings.min_magnitude, layer.full.binning
    statistics = {name: each.at(threshold, binning) for name, each in STATISTICS.items()}
    for sample in layer.samples:
        for null in ("varying-poisson", "etas"):
            simulations.register(null, sample, statistics)
    if layer.fit_check:
        simulations.register("etas", layer.declustered[0], {_CHECK: layer.fit_check})


def _tables(layer: Layer, simulations: Simulations) -> Iterator[Rows]:
    label, run = layer.full.label, layer.run
    checks = stationarity(layer)
    yield Rows("checks", label, checks)
    questions = {CLUSTERED: _clustered(layer), BEYOND: _beyond(layer, checks)}
    for name, question in questions.items():
        if not run.n_simulations:
            answer = Answer(UNDECIDED, np.nan, _UNTESTED)
        elif isinstance(question, str):
            answer = Answer(UNDECIDED, np.nan, question)
        else:
            answer = yield from _answered(question, layer, simulations)
        yield Rows("answers", label, [{"question": name, **vars(answer)}])


def _clustered(layer: Layer) -> _Question:
    full = [layer.full]
    return _Question(CLUSTERED, "varying-poisson", full, full, "The catalogue", _INDEPENDENT)


def _beyond(layer: Layer, checks: Sequence[dict[str, Any]]) -> _Question | str:
    """The question, or why it cannot be put."""
    if layer.etas is None:
        return _without_etas(layer)
    if not (cuts := layer.declustered):
        return _Question(BEYOND, "etas", layer.samples, [], "", "", against=[_NO_CUT])
    return _Question(
        BEYOND,
        "etas",
        layer.samples,
        tested=[sample for sample in cuts if len(sample.events) >= doubts.FEWEST_EVENTS],
        subject=f"Declustered by {METHODS[cuts[0].label.cut.method].title}, the catalogue",
        standard="ETAS catalogues that were declustered in the same way",
        against=doubts.of_events(len(cuts[0].events)),
        if_rejected=_if_rejected(layer.etas, checks),
        blind_spot=_blind_spot(layer.etas),
    )


def _blind_spot(fit: EtasFit) -> str:
    model = model_of(fit)
    if not len(kept := model.events.magnitude[model.is_large]):
        return ""
    return (
        f"The simulations keep the {len(kept):,} largest events (M ≥ {kept.min():.1f}), so the "
        "test cannot see clustering among those."
    )


def _without_etas(layer: Layer) -> _Question | str:
    last, skipped = layer.samples[-1], f"ETAS was skipped. {layer.no_etas}"
    if last is layer.full or len(last.events) < 2:
        return skipped
    title = METHODS[last.label.cut.method].title
    leftovers = (
        f"Declustered by {title}, the catalogue is more clustered than {_INDEPENDENT}. But "
        f"aftershocks that the method misses can do that, and only ETAS can tell. {skipped}"
    )
    return _Question(
        BEYOND,
        "varying-poisson",
        [last],
        tested=[last],
        subject=f"ETAS could not be fitted. Declustered by {title} instead, the catalogue",
        standard=_INDEPENDENT,
        against=doubts.of_events(len(last.events)),
        if_rejected=[leftovers],
    )


def _if_rejected(fit: EtasFit, checks: Sequence[dict[str, Any]]) -> list[str]:
    """What the classic model cannot follow rejects its null as correlation does."""
    causes = [CHANGES[row["check"]] for row in checks if row["check"] in CHANGES and row["warned"]]
    if too_coarse(fit):
        causes.append("the faults are thinner than its Gaussians")
    if fit.model != "classic" or not causes:
        return []
    return [
        f"The classic ETAS model is rejected, but {', and '.join(causes)}, which can do that "
        "without any correlation. Try the adaptive model."
    ]


def _answered(
    question: _Question, layer: Layer, simulations: Simulations
) -> Generator[Rows, None, Answer]:
    run, against, test, failure = layer.run, list(question.against), None, ""
    check = layer.fit_check if question.null == "etas" else None
    for count in stopping.batches(run.settings.simulations, run.n_events):
        comparison = simulations.compared(question.null, question.samples[0], count)
        try:
            test = question.test(comparison)
        except TooFewEventsError as error:
            test, failure = None, str(error)
        if test is None:
            break
        # A "yes" beyond aftershocks is rare, and goes on so that its p stands any adjustment.
        is_settled = stopping.is_settled(test, stops_at_yes=question.name == CLUSTERED)
        if check:
            key = layer.declustered[0].label, _CHECK
            of_fit = check.test(comparison.observed[key], comparison.simulated(key))
            is_settled = stopping.is_settled(of_fit) and (
                is_settled or of_fit.pvalue <= doubts.LEVEL
            )
        if is_settled:
            break
    for sample in question.samples:
        yield from single_tests.of_q_t(comparison, sample)
    if question.null == "etas" and layer.etas is not None:
        sizes = comparison.trials.sizes
        yield Rows("etas_sizes", layer.full.label, pd.DataFrame({"n_events": sizes}))
        against[:0] = doubts.of_fit(layer.etas)
    if test is None:
        return Answer(UNDECIDED, np.nan, " ".join(against) or failure)
    if check:
        against[:0] = check.doubts(layer.declustered[0].spliced_events, comparison.simulated(key))
        cells = {"figure": FIGURES, **single_tests.columns(of_fit), "joint_pvalue": of_fit.pvalue}
        yield Rows(
            "fit_check", key[0], pd.DataFrame(cells).assign(n_simulations=of_fit.n_simulations)
        )

    columns = single_tests.columns(test)
    names = {"statistic": np.tile(list(STATISTICS), len(question.tested))}
    table = pd.DataFrame({"question": question.name, "null": test.null, **names, **columns})
    for k, sample in enumerate(question.tested):
        yield Rows("answer_tests", sample.label, table[k * len(STATISTICS) :][: len(STATISTICS)])

    against += doubts.of_simulations(test.n_simulations, test.n_failed)
    if rejected := test.pvalue <= doubts.LEVEL:
        against += question.if_rejected
    elif not against:
        # A small sample fails to reject whatever the truth is.
        against += doubts.of_events(len(question.tested[0].events), run.settings.min_events)
        against += doubts.of_estimate(
            table["value"][table["statistic"] == "q_t"].to_numpy(), test.pvalue
        )
    scale = comparison.null.time_scale
    reason = " ".join(against or _finding(question, test, table, scale))
    outcome = UNDECIDED if against else YES if rejected else NO_EVIDENCE
    return Answer(outcome, test.pvalue, reason, scale, test.n_simulations)


def _finding(
    question: _Question, test: NullTest, table: pd.DataFrame, scale: float
) -> Iterator[str]:
    rejected = test.pvalue <= doubts.LEVEL
    relation = "is more clustered in time than" if rejected else "cannot be told from"
    yield f"{question.subject} {relation} {question.standard}."
    best = table.groupby("statistic", sort=False)["pvalue"].min()
    if rejected and not best["q_t"] <= doubts.LEVEL:
        yield f"{STATISTICS[str(best.idxmin())].sign} shows it, which q_T cannot see."
    if stopping.is_marginal(test) and not is_at_floor(test.pvalue, test.n_simulations):
        yield "Another seed could turn this answer: run more simulations."
    yield f"This speaks for time scales under {doubts.duration_text(scale)}."
    if question.blind_spot:
        yield question.blind_spot


PART = Part("answers", _tables, cost=12, register=_register)
