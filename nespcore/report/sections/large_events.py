"""Each large event's productivity and aftershock zone."""

from collections.abc import Iterator
from functools import partial

from ...plot import _large_events
from ...study import Study, text
from .base import Row, Section, Sketch, View, for_each, full_views, records, text_table

_MOST_ROWS = 12


def section(study: Study) -> Section:
    largest = sorted(records(study, "large_events"), key=lambda row: -row["magnitude"])
    return Section(
        "Large events",
        paragraphs=[
            "Each event learns its own productivity from its aftershocks, and each of the largest "
            "its own zone. The table gives the largest; large_events.csv has them all."
        ],
        tables=[text_table(map(_cells, largest[:_MOST_ROWS]))],
        sketches=for_each(full_views(study), _sketches),
    )


def _cells(row: Row) -> dict[str, str]:
    return {
        "event": f"M {row['magnitude']:.1f}, {row['time']:%Y-%m-%d}",
        "direct aftershocks": f"{row['n_aftershocks']:,.0f}",
        "over the usual for its size": f"{row['productivity']:.2f}",
        "zone, km": text.cell(row, "{:,.0f} by {:,.0f}", "zone_length", "zone_width"),
        "strike": text.cell(row, "{:.0f}°", "zone_strike"),
    }


def _sketches(view: View) -> Iterator[Sketch]:
    if len(table := view.rows("large_events")):
        yield Sketch(
            "large_productivity",
            "The productivity of large events",
            "At 1 an event has the usual number of direct aftershocks for its magnitude.",
            partial(_large_events.draw_productivity, table),
        )
        yield Sketch(
            "large_zones",
            "Aftershock zones",
            "Each ellipse spans two standard deviations of a large event's direct aftershocks.",
            partial(_large_events.draw_zones, table, view.catalog, view.setting("region")),
        )
