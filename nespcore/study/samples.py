"""The catalogues of a study: the full one, and those declustered."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from ..catalog import Events, ordered_events
from ..declustering import FULL, METHODS, Cut, Declusterer, Scope, Stochastic, cuts_of
from ..etas import EtasFit
from .findings import Findings, Label, row_of


@dataclass(frozen=True, eq=False)
class Sample:
    label: Label
    catalog: pd.DataFrame
    declusterer: Declusterer | None  # of the layer

    @cached_property
    def events(self) -> Events:
        return ordered_events(self.catalog, None)[1]

    @property
    def etas(self) -> EtasFit | None:
        return self.declusterer.fit if isinstance(self.declusterer, Stochastic) else None


def declustered(
    catalog: pd.DataFrame, layer: str, found: Findings
) -> tuple[pd.DataFrame, list[Sample]]:
    """A layer's events with the columns that declustering adds, and its samples."""
    settings, label, declusterer, cuts = found.settings, Label(layer), None, [Cut(FULL)]
    if method := METHODS.get(settings.decluster):
        limits = settings.min_magnitude, settings.region, settings.start, settings.end
        scope = Scope(*limits, found.workers, found.progress(label))
        options = settings.etas_options if method.is_graded else {}
        with found.attempt(f"declustering by {method.title}", label):
            prepared = method.prepare(catalog, scope, **options)
            random = found.random("declustering", label)
            catalog = prepared.marked(*ordered_events(catalog, None), random, found.workers)
            declusterer = prepared
            cuts += cuts_of(settings.decluster, settings.probabilities)
    samples = [
        Sample(
            Label(layer, cut.name), catalog[catalog["selected"] & cut.keeps(catalog)], declusterer
        )
        for cut in cuts
    ]
    if (fit := samples[0].etas) is not None:
        found.etas[layer] = etas_json(fit)
        found.add("etas_periods", label, fit.periods)
    return catalog, samples


def etas_json(fit: EtasFit) -> dict[str, Any]:
    nested = {"params": vars(fit.params), "standard_errors": vars(fit.standard_errors)}
    return row_of(fit) | nested | {"at_bound": fit.at_bound, "region": fit.region}
