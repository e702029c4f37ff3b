"""Whether distant background events occur together."""

from collections.abc import Iterator
from functools import partial

from ...plot import _claims
from ...study import Study, answer_parts
from .base import Card, Section, Sketch, View, for_each, full_views, records


def section(study: Study) -> Section:
    rows = [row | {"question": "long range"} for row in records(study, "long_range")]
    return Section(
        "Long range",
        is_open=True,
        sketches=for_each(full_views(study), _pairs),
        cards=[
            Card(*answer_parts(row), is_undecided=row["outcome"] == "undecided") for row in rows
        ],
        methods=[
            f"Pairs of events over {row['distance']:,.0f} km apart, weighted by their background "
            f"probabilities, were tested against {row['n_simulations']} catalogues in which each "
            "block of the map was shifted in time."
            for row in rows
            if row["n_simulations"]
        ],
    )


def _pairs(view: View) -> Iterator[Sketch]:
    if len(table := view.rows("long_range_pairs")):
        yield Sketch(
            "long_range",
            "Pairs by distance and lag",
            "A link would lift the far bands above their grey bars. The near bands show what "
            "declustering left or overdid; their null keeps the pairs within a block.",
            partial(_claims.draw_long_range, table),
        )
