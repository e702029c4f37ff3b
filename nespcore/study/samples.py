"""The catalogues of a study: the full one, and those declustered."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from .._errors import warn
from ..catalog import Events, ordered_events
from ..declustering import FULL, METHODS, Cut, Declusterer, Scope, Stochastic, cuts_of
from ..etas import EtasFit
from .findings import Findings, Label, row_of

FALLBACK = "nearest-neighbour"


@dataclass(frozen=True, eq=False)
class Sample:
    label: Label
    layer: pd.DataFrame  # its events as marked, with those outside the region and the period
    declusterer: Declusterer | None  # of the layer
    etas: EtasFit | None

    @cached_property
    def catalog(self) -> pd.DataFrame:
        return self.layer[self.layer["selected"] & self.label.cut.keeps(self.layer)]

    @cached_property
    def events(self) -> Events:
        return ordered_events(self.catalog, None)[1]


def declustered(catalog: pd.DataFrame, layer: str, found: Findings) -> list[Sample]:
    """A layer's samples, the full one first."""
    settings, label, method = found.settings, Label(layer), found.settings.decluster
    declusterer = fit = None
    # Any method is judged against ETAS catalogues, so its test needs a fit too.
    if method == "etas" or (method != "none" and settings.simulations):
        declusterer, catalog = marked_by("etas", catalog, label, found)
    if isinstance(declusterer, Stochastic):
        found.etas[layer] = etas_json(fit := declusterer.fit)
        found.add("etas_periods", label, fit.periods)
    elif method == "etas":
        method = FALLBACK
        with found.noting(label):
            warn(f"ETAS could not be fitted, so the study declusters by {METHODS[method].title}.")
    if method not in ("etas", "none"):
        declusterer, catalog = marked_by(method, catalog, label, found)
    cuts = [Cut(FULL), *(cuts_of(method, settings.probabilities) if declusterer else [])]
    return [Sample(Label(layer, cut.name), catalog, declusterer, fit) for cut in cuts]


def marked_by(
    name: str, catalog: pd.DataFrame, label: Label, found: Findings
) -> tuple[Declusterer | None, pd.DataFrame]:
    """A method, and the catalogue with its columns; or None and the catalogue as it was."""
    settings, method = found.settings, METHODS[name]
    limits = settings.min_magnitude, settings.region, settings.start, settings.end
    scope = Scope(*limits, found.workers, found.progress(label))
    with found.attempt(f"declustering by {method.title}", label):
        options = settings.etas_options if method.is_graded else {}
        declusterer, random = method.prepare(catalog, scope, **options), found.random(name, label)
        return declusterer, declusterer.marked(
            *ordered_events(catalog, None), random, found.workers
        )
    return None, catalog


def etas_json(fit: EtasFit) -> dict[str, Any]:
    nested = {"params": vars(fit.params), "standard_errors": vars(fit.standard_errors)}
    return row_of(fit) | nested | {"at_bound": fit.at_bound, "region": fit.region}
