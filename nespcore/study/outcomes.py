"""The questions of a study, and the form of an answer."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

CLUSTERED, BEYOND = "clustered", "beyond aftershocks"
LONG_RANGE = "long range"
YES, NO_EVIDENCE, UNDECIDED = "yes", "no evidence", "undecided"


@dataclass(frozen=True)
class Answer:
    outcome: str
    pvalue: float
    reason: str
    time_scale: float = np.nan  # days
    n_simulations: int = 0
    background_q: float = np.nan
    background_q_limit: float = np.nan


@dataclass(frozen=True)
class Doubt:
    """Why a question must stay undecided."""

    question: str
    cause: str
    only_if_rejected: bool = False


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
