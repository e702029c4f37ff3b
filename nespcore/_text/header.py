"""Finding a table's header among titles and comments."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .._errors import InputError
from .cells import MISSING, Cells
from .names import accepted_names, is_known, name_and_unit, plain_name
from .roles import Naming, essentials, find_roles
from .rows import BLANKS, MAX_COLUMNS, fields_of
from .safe_csv import unescape

SEPARATORS = ("\t", ";", "|", ",", BLANKS)

_PAIRS = {
    "origintime", "origindate", "eventtime", "eventdate", "eventid", "eventtype", "decimalyear",
    "focaldepth", "olustarihi", "oluszamani", "depremkodu", "momentmagnitude", "localmagnitude",
    "localtime", "localdate", "universaltime",
}  # fmt: skip
_COMMENT = re.compile(r"\s*(#|%|//|!)")
_LONGEST = 1 << 19


@dataclass(frozen=True)
class Header:
    names: list[str]
    separator: str
    text: str  # of its line
    first_row: int  # the index of the first line of data
    score: int  # how many of the five standard columns it names


def find_header(lines: Sequence[str], options: Naming) -> Header | None:
    """The best line above the first row of data; of equals, the last."""
    if options.names:
        return _given_header(lines, options.names)
    best = None
    for index, line in enumerate(lines):
        n_known = _count_known(line)
        if best and best.score >= 2 and n_known < 3 and is_data(line, best.separator):
            break
        if len(line) > _LONGEST or not re.search(r"[^\W\d]", line):
            continue
        is_unlikely = len(line) > 300 or sum(map(str.isdigit, line)) > len(line) / 3
        if is_unlikely and n_known < 2 and not _names_any(line, options):
            continue
        text = line.lstrip("#%/! ") if _COMMENT.match(line) else line
        candidates = []
        for separator in SEPARATORS:
            if separator in text.strip():
                names = (
                    _joined(fields_of(text, separator), options)
                    if separator == BLANKS
                    else fields_of(text, separator)
                )
                names = [unescape(name) for name in names]
                score = essentials(find_roles(names, options.chosen))
                if count_numbers(names) >= 2 and not options.chosen and separator == BLANKS:
                    below = "".join(lines[index + 1 : index + 2]).split()
                    if score < 4 or not 0 <= len(below) - len(names) <= 1:
                        continue  # a title, such as 'latitude 30 to 40'
                candidates.append(Header(names, separator, line, index + 1, score))
        found = max(
            candidates, key=lambda header: (header.score, header.separator != BLANKS), default=None
        )
        outranked = (
            best is not None
            and _COMMENT.match(line)
            and not _COMMENT.match(best.text)
            and best.separator != BLANKS
        )
        if found and (best is None or found.score >= max(best.score + bool(outranked), 1)):
            best = found
    if best and len(best.names) >= MAX_COLUMNS:
        _check_width(best)
    return best and _with_units(best, lines)


def _count_known(line: str) -> int:
    words = set(re.findall(r"(?<![^\s,;|\"#])[^\W\d][^\s,;|\"]*", line[:_LONGEST]))
    return sum(is_known(word) for word in words if len(word) > 2 or not word.isascii())


def _names_any(line: str, options: Naming) -> bool:
    return any(plain_name(name) in plain_name(line) for name in options.chosen.values())


def _check_width(header: Header) -> None:
    text = header.text.rstrip(header.separator)
    count = len(text.split()) if header.separator == BLANKS else text.count(header.separator) + 1
    if count > MAX_COLUMNS:
        raise InputError(f"It has {count:,} columns, past the limit of {MAX_COLUMNS:,}.")


def is_data(line: str, separator: str) -> bool:
    return (
        not _COMMENT.match(line)
        and len(line) <= _LONGEST
        and count_numbers(fields_of(line, separator)) >= 2
    )


def count_numbers(fields: Sequence[str]) -> int:
    return int(np.sum(Cells.of(fields).numbers()[1] < MISSING))


def _given_header(lines: Sequence[str], names: Sequence[str]) -> Header | None:
    for index, line in enumerate(lines):
        for separator in SEPARATORS:
            fields = fields_of(line[:_LONGEST], separator)
            if (
                len(fields) >= len(names) - 1
                and is_data(line, separator)
                and count_numbers(fields) >= 3
                and (separator != "," or "," in line.split()[0] + line.split()[-1] or ", " in line)
            ):
                more = [
                    f"column_{k + 1}" for k in range(len(names), len(fields)) if separator != BLANKS
                ]
                return Header([*names, *more], separator, "", index, 5)
    return None


def _joined(words: list[str], options: Naming) -> list[str]:
    """Between blanks, 'Origin Time' and 'Depth (km)' are one name each."""
    pairs = _PAIRS | {plain_name(name) for name in options.chosen.values() if " " in name}
    # 'Mag Type' is two columns, unless there is another for the magnitude.
    if sum(name_and_unit(word)[0] in accepted_names("magnitude") for word in words) > 1:
        pairs |= {"magtype", "magnitudetype"}
    # In 'UTC Date UTC Time' the zone comes first, and in 'Date UTC Time UTC' last.
    after_zones = {b.lower() for a, b in pairwise([*words, ""]) if a.lower() in ("utc", "gmt")}
    if after_zones and after_zones <= {"date", "time"}:
        words = re.sub(r"(?i)(utc|gmt)\0(date|time)", r"\1 \2", "\0".join(words)).split("\0")
    names: list[str] = []
    for word in words:
        last = names[-1] if names else ""
        is_unit = (
            word.startswith(("(", "["))
            or last.count("(") > last.count(")")
            or word.lower() in ("utc", "gmt", "km")
        )
        if names and (
            is_unit
            or (
                plain_name(last)
                and plain_name(word)
                and {name_and_unit(f"{last} {word}")[0], plain_name(last + word)} & pairs
            )
        ):
            names[-1] = f"{last} {word}"
        else:
            names.append(word)
    return names


def _with_units(header: Header, lines: Sequence[str]) -> Header:
    """Pass the rules and the row of units that may follow a header."""
    names, index = header.names, header.first_row
    for line in lines[index : index + 4]:
        if (
            re.search(r"\d", re.sub(r"(?i)(utc|gmt) *[+-][\d:]+", "", line))
            or _COMMENT.match(line)
            or len(line) > _LONGEST
        ):
            break
        if (
            len(fields_of(line, header.separator)) == 1
            and header.separator != BLANKS
            and plain_name(line)
        ):
            break
        index += 1
        if header.separator == BLANKS:
            units = [_word_below(name, header.text, line) for name in names]
        else:
            units = fields_of(line, header.separator)
        units = [
            unit.strip("()[]") if plain_name(unit) else "" for unit in units + [""] * len(names)
        ]
        names = [
            f"{name} ({unit})"
            if unit and plain_name(unit) != plain_name(name) and not name_and_unit(name)[1]
            else name
            for name, unit in zip(names, units, strict=False)
        ]
    return Header(names, header.separator, header.text, index, header.score)


def _word_below(name: str, above: str, line: str) -> str:
    start = above.find(name)
    words = (
        m[0] for m in re.finditer(r"\S+", line) if m.start() < start + len(name) and m.end() > start
    )
    return next(words, "") if start >= 0 else ""
