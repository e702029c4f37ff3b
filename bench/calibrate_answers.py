"""How often a study's answers are wrong, on catalogues like real ones."""

from dataclasses import replace
from functools import partial
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd

import nespcore as nc
from nespcore.declustering import METHODS
from nespcore.study.layer import FALLBACK
from tests import scenarios, worlds
from tests.worlds import World

from .repeating import outcomes
from .tables import heading, row

SIMULATIONS = 19  # the fewest that test at exactly 5%

_PLAIN = {
    "steady": World(),
    "step": World(rate="step"),
    "swell": World(rate="swell"),
    "trend": World(rate="trend"),
    "improving network": World(better_network=True),
    "thin fault": World(fault=True),
}
UNCORRELATED = {
    **_PLAIN,
    "untidy": World(uneven=True, stretched=True, missed=True),
    "an M 8 on a 300 km rupture": World(great=True),
    "productivity varies tenfold": World(uneven=True),
    "early aftershocks missed": World(missed=True),
    **{f"{name}, no aftershocks": replace(each, productivity=0) for name, each in _PLAIN.items()},
}
CORRELATED = {
    "q_T = 1.3": World(q_t=1.3),
    "q_T = 1.3, no aftershocks": World(q_t=1.3, productivity=0),
    "q_T = 1.3, with the M 8": World(q_t=1.3, great=True),
    "a fifth in local swarms": World(swarms=0.2),
}


def answered(catalog: pd.DataFrame, rng: np.random.Generator, **options: Any) -> dict[str, Any]:
    settings = worlds.SCOPE | {"simulations": SIMULATIONS} | options
    study = nc.analyze(catalog, **settings, parts=["answers"], rng=rng, workers=1)
    first, second = study.answers.to_dict("records")
    fit = study.results["etas"].get("all", {})
    return second | {
        "clustered": first["outcome"],
        "learns": bool(fit.get("sequences")),
        "alpha": fit.get("params", {}).get("alpha"),
        "count": fit.get("n_background", np.nan) / catalog.is_background.sum(),
    }


def _trial(world: World, rng: np.random.Generator) -> dict[str, Any]:
    return answered(world.catalog(rng), rng)


def share(flags: pd.Series) -> str:
    return f"{flags.mean():.0%}"


def answers_table() -> None:
    heading(
        "catalogue", "clustered: yes", "beyond aftershocks: yes", "undecided", "sources learn",
        "background over the true count", "catalogues",
    )  # fmt: skip
    for name, world in (UNCORRELATED | CORRELATED).items():
        found = pd.DataFrame(outcomes(partial(_trial, world), 100))
        row(
            name,
            share(found.clustered == "yes"),
            *(share(found.outcome == outcome) for outcome in ("yes", "undecided")),
            share(found.learns),
            f"{found['count'].mean():.2f} ± {found['count'].std():.2f}",
            len(found),
        )


WRONG = {
    "right": {},
    "K a third": {"K": lambda K: K / 3},
    "K doubled": {"K": lambda K: 2 * K},
    "D a hundredth": {"D": lambda D: D / 100},
    "D a hundredfold": {"D": lambda D: 100 * D},
    "p 0.4 too high": {"p": lambda p: p + 0.4},
    "p 0.2 too low": {"p": lambda p: p - 0.2},
}


def _wrong_fit_trial(rng: np.random.Generator) -> dict[str, bool]:
    catalog = World().catalog(rng)
    fit = nc.fit_etas(catalog, **worlds.SCOPE, model={"sequences": False}, workers=1)
    return {
        name: scenarios.fails_its_check(scenarios.spoilt(fit, **change), rng)
        for name, change in WRONG.items()
    }


def check_table() -> None:
    found = pd.DataFrame(outcomes(_wrong_fit_trial, 50))
    heading("fit", "the check fails", "catalogues")
    for name in WRONG:
        row(name, share(found[name]), len(found))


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
