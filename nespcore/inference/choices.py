"""What a statistic chooses from the real catalogue, such as a map's nodes, kept for simulations.

Otherwise each simulation would choose afresh, and its elements would not match the real ones.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

Choice = TypeVar("Choice")

_chooser: ContextVar[Callable[[Callable[[], Any]], Any]] = ContextVar("nespcore_chooser")


def as_for_the_real(choose: Callable[[], Choice]) -> Choice:
    """The outcome of `choose`; but in a simulation, the outcome that the real catalogue had."""
    chooser = _chooser.get(None)
    return choose() if chooser is None else cast(Choice, chooser(choose))


@dataclass(eq=False)
class Choices:
    """The first use records the choices, and later ones repeat them in order."""

    made: list[Any] = field(default_factory=list)
    is_recorded: bool = False

    @contextmanager
    def in_force(self) -> Iterator[None]:
        left = self.made[::-1]

        def chooser(choose: Callable[[], Any]) -> Any:
            if self.is_recorded:
                return left.pop() if left else choose()
            self.made.append(choose())
            return self.made[-1]

        token = _chooser.set(chooser)
        try:
            yield
        finally:
            _chooser.reset(token)
        self.is_recorded = True
