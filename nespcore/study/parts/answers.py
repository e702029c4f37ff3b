"""The two questions of a study, each answered "yes", "no evidence" or "undecided"."""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import TooFewEventsError, collected_warnings
from ...declustering import METHODS
from ...etas import EtasFit, model_of, too_coarse
from ...inference import (
    FIGURES,
    SIZED_BY,
    STATISTICS,
    BackgroundQ,
    FitCheck,
    NullTest,
    doubts,
    effect_size,
    is_at_floor,
    stopping,
)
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
_FEW_EVENTS = 300
_INDEPENDENT = "independent events at a slowly changing rate"
_UNTESTED = "No null test was run. Run the study with simulations."
_NO_CUT = "No declustered catalogue was made. Give probabilities above 0, or try another method."


@dataclass(frozen=True, eq=False)
class _Question:
    name: str
    null: str
    samples: Sequence[Sample]  # that the null simulates
    tested: Sample
    subject: str  # as in "… cannot be told from …"
    standard: str
    against: Sequence[str] = ()  # doubts that are known beforehand
    if_rejected: Sequence[str] = ()
    blind_spot: str = ""

    def test(self, comparison: Comparison) -> NullTest:
        """One test of all the statistics, which allows for having tried several."""
        keys = [(self.tested.label, _proof(name)) for name in _statistics(self.tested)]
        with collected_warnings():  # of a statistic that most simulations lack
            return comparison.test(keys)


def _statistics(sample: Sample) -> list[str]:
    is_full = not sample.label.cut.least
    return [
        name
        for name, each in STATISTICS.items()
        if (each.of_full if is_full else each.of_declustered)
    ]


def _proof(statistic: str) -> str:
    return f"{statistic} without the longest interval"


def _register(layer: Layer, simulations: Simulations) -> None:
    scale = layer.run.settings.min_magnitude, layer.full.binning
    for sample in layer.samples:
        for null in ("varying-poisson", "etas"):
            simulations.register(
                null, sample, {"q_t": STATISTICS["q_t"].at(*scale)}, layer.run.n_for_envelopes
            )
    tests = [("varying-poisson", layer.full)]
    tests += [
        (null, sample) for null in ("varying-poisson", "etas") for sample in layer.declustered[:1]
    ]
    for null, sample in tests:
        statistics = {_proof(name): STATISTICS[name].proof(*scale) for name in _statistics(sample)}
        simulations.register(null, sample, statistics)
    if layer.fit_check:
        simulations.register("etas", layer.declustered[0], {_CHECK: layer.fit_check})


def _tables(layer: Layer, simulations: Simulations) -> Iterator[Rows]:
    label, run = layer.full.label, layer.run
    checks = stationarity(layer)
    yield Rows("checks", label, checks)
    questions = {CLUSTERED: _clustered(layer), BEYOND: _beyond(layer, checks)}
    for name, question in questions.items():
        flaws = [each for each in run.doubts if each.question == name]
        if causes := [each.cause for each in flaws if not each.only_if_rejected]:
            answer = Answer(UNDECIDED, np.nan, " ".join(causes))
        elif not run.n_simulations:
            answer = Answer(UNDECIDED, np.nan, _UNTESTED)
        elif isinstance(question, str):
            answer = Answer(UNDECIDED, np.nan, question)
        else:
            causes = [*question.if_rejected, *(each.cause for each in flaws)]
            answer = yield from _answered(replace(question, if_rejected=causes), layer, simulations)
        yield Rows("answers", label, [{"question": name, **vars(answer)}])


def _clustered(layer: Layer) -> _Question:
    return _Question(
        CLUSTERED, "varying-poisson", [layer.full], layer.full, "The catalogue", _INDEPENDENT
    )


