"""The names under which catalogues hold their columns."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

# In order of preference, as `plain_name` writes them: English, then the languages of agencies.
_NAMES = {
    "time": """time origintime datetime timestring origindatetime eventtime eventdatetime timestamp
        datetimeutc timeutc otime ot origin hhmm hrmn hhmmss hhmmssss hhmmsssss hms epoch epochtime
        unixtime decimalyear decyear decyr hora fechahora heure zeit ora tempoorigine oluszamani
        saat jam localtime""",
    "date": """date origindate eventdate yyyymmdd yyymmdd ymd fecha datum data olustarihi tarih
        tanggal tgl""",
    "year": "year yyyy yr yyy ano anno annee jahr yil",
    "month": "month mo mon mm mes mese mois monat mth ay",
    "day": "day da dd dy dia giorno jour gun",
    "day_of_year": "dayofyear doy jday julday julianday",
    "hour": "hour hours ho hh hr hrs stunde",
    "minute": "minute minutes mi min mn mins minuto dakika",
    "second": "second seconds se sec ss ssss sc secs segundo sekunde seconde secondo saniye",
    "millisecond": "millisecond milliseconds msec",
    "microsecond": "microsecond microseconds usec",
    "latitude": "latitude lat latitud latitudine breite enlem evla lintang latdef",
    "longitude": """longitude lon long lng longitud longitudine laenge lange boylam evlo bujur
        londef""",
    "depth": """depth dep depths focaldepth profundidad profondita profondeur tiefe derinlik der
        evdp prof hypocentraldepth hypocenterdepth kedalaman depdef""",
    "magnitude": """magnitude mag magnitudes preferredmagnitude prefmag xm magnitud magnitudo
        buyukluk detectionmagnitude""",
    "magnitude_type": "magnitudetype magtype magt mtype",
    "event_type": "eventtype evtype etype et type tip",
    "id": "eventid id publicid evid",
}
ALIASES = {role: tuple(names.split()) for role, names in _NAMES.items()}

# Columns named after their scale. Moment magnitude comes first.
SCALES = (
    "mw",
    "mww",
    "mwdef",
    "momentmagnitude",
    "m",
    "ml",
    "localmagnitude",
    "mj",
    "mjma",
    "ms",
    "mb",
    "md",
)

# What may follow a name to give its unit or zone.
_UNIT = re.compile(
    r"(?P<name>.+?\S|[Mm](?=\s*[(\[]))\s*(?:[(\[](?P<bracketed>.*)[)\]]|[_/ .]+(?:in )?"
    r"(?P<word>km|m|meters|metres|deg|degrees|utc|gmt|ut|jst|local|ms|[nsew]"
    r"|(?:utc|gmt) ?[+-][\d:]+)|(?P<joined>km|utc|gmt))",
    re.IGNORECASE,
)
# Dotless i, and the Turkish letters as a Western code page shows them.
_LETTERS = str.maketrans("ıýþð", "iisg")


def plain_name(name: object) -> str:
    """Lower case, without accents, spaces or punctuation."""
    letters = unicodedata.normalize("NFKD", str(name).casefold().translate(_LETTERS))
    return re.sub(r"[\W_]+", "", letters)


@lru_cache(maxsize=4096)
def name_and_unit(name: str) -> tuple[str, str]:
    """'Depth (km)' gives ('depth', 'km')."""
    if len(name) < 100 and (match := _UNIT.fullmatch(name.strip())):
        return plain_name(match["name"]), plain_name(
            match["bracketed"] or match["word"] or match["joined"] or ""
        )
    return plain_name(name), ""


def scale_of(name: str) -> int | None:
    """The rank in SCALES of a column such as 'ML', 'mag_ml' or 'Magnitude (ML)'."""
    plain, unit = name_and_unit(name)
    scale = (
        unit if plain in ALIASES["magnitude"] else re.sub("^mag(nitude)?|mag(nitude)?$", "", plain)
    )
    return next((SCALES.index(each) for each in (plain, scale) if each in SCALES), None)


def accepted_names(role: str) -> tuple[str, ...]:
    return ALIASES[role] + (SCALES if role == "magnitude" else ())


def find_position(
    role: str, names: Iterable[object], aliases: Iterable[str] | None = None
) -> int | None:
    """Of the name that best fits a role, if any does. UTC comes first, and local time last."""
    texts = [str(name) for name in names]
    if aliases is None and role in texts:
        return texts.index(role)
    rank = {
        alias: k for k, alias in enumerate(accepted_names(role) if aliases is None else aliases)
    }
    fitting = [
        (
            (unit in ("local", "jst") or name == "localtime") - (unit in ("utc", "gmt")),
            rank[name],
            k,
        )
        for k, (name, unit) in enumerate(map(name_and_unit, texts))
        if name in rank
    ]
    if not fitting and role == "magnitude":
        fitting = [
            (0, scale, k) for k, scale in enumerate(map(scale_of, texts)) if scale is not None
        ]
    return min(fitting)[2] if fitting else None


def find_column(role: str, names: Iterable[object]) -> object | None:
    names = list(names)
    position = find_position(role, names)
    return None if position is None else names[position]
