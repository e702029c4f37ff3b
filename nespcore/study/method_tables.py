"""Does the answer depend on the declustering? Each method's events, b and q_T."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from .._errors import TooFewEventsError, collected_warnings
from ..catalog import Events, interevent_times, ordered_events
from ..declustering import METHODS, cuts_of
from ..fmt import fit_fmt
from ..laws import b_value
from .findings import Findings, Label
from .samples import Sample, marked_by

# Thinning declusters a hundred shuffled catalogues.
_MOST_EVENTS = {"nearest-neighbour-thinning": 50_000}


def add_methods(samples: Sequence[Sample], found: Findings) -> None:
    full, settings = samples[0], found.settings
    if settings.decluster == "none":
        return
    kept = {sample.label.sample: sample.events for sample in samples[:2]}
    for name, method in METHODS.items():
        cuts, marked = cuts_of(name, settings.probabilities), full.layer
        if not cuts or cuts[0].name in kept or (method.is_graded and full.etas is None):
            continue
        if len(marked) > _MOST_EVENTS.get(name, len(marked)):
            found.skip(
                f"declustering by {method.title}", full.label, "It is slow on so many events."
            )
            continue
        if not method.is_graded:
            declusterer, marked = marked_by(name, marked, full.label, found)
            if declusterer is None:
                continue
        kept[cuts[0].name] = ordered_events(
            marked[marked["selected"] & cuts[0].keeps(marked)], None
        )[1]
    for name, events in kept.items():
        label = Label(full.label.layer, name)
        found.add("methods", label, [_row(events, label, found)])


def _row(events: Events, label: Label, found: Findings) -> dict[str, Any]:
    settings = found.settings
    row = {"n_events": len(events)} | dict.fromkeys(
        ("b_value", "q_t", "q_t_low", "q_t_high"), np.nan
    )
    with suppress(TooFewEventsError), collected_warnings():  # the full catalogue gave them already
        row["b_value"] = b_value(events.magnitude, min_magnitude=settings.min_magnitude).value
        fit = fit_fmt(
            events.magnitude[1:],
            interevent_times(events),
            min_magnitude=settings.min_magnitude,
            time_step=settings.time_step,
            solver="compiled",
        )
        row["q_t"] = fit.q_t
        if settings.simulations:
            limits = found.fmt_limits(fit, label)
            row |= {f"q_t_{end}": limits[end]["q_t"] for end in ("low", "high")}
    return row
