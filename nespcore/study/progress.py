"""The share of a study that is done, and the time left, judged from the stages it reports."""

import threading
import time
from collections.abc import Callable, Mapping, Sized
from dataclasses import dataclass, field

from .._progress import Progress, reporter, show
from ..declustering import METHODS, cuts_of
from .findings import WHOLE
from .settings import Settings

_FIT, _ETAS_NULL, _RESAMPLING = "ETAS", "ETAS null", "resampling"
# Stages of unknown length: the share of what is left that a pass, or a round of resamples, does.
_PER_PASS, _PER_ROUND = 0.1, 0.3
# Before this share, the pace so far says little.
_LEAST_FOR_A_FORECAST = 0.03


@dataclass
class _Work:
    """A stage of one layer, which several of its samples may go through."""

    cost: float
    n_samples: int = 1
    done: dict[str, float] = field(default_factory=dict)  # the share, by sample

    @property
    def spent(self) -> float:
        return self.cost * min(sum(self.done.values()) / self.n_samples, 1)


class Meter:
    """A study's reporter. Stages may come in any order, and from any thread.

    A caller's function gets them as they are, one call at a time.
    """

    def __init__(self, progress: Progress, clock: Callable[[], float] = time.monotonic) -> None:
        self._forward, self._is_shown = reporter(progress), progress is True
        self._clock, self._start = clock, clock()
        self._lock = threading.RLock()
        self._work: dict[tuple[str, str], _Work] = {}
        self._share = 0.0

    def expect(self, layers: Mapping[str, Sized], settings: Settings) -> None:
        self._work = {
            (layer, stage): work
            for layer, events in layers.items()
            for stage, work in _work_of(len(events), settings).items()
        }

    def __call__(self, stage: str, done: int, total: int | None) -> None:
        with self._lock:
            if not self._is_shown:
                self._forward(stage, done, total)
                return
            self._record(stage, done, total)
            count = f"{done}/{total}" if total else f"step {done}"
            show(f"{self._share:.0%}{self._time_left()} | {stage}, {count}")

    def close(self) -> None:
        if self._is_shown:
            show("")

    def _record(self, stage: str, done: int, total: int | None) -> None:
        label, _, name = stage.partition(": ")
        layer, _, sample = label.rpartition(", ")
        layer = layer or WHOLE
        fit = self._work.get((layer, _FIT))
        if name != _FIT and fit and fit.spent < fit.cost:
            # Everything waits for the fit, so it has failed, and there will be no ETAS null.
            fit.cost = fit.spent
            self._work.pop((layer, _ETAS_NULL), None)
        if work := self._work.get((layer, name)):
            before = work.done.get(sample, 0.0)
            if name == _RESAMPLING:
                share = before + (1 - before) * _PER_ROUND * (done == total)
            else:
                share = done / total if total else 1 - (1 - _PER_PASS) ** done
            work.done[sample] = max(before, share)
        if cost := sum(work.cost for work in self._work.values()):
            spent = sum(work.spent for work in self._work.values())
            self._share = min(max(self._share, spent / cost), 0.99)

    def _time_left(self) -> str:
        if self._share < _LEAST_FOR_A_FORECAST:
            return ""
        seconds = (self._clock() - self._start) * (1 - self._share) / self._share
        if seconds < 90:
            return f", about {max(5 * round(seconds / 5), 5)} s left"
        if seconds < 90 * 60:
            return f", about {seconds / 60:.0f} min left"
        return f", about {seconds / 3600:.1f} h left"


def _work_of(n_events: int, settings: Settings) -> dict[str, _Work]:
    """Rough costs an event, which sum to about 100 with the default settings."""
    method, effort = settings.decluster, settings.simulations / 199
    n_samples = 1 if method == "none" else 1 + len(cuts_of(method, settings.probabilities))
    n_others = 0 if method == "none" else len(METHODS) - 1
    has_etas = method == "etas" or (method != "none" and effort > 0)
    costs = {
        _FIT: (8 * has_etas, 1),
        _ETAS_NULL: (60 * effort * has_etas, 1),
        # The laws report nothing, so the scans before them carry their cost.
        "scan by magnitude": (0.5 * n_samples, n_samples),
        "scan by distance": (0.5 * n_samples, n_samples),
        "scan by time": (n_samples, n_samples),
        "Poisson null": (3 * n_samples * effort, n_samples),
        _RESAMPLING: ((n_samples + n_others) * effort, n_samples + n_others),
    }
    return {stage: _Work(cost * n_events, n) for stage, (cost, n) in costs.items() if cost}
