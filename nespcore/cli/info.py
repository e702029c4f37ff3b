"""The command `info`."""

from typing import Any

import pandas as pd

from .._errors import InputError
from ..catalog import COLUMNS, check_catalog, find_column, flaws, usable_events
from ..laws import METHODS, completeness
from . import arguments
from .arguments import Commands, Options

_MOST_KINDS = 8


def register(commands: Commands) -> None:
    parser = arguments.add_command(
        commands, "info", _run, "show what a catalogue holds, and how it was read"
    )
    arguments.add_reading(parser)


def _run(options: Options) -> None:
    catalog = arguments.read(options)
    rows = [row for source in catalog.attrs["sources"] for row in _source_rows(source)]
    catalog.attrs = {}
    for name, text in rows + _content_rows(catalog):
        # A catalogue's text must not steer the terminal.
        print(f"{name:<17}{''.join(c if c.isprintable() else ascii(c)[1:-1] for c in text)}")


def _source_rows(source: dict[str, Any]) -> list[tuple[str, str]]:
    used = "; ".join(f"{role}: {' + '.join(names)}" for role, names in source["columns"].items())
    return [
        ("file", source["file"]),
        ("  format", f"{source['format']}, {source['n_events']:,} events"),
        ("  columns used", used),
        *(("  assumed", note) for note in source["notes"]),
    ]


def _content_rows(catalog: pd.DataFrame) -> list[tuple[str, str]]:
    rows = [
        ("events", f"{len(catalog):,}"),
        ("time", f"{catalog['time'].min()} to {catalog['time'].max()} UTC"),
    ]
    for name in COLUMNS[1:]:
        column, unit = catalog[name], " km" if name == "depth" else ""
        span = [f"{column.min():g} to {column.max():g}{unit}"] if column.notna().any() else []
        missing = [f"missing in {count:,}"] if (count := column.isna().sum()) else []
        rows.append((name, "; ".join(span + missing)))
    for role in ("magnitude_type", "event_type"):
        if (found := find_column(role, catalog.columns)) is not None and len(
            counts := catalog[str(found)].value_counts()
        ):
            listed = [f"{kind} {count:,}" for kind, count in counts.head(_MOST_KINDS).items()]
            if len(counts) > _MOST_KINDS:
                listed.append("…")
            rows.append((f"{role.replace('_', ' ')}s", ", ".join(listed)))
    usable, left_out = usable_events(catalog)
    magnitude = usable["magnitude"].to_numpy()
    usable = usable[~flaws.is_placeholder(magnitude)]
    repeats = catalog.duplicated(list(COLUMNS)).sum(), catalog["time"].duplicated().sum()
    return [
        *rows,
        ("completeness", "; ".join(_completeness(usable, method) for method in METHODS)),
        ("duplicates", "{:,} exact; {:,} events repeat an earlier one's time".format(*repeats)),
        (
            "a study omits",
            ", ".join(f"{count:,} {cause}" for cause, count in left_out.items() if count) or "none",
        ),
        ("other columns", ", ".join(catalog.columns[len(COLUMNS) :]) or "none"),
        *(("flaw", message) for message in check_catalog(catalog)["message"]),
    ]


def _completeness(catalog: pd.DataFrame, method: str) -> str:
    words = "maximum curvature + 0.2" if method == METHODS[0] else "b-value stability"
    try:
        with flaws.screened():
            return f"{completeness(catalog['magnitude'], method=method).value:g} by {words}"
    except InputError:
        return f"none by {words}"
