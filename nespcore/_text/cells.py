"""Columns of text that are not yet numbers, times or strings."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _kernels
from .._checks import Floats, Integers, Mask

# What `Cells.numbers` finds in a cell. A code has leading zeros, or too many digits for a float.
INTEGER, DECIMAL, CODE, MISSING, TEXT = range(5)
# What `Cells.times` reports of each.
DATE, CLOCK, ZONE, EITHER_ORDER, SHORT_YEAR, DOTTED = (1 << bit for bit in range(6))


@dataclass(frozen=True, eq=False)
class Cells:
    """Each cell is a span (start, stop) of UTF-8 text."""

    data: bytes
    spans: NDArray[np.uint32]

    @classmethod
    def of(cls, texts: Iterable[str]) -> "Cells":
        encoded = [text.encode(errors="replace") for text in texts]
        sizes = np.fromiter(map(len, encoded), np.int64, len(encoded))
        stop = np.cumsum(sizes + 1) - 1
        return cls.between(b"\n".join(encoded) + b"\n", stop - sizes, stop)

    @classmethod
    def between(cls, data: bytes, start: ArrayLike, stop: ArrayLike) -> "Cells":
        return cls(data, np.column_stack([start, np.maximum(start, stop)]).astype(np.uint32))

    @classmethod
    def joined(cls, parts: Sequence["Cells"]) -> "Cells":
        shifts = np.cumsum([0, *(len(part.data) for part in parts)])
        spans = np.concatenate(
            [part.spans + shift for part, shift in zip(parts, shifts, strict=False)]
        )
        return cls(b"".join(part.data for part in parts), spans.astype(np.uint32))

    def __len__(self) -> int:
        return len(self.spans)

    def __getitem__(self, rows: Mask | Integers | slice) -> "Cells":
        return Cells(self.data, np.ascontiguousarray(self.spans[rows]))

    @property
    def start(self) -> Integers:
        return self.spans[:, 0].astype(np.int64)

    @property
    def stop(self) -> Integers:
        return self.spans[:, 1].astype(np.int64)

    @property
    def size(self) -> Integers:
        return np.subtract(self.spans[:, 1], self.spans[:, 0], dtype=np.int64)

    def part(self, first: int | Integers, last: int | Integers = 2**32) -> "Cells":
        """The bytes [first, last) of each cell, as far as it has them."""
        start, stop = self.start, self.stop
        return Cells.between(
            self.data, np.clip(start + first, start, stop), np.minimum(start + last, stop)
        )

    def find(self, character: str, first: int | Integers = 0) -> Integers:
        """The character's position in each cell from `first` on, or one past the cell's end."""
        found = np.empty(len(self), dtype=np.int64)
        _kernels.text_fields.find(self.data, self.part(first).spans, ord(character), found)
        return found + first

    def starts_with(self, characters: str) -> Mask:
        found = np.zeros(len(self), dtype=bool)
        for byte in characters.encode():
            found |= self._first_bytes == byte
        return found

    @cached_property
    def _first_bytes(self) -> NDArray[np.uint8]:
        first = np.empty(len(self), dtype=np.uint8)
        _kernels.text_fields.first_bytes(self.data, self.spans, first)
        return first

    def text(self, row: int) -> str:
        start, stop = self.spans[row].tolist()
        return self.data[start:stop].decode(errors="replace")

    def strings(self, empty: object = "") -> NDArray[Any]:
        out = np.empty(len(self), dtype=object)
        out.fill(empty)
        _kernels.text_fields.strings(self.data, self.spans, out)
        return out

    def packed(self) -> tuple[NDArray[np.uint8], Integers]:
        """The cells' bytes end to end, and the edges between them."""
        text = np.empty(self.size.sum(), dtype=np.uint8)
        edges = np.zeros(len(self) + 1, dtype=np.int64)
        _kernels.text_fields.pack(self.data, self.spans, edges[1:], text)
        return text, edges

    def numbers(
        self, *, comma: bool = True, stop_at_text: bool = False
    ) -> tuple[Floats, NDArray[np.uint8]]:
        """The values, NaN where there is none, and each cell's kind."""
        values, kinds = np.empty(len(self)), np.zeros(len(self), dtype=np.uint8)
        _kernels.text_numbers.numbers(self.data, self.spans, comma, stop_at_text, values, kinds)
        return values, kinds

    def times(
        self, *, with_date: bool = True, day_first: bool = True
    ) -> tuple[Integers, NDArray[np.uint8]]:
        """Microseconds from 1970 or from midnight, and each cell's flags."""
        ticks, flags = np.empty(len(self), dtype=np.int64), np.empty(len(self), dtype=np.uint8)
        _kernels.text_times.times(self.data, self.spans, with_date, day_first, ticks, flags)
        return ticks, flags
