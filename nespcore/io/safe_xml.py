"""XML in which no entity is expanded."""

from collections.abc import Iterable, Iterator
from xml.parsers import expat

from .._errors import InputError

_PIECE = 1 << 16


def without_entities(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """XML in pieces. Entities can only be declared before the root, so that part is checked."""
    guard, reached_root = expat.ParserCreate("utf-8"), []

    def refuse(*_: object) -> None:
        raise InputError(
            "Its XML declares entities, which nespcore does not expand. Remove its DOCTYPE."
        )

    guard.EntityDeclHandler = refuse
    guard.StartElementHandler = lambda *_: reached_root.append(True)
    for count, chunk in enumerate(chunks):
        chunk = chunk if count else chunk.lstrip()
        for start in range(0, len(chunk), _PIECE):
            if not reached_root:
                try:
                    guard.Parse(chunk[start : start + _PIECE])
                except expat.ExpatError as error:
                    raise damaged(error) from None
            yield chunk[start : start + _PIECE]


def damaged(error: Exception) -> InputError:
    return InputError(f"Its XML is truncated or damaged: {error}.")
