"""How often a study's two answers are wrong, on catalogues like real ones."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import nespcore as nc
from nespcore._progress import reporter
from nespcore.declustering import METHODS
from nespcore.study import answers, null_tables, preparation, samples
from nespcore.study.findings import WHOLE, Findings
from nespcore.study.settings import Settings
from tests import scenarios

from .repeating import outcomes
from .tables import heading, row

SIMULATIONS = 19  # the fewest that test at exactly 5%
KINDS = (*scenarios.RATES, "improving network", "thin fault", "untidy")


def _declustered(
    catalog: pd.DataFrame, asked: Settings, rng: np.random.Generator
) -> tuple[list[samples.Sample], Findings]:
    """The start of a study, without its other tables."""
    found = Findings(asked, int(rng.integers(2**32)), 1, reporter(None), None)
    events = preparation.above_threshold(nc.as_catalog(catalog).reset_index(drop=True), asked)
    return samples.declustered(events, WHOLE, found), found


def answered(catalog: pd.DataFrame, rng: np.random.Generator) -> dict[str, Any]:
    asked = Settings(**scenarios.SCOPE, simulations=SIMULATIONS).checked()
    layer, found = _declustered(catalog, asked, rng)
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
    fits = {"adaptive": result.pop("fit")}
    if options == {} or kind == "thin fault":
        fits["classic"] = nc.fit_etas(catalog, **scenarios.SCOPE, workers=1)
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
    cases += [("steady", {"q_t": 1.3}), ("steady", {"q_t": 1.3, "aftershocks": False})]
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
        if "classic p" in found:
            columns = [f"{model} {each}" for each in names for model in models]
            cells = [f"{found[each].mean():.2f} ± {found[each].std():.2f}" for each in columns]
            row(name, *(["-"] * 4 + cells[4:] if "no aftershocks" in name else cells))


def _method_trial(method: str, rng: np.random.Generator) -> dict[str, bool]:
    """Dense catalogues, from which the windows take many independent events."""
    small = {"region": [(22, 37.5), (23, 37.5), (23, 38.5), (22, 38.5)], "n_background": 500}
    asked = Settings(
        **scenarios.SCOPE | {"region": small["region"]}, decluster=method, simulations=SIMULATIONS
    ).checked()
    cases = {
        "poisson": scenarios.catalog("steady", rng, aftershocks=False, **small),
        "varying-poisson": scenarios.catalog("step", rng, aftershocks=False, **small),
    }
    options = {"min_magnitude": 3, "n_simulations": SIMULATIONS, "rng": rng, "workers": 1}
    rejected = {
        null: nc.null_test(catalog, null=null, decluster=method, **options).pvalue <= 0.05
        for null, catalog in cases.items()
    }
    layer, found = _declustered(scenarios.catalog("step", rng, **small), asked, rng)
    rejected["etas"] = answers.beyond(layer, found).pvalue <= 0.05
    if method == samples.FALLBACK:
        without = [replace(sample, etas=None) for sample in layer]
        rejected["fallback"] = answers.beyond(without, found).pvalue <= 0.05
    return rejected


def methods_table() -> None:
    nulls = {
        "poisson": "Poisson null, steady events",
        "varying-poisson": "varying Poisson null, a step",
        "etas": "ETAS null, a step with aftershocks",
        "fallback": "varying Poisson null, the same",
    }
    heading("method", *nulls.values(), "catalogues")
    for method in list(METHODS)[1:]:
        found = pd.DataFrame(
            outcomes(partial(_method_trial, method), 40 if "thin" in method else 100)
        )
        row(method, *(share(found[null]) if null in found else "" for null in nulls), len(found))
