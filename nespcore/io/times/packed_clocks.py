"""Times of day that are written as one number, perhaps without their leading zeros."""

import numpy as np

from ..._checks import Floats, Integers, Mask
from ..._errors import InputError
from ..._text.raw import Column, RawTable, as_cells, shown
from ...catalog import MICROSECONDS_PER_DAY, name_and_unit
from .clock_numbers import from_packed_clock, ticks_of

_FORMS = ("hhmm", "hhmmss", "hhmmsscc", "hhmmssmmm")
# With fewer rows, one damaged value cannot be told from a sign of a longer form.
_ENOUGH_ROWS = 20


def packed_clock(
    table: RawTable, name: str, column: Column, values: Floats, *, has_seconds: bool
) -> tuple[Integers, Mask]:
    """Microseconds from midnight, and which rows are valid. All the rows decide the form.

    `has_seconds` tells that another column holds the seconds.
    """
    if values.max() < 1:
        return 1000 * ticks_of(values.clip(0), MICROSECONDS_PER_DAY / 1000), values >= 0
    cells = as_cells(column)
    digits = np.minimum(np.minimum(cells.find("."), cells.find(",")), cells.size)
    is_whole, stem = values % 1 == 0, name_and_unit(name)[0]
    is_short = has_seconds or stem in ("hhmm", "hrmn")
    readings = {}
    for form in _FORMS[stem.startswith("hhmmss") :]:
        hhmmss = values * 100 if form == "hhmm" else values / 10 ** (len(form) - 6)
        ticks, valid = from_packed_clock(hhmmss)
        valid &= (digits <= len(form)) & (is_whole | (form == "hhmmss"))
        readings[form] = ticks, valid
    # Small numbers may as well be hours, whole or decimal.
    if digits.max() <= 4 and not stem.startswith("hhmmss"):
        if not (is_short or (is_whole.all() and (values.max() > 24 or digits.min() == 4))):
            raise _unclear(table, name, column, 0)
        readings = {"hhmm": readings["hhmm"]}
    share = {form: valid.mean() for form, (_, valid) in readings.items()}
    enough = 0.9 if len(values) >= _ENOUGH_ROWS else max(share.values())
    form = next((form for form in share if share[form] >= enough), "")
    if not form or share[form] < 0.5:
        # The rows that happen to fit are misread too, so skipping the others is no remedy.
        best = max(share, key=lambda form: share[form])
        raise _unclear(table, name, column, int(np.argmin(readings[best][1])))
    said = f"{name} was read as {form}."
    shorter = [other for other in share if len(other) < len(form) and share[other] >= 0.5]
    if shorter and len(form) > 6:
        table.warnings.append(
            f"{said} Check that, as most of its rows would also fit {shorter[0]}."
        )
    else:
        table.notes.append(said)
    return readings[form]


def _unclear(table: RawTable, name: str, column: Column, row: int) -> InputError:
    return InputError(
        f"{table.place_word} {table.place[row]}: {name} is {shown(column, row)}, which is no time "
        f"of day: the column is not clearly one of {', '.join(_FORMS)}. Write it as in 23:59:59.5."
    )
