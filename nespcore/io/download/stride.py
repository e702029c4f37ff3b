"""How long a period to ask for, as learnt from what the service has managed."""

import math

from .services import Period


class Stride:
    """It shrinks on a failure, and doubles again after successes, as the cause may have passed.

    Each doubling that fails makes the next wait four times as long, so few queries are wasted.
    """

    def __init__(self) -> None:
        self._seconds = math.inf
        self._is_trial = False
        self._successes, self._patience = 0, 1

    def cut(self, period: Period) -> list[Period]:
        """The part to ask for now, and the rest if there is one."""
        first, last = period
        if last - first <= self._seconds:
            return [period]
        stop = first + (last - first) // math.ceil((last - first) / self._seconds)
        return [(first, stop), (stop, last)]

    def failed(self, period: Period, pieces: int) -> None:
        length = period[1] - period[0]
        if self._is_trial and length > self._seconds / 2:
            self._seconds, self._patience = self._seconds / 2, 4 * self._patience
        else:
            self._seconds, self._patience = math.ceil(length / pieces), 1
        self._is_trial, self._successes = False, 0

    def worked(self, period: Period) -> None:
        if 2 * (period[1] - period[0]) < self._seconds:
            return  # too short to tell
        if self._is_trial:
            self._patience = 1
        self._successes += 1
        self._is_trial = self._successes >= self._patience
        if self._is_trial:
            self._seconds, self._successes = 2 * self._seconds, 0
