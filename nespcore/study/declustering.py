"""The catalogues of a study: the full one, and those declustered."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..etas.fit import fit_etas
from ..etas.result import EtasFit
from ..windows import WINDOWS, decluster_windows
from .findings import FULL, Findings, Label, row_of


@dataclass(frozen=True, eq=False)
class Sample:
    label: Label
    catalog: pd.DataFrame
    etas: EtasFit | None = None  # of the layer
    probability: float | None = None  # the cut that made it


def declustered(
    events: pd.DataFrame, layer: str, found: Findings
) -> tuple[pd.DataFrame, list[Sample]]:
    """A layer's events with the columns that declustering adds, and its samples."""
    settings, fit = found.settings, None
    if settings.decluster == "etas":
        with found.attempt("ETAS declustering", Label(layer)):
            fit = fit_etas(
                events,
                min_magnitude=settings.min_magnitude,
                region=settings.region,
                start=settings.start,
                end=settings.end,
                tolerance=settings.tolerance,
                workers=found.workers,
                progress=found.progress(Label(layer)),
            )
    if fit is not None:
        events = events.assign(background_probability=fit.background_probability)
    samples = [Sample(Label(layer, FULL), events[events["selected"]], fit)]
    if settings.decluster in WINDOWS:
        with found.attempt("window declustering", Label(layer)):
            events = decluster_windows(events, window=settings.decluster)
            samples.append(
                Sample(
                    Label(layer, settings.decluster),
                    events[events["selected"] & events["mainshock"]],
                )
            )
    if fit is not None:
        found.etas[layer] = _etas_json(fit)
        for cut in settings.probabilities:
            kept = events["selected"] & (events["background_probability"] >= cut)
            samples.append(Sample(Label(layer, cut_name(cut)), events[kept], fit, cut))
    return events, samples


def cut_name(probability: float) -> str:
    return f"phi>={np.format_float_positional(probability, trim='-')}"


def _etas_json(fit: EtasFit) -> dict[str, Any]:
    nested = {"params": vars(fit.params), "standard_errors": vars(fit.standard_errors)}
    return row_of(fit) | nested | {"at_bound": fit.at_bound, "region": fit.region}
