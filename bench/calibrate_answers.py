"""How often a study's answers are wrong, on catalogues like real ones."""

from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd

import nespcore as nc
from nespcore._errors import collected_warnings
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


def _without_clock_times(catalog: pd.DataFrame, share: float) -> pd.DataFrame:
    is_early = catalog.time < worlds.START + share * (worlds.END - worlds.START)
    return catalog.assign(time=catalog.time.where(~is_early, catalog.time.dt.floor("D")))


def _with_stray_date(catalog: pd.DataFrame) -> pd.DataFrame:
    year = ("1970", "1910", "2101")[len(catalog) % 3]
    return catalog.assign(time=catalog.time.where(catalog.index != 500, pd.Timestamp(year)))


@dataclass(frozen=True)
class Case:
    world: World
    spoil: Callable[[pd.DataFrame], pd.DataFrame] | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)


_WORLDS = {
    **_PLAIN,
    "untidy": World(uneven=True, stretched=True, missed=True),
    "an M 8 on a 300 km rupture": World(great=True),
    "productivity varies tenfold": World(uneven=True),
    "early aftershocks missed": World(missed=True),
    "few aftershocks": World(productivity=0.4),
    **{f"{name}, no aftershocks": replace(each, productivity=0) for name, each in _PLAIN.items()},
    "an outage of 120 days": World(outage=120),
    "four years missing, no aftershocks": World(outage=1461, productivity=0),
}
_CORRELATED = {
    "q_T = 1.15": World(q_t=1.15),
    "q_T = 1.3": World(q_t=1.3),
    "q_T = 1.45": World(q_t=1.45),
    "q_T = 1.3, no aftershocks": World(q_t=1.3, productivity=0),
    "q_T = 1.3, a step": World(q_t=1.3, rate="step"),
    "q_T = 1.3, the M 8": World(q_t=1.3, great=True),
    "a fifth in local swarms": World(swarms=0.2),
    "nine zones, each with q_T = 1.45": World(zones=1.45),
    "a tenth has a far partner within a day": World(partners=(0.1, 1)),
    "a fifth has one within ten days": World(partners=(0.2, 10)),
}
CASES = {
    **{name: Case(world) for name, world in _WORLDS.items()},
    "a period ten years too wide": Case(World(), settings={"start": "1990", "end": "2030"}),
    "a threshold 0.5 above the least parent": Case(
        World(n_background=4000), settings={"min_magnitude": 3.5}
    ),
    "one stray date": Case(World(), _with_stray_date, {"start": None, "end": None}),
    "no clock times in the first third": Case(World(), partial(_without_clock_times, share=1 / 3)),
    **{name: Case(world) for name, world in _CORRELATED.items()},
}
# The samples of each comparison come from these rows.
PAIRS = {
    "alike": ("steady", "steady"),
    "alike, with unlike aftershocks": ("steady", "few aftershocks"),
    "q_T of 1.0 and 1.3": ("steady", "q_T = 1.3"),
}


def studied(catalog: pd.DataFrame, rng: np.random.Generator, **options: Any) -> nc.Study:
    settings = worlds.SCOPE | {"simulations": SIMULATIONS, "probabilities": [0.7]} | options
    return nc.analyze(catalog, **settings, parts=["answers", "long-range"], rng=rng, workers=1)


def trial(name: str, rng: np.random.Generator) -> dict[str, Any]:
    case = CASES[name]
    catalog = case.world.catalog(rng)
    study = studied(case.spoil(catalog) if case.spoil else catalog, rng, **case.settings)
    first, second = study.answers.to_dict("records")
    return second | {
        "clustered": first["outcome"],
        "far": study.tables["long_range"].outcome[0],
        "has_flaws": "flaws" in study.tables,
        "study": study if any(name in pair for pair in PAIRS.values()) else None,
    }


def share(flags: pd.Series) -> str:
    return f"{flags.mean():.0%}"


def print_answers(results: Mapping[str, pd.DataFrame]) -> None:
    heading(
        "catalogue", "clustered: yes", "beyond: yes", "undecided", "background's q_T",
        "limit covers", "limit less truth", "far: yes", "flaw named", "catalogues",
    )  # fmt: skip
    for name, found in results.items():
        world, limits = CASES[name].world, found.background_q_limit.dropna()
        sizes = ["", "", ""]
        if len(limits):
            sizes[0] = f"{found.background_q.mean():.2f} ± {found.background_q.std():.2f}"
        if len(limits) and not (world.swarms or world.partners[0] or world.zones != 1):
            sizes[1:] = share(limits >= world.q_t), f"{limits.mean() - world.q_t:.2f}"
        row(
            name,
            share(found.clustered == "yes"),
            *(share(found.outcome == outcome) for outcome in ("yes", "undecided")),
            *sizes,
            share(found.far == "yes"),
            share(found.has_flaws),
            len(found),
        )


def _pvalues(pair: tuple[nc.Study, nc.Study]) -> pd.Series:
    with collected_warnings():
        return nc.compare_studies(*pair).pvalue


def print_comparisons(results: Mapping[str, pd.DataFrame]) -> None:
    heading("backgrounds", "background's q_T", "full q_T, beyond aftershocks", "q_M", "b", "pairs")
    for name, (first, second) in PAIRS.items():
        studies = results[first].study.tolist(), results[second].study.tolist()
        with ProcessPoolExecutor() as pool:
            found = pd.DataFrame(
                pool.map(_pvalues, zip(studies[0][1:] + studies[0][:1], studies[1], strict=False))
            )
        row(name, *(share(found[quantity] <= 0.05) for quantity in found), len(found))


def answers_table() -> None:
    results = {name: pd.DataFrame(outcomes(partial(trial, name), 100)) for name in CASES}
    print_answers(results)
    print_comparisons(results)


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
    rejected["etas"] = studied(catalog, rng, **settings, decluster=method).answers.pvalue[1] <= 0.05
    if method == FALLBACK:
        with mock.patch("nespcore.declustering.stochastic.fit_etas", side_effect=nc.InputError):
            rejected["fallback"] = studied(catalog, rng, **settings).answers.pvalue[1] <= 0.05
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
