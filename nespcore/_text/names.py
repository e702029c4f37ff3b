"""The names under which catalogues hold their columns."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from . import vocabulary

# Dotless i, and the Turkish letters as a Western code page shows them.
_LETTERS = str.maketrans("ıýþð", "iisg")


def plain_name(name: object) -> str:
    """Lower case, without accents, spaces or punctuation."""
    letters = unicodedata.normalize("NFKD", str(name).casefold().translate(_LETTERS))
    return re.sub(r"[\W_]+", "", letters.lower())


def _plain_words(text: str) -> tuple[str, ...]:
    return tuple(map(plain_name, text.split()))


ALIASES = {
    role: _plain_words(f"{names} {vocabulary.OTHER_LANGUAGES.get(role, '')}")
    for role, names in vocabulary.ENGLISH.items()
}
METRES = _plain_words(vocabulary.METRES)
# Columns named after their scale. Moment magnitude comes first.
SCALES = _plain_words("mw mww mwdef momentmagnitude m ml localmagnitude mj mjma ms mb md")

_KNOWN = {*SCALES, *(name for names in ALIASES.values() for name in names)}
# 'origin id' and 'origin type' are not those of the event, and two letters are too few to go by.
_QUALIFIABLE = {
    name for name in _KNOWN - {*ALIASES["id"], *ALIASES["event_type"]} if len(name) > 2
} | {name for name in _KNOWN if not name.isascii() or name in SCALES[:1] + SCALES[5:]}
_UNIVERSAL, _LOCAL = _plain_words(vocabulary.UNIVERSAL), _plain_words(vocabulary.LOCAL)
_OFFSETS = {plain_name(name): offset for name, offset in vocabulary.OFFSETS.items()}
_ZONE_WORDS = (*_UNIVERSAL, *_LOCAL, *_OFFSETS)
_QUALIFIERS = (*_plain_words(vocabulary.QUALIFIERS), *_ZONE_WORDS)

# What may follow a name to give its unit or zone.
_UNIT = re.compile(
    r"(?P<name>.+?\S|\w(?=\s*[(\[]))\s*(?:[(\[](?P<bracketed>.*)[)\]]|[_/ .]+(?:in )?"
    r"(?P<word>km|m|meters|metres|deg|degrees|utc|gmt|ut|jst|local|ms|[nsew]|north|south|east|west"
    r"|norte|sur|este|oeste|(?:utc|gmt) ?[+-][\d:]+)|(?P<joined>km|utc|gmt))",
    re.IGNORECASE,
)
_OFFSET = re.compile(r"(?:UTC|GMT|UT) *([+-] *\d\d?(?::?\d\d|\.\d+)?)", re.IGNORECASE)
_ZONE_CODE = re.compile(r"\((?!ISO\)|[YMDHS]+\))[A-Z]{2,4}\)")
_ZONE_UNIT = re.compile(r"[a-z]{0,2}[sde]t|lt|(?!u|origin|date|epoch).+time")
# 'LatS' and 'LonW'. 'lats' and 'LATS' may be plurals.
_JOINED_SIDE = re.compile(r"([Ll]at(?:itude)?)([NS])|(?i:(lon|long|longitude)([ew]))")
_PLANE = {
    "longitude": re.compile("(utm|grid)?(x|eastings?)(coord|coordinate|utm)?|utme(ast)?|eutm"),
    "latitude": re.compile("(utm|grid)?(y|northings?)(coord|coordinate|utm)?|utmn(orth)?|nutm"),
}
_LONGEST = 100


class Heading(NamedTuple):
    stem: str  # as `plain_name` writes it
    unit: str
    is_qualified: bool = False  # whether words were dropped to find the stem


def name_and_unit(name: str) -> tuple[str, str]:
    """'Depth (km)' and 'EQ_DEPTH_KM' give ('depth', 'km')."""
    return _heading(name)[:2]


def is_known(name: str) -> bool:
    return _heading(name).stem in _KNOWN


def is_projected(role: str, name: str) -> bool:
    """Whether it names an easting, which stands for the longitude, or a northing."""
    stem, unit = name_and_unit(name)
    is_direction = stem == {"longitude": "east", "latitude": "north"}[role]
    return bool(_PLANE[role].fullmatch(stem) or _PLANE[role].fullmatch(plain_name(name))) or (
        is_direction and unit in (*METRES, "km")
    )


@lru_cache(maxsize=4096)
def _heading(name: str) -> Heading:
    if len(name) >= _LONGEST:
        return Heading(plain_name(name), "")
    text, unit = unicodedata.normalize("NFKC", name).strip(), ""
    if match := _UNIT.fullmatch(text):
        text, unit = match["name"], match["bracketed"] or match["word"] or match["joined"] or ""
    stem, unit = plain_name(text), plain_name(unit)
    if stem in _KNOWN:
        return Heading(stem, unit)
    if match := _JOINED_SIDE.fullmatch(text):
        # As qualified, it gives way to a plain name: 'LonE' may also be an error.
        return Heading(plain_name(match[1] or match[3]), plain_name(match[2] or match[4]), True)
    if found := _without_qualifiers(stem):
        return Heading(found[0], found[1] or unit, True)
    return Heading("time", unit, True) if stem in (*_UNIVERSAL, *_OFFSETS) else Heading(stem, unit)


def _without_qualifiers(plain: str) -> tuple[str, str] | None:
    """The longest known name that has only qualifiers round it, and any scale that follows it."""
    fitting = [
        (stem, scale)
        for stem in _QUALIFIABLE
        if stem in plain
        for before, _, after in (plain.partition(stem), plain.rpartition(stem))
        for scale in ("", *(SCALES if stem in ALIASES["magnitude"] else ()))
        if after.startswith(scale) and _are_qualifiers(before)
        if _are_qualifiers(after[len(scale) :], last=stem in ALIASES["time"])
    ]
    # In 'origin depth' and 'UTC origin date', 'origin' is the qualifier.
    return max(fitting, key=lambda f: (f[0] != "origin", len(f[0]), f), default=None)


@lru_cache(maxsize=4096)
def _are_qualifiers(plain: str, last: bool = False) -> bool:
    """`last` allows the Z that may follow a time."""
    if not plain or (last and plain == "z"):
        return True
    return any(
        plain.startswith(word) and _are_qualifiers(plain[len(word) :], last) for word in _QUALIFIERS
    )


@lru_cache(maxsize=4096)
def zone_of(name: str) -> str:
    """What the name of a column of times says: 'UTC', an offset, 'local', or nothing."""
    text = unicodedata.normalize("NFKC", name[:_LONGEST]).replace("−", "-")
    if offset := _OFFSET.search(text):
        hours, point, fraction = offset[1].replace(" ", "").partition(".")
        hours += f":{round(60 * float(point + fraction)):02d}" if point else ""
        return hours if re.search("[1-9]", hours) else "UTC"
    plain, (stem, unit, _) = plain_name(text), _heading(name)
    # Short words count only where they stand apart: 'ut' is also in 'minute'.
    words = {*_plain_words(re.sub(r"[\W_\d]+|(?<=[a-z])(?=[A-Z])", " ", text)), unit}
    words |= {plain.removeprefix(stem), plain.removesuffix(stem)}
    rest = plain.replace(stem, " ") if stem in _KNOWN else ""

    def says(choices: Iterable[str]) -> list[str]:
        return [
            word
            for word in choices
            if word in words or word in (plain if len(word) > 3 else rest if len(word) > 2 else "")
        ]

    if says(_UNIVERSAL) or words & {"z", "tu"} or stem.endswith("utc"):
        return "UTC"
    if named := says(_OFFSETS):
        return _OFFSETS[named[0]]
    is_local = says(_LOCAL) or _ZONE_CODE.search(text) or _ZONE_UNIT.fullmatch(unit)
    return "local" if is_local else ""


def scale_of(name: str) -> int | None:
    """The rank in SCALES of a column such as 'ML', 'mag_ml' or 'Magnitude (ML)'."""
    plain, unit = name_and_unit(name)
    scale = (
        unit if plain in ALIASES["magnitude"] else re.sub("^mag(nitude)?|mag(nitude)?$", "", plain)
    )
    return next((SCALES.index(each) for each in (plain, scale) if each in SCALES), None)


def accepted_names(role: str) -> tuple[str, ...]:
    """The English ones, for messages."""
    return (*vocabulary.ENGLISH[role].split(), *(SCALES if role == "magnitude" else ()))


def find_position(
    role: str, names: Iterable[object], aliases: Iterable[str] | None = None
) -> int | None:
    """Of the name that best fits a role, if any does. UTC comes first, and local time last."""
    texts = [str(name) for name in names]
    if aliases is None and role in texts:
        return texts.index(role)
    known = ALIASES[role] + (SCALES if role == "magnitude" else ()) if aliases is None else aliases
    rank = {alias: k for k, alias in enumerate(known)}
    fitting = []
    for k, (stem, unit, is_qualified) in enumerate(map(_heading, texts)):
        if stem in rank:
            zone = {"UTC": 0, "": 1}.get(zone_of(texts[k]), 2) if role in ("time", "date") else 0
            # 'Lat (N/S)' and 'Lat (min)' complete a latitude, if there is another.
            is_part = is_qualified or unit in ("ns", "ew", "min", "sec")
            # So does 'time_ms' a time.
            order = 2 * rank[stem] + (role == "time" and unit == "ms")
            fitting.append((zone, is_part, order, k))
    if role == "magnitude" and all(is_qualified for _, is_qualified, _, _ in fitting):
        scales = [(scale, k) for k, scale in enumerate(map(scale_of, texts)) if scale is not None]
        # 'EQ_MAG' is the agency's choice, and comes before 'EQ_MAG_MW'.
        fitting = [each for each in fitting if scale_of(texts[each[-1]]) is None]
        fitting = fitting or [(0, False, *each) for each in scales]
    return min(fitting)[-1] if fitting else None


def find_column(role: str, names: Iterable[object]) -> object | None:
    names = list(names)
    position = find_position(role, names)
    return None if position is None else names[position]