def _beyond(layer: Layer, checks: Sequence[dict[str, Any]]) -> _Question | str:
    """The question, or why it cannot be put."""
    if layer.etas is None:
        return _without_etas(layer)
    if not (cuts := layer.declustered):
        return _NO_CUT
    return _Question(
        BEYOND,
        "etas",
        layer.samples,
        tested=cuts[0],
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
        tested=last,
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
    against, sample = list(question.against), question.tested
    check = layer.fit_check if question.null == "etas" else None
    comparison = _until_settled(question, check, simulations)
    first = simulations.compared(
        question.null, sample, min(len(comparison.trials.values), layer.run.n_for_envelopes)
    )
    for each in question.samples:
        yield from single_tests.of_q_t(first, each)
    if question.null == "etas" and layer.etas is not None:
        yield Rows(
            "etas_sizes", layer.full.label, pd.DataFrame({"n_events": comparison.trials.sizes})
        )
        against[:0] = doubts.of_fit(layer.etas)
    try:
        test = question.test(comparison)
    except TooFewEventsError as error:
        return Answer(UNDECIDED, np.nan, " ".join(against) or str(error))
    names = {"question": question.name, "null": test.null, "statistic": _statistics(sample)}
    table = pd.DataFrame(names | single_tests.columns(test))
    yield Rows("answer_tests", sample.label, table)
    if check:
        against[:0] = yield from _doubts_of_check(check, comparison, sample, test)
    against += doubts.of_simulations(test.n_simulations, test.n_failed)
    if rejected := test.pvalue <= doubts.LEVEL:
        against += question.if_rejected
    elif not against:
        against += doubts.of_events(len(sample.events))
        against += doubts.of_estimate(
            table["value"][table["statistic"] == "q_t"].to_numpy(), test.pvalue
        )
    answer = Answer(
        UNDECIDED, test.pvalue, " ".join(against), comparison.null.time_scale, test.n_simulations
    )
    if against:
        return answer
    size = None
    if question.null == "etas":
        size = _size(sample, comparison, simulations, rejected)
        yield Rows("background_q", sample.label, [vars(size)])
        answer = replace(
            answer,
            background_q=size.value,
            background_q_limit=size.upper_limit,
            time_scale=min(size.time_scale, answer.time_scale),
        )
    reason = " ".join(_finding(question, test, size, answer.time_scale))
    return replace(answer, outcome=YES if rejected else NO_EVIDENCE, reason=reason)


def _until_settled(
    question: _Question, check: FitCheck | None, simulations: Simulations
) -> Comparison:
    sample, run = question.tested, question.tested.run
    for count in stopping.batches(run.settings.simulations, run.n_events):
        comparison = simulations.compared(question.null, sample, count)
        try:
            test = question.test(comparison)
        except TooFewEventsError:
            break
        # A "yes" beyond aftershocks is rare, and goes on so that its p stands any adjustment.
        is_settled = stopping.is_settled(test, stops_at_yes=question.name == CLUSTERED)
        if check:
            of_fit = _checked(check, comparison, sample, test)
            is_settled = stopping.is_clear(of_fit) and (is_settled or of_fit.pvalue <= doubts.LEVEL)
        if is_settled or question.against:
            break
    return comparison


def _checked(check: FitCheck, comparison: Comparison, sample: Sample, test: NullTest) -> NullTest:
    key = sample.label, _CHECK
    return check.test(
        comparison.observed[key],
        comparison.simulated(key),
        comparison.trials.sizes,
        is_strict=test.pvalue <= doubts.LEVEL,
    )


def _doubts_of_check(
    check: FitCheck, comparison: Comparison, sample: Sample, test: NullTest
) -> Generator[Rows, None, list[str]]:
    of_fit = _checked(check, comparison, sample, test)
    cells = {"figure": FIGURES, **single_tests.columns(of_fit), "joint_pvalue": of_fit.pvalue}
    yield Rows(
        "fit_check", sample.label, pd.DataFrame(cells | {"n_simulations": of_fit.n_simulations})
    )
    return check.doubts(
        sample.spliced_events,
        comparison.simulated((sample.label, _CHECK)),
        comparison.trials.sizes,
        is_strict=test.pvalue <= doubts.LEVEL,
    )


def _size(
    sample: Sample, comparison: Comparison, simulations: Simulations, rejected: bool
) -> BackgroundQ:
    at_one = np.array(
        [
            each
            for each in comparison.simulated((sample.label, _proof(SIZED_BY)))
            if each is not None
        ]
    )
    experiment = simulations.experiment("etas", sample, _proof(SIZED_BY))
    size = effect_size.estimated(
        experiment, sample.spliced_events, at_one, sample.run.runner("size", sample.label)
    )
    # The test counts ranks and the interval takes a normal law, so at the margin the test decides.
    return size if rejected else replace(size, low=min(size.low, 1.0))


def _finding(
    question: _Question, test: NullTest, size: BackgroundQ | None, scale: float
) -> Iterator[str]:
    rejected, count = test.pvalue <= doubts.LEVEL, len(question.tested.events)
    relation = "is more clustered in time than" if rejected else "cannot be told from"
    if size:
        limit = (
            "with no upper limit"
            if size.upper_limit >= 2
            else f"and at most {size.upper_limit:.2f}"
        )
        yield f"The background's q_T is {size.value:.2f}, {limit}."
    yield f"{question.subject} {relation} {question.standard}."
    alone = dict(zip(_statistics(question.tested), np.ravel(test.pointwise_pvalue), strict=True))
    if rejected and not alone.get("q_t", alone.get(SIZED_BY, 1)) <= doubts.LEVEL:
        yield (
            f"{STATISTICS[min(alone, key=lambda name: np.nan_to_num(alone[name], nan=1))].sign} "
            "shows it, which q_T cannot see."
        )
    if not rejected and count < _FEW_EVENTS:
        yield (
            f"It rests on only {count} events, so "
            f"{'the limit is wide' if size else 'it says little'}."
        )
    if stopping.is_marginal(test) and not is_at_floor(test.pvalue, test.n_simulations):
        yield "Another seed could turn this answer: run more simulations."
    whole = "the region as one sequence, and for " if size else ""
    yield f"This speaks for {whole}time scales under {doubts.duration_text(scale)}."
    if question.blind_spot:
        yield question.blind_spot


PART = Part("answers", _tables, cost=12, needs_etas=True, register=_register)
