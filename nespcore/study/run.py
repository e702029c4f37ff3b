"""What all the parts of a running study share: settings, streams, threads, and its remarks."""

import re
import zlib
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from .._errors import InputError, collected_warnings
from .._progress import Reporter, labelled
from ..catalog import flaws
from ..inference import Runner
from .labels import Label
from .outcomes import Doubt
from .settings import Settings, default_simulations


@dataclass
class Run:
    settings: Settings
    seed: int
    workers: int
    report: Reporter
    executor: Executor | None = None
    n_events: int = 0  # in the region and the period
    skipped: list[dict[str, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)  # from the catalogue's flaws
    _warned: set[tuple[str, str]] = field(default_factory=set)

    @property
    def n_simulations(self) -> int:
        """Of work that does not stop early."""
        given = self.settings.simulations
        return default_simulations(self.n_events) if given is None else given

    @property
    def n_for_envelopes(self) -> int:
        """By default the fewest simulations whose range is a 95% envelope."""
        return self.settings.simulations or min(self.n_simulations, 39)

    def runner(self, purpose: str, label: Label) -> Runner:
        return Runner(
            self.random(purpose, label), self.workers, self.executor, self.progress(label)
        )

    def skip(self, method: str, label: Label, reason: str) -> None:
        self.skipped.append({**vars(label), "method": method, "reason": reason})

    @contextmanager
    def attempt(self, method: str, label: Label) -> Iterator[None]:
        """A method that does not apply is left out with its reason."""
        with self.noting(label):
            try:
                yield
            except InputError as error:
                self.skip(method, label, str(error))

    @contextmanager
    def noting(self, label: Label) -> Iterator[None]:
        """Keep warnings for the results. One that differs only in its figures is a repeat."""
        with collected_warnings() as messages, flaws.screened():
            yield
        for message in messages:
            if (kind := (label.layer, re.sub(r"[\d.]+", "", message))) not in self._warned:
                self._warned.add(kind)
                self.warnings.append(message if label == Label() else f"{label}: {message}")

    def progress(self, label: Label) -> Reporter:
        return labelled(self.report, str(label))

    def random(self, purpose: str, label: Label) -> np.random.Generator:
        """A stream of its own, so that no analysis changes another's draws."""
        return np.random.default_rng([self.seed, zlib.crc32(f"{label}/{purpose}".encode())])
