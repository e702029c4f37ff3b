"""The events of a study, or of one side of the Moho, declustered and cut into samples."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._errors import warn
from ..catalog import Events, ordered_events
from ..declustering import FULL, METHODS, Cut, Declusterer, Scope, Stochastic, cuts_of
from ..etas import EtasFit
from ..inference import FitCheck, doubts
from .labels import Label, featured
from .rows import row_of
from .run import Run
from .sample import Sample

FALLBACK = "nearest-neighbour"


@dataclass(frozen=True, eq=False)
class Layer:
    samples: list[Sample]  # the full one first, and then the declustered ones, largest first
    declusterer: Declusterer | None
    etas: EtasFit | None
    no_etas: str  # why it has no fit

    @property
    def full(self) -> Sample:
        return self.samples[0]

    @property
    def run(self) -> Run:
        return self.full.run

    @property
    def featured(self) -> list[Sample]:
        labels = featured([sample.label for sample in self.samples])
        return [sample for sample in self.samples if sample.label in labels]

    @property
    def declustered(self) -> list[Sample]:
        return [sample for sample in self.samples if sample.label.cut.least]

    @cached_property
    def fit_check(self) -> FitCheck | None:
        """On the largest declustered sample, if that can be tested at all."""
        events = [sample.spliced_events for sample in self.declustered[:1]]
        if self.etas is None or not events or len(events[0]) < doubts.FEWEST_EVENTS:
            return None
        return FitCheck.of(self.etas, events[0])

    @cached_property
    def events(self) -> Events:
        """All that were declustered. Those outside the region and the period have the row −1."""
        marked = self.full.marked
        events = ordered_events(marked, None)[1]
        is_selected = marked["selected"].to_numpy()[events.row]
        return replace(events, row=np.where(is_selected, events.row, -1))


def declustered(catalog: pd.DataFrame, name: str, run: Run, *, needs_etas: bool) -> Layer:
    """Any method is judged against ETAS catalogues, so a part that tests it needs a fit too."""
    settings, label, method = run.settings, Label(name), run.settings.decluster
    declusterer, fit, no_etas = None, None, "Choose a method of declustering."
    if method == "etas" or (method != "none" and needs_etas):
        declusterer, catalog = marked_by("etas", catalog, label, run)
        if isinstance(declusterer, Stochastic):
            fit = declusterer.fit
        else:
            no_etas = run.skipped[-1]["reason"]
    if method == "etas" and fit is None:
        method = FALLBACK
        with run.noting(label):
            warn(f"ETAS could not be fitted, so the study declusters by {METHODS[method].title}.")
    if method not in ("etas", "none"):
        declusterer, catalog = marked_by(method, catalog, label, run)
    cuts = [Cut(FULL), *(cuts_of(method, settings.probabilities) if declusterer else [])]
    samples = [Sample(Label(name, cut.name), catalog, run) for cut in cuts]
    return Layer(samples, declusterer, fit, no_etas)


def marked_by(
    name: str, catalog: pd.DataFrame, label: Label, run: Run, **options: Any
) -> tuple[Declusterer | None, pd.DataFrame]:
    """A method, and the catalogue with its columns; or None and the catalogue as it was."""
    settings, method = run.settings, METHODS[name]
    limits = settings.min_magnitude, settings.region, settings.start, settings.end
    scope = Scope(*limits, run.workers, run.progress(label))
    with run.attempt(f"declustering by {method.title}", label):
        options |= settings.etas_options if method.is_graded else {}
        declusterer, random = method.prepare(catalog, scope, **options), run.random(name, label)
        return declusterer, declusterer.marked(*ordered_events(catalog, None), random, run.workers)
    return None, catalog


def etas_json(fit: EtasFit) -> dict[str, Any]:
    nested = {"params": vars(fit.params), "standard_errors": vars(fit.standard_errors)}
    return (
        row_of(fit)
        | nested
        | {"at_bound": fit.at_bound, "region": fit.region, "sequences": fit.sequences}
    )
