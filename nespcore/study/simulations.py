"""A layer's simulated catalogues. Each is drawn and declustered once, for every statistic.

Parts first register what they want measured, and then ask for as many simulations as they need.
These come from numbered streams, so what one part gets does not depend on what another asked for.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from .._checks import Floats
from .._errors import collected_warnings
from ..catalog import Events, ordered_events
from ..declustering import Declusterer, Stochastic
from ..inference import (
    EtasNull,
    Experiment,
    Null,
    NullTest,
    Series,
    Statistic,
    Trials,
    compare,
    poisson_null,
)
from .labels import Label
from .layer import Layer
from .sample import Sample
from .settings import Settings

# A saved seed repeats a study only while its random streams keep their names.
_STREAMS = {"poisson": "PoissonNull", "etas": "EtasNull"}

Key = tuple[Label, str]  # a sample, and the name of a statistic
Measures = dict[Key, Floats]


@dataclass(frozen=True, eq=False)
class Comparison:
    """The real catalogue beside the simulations of one null."""

    null: Null
    observed: Measures
    trials: Trials[Measures]

    def simulated(self, key: Key) -> list[Floats | None]:
        return [None if each is None else each[key] for each in self.trials.values]

    def test(self, keys: Key | Sequence[Key]) -> NullTest:
        """Of one statistic, or jointly of a list of numbers."""

        def values(measures: Measures) -> Floats:
            return (
                measures[keys]
                if isinstance(keys, tuple)
                else np.array([measures[key] for key in keys])
            )

        simulated = [None if each is None else values(each) for each in self.trials.values]
        return compare(values(self.observed), simulated, self.null.name)


@dataclass(frozen=True)
class _Request:
    statistic: Statistic
    count: float  # of the simulations in which it is wanted
    needs_depths: bool


@dataclass(eq=False)
class _Source:
    """One null, the method that declusters its catalogues, and those drawn so far."""

    null: Null
    declusterer: Declusterer | None
    series: Series[tuple[float, Measures | None]]
    observed: Measures = field(default_factory=dict)


class Simulations:
    def __init__(self, layer: Layer) -> None:
        self._layer = layer
        self._requests: dict[tuple[str, Label], dict[Key, _Request]] = {}
        self._sources: dict[tuple[str, Label], _Source] = {}

    def register(
        self,
        null: str,
        sample: Sample,
        statistics: Mapping[str, Statistic],
        count: float = np.inf,
        *,
        needs_depths: bool = False,
    ) -> None:
        requests = self._requests.setdefault(self._name(null, sample), {})
        requests |= {
            (sample.label, name): _Request(each, count, needs_depths)
            for name, each in statistics.items()
        }

    def compared(self, null: str, sample: Sample, count: int) -> Comparison:
        """The first simulations of a null. Those of ETAS serve all the layer's samples."""
        name = self._name(null, sample)
        if name not in self._sources:
            self._sources[name] = self._opened(null, sample)
        source = self._sources[name]
        experiment = self._experiment(source, name, len(source.series))
        trials = Trials.of(source.series.first(count, experiment.trial))
        return Comparison(source.null, source.observed, trials)

    def experiment(self, null: str, sample: Sample, statistic: str) -> Experiment[Floats]:
        """Of a null that was compared, for one statistic alone, to draw variants of it."""
        name, key = self._name(null, sample), (sample.label, statistic)
        source, wanted = (
            self._sources[name],
            {sample.label: {statistic: self._requests[name][key].statistic}},
        )
        measure = partial(
            _measured, wanted, self._layer.run.settings, source.declusterer is not None
        )
        return Experiment(_without_depths(source), source.declusterer, partial(_one, measure, key))

    def _name(self, null: str, sample: Sample) -> tuple[str, Label]:
        return null, (self._layer.full if null == "etas" else sample).label

    def _opened(self, null: str, sample: Sample) -> _Source:
        layer, run, name = self._layer, self._layer.run, self._name(null, sample)
        cut, model = sample.label.cut, None
        if null == "etas" and layer.etas is not None:
            model, declusterer = (
                EtasNull.of(layer.etas),
                layer.declusterer if layer.declustered else None,
            )
        else:
            # Mainshocks are declustered again, so that the null has the same holes.
            declusterer = None if cut.is_graded or not cut.least else layer.declusterer
        runner = run.runner(_STREAMS.get(null, null), name[1])
        drawn = model or self._poisson(null, sample, declusterer)
        source = _Source(drawn, declusterer, Series(runner, drawn.title, 1 if model else 5))
        real = layer.events if model or declusterer else sample.events
        rng = run.random(layer.samples[-1].label.cut.method, layer.full.label)
        with collected_warnings():  # which the samples gave already
            source.observed = self._experiment(source, name, 0).measure(real, rng, run.workers)
        return source

    def _poisson(self, null: str, sample: Sample, declusterer: Declusterer | None) -> Null:
        cut, selected = sample.label.cut, self._layer.full.catalog
        events, runner = (
            ordered_events(selected, None)[1],
            sample.run.runner("pilots", sample.label),
        )
        kept = cut.keeps(selected)[events.row]
        gaps = sample.run.settings.unobserved
        return poisson_null(null, events, kept, declusterer, cut.least, runner, gaps=gaps)

    def _experiment(
        self, source: _Source, name: tuple[str, Label], n_drawn: int
    ) -> Experiment[Measures]:
        wanted: dict[Label, dict[str, Statistic]] = {}
        for (label, statistic), request in self._requests[name].items():
            if request.count > n_drawn:
                wanted.setdefault(label, {})[statistic] = request.statistic
        measure = partial(
            _measured, wanted, self._layer.run.settings, source.declusterer is not None
        )
        null = source.null
        if not any(
            each.needs_depths for each in self._requests[name].values() if each.count > n_drawn
        ):
            null = _without_depths(source)
        return Experiment(null, source.declusterer, measure)


def _without_depths(source: _Source) -> Null:
    is_flat = source.declusterer is None or isinstance(source.declusterer, Stochastic)
    return (
        replace(source.null, depths=False)
        if isinstance(source.null, EtasNull) and is_flat
        else source.null
    )


def _one(
    measure: Callable[[Events, Floats], Measures], key: Key, events: Events, probability: Floats
) -> Floats:
    return measure(events, probability)[key]


def _measured(
    wanted: Mapping[Label, Mapping[str, Statistic]],
    settings: Settings,
    is_declustered: bool,
    events: Events,
    probability: Floats,
) -> Measures:
    exclude, events = settings.exclude, settings.unobserved.spliced(events)
    selected = True if exclude is None else ~exclude.contains(events.longitude, events.latitude)
    measures: Measures = {}
    for label, statistics in wanted.items():
        kept = events[selected & (probability >= (label.cut.least if is_declustered else 0))]
        measures |= {(label, name): statistic(kept) for name, statistic in statistics.items()}
    return measures
