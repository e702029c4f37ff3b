"""Text tables with a header: ComCat, NCEDC, GeoNet, ISC-GEM, FDSN text, SCEC_DC and their like."""

import re
from collections.abc import Sequence

import numpy as np

from .._checks import Mask
from .._errors import InputError
from . import spaced
from .cells import CLOCK, DATE, MISSING, Cells
from .document import Document
from .header import Header, find_header, is_data
from .names import plain_name
from .raw import RawTable
from .roles import TIME_ROLES, Naming, find_roles
from .rows import BLANKS, Rows, fields_of, split_rows

_NEEDED = (*TIME_ROLES, "latitude", "longitude", "depth", "magnitude")
_LONGEST_FOOTER, _SAMPLE_ROWS = 20, 50
_RANGES = {
    "latitude": (-90, 90), "longitude": (-360, 360), "magnitude": (-12, 10), "depth": (-1e4, 1e6),
    "year": (100, 9999), "month": (1, 12), "day": (1, 31), "hour": (0, 24), "minute": (0, 60),
}  # fmt: skip


def detect(document: Document, options: Naming) -> bool:
    header = find_header(document.lines, options)
    if header is None or header.separator != BLANKS or options.names:
        return header is not None and header.score >= 2
    # Bulletins name latitude and longitude too, but not directly above rows of numbers.
    below = [
        line for line in document.lines[header.first_row :] if line.strip()[:1] not in ("", "#")
    ]
    return (
        header.score >= 3
        and (not below or is_data(below[0], BLANKS))
        and not re.search(r"(?m)^(DATA_TYPE|NLLOC) ", document.head)
    )


def read(document: Document, options: Naming) -> RawTable:
    header = find_header(document.lines, options)
    if header is None:
        raise InputError(f"No header or row of a table was found.{document.header_limit}")
    lines, data = document.lines, document.text()
    if _is_single_quoted(header, lines, options):
        lines = [_requoted(line, header.separator) for line in lines]
        data = _requoted(data.decode(errors="replace"), header.separator).encode()
        header = find_header(lines, options) or header
    return table_below(header, lines, data, options)


def table_below(header: Header, lines: Sequence[str], data: bytes, options: Naming) -> RawTable:
    """`lines` are the first lines of `data`."""
    begin = re.compile(rb"(?:[^\r\n]*(?:\r\n|\r|\n|\Z)){%d}" % header.first_row).match(data)
    assert begin is not None
    names, separator = header.names, header.separator
    sample = next((line for line in lines[header.first_row :] if is_data(line, separator)), "")
    warnings = []
    if (
        separator != BLANKS
        and len(fields_of(sample, separator)) == len(names) + 1
        and re.match(r'"\d+"', sample)
    ):
        names = ["row", *names]  # R writes the names of rows without a heading
    elif longer := _with_unnamed_column(header, lines, options):
        names = longer
        warnings.append(
            f"Every row has one field more than the header. The {'last' if names[0] else 'first'} "
            "was taken for the one without a name."
        )
    roles = find_roles(names, options.chosen)
    needed = [k for role, k in roles.items() if role in _NEEDED]
    widths = (
        spaced.words_per_column(names, roles, fields_of(sample, BLANKS))
        if separator == BLANKS
        else [1] * len(names)
    )
    rows = split_rows(data, separator, max(sum(widths), 1), begin.end(), header.first_row + 1)
    rows = rows[~_is_comment(rows, header, first_is_needed=0 in needed)]
    footer = _footer(rows, sum(widths), separator)
    if footer.any():
        warnings.append(f"The footer from line {rows.line[footer][0]} on was passed over.")
    rows = rows[~footer]

    last_needed, expected = max(needed, default=0), sum(widths)
    if separator == BLANKS:
        last_named = max(roles.values(), default=0)
        names, columns, bad = spaced.columns_of(rows, names, widths, last_named)
    else:
        names, columns, bad = _delimited_columns(rows, names, last_needed)
    table = RawTable(list(names), list(columns), rows.line, escaped=True, warnings=warnings)
    table.check_last_row(rows, expected, is_needed=last_needed == len(names) - 1)
    table.reject(
        bad,
        lambda row: (
            f"it has {rows.n_fields[row]} fields where {expected} are expected: "
            f"{rows.whole.text(row)[:120]!r}."
        ),
    )
    if separator != BLANKS and (
        count := int(
            np.sum((rows.n_fields < rows.n_fields.max(initial=0).clip(max=expected)) & ~bad)
        )
    ):
        table.warnings.append(
            f"{count:,} rows have too few fields; the last ones were taken as missing."
        )
    return table


def _is_single_quoted(header: Header, lines: Sequence[str], options: Naming) -> bool:
    """Only where a row cannot be read otherwise, as apostrophes are also part of text."""
    needed = [k for role, k in find_roles(header.names, options.chosen).items() if role in _NEEDED]
    for line in lines[header.first_row :]:
        if line.count("'") >= 2 and (other := _requoted(line, header.separator)) != line:
            before, after = fields_of(line, header.separator), fields_of(other, header.separator)
            if any(before[k].startswith("'") for k in needed if k < len(before)) or (
                header.separator != BLANKS and len(after) <= len(header.names) < len(before)
            ):
                return True
    return False


