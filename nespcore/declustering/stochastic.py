"""Stochastic declustering, by an ETAS fit."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._checks import Floats, Integers, Seed
from .._errors import InputError
from ..catalog import Events
from ..etas import EtasFit, fit_etas, model_of, positions_in, refitted_probabilities
from .contract import Declusterer, Scope, largest_of_each, roots


@dataclass(frozen=True, eq=False)
class Stochastic(Declusterer):
    fit: EtasFit
    refit: bool = False  # whether other events get a fit of their own

    @classmethod
    def fitted(cls, catalog: pd.DataFrame, scope: Scope, **options: Any) -> "Stochastic":
        return cls(fit_etas(catalog, **vars(scope), **options))

    def mainshocks(self, events: Events, rng: Seed, workers: int) -> Integers:
        """The largest event of each one's family, the earliest of equals.

        An event is linked to its likeliest parent, unless the background is likelier than that
        parent. Events after the fit's period stand alone.
        """
        model = model_of(self.fit)
        if (position := positions_in(self.fit, events)) is None:
            raise InputError("ETAS gives clusters only for the events that it was fitted to.")
        child, parent, _ = model.parents(None, workers)
        link = np.full(len(events), -1)
        link[position[child]] = position[parent]
        return largest_of_each(roots(link, link >= 0), events.magnitude)

    def probabilities(self, events: Events, rng: Seed, workers: int) -> Floats:
        """φ, or NaN after the fit's period and far outside its region."""
        model = model_of(self.fit)
        probability = np.full(len(events), np.nan)
        if (position := positions_in(self.fit, events)) is not None:
            probability[position] = model.probability
        elif self.refit:
            probability = refitted_probabilities(self.fit, events, workers)
        elif len(events):
            probability = model.fresh_probabilities(events, workers)
        return probability

    def marked(
        self, catalog: pd.DataFrame, events: Events, rng: Seed, workers: int
    ) -> pd.DataFrame:
        probability = np.full(len(catalog), np.nan)
        probability[events.row] = self.probabilities(events, rng, workers)
        return catalog.assign(background_probability=probability)
