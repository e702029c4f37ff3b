"""Does the answer depend on the declustering? Each method's events, b and q_T."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from ..._errors import TooFewEventsError, collected_warnings
from ...declustering import METHODS, cuts_of, nearest_neighbours, threshold_of
from ...laws import b_value
from ..labels import Label
from ..layer import Layer, marked_by
from ..rows import Rows
from ..run import Run
from ..sample import Sample
from ..simulations import Simulations
from .contract import Part

# Thinning searches each shuffled catalogue. Beside its own scatter, twenty do as well as a hundred.
_OPTIONS = {"nearest-neighbour-thinning": {"n_shuffles": 20}}
_MOST_EVENTS = {"nearest-neighbour-thinning": 50_000}
_MOST_POINTS = 20_000


def _tables(layer: Layer, simulations: Simulations) -> Iterator[Rows]:
    full, run = layer.full, layer.run
    with run.attempt("nearest neighbours", full.label):
        links = nearest_neighbours(full.catalog, workers=run.workers).take(full.events.row)
        links = links[["log10_time", "log10_distance", "log10_eta"]].dropna()
        if len(links):
            line = threshold_of(links["log10_eta"].to_numpy())
            links = links.assign(threshold=line.value, has_two_modes=line.has_two_modes)
            yield Rows("proximities", full.label, links[:: (len(links) - 1) // _MOST_POINTS + 1])
    if run.settings.decluster != "none":
        for sample in _samples(layer):
            yield Rows("methods", sample.label, [_row(sample, run)])


def _samples(layer: Layer) -> Iterator[Sample]:
    """The featured samples, and the largest that each other method gives."""
    full, run = layer.full, layer.run
    yield from layer.featured
    for name, method in METHODS.items():
        cuts, marked = cuts_of(name, run.settings.probabilities), full.marked
        if not cuts or (method.is_graded and layer.etas is None):
            continue
        if any(sample.label.cut == cuts[0] for sample in layer.featured):
            continue
        if len(marked) > _MOST_EVENTS.get(name, len(marked)):
            run.skip(f"declustering by {method.title}", full.label, "It is slow on so many events.")
            continue
        if not method.is_graded:
            declusterer, marked = marked_by(name, marked, full.label, run, **_OPTIONS.get(name, {}))
            if declusterer is None:
                continue
        yield Sample(Label(full.label.layer, cuts[0].name), marked, run, is_aside=True)


def _row(sample: Sample, run: Run) -> dict[str, Any]:
    row = {"n_events": len(sample.events)} | dict.fromkeys(
        ("b_value", "q_t", "q_t_low", "q_t_high"), np.nan
    )
    with suppress(TooFewEventsError), collected_warnings():  # the full catalogue gave them already
        threshold = run.settings.min_magnitude
        row["b_value"] = b_value(sample.events.magnitude, min_magnitude=threshold).value
        row["q_t"] = sample.fmt_fit.q_t
        if run.n_simulations:
            row |= {f"q_t_{end}": sample.fmt_limits[end]["q_t"] for end in ("low", "high")}
    return row


PART = Part("methods", _tables, cost=12)