def _requoted(text: str, separator: str) -> str:
    """With double quotes for single ones."""
    edge = r" \t" if separator == BLANKS else re.escape(separator)
    field = rf"""(?<![^{edge}\r\n]) ?(?:"[^"\r\n]*"|'([^\r\n]{{0,500}}?)'(?![^{edge}\r\n]))"""

    def doubled(match: re.Match[str]) -> str:
        if match[1] is None:
            return match[0]
        return '"{}"'.format(match[1].replace("''", "'").replace('"', '""'))

    return re.sub(field, doubled, text)


def _with_unnamed_column(header: Header, lines: Sequence[str], options: Naming) -> list[str] | None:
    """If every row has a field too many, and the values tell at which end it is."""
    names, separator = header.names, header.separator
    last_named = max(find_roles(names, options.chosen).values(), default=0)
    if options.names or _lists_magnitudes(names):
        return None
    if separator == BLANKS and last_named < len(names) - 1:
        return None  # free text may take any number of words
    rows = []
    for line in lines[header.first_row :][:_SAMPLE_ROWS]:
        if is_data(line, separator):
            rows.append(fields_of(line, separator))
            if len(rows[-1]) != len(names) + 1:
                return None
    if not rows:
        return None
    columns = [Cells.of(column) for column in zip(*rows, strict=True)]
    fitting = [
        each for each in (["", *names], [*names, ""]) if _fit(each, columns, separator, options)
    ]
    return fitting[0] if len(fitting) == 1 else None


def _fit(names: list[str], columns: list[Cells], separator: str, options: Naming) -> bool:
    for role, k in find_roles(names, options.chosen).items():
        values, kinds = columns[k].numbers()
        if role in ("time", "date"):
            flags = columns[k].times()[1] | columns[k].times(day_first=False)[1]
            is_clock = columns[k].times(with_date=False)[1] & CLOCK > 0
            is_time = np.where(kinds < MISSING, values > 1e7, (flags & DATE > 0) | is_clock)
            if not np.all(is_time | (columns[k].size == 6)):
                return False
        elif role in _RANGES:
            low, high = _RANGES[role]
            if np.any((kinds > MISSING) | (values < low) | (values > high)):
                return False
        if separator == "," and role in _NEEDED[-4:]:
            # A decimal comma cuts one number into two whole ones.
            digits = [text for column in columns[k : k + 2] for text in column.strings()]
            if k + 1 < len(columns) and all(text.lstrip("-").isdigit() for text in digits):
                return False
    return True


def _lists_magnitudes(names: list[str]) -> bool:
    """The ISC lists any further magnitudes after the header's last column."""
    return [plain_name(name) for name in names[-3:]] == ["author", "type", "mag"]


def _delimited_columns(
    rows: Rows, names: list[str], last_needed: int
) -> tuple[list[str], list[Cells], Mask]:
    """The names, the columns, and which rows do not fit them."""
    short, last = rows.n_fields <= last_needed, rows.columns[-1]
    if _lists_magnitudes(names):
        others = Cells.between(last.data, last.stop, rows.whole.stop).strings()
        return (
            [*names, "other_magnitudes"],
            [*rows.columns, Cells.of(text.strip(", ") for text in others)],
            short,
        )
    long = rows.n_filled > len(names)
    if (spare := (rows.n_fields > len(names)) & (rows.n_filled == len(names))).any():
        # A stray separator may have pushed a value into a last column that is mostly empty.
        long |= spare & bool(np.any((rows.n_fields == len(names)) & (last.size == 0)))
    return names, rows.columns, short | long


def _is_comment(rows: Rows, header: Header, *, first_is_needed: bool) -> Mask:
    """Comments, rules, and the header again where files were joined."""
    first = rows.columns[0]
    comment = first.starts_with("#%") & (first_is_needed | (rows.n_fields < len(header.names)))
    comment &= ~rows.starts_with_error()
    comment |= first.starts_with("`\x1a") & (rows.n_filled == 1)
    again = header.text.strip()
    suspects = rows.whole.starts_with(header.text[:1])
    suspects[suspects] = np.abs(rows.whole[suspects].size - len(header.text.encode())) <= 1
    dashed = first.starts_with("-=_")
    suspects[dashed] |= first[dashed].part(1).starts_with("-=_")
    for row, text in zip(np.flatnonzero(suspects), rows.whole[suspects].strings(), strict=True):
        comment[row] |= text.strip() == again or not re.search(r"[^\W_]", text)
    return comment


def _footer(rows: Rows, expected: int, separator: str) -> Mask:
    """Lines of prose below the last row."""
    footer = np.zeros(len(rows), dtype=bool)
    for row in range(len(rows) - 1, max(len(rows) - _LONGEST_FOOTER, 0), -1):
        text = rows.whole.text(row).strip()
        numbers = sum(column[row : row + 1].numbers()[1][0] < MISSING for column in rows.columns)
        is_prose = re.match(r"""["<]|[^\W\d]+:?(\s|\Z|[,;])|\d+ [^\W\d]{4}""", text) and (
            " " in text or rows.whole.stop[row] < len(rows.whole.data)
        )
        if (
            not is_prose
            or numbers > 1
            or (separator != BLANKS and rows.n_filled[row] > max(2, expected // 2))
        ):
            break
        footer[row] = True
    return footer
