"""The share of a study that is done, and the time left."""

import threading
import time
from collections.abc import Callable

from .._progress import Progress, reporter, show

# Of a stage of unknown length: the share of what is left that one pass does.
_PER_PASS = 0.1
# Before this share, the pace so far says little.
_LEAST_FOR_A_FORECAST = 0.03


class Meter:
    """A study's reporter. Stages may come in any order, and from any thread.

    A caller's function gets them as they are, one call at a time.
    """

    def __init__(self, progress: Progress, clock: Callable[[], float] = time.monotonic) -> None:
        self._forward, self._is_shown = reporter(progress), progress is True
        self._clock, self._start = clock, clock()
        self._lock = threading.RLock()
        self._share = self._before = self._step = 0.0
        self._stages: dict[str, float] = {}
        self._n_stages = 1

    def begin(self, share: float, n_stages: int = 1) -> None:
        """The next step, which is this share of the study and reports about so many stages."""
        self._before, self._step = self._before + self._step, share
        self._stages, self._n_stages = {}, n_stages

    def __call__(self, stage: str, done: int, total: int | None) -> None:
        with self._lock:
            if not self._is_shown:
                self._forward(stage, done, total)
                return
            self._stages[stage] = done / total if total else 1 - (1 - _PER_PASS) ** done
            within = min(sum(self._stages.values()) / self._n_stages, 1)
            self._share = min(max(self._share, self._before + self._step * within), 0.99)
            count = f"{done}/{total}" if total else f"step {done}"
            show(f"{self._share:.0%}{self._time_left()} | {stage}, {count}")

    def close(self) -> None:
        if self._is_shown:
            show("")

    def _time_left(self) -> str:
        if self._share < _LEAST_FOR_A_FORECAST:
            return ""
        seconds = (self._clock() - self._start) * (1 - self._share) / self._share
        if seconds < 90:
            return f", about {max(5 * round(seconds / 5), 5)} s left"
        if seconds < 90 * 60:
            return f", about {seconds / 60:.0f} min left"
        return f", about {seconds / 3600:.1f} h left"
