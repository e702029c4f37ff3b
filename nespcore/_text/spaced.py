"""Tables whose fields are separated by blanks, which dates, times and places also hold."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from .._checks import Integers, Mask
from .cells import CLOCK, DATE, MISSING, SHORT_YEAR, Cells
from .header import count_numbers
from .names import plain_name
from .rows import Rows

_SUFFIX = re.compile(r"(?i:[ap]m|utc|gmt|z|jst)|[+-]\d\d:\d\d")
_ZONE = re.compile("[A-Z]{1,3}[SDE]T|WIB|WITA?|MSK|TRT|PHT")


def words_per_column(names: list[str], roles: Mapping[str, int], words: list[str]) -> list[int]:
    """How many words each column takes, judged by one row."""
    widths: list[int] = []
    n_columns = len(names)
    for k in range(n_columns):
        rest, spare = words[sum(widths) :], len(words) - sum(widths) - (n_columns - k)
        width = 0
        if k in (roles.get("date"), roles.get("time")):
            width = next((n for n in (1, 3) if _is_date(" ".join(rest[:n]), n)), 0)
            has_clock = k == roles.get("time") or not {"time", "hour"} & roles.keys()
            if (
                has_clock
                and len(rest) > width
                and not (width and Cells.of(rest[:1]).times()[1][0] & CLOCK)
            ):
                if ":" in rest[width]:
                    width += 1
                elif spare >= width + 2 and re.fullmatch(
                    r"\d\d? \d\d? \d\d?([.,]\d*)?", " ".join(rest[width : width + 3])
                ):
                    width += 3
            # AM or a zone may have a column of its own.
            has_clock &= plain_name("".join(names[k + 1 : k + 2])) not in (
                "ampm",
                "timezone",
                "zone",
                "tz",
            )
            while has_clock and width and len(rest) > width and _SUFFIX.fullmatch(rest[width]):
                width += 1
            if has_clock and 0 < width <= spare and _ZONE.fullmatch(rest[width]):
                width += 1
        widths.append(max(width, 1))
    return widths


def columns_of(
    rows: Rows, names: list[str], widths: list[int], last_needed: int
) -> tuple[list[str], list[Cells], Mask]:
    """The names, the columns, and which rows do not fit them."""
    edges, words = np.append(0, np.cumsum(widths)).tolist(), rows.columns
    needed, rest = edges[-1], None
    if np.any(rows.n_fields > needed):
        # Free text takes the rest of the line, from the first column after the needed ones.
        longest = int(np.argmax(rows.n_fields))
        texts = [
            k
            for k in range(last_needed + 1, len(names))
            if not count_numbers([words[edges[k]].text(longest)])
        ]
        if texts:
            rest, needed = texts[0], edges[texts[0]]
    data, tail_start = rows.whole.data, None
    if rest is not None:
        rows, tail_start = _before_text(rows, needed)
    words, bad = rows.columns, rows.n_fields != needed
    if np.any(short := rows.n_fields < needed):
        words, placed = _by_position(rows, short)
        bad &= ~placed
    columns = [
        words[first]
        if stop == first + 1
        else Cells.between(data, words[first].start, words[stop - 1].stop)
        for first, stop in pairwise(edges)
        if stop <= needed
    ]
    if rest is not None and tail_start is not None:
        # Text where the other rows have a number has moved left, into the place of a blank.
        kinds = columns[-1].numbers()[1]
        bad |= (kinds > MISSING) & (np.mean(kinds < MISSING) >= 0.5) & (rest - 1 > last_needed)
        tail = Cells.between(data, tail_start, rows.whole.stop)
        names = [*names[:rest], " ".join(names[rest:])]
        columns = [*columns, Cells.of(text.strip(' \t"') for text in tail.strings())]
    return names, columns, bad


def _before_text(rows: Rows, count: int) -> tuple[Rows, Integers]:
    """The rows without the free text that follows `count` words, and where it starts in each."""
    starts = np.array([word.start for word in rows.columns[: count + 1]])
    offsets, n_words = starts - rows.whole.start, np.minimum(rows.n_fields, count)
    edge = offsets[count][rows.n_fields > count].min()
    # If the text starts in one column throughout, a row may have fewer words before it.
    if np.all((offsets == edge).any(axis=0) | (rows.whole.size <= edge)):
        n_words = np.minimum(n_words, np.sum(offsets < edge, axis=0))
    words = [
        Cells(word.data, word.spans * (k < n_words)[:, None])
        for k, word in enumerate(rows.columns[:count])
    ]
    return replace(rows, columns=words, n_fields=n_words), starts[n_words, np.arange(len(rows))]


def _is_date(text: str, n_words: int) -> bool:
    cells = Cells.of([text])
    flags = cells.times()[1][0] | cells.times(day_first=False)[1][0]
    return bool(flags & DATE) and not (
        n_words > 1 and (flags & SHORT_YEAR or cells.numbers()[1][0] < MISSING)
    )


def _by_position(rows: Rows, short: Mask) -> tuple[list[Cells], Mask]:
    """If the full rows line up, a word of a short row belongs to the column that it lies in."""
    full, origin = rows.n_fields == len(rows.columns), rows.whole.start
    nowhere = rows.columns, np.zeros(len(rows), dtype=bool)
    if not full.any():
        return nowhere
    start, stop = (
        np.array([getattr(word, end) for word in rows.columns]) - origin
        for end in ("start", "stop")
    )
    left, right = start[:, full].min(axis=1), stop[:, full].max(axis=1)
    lined_up = (np.ptp(start[:, full], axis=1) == 0) | (np.ptp(stop[:, full], axis=1) == 0)
    if np.any(left[1:] < right[:-1]) or not lined_up.all():
        return nowhere
    start, stop = start[:, short], stop[:, short]
    present = stop > start
    column: Integers = np.minimum(np.searchsorted(right, start, side="right"), len(right) - 1)
    fits = ~present | (start == left[column]) | (stop == right[column])
    fits[1:] &= ~present[1:] | (column[1:] > column[:-1])
    placed = short.copy()
    placed[short] = fits.all(axis=0)
    spans = np.array([word.spans for word in rows.columns])
    word, row = np.nonzero(present)
    row_in_all = np.flatnonzero(short)[row]
    moved = spans[word, row_in_all]
    spans[:, short] = 0
    spans[column[word, row], row_in_all] = moved
    return [Cells(rows.whole.data, each) for each in spans], placed
