"""The two questions of a study, each answered "yes", "no evidence" or "undecided"."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._errors import TooFewEventsError, collected_warnings
from ..catalog import ordered_events
from ..declustering import METHODS
from ..etas import EtasFit, too_coarse
from ..inference import EtasNull, NullTest, compare, doubts, poisson_null
from .findings import Findings
from .null_tables import Comparison, compared, envelope
from .samples import Sample
from .stationarity import CHANGES

CLUSTERED, BEYOND = "clustered", "beyond aftershocks"
YES, NO_EVIDENCE, UNDECIDED = "yes", "no evidence", "undecided"

_STATISTICS = ("q_t", "short_intervals")
_INDEPENDENT = "independent events at a slowly changing rate"
_UNTESTED = "No null test was run. Run the study with simulations."


@dataclass(frozen=True)
class Answer:
    outcome: str
    pvalue: float
    reason: str
    time_scale: float = np.nan  # days
    n_simulations: int = 0


def add_answers(samples: Sequence[Sample], found: Findings) -> None:
    """Run a layer's null tests. The first sample is the full catalogue."""
    answers = dict.fromkeys((CLUSTERED, BEYOND), Answer(UNDECIDED, np.nan, _UNTESTED))
    if found.settings.simulations:
        for sample in samples:
            if len(sample.events) > 1:
                independent("poisson", sample, found)
        answers = {CLUSTERED: clustered(samples[0], found), BEYOND: beyond(samples, found)}
    rows = [{"question": question, **vars(answer)} for question, answer in answers.items()]
    found.add("answers", samples[0].label, rows)


def independent(name: str, sample: Sample, found: Findings) -> Comparison:
    """Against a Poisson null. Mainshocks are declustered again, so that it has the same holes."""
    cut, selected = sample.label.cut, sample.layer[sample.layer["selected"]]
    again = None if cut.is_graded or not cut.least else sample.declusterer
    events = ordered_events(selected, None)[1]
    runner = found.runner("pilots", sample.label)
    null = poisson_null(name, events, cut.keeps(selected)[events.row], again, cut.least, runner)
    return compared(null, again, [sample], found, with_scans=name == "poisson")


def clustered(full: Sample, found: Findings) -> Answer:
    comparison = independent("varying-poisson", full, found)
    return _answer(CLUSTERED, comparison, [0], [], "The catalogue", _INDEPENDENT, found)


def beyond(samples: Sequence[Sample], found: Findings) -> Answer:
    full, fit = samples[0], samples[0].etas
    if fit is None:
        return _without_etas(samples, found)
    has_cuts = any(sample.label.cut.least for sample in samples)
    comparison = compared(EtasNull.of(fit), full.declusterer if has_cuts else None, samples, found)
    found.add("etas_sizes", full.label, pd.DataFrame({"n_events": comparison.trials.sizes}))
    against = doubts.of_sizes(fit, comparison.trials.sizes) + doubts.of_fit(fit, found.workers)
    sizes = {k: len(sample.events) for k, sample in enumerate(samples) if sample.label.cut.least}
    if not sizes:
        return Answer(
            UNDECIDED,
            np.nan,
            "No declustered catalogue was made. Give probabilities above 0, or try another method.",
        )
    tested = [k for k, size in sizes.items() if size >= doubts.FEWEST_EVENTS]
    against += doubts.of_events(max(sizes.values()))
    subject = "ETAS catalogues that were declustered in the same way"
    opening = f"Declustered by {METHODS[samples[-1].label.cut.method].title}, the catalogue"
    return _answer(
        BEYOND, comparison, tested, against, opening, subject, found, _if_rejected(fit, full, found)
    )


def _answer(
    question: str,
    comparison: Comparison,
    tested: list[int],
    against: list[str],
    opening: str,
    subject: str,
    found: Findings,
    if_rejected: Sequence[str] = (),
) -> Answer:
    """One test of every statistic in every tested sample, allowing for having tried them all."""
    try:
        test = _joint_test(comparison, tested)
    except TooFewEventsError as error:
        return Answer(UNDECIDED, np.nan, " ".join(against or [str(error)]))
    columns = {"value": test.statistic, **envelope(test), "pvalue": test.pointwise_pvalue}
    for row, k in enumerate(tested):
        cells = {name: np.asarray(values)[row] for name, values in columns.items()}
        labels = {"question": question, "null": test.null, "statistic": _STATISTICS}
        found.add("answer_tests", comparison.samples[k].label, pd.DataFrame(labels | cells))

    against = against + doubts.of_simulations(test.n_simulations, test.n_failed)
    if rejected := test.pvalue <= doubts.LEVEL:
        against += if_rejected
    elif not against:
        # A small sample fails to reject whatever the truth is.
        largest = max(len(comparison.samples[k].events) for k in tested)
        against += doubts.of_events(largest, found.settings.min_events)
        against += doubts.of_estimate(np.asarray(test.statistic)[:, 0], test.pvalue)
    scale = comparison.null.time_scale
    finding = "is more clustered in time than" if rejected else "cannot be told from"
    reason = f"{opening} {finding} {subject}."
    if rejected and not np.any(np.asarray(test.pointwise_pvalue)[:, 0] <= doubts.LEVEL):
        reason += " An excess of short intervals shows it, which q_T cannot see."
    if _is_marginal(test.pvalue, test.n_simulations):
        reason += " Another seed could turn this answer: run more simulations."
    reason += f" This speaks for time scales under {duration_text(scale)}."
    outcome = UNDECIDED if against else YES if rejected else NO_EVIDENCE
    return Answer(outcome, test.pvalue, " ".join(against) or reason, scale, test.n_simulations)


