"""The package's exceptions and its warning."""

import sys
import warnings
from types import FrameType


class InputError(ValueError):
    """An argument, a catalogue or a file cannot be used. The message names the cause."""


class TooFewEventsError(InputError):
    """The sample is valid, but too small or too uniform for the method."""


class NespcoreWarning(UserWarning):
    """A result was returned, but something about it needs attention."""


def warn(message: str) -> None:
    """Warn at the line that called into the package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("nespcore."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, NespcoreWarning, stacklevel=level)
