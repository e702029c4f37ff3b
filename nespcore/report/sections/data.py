"""What every study has: its catalogue, and the declustering of that."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from ... import plot
from ...declustering import FULL, METHODS
from ...study import WHOLE, Study, etas_sentence, labels_of
from .._privacy import file_name, without_folders
from .base import Section, Sketch, View, all_views, for_each, full_views
from .wording import listed

_DOIS = {
    "Mizrahi et al. 2021": "10.1029/2021JB022379",
    "Reasenberg 1985": "10.1029/JB090iB07p05479",
    "van Stiphout et al. 2012": "10.5078/corssa-52382934",
    "Zaliapin & Ben-Zion 2013": "10.1002/jgrb.50179",
    "Zaliapin & Ben-Zion 2020": "10.1029/2018JB017120",
    "Zhuang et al. 2002": "10.1198/016214502760046925",
}
_PERIODS = {
    "background_rate": (
        "The background's rate",
        "The simulations follow it, so the test cannot see correlation as slow as these steps.",
    ),
    "completeness": (
        "The completeness in the model",
        "It is raised where small events are rarer than in the best period, and large ones are "
        "not. Other changes of the magnitudes are not drawn, but the simulations follow them too.",
    ),
    "productivity": (
        "The productivity of aftershocks",
        "Some sequences are richer than others. The simulations follow this too.",
    ),
}


def catalog(study: Study) -> Section:
    results = study.results
    return Section(
        "Data",
        paragraphs=[without_folders(sentence, results) for sentence in _sources(study)],
        sketches=for_each(full_views(study), _events),
        methods=[
            f"We analysed {results['data']['n_selected']:,} earthquakes of M ≥ "
            f"{results['settings']['min_magnitude']:g} "
            f"with nespcore {results['package_version']} (seed {results['seed']})."
        ],
        is_verbatim=True,
    )


def declustering(study: Study) -> Section:
    fits = study.results["etas"].items()
    return Section(
        "Declustering",
        paragraphs=[etas_sentence(layer, fit) for layer, fit in fits],
        sketches=[*for_each(full_views(study), _cuts), *_periods(study)],
        methods=[*(_etas(layer, fit) for layer, fit in fits), *_cut_sentences(study)],
        dois=_DOIS,
    )


def _events(view: View) -> Iterator[Sketch]:
    events = view.catalog
    yield Sketch(
        "map",
        "Epicentres",
        "Larger circles are larger events. Check that the region holds whole sequences.",
        partial(
            plot.epicentres,
            events,
            region=view.setting("region"),
            color="background_probability"
            if "background_probability" in events and events["background_probability"].notna().all()
            else None,
        ),
    )
    yield Sketch(
        "magnitudes",
        "Magnitude against time",
        "A lower edge that moves, or gaps after large events, show incompleteness.",
        partial(plot.magnitudes_in_time, events),
    )
    yield Sketch(
        "rate",
        "Daily rate",
        "Spikes are sequences and swarms. A step in the floor often marks a change of network.",
        partial(plot.daily_rate, events),
    )
    yield Sketch(
        "intervals",
        "Interevent time against time",
        "Streaks that hang down are clusters.",
        partial(plot.intervals_in_time, events),
    )


def _cuts(full: View) -> Iterator[Sketch]:
    views = [view for view in all_views(full.study) if view.label.layer == full.label.layer]
    named = {view.label.cut.symbol: view.catalog for view in views}
    yield Sketch(
        "counts",
        "Cumulative counts",
        "Each is scaled by its total. A steady rate is a straight line, and steps are sequences.",
        partial(plot.cumulative_counts, named, relative=True),
    )
    if full.label.layer in full.study.results["etas"]:
        yield Sketch(
            "probabilities",
            "Background probabilities",
            "Most events should lie near 0, triggered, or near 1, background. Those between "
            "depend on the cut.",
            partial(plot.background_probabilities, full.catalog["background_probability"]),
        )


def _periods(study: Study) -> Iterator[Sketch]:
    if "etas_periods" in study.tables:
        for name, (title, advice) in _PERIODS.items():
            if name == "background_rate" or study.tables["etas_periods"][name].nunique() > 1:
                draw = partial(plot.etas_periods, study, quantity=name)
                yield Sketch(f"etas_{name}", title, advice, draw)


def _sources(study: Study) -> list[str]:
    """Files that were read alike share a sentence."""
    alike: dict[str, list[dict[str, object]]] = {}
    for source in study.results["data"]["sources"]:
        used = "; ".join(
            f"{role}: {' + '.join(names)}" for role, names in source["columns"].items()
        )
        alike.setdefault(
            f"in the format “{source['format']}”, with the columns {used}. "
            f"{' '.join(source['notes'])}",
            [],
        ).append(source)
    return [
        "Read "
        + ", ".join(
            f"{file_name(source['file'])} ({source['n_events']:,} events)"
            for source in (sources if len(sources) < 4 else sources[:2])
        )
        + (f" and {len(sources) - 2} more files" if len(sources) >= 4 else "")
        + f" {how}"
        for how, sources in alike.items()
    ]


def _etas(layer: str, fit: Mapping[str, Any]) -> str:
    events = "" if layer == WHOLE else f" to the {layer} events"
    text = f"A space–time ETAS model (Zhuang et al. 2002) was fitted{events}."
    if "neighbours" in fit:
        text += (
            f" Its background had Gaussian kernels that reach {fit['neighbours']} "
            "neighbours and at "
            f"least {fit['min_bandwidth']:.3g} km."
        )
    if fit["model"] == "adaptive":
        text += (
            " The background rate and the completeness (after Mizrahi et al. 2021) were constant "
            "within periods."
        )
    if fit.get("sequences"):
        text += (
            " Each event's productivity was a gamma variable that it learnt from its aftershocks "
            "so far, and the largest 1% learnt their aftershock zones in the same way."
        )
    return text


def _cut_sentences(study: Study) -> Iterator[str]:
    labels = [label for label in labels_of(study.tables) if label.sample != FULL]
    if least := [f"{label.cut.least:g}" for label in labels if label.cut.is_graded]:
        yield (
            "Declustered catalogues kept the events with a background probability of at least "
            f"{listed(least)}."
        )
    for label in labels:
        if not label.cut.is_graded:
            method, layer = METHODS[label.sample], "" if label.layer == WHOLE else f"{label.layer} "
            yield f"The {layer}catalogue was declustered by {method.title} ({method.source})."
