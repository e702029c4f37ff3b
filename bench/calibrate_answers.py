"""How often a study's two answers are wrong, on catalogues like real ones."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import nespcore as nc
from nespcore._progress import reporter
from nespcore.study import answers, null_tables, preparation, samples
from nespcore.study.findings import WHOLE, Findings
from nespcore.study.settings import Settings
from tests import scenarios

from .repeating import outcomes
from .tables import heading, row

SIMULATIONS = 19  # the fewest that test at exactly 5%
KINDS = (*scenarios.RATES, "improving network", "thin fault", "untidy")


def answered(catalog: pd.DataFrame, rng: np.random.Generator, **settings: Any) -> dict[str, Any]:
    """A study's answers, by its own code but without its other tables."""
    asked = Settings(**scenarios.SCOPE, simulations=SIMULATIONS, **settings).checked()
    found = Findings(asked, int(rng.integers(2**32)), 1, reporter(None), None)
    events = preparation.above_threshold(nc.as_catalog(catalog).reset_index(drop=True), asked)
    layer = samples.declustered(events, WHOLE, found)
    first, second = answers.clustered(layer[0], found), answers.beyond(layer, found)
    return {
        "clustered": first.outcome,
        "beyond": second.outcome,
        "pvalue": second.pvalue,
        "reason": second.reason,
        "fit": layer[0].etas,
        **null_tables.pvalues_of(layer[0].label, found),
    }


def _trial(kind: str, options: dict[str, Any], rng: np.random.Generator) -> dict[str, Any]:
    catalog = scenarios.catalog(kind, rng, **options)
    result = answered(catalog, rng)
    fits = {
        "adaptive": result.pop("fit"),
        "classic": nc.fit_etas(catalog, **scenarios.SCOPE, workers=1),
    }
    count = nc.select(catalog, **scenarios.SCOPE).is_background.sum()
    for model, fit in fits.items():
        found = {"alpha": fit.params.alpha, "p": fit.params.p, "count": fit.n_background / count}
        result |= {f"{model} {name}": value for name, value in found.items()}
    return result


def share(flags: pd.Series) -> str:
    return f"{flags.mean():.0%}"


def answers_table() -> None:
    cases = [(kind, {}) for kind in KINDS]
    cases += [(kind, {"aftershocks": False}) for kind in KINDS[:6]]
    cases += [
        (kind, {"q_t": q_t})
        for kind, q_t in (("steady", 1.3), ("thin fault", 1.3), ("steady", 1.15))
    ]
    heading(
        "catalogue", "clustered: yes", "beyond aftershocks: yes", "undecided",
        "its p ≤ 0.05", "full q_T against ETAS: p ≤ 0.05", "catalogues",
    )  # fmt: skip
    results = {}
    for kind, options in cases:
        name = kind + ", no aftershocks" * ("aftershocks" in options)
        name += f", background with q_T = {options['q_t']}" if "q_t" in options else ""
        results[name] = found = pd.DataFrame(outcomes(partial(_trial, kind, options), 100))
        row(
            name,
            share(found.clustered == "yes"),
            *(share(found.beyond == outcome) for outcome in ("yes", "undecided")),
            *(share(found[column] <= 0.05) for column in ("pvalue", "etas_pvalue")),
            len(found),
        )

    names = {
        "alpha": "α (true 1.5)",
        "p": "p (true 1.1)",
        "count": "background over the true count",
    }
    models = ("adaptive", "classic")
    heading("catalogue", *(f"{title}, {model}" for title in names.values() for model in models))
    for name, found in results.items():
        if "q_T" not in name:
            columns = [f"{model} {each}" for each in names for model in models]
            cells = [f"{found[each].mean():.2f} ± {found[each].std():.2f}" for each in columns]
            row(name, *(["-"] * 4 + cells[4:] if "no aftershocks" in name else cells))
