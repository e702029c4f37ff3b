"""The package's exceptions and its warning."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

_collected: ContextVar[list[str] | None] = ContextVar("nespcore_warnings", default=None)


class InputError(ValueError):
    """An argument, a catalogue or a file cannot be used. The message names the cause."""


class TooFewEventsError(InputError):
    """The sample is valid, but too small or too uniform for the method."""


class NespcoreWarning(UserWarning):
    """A result was returned, but something about it needs attention."""


def warn(message: str) -> None:
    """Warn at the line that called into the package."""
    if (messages := _collected.get()) is not None:
        messages.append(message)
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("nespcore."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, NespcoreWarning, stacklevel=level)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gather this thread's warnings in a list. `warnings.catch_warnings` is not thread-safe."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)