def is_at_floor(pvalue: float, n_simulations: int) -> bool:
    """No simulation reached the statistic, so the true p-value may be far lower."""
    return pvalue * (1 + n_simulations) < 1.5


def _is_marginal(pvalue: float, n_simulations: int) -> bool:
    """Within two standard errors of the level."""
    error = np.sqrt(doubts.LEVEL * (1 - doubts.LEVEL) / n_simulations)
    return bool(abs(pvalue - doubts.LEVEL) < 2 * error) and not is_at_floor(pvalue, n_simulations)


def _joint_test(comparison: Comparison, tested: list[int]) -> NullTest:
    observed, *simulated = (
        None
        if measures is None
        else np.array([[measures[k][name] for name in _STATISTICS] for k in tested])
        for measures in (comparison.observed, *comparison.trials.values)
    )
    assert observed is not None
    with collected_warnings():  # of a cut that most simulations lack, which the sizes explain
        return compare(observed, simulated, comparison.null.name)


def _if_rejected(fit: EtasFit, full: Sample, found: Findings) -> list[str]:
    """What the classic model cannot follow rejects its null as correlation does."""
    checks = (row for part in found.parts.get("checks", []) for row in part.to_dict("records"))
    causes = [
        CHANGES[row["check"]]
        for row in checks
        if row["layer"] == full.label.layer and row["check"] in CHANGES and row["warned"]
    ] + ["the faults are thinner than its kernels"] * too_coarse(fit)
    if fit.model != "classic" or not causes:
        return []
    return [
        f"The classic ETAS model is rejected, but {', and '.join(causes)}, which can do that "
        "without any correlation. Try the adaptive model."
    ]


def _without_etas(samples: Sequence[Sample], found: Findings) -> Answer:
    layer, last = samples[0].label.layer, samples[-1]
    causes = (
        row["reason"] for row in found.skipped if row["layer"] == layer and "ETAS" in row["method"]
    )
    skipped = f"ETAS was skipped. {next(causes, 'Choose a method of declustering.')}"
    if len(samples) == 1 or len(last.events) < 2:
        return Answer(UNDECIDED, np.nan, skipped)
    title = METHODS[last.label.cut.method].title
    leftovers = (
        f"Declustered by {title}, the catalogue is more clustered than {_INDEPENDENT}. But "
        f"aftershocks that the method misses can do that, and only ETAS can tell. {skipped}"
    )
    return _answer(
        BEYOND,
        independent("varying-poisson", last, found),
        [0],
        doubts.of_events(len(last.events)),
        f"ETAS could not be fitted. Declustered by {title} instead, the catalogue",
        _INDEPENDENT,
        found,
        [leftovers],
    )


def duration_text(days: float) -> str:
    units = {"years": 365.25, "months": 30.44, "days": 1.0, "hours": 1 / 24, "minutes": 1 / 1440}
    unit = next((name for name, length in units.items() if days >= 2 * length), "minutes")
    return f"{days / units[unit]:,.0f} {unit}"


def from_format_1(summary: pd.DataFrame) -> pd.DataFrame:
    """Its p-values stand, but they come from nulls that a changing network rejects too."""
    reason = (
        "The study was saved by a release whose tests did not allow for a changing rate, a "
        "changing network or thin faults. Run it again."
    )
    rows = []
    for layer, own in summary.groupby("layer", sort=False):
        poisson, etas = own.reindex(columns=["poisson_pvalue", "etas_pvalue"]).T.to_numpy(float)
        cuts = etas[1:][~np.isnan(etas[1:])]
        joint = min(cuts.min() * len(cuts), 1) if len(cuts) else np.nan  # by Bonferroni's bound
        for question, pvalue in {CLUSTERED: poisson[0], BEYOND: joint}.items():
            rows.append(
                {"layer": layer, "question": question, **vars(Answer(UNDECIDED, pvalue, reason))}
            )
    return pd.DataFrame(rows)
