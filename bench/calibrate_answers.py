"""How often a study's two answers are wrong, on catalogues like real ones."""

from functools import partial
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd

import nespcore as nc
from nespcore.declustering import METHODS
from nespcore.study import etas_json
from nespcore.study.layer import FALLBACK
from tests import scenarios

from .repeating import outcomes
from .tables import heading, row

SIMULATIONS = 19  # the fewest that test at exactly 5%
KINDS = (*scenarios.RATES, "improving network", "thin fault", "untidy")


def answered(catalog: pd.DataFrame, rng: np.random.Generator, **options: Any) -> dict[str, Any]:
    settings = scenarios.SCOPE | {"simulations": SIMULATIONS} | options
    study = nc.analyze(catalog, **settings, parts=["answers"], rng=rng, workers=1)
    first, second = study.answers.to_dict("records")
    return {
        "clustered": first["outcome"],
        "beyond": second["outcome"],
        "pvalue": second["pvalue"],
        "reason": second["reason"],
        "fit": study.results["etas"].get("all"),
        "etas_pvalue": study.summary.iloc[0].get("etas_pvalue", np.nan),
    }


def _trial(kind: str, options: dict[str, Any], rng: np.random.Generator) -> dict[str, Any]:
    catalog = scenarios.catalog(kind, rng, **options)
    result = answered(catalog, rng)
    fits = {"adaptive": result.pop("fit")}
    if options == {} or kind == "thin fault":
        fits["classic"] = etas_json(nc.fit_etas(catalog, **scenarios.SCOPE, workers=1))
    count = nc.select(catalog, **scenarios.SCOPE).is_background.sum()
    for model, fit in fits.items():
        found = fit["params"] | {"count": fit["n_background"] / count}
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
    cases = {
        "poisson": scenarios.catalog("steady", rng, aftershocks=False, **small),
        "varying-poisson": scenarios.catalog("step", rng, aftershocks=False, **small),
    }
    options = {"min_magnitude": 3, "n_simulations": SIMULATIONS, "rng": rng, "workers": 1}
    rejected = {
        null: nc.null_test(catalog, null=null, decluster=method, **options).pvalue <= 0.05
        for null, catalog in cases.items()
    }
    catalog, settings = scenarios.catalog("step", rng, **small), {"region": small["region"]}
    rejected["etas"] = answered(catalog, rng, **settings, decluster=method)["pvalue"] <= 0.05
    if method == FALLBACK:
        with mock.patch("nespcore.declustering.stochastic.fit_etas", side_effect=nc.InputError):
            rejected["fallback"] = answered(catalog, rng, **settings)["pvalue"] <= 0.05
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
