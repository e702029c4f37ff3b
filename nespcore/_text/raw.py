"""What a format's reader returns: named columns, with what it knows about them."""

import datetime
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._checks import Floats, Integers, Mask
from .._errors import InputError
from .cells import MISSING, TEXT, Cells
from .names import plain_name
from .rows import Rows

Column: TypeAlias = "Cells | pd.Series[Any]"

NO_VALUE = frozenset([
    "na", "n/a", "#n/a", "n.a.", "nan", "null", "none", "nil", "unk", "unknown", "-", "--", "---",
    "-.-", ".", "?", "*", "**", r"\n", "no calculable", "不明",
])  # fmt: skip
# The full-width characters of East Asian text, and the dashes that stand for a minus.
_AS_ASCII = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | {0x2212: 0x2D, 0x2013: 0x2D}
_MINUS_INFINITY = re.compile(r" *[-−](inf(inity)?|∞) *", re.I)


@dataclass
class RawTable:
    names: list[str]
    columns: list[Column]
    place: Integers  # where each row is in the file
    place_word: str = "line"
    timezone: datetime.tzinfo | None = None  # if the format fixes one
    escaped: bool = False  # whether text may carry the escape of `safe_csv`
    doubt: str = ""  # what to add to an error, if the format may have been mistaken
    fixed_units: bool = False  # whether the format leaves no doubt that depths are in km
    applied: list[int] = field(default_factory=list)  # columns that completed another, as N/S does
    notes: list[str] = field(default_factory=list)  # what was assumed
    warnings: list[str] = field(default_factory=list)  # what was changed or left out
    problems: list[tuple[Mask, str]] = field(
        default_factory=list
    )  # bad rows, and the first's cause

    @classmethod
    def of(
        cls, columns: Mapping[str, Any], place: Integers, place_word: str = "line"
    ) -> "RawTable":
        table = cls([], [], place, place_word, fixed_units=True)
        table.add(columns)
        return table

    @classmethod
    def of_frame(cls, frame: pd.DataFrame, place_word: str = "row") -> "RawTable":
        columns: list[Column] = [column.reset_index(drop=True) for _, column in frame.items()]
        return cls(
            [str(name) for name in frame.columns], columns, np.arange(len(frame)) + 1, place_word
        )

    def __len__(self) -> int:
        return len(self.place)

    def add(self, columns: Mapping[str, Any]) -> None:
        self.names += columns
        self.columns += [c if isinstance(c, Cells) else pd.Series(c) for c in columns.values()]

    def named(self, pattern: str, but: int | None = None) -> int | None:
        """The first column whose plain name fits."""
        names = enumerate(map(plain_name, self.names))
        return next((k for k, name in names if k != but and re.fullmatch(pattern, name)), None)

    def words(self, position: int) -> NDArray[np.str_]:
        codes, texts = pd.factorize(as_cells(self.columns[position]).strings())
        return np.array([plain_name(text)[:10] for text in texts])[codes]

    def reject(self, bad: Mask, cause: Callable[[int], str]) -> None:
        if bad.any():
            row = int(np.argmax(bad))
            self.problems.append((bad, f"{self.place_word} {self.place[row]}: {cause(row)}"))

    def reject_values(self, bad: Mask, name: str, column: Column, rule: str) -> None:
        self.reject(bad, lambda row: f"{name} is {shown(column, row)}, {rule}")

    def check_last_row(self, rows: Rows, expected: int, *, is_needed: bool) -> None:
        """Without a line end, it may have been cut: between fields, or within a needed one."""
        if not len(rows) or rows.whole[-1:].stop[0] < len(rows.whole.data):
            return
        if rows.n_fields[-1] < rows.n_fields[:-1].min(initial=expected):
            cause = f"the file is truncated after {rows.n_fields[-1]} of {expected} fields."
            self.reject(np.arange(len(rows)) == len(rows) - 1, lambda row: cause)
        elif is_needed and len(rows) > 2:
            last = rows.columns[-1][-1000:]
            decimals = last.size - last.find(".") + (last.size > 0)
            if (
                decimals[-1] < decimals[:-1].min()
                and np.ptp(decimals[:-1]) == 0
                and (len(rows) > 9 or last.text(-1).endswith(".") or not last.size[-1])
            ):
                self.warnings.append(
                    f"The file may be truncated: it ends in {last.text(-1)!r}, which is shorter "
                    "than in the other rows."
                )

    def numbers(
        self, name: str, column: Column, repair: Callable[[str], str] = str, *, is_log: bool = False
    ) -> Floats:
        """NaN where a value is missing. Text that `repair` cannot make a number is rejected.

        A logarithm may be −inf.
        """
        if not isinstance(column, Cells) and column.dtype.kind in "iuf":
            values = column.to_numpy(dtype=float, na_value=np.nan, copy=True)
            bad = np.isinf(values)
        else:
            cells = as_cells(column)
            values, kinds = cells.numbers()
            if (odd := kinds == TEXT).any():
                codes, texts = pd.factorize(cells[odd].strings())
                tidy = (text.strip().lstrip("'").translate(_AS_ASCII) for text in texts)
                again = Cells.of("" if text.lower() in NO_VALUE else repair(text) for text in tidy)
                values[odd], kinds[odd] = (part[codes] for part in again.numbers())
            bad = (kinds > MISSING) | np.isinf(values)
        if is_log and bad.any():
            texts, rows = as_cells(column)[bad].strings(), np.flatnonzero(bad)
            rows = rows[[bool(_MINUS_INFINITY.fullmatch(text)) for text in texts]]
            values[rows], bad[rows] = -np.inf, False
        self.reject_values(bad, name, column, "which is not a number.")
        values[bad] = np.nan
        return values


def as_cells(column: Column) -> Cells:
    if isinstance(column, Cells):
        return column
    return cells_of(column.astype(object).where(column.notna(), None).tolist())


def cells_of(values: Iterable[object]) -> Cells:
    return Cells.of("" if value is None else str(value) for value in values)


def shown(column: Column, row: int) -> str:
    text = (
        (
            column[row : row + 1]
            if isinstance(column, Cells)
            else as_cells(column.iloc[row : row + 1])
        )
        .text(0)
        .strip()
    )
    if not text:
        return "empty"
    is_number = Cells.of([text]).numbers()[1][0] < MISSING
    return text[:60] if is_number else repr(text[:60])


def missing_column(
    what: str, found: Iterable[str], accepted: Iterable[str], *roles: str
) -> InputError:
    pairs, flags = (
        ", ".join(f"'{role}': NAME" for role in roles),
        ",".join(f"{role}=NAME" for role in roles),
    )
    in_two = ""
    if roles == ("time",):
        in_two = " A date and a time of day take {'date': NAME, 'time': NAME}."
    return InputError(
        f"It has no {what} column. Its columns are {list(found)!s:.1500}; the names accepted "
        f"are {', '.join(accepted)}, and their like in other languages. "
        f"To name one, pass columns={{{pairs}}} (--columns {flags}).{in_two}"
    )
