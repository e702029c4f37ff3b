"""Could the ETAS model have made the declustered events?

Four figures of those events, and the count before declustering, are set against the null's own
simulations, jointly and on both sides.
Each ratio is of the pairs that are near in space, to those that their closeness in time alone would
give. So correlation in time, which the answer is about, does not fail the check. The share that is
near by chance comes from lags just beyond the answer's time scale, so slower changes do not either.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from .. import _kernels
from .._checks import Floats, Integers
from ..catalog import EARTH_RADIUS, MICROSECONDS_PER_DAY, Events, Gaps, timestamp, unit_vectors
from ..etas import EtasFit, model_of
from .doubts import LEVEL, duration_text
from .significance import NullTest, compare, pvalue_text

FIGURES = (
    "count", "near pairs, short lags", "near pairs, long lags", "events near large ones",
    "count before declustering",
)  # fmt: skip

# The declustered events hardly show a wrong K or p, but the count that declustering removes does.
# No model gives that count to a few percent, and an answer does not need it to.
_LEAST_SPREAD = np.array([0, 0, 0, 0, 0.1])
# Enough events reject any model, and a slight misfit can make a false "yes" but hides nothing. So
# unless the null is rejected, the check has at most the power that it has on so many events.
_USUAL_COUNT = 1500

_NEAR_SHARE = 0.05
# In mean intervals: the long lag, and the lags that stand for chance.
_LONG, _CHANCE = 10, (25, 75)
_MOST_POINTS, _MOST_PAIRS = 2500, 2_000_000
_SPELLS = 8  # of the period, and of the region's length, in which the counts are compared


@dataclass(frozen=True, eq=False)
class FitCheck:
    """A statistic, with the scales of the real declustered events. Lengths are chords in km."""

    interval: float  # the mean, in microseconds
    near: float
    n_targets: int
    large: Events
    gaps: Gaps  # all times are on the clock that skips them
    spells: Floats  # the inner edges in time
    axis: Floats  # along which the events spread most
    stretches: Floats  # the inner edges along it

    @classmethod
    def of(cls, fit: EtasFit, declustered: Events) -> "FitCheck":
        model, points = model_of(fit), _thinned(_points(declustered), _MOST_POINTS)
        axis = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2][0]
        inner, distances = np.arange(1, _SPELLS) / _SPELLS, scipy.spatial.distance.pdist(points)
        rank = int(_NEAR_SHARE * len(distances))
        return cls(
            interval=np.ptp(declustered.time) / (len(declustered) - 1),
            near=float(np.partition(distances, rank)[rank]),
            n_targets=fit.n_targets,
            large=model.domain.gaps.spliced(model.events[model.is_large]),
            gaps=model.domain.gaps,
            spells=np.quantile(declustered.time, inner),
            axis=axis,
            stretches=np.quantile(points @ axis, inner),
        )

    def __call__(self, events: Events) -> Floats:
        """The four figures, and then the counts that say where a wrong count lies."""
        if len(events) < 2:
            return np.full(4 + 2 * _SPELLS, np.nan)
        points = _points(events)
        short, long, by_chance = (
            self._pairs(events, points, *lags).sum(axis=1) for lags in ((0, 1), (0, _LONG), _CHANCE)
        )
        share = by_chance[0] / max(by_chance[1], 1)
        tallies = [(near, share * count) for near, count in (short, long)]
        tallies.append(self._after_large(events, points).sum(axis=1))
        ratios = [(observed + 1) / (expected + 1) for observed, expected in tallies]
        counts = (np.bincount(each, minlength=_SPELLS) for each in self._cells(events, points))
        return np.concatenate([np.log([len(events), *ratios]), *counts])

    def _cells(self, events: Events, points: Floats) -> tuple[Integers, Integers]:
        return np.searchsorted(self.spells, events.time), np.searchsorted(
            self.stretches, points @ self.axis
        )

    def _pairs(self, events: Events, points: Floats, shortest: float, longest: float) -> Floats:
        """For each event: the later ones within these lags that are near it, and all of them."""
        n = len(events)
        start = self._passed(events, events, shortest) if shortest else np.arange(1, n + 1)
        stop = np.minimum(self._passed(events, events, longest), start + _MOST_PAIRS // n + 1)
        return _counts(points, np.full(n, self.near), points, start, stop)

    def _passed(self, events: Events, sources: Events, lag: float) -> Integers:
        """The events up to so many mean intervals after each source."""
        return np.searchsorted(events.time, sources.time + int(lag * self.interval), "right")

    def _after_large(self, events: Events, points: Floats) -> Floats:
        """For each large event: the events soon after it and near it, and those by chance."""
        large, centres = self.large, _points(self.large)
        radius = np.maximum(self.near, 2 * rupture_length(large.magnitude))

        def counts(*lags: float) -> Floats:
            start, stop = (self._passed(events, large, lag) for lag in lags)
            return _counts(centres, radius, points, start, stop)

        (near, count), chance = (
            counts(0, _LONG),
            counts(*_CHANCE) + counts(-_CHANCE[1], -_CHANCE[0]),
        )
        return np.array([near, count * chance[0] / np.maximum(chance[1], 1)])

    def _rows(
        self, observed: Floats, simulated: Sequence[Floats | None], sizes: Floats
    ) -> list[Floats]:
        """The real catalogue's, and then those of the simulations that did not fail."""
        pairs = zip([observed, *simulated], [self.n_targets, *sizes], strict=True)
        return [np.insert(each, 4, np.log(size)) for each, size in pairs if each is not None]

    def test(
        self,
        observed: Floats,
        simulated: Sequence[Floats | None],
        sizes: Floats,
        *,
        is_strict: bool,
    ) -> NullTest:
        real, *drawn = (row[: len(FIGURES)] for row in self._rows(observed, simulated, sizes))
        test = compare(real, drawn, "etas", "two-sided", _LEAST_SPREAD)
        if is_strict or (share := _USUAL_COUNT / np.exp(real[0])) >= 1:
            return test
        nearer = np.where(_LEAST_SPREAD, real, test.median + np.sqrt(share) * (real - test.median))
        return replace(
            test, pvalue=compare(nearer, drawn, "etas", "two-sided", _LEAST_SPREAD).pvalue
        )

    def doubts(
        self, events: Events, simulated: Sequence[Floats | None], sizes: Floats, *, is_strict: bool
    ) -> list[str]:
        """If the check fails: what differs most, and where and when."""
        if (
            test := self.test(observed := self(events), simulated, sizes, is_strict=is_strict)
        ).pvalue > LEVEL:
            return []
        observed, *rows = self._rows(observed, simulated, sizes)
        table = np.array(rows)
        excess = observed - np.nanmedian(table, axis=0)
        least = np.append(_LEAST_SPREAD, np.zeros(2 * _SPELLS)) + 1e-9
        score = excess / np.maximum(np.nanstd(table, axis=0), least)
        worst = int(np.argmax(np.abs(score[: len(FIGURES)])))
        sign, points = np.sign(score[worst]), _points(events)
        amount = f"{abs(np.expm1(excess[worst])):.0%} {'more' if sign > 0 else 'fewer'}"
        if worst == 0:
            spell, stretch = (
                np.argmax(each) for each in (sign * score[len(FIGURES) :]).reshape(2, -1)
            )
            when, where = self._cells(events, points)
            times, middle = events.time[when == spell], np.flatnonzero(where == stretch)
            finding = f"declustering leaves {amount} events than in its simulations"
            if len(times) and len(middle):
                central = np.argmin(
                    np.linalg.norm(points[middle] - points[middle].mean(axis=0), axis=1)
                )
                finding += f", most of all from {self._date(times[0])} to {self._date(times[-1])}"
                finding += f", and near {_place(events, middle[central])}"
        elif worst == 4:
            finding = (
                f"the catalogue has {amount} events than its simulations, over the whole period"
            )
        elif worst < 3:
            longest = 1 if worst == 1 else _LONG
            lag = self.interval * longest
            finding = (
                f"{amount} pairs of declustered events lie within {self.near:.3g} km and "
                f"{duration_text(lag / MICROSECONDS_PER_DAY)} of each other than in its simulations"
            )
            k = int(np.argmax(self._pairs(events, points, 0, longest)[0]))
            finding += (
                f", most of all from {self._date(events.time[k])} near {_place(events, k)}"
                if sign > 0
                else ", in the whole region and period"
            )
        else:
            k = int(np.argmax(sign * np.subtract(*self._after_large(events, points))))
            finding = (
                f"{amount} declustered events follow close to the large earthquakes than in its "
                f"simulations, most of all after the M {self.large.magnitude[k]:.1f} of "
                f"{self._date(self.large.time[k])} at {_place(self.large, k)}"
            )
        cause = (
            "Swarms, blasts and duplicates do this, and so does a changing network."
            if sign > 0
            else "The model then overstates the clustering: try another threshold or period."
        )
        return [f"The ETAS model does not fit ({pvalue_text(vars(test))}): {finding}. {cause}"]

    def _date(self, tick: int) -> str:
        return f"{timestamp(int(self.gaps.opened(np.array(tick)))):%Y-%m-%d}"


def rupture_length(magnitude: Floats) -> Floats:
    """In km (Wells & Coppersmith 1994, doi:10.1785/BSSA0840040974)."""
    return np.asarray(10 ** (-2.44 + 0.59 * magnitude))


def _points(events: Events) -> Floats:
    return EARTH_RADIUS * unit_vectors(events.longitude, events.latitude)


def _thinned(points: Floats, most: int) -> Floats:
    return points[np.linspace(0, len(points) - 1, min(len(points), most)).astype(np.int64)]


def _counts(
    centres: Floats, radius: Floats, points: Floats, start: Integers, stop: Integers
) -> Floats:
    """Of the points from each centre's start until its stop: those within its radius, and all."""
    near = np.empty(len(start))
    start, stop = start.astype(np.int64), stop.astype(np.int64)
    _kernels.band_pairs.count_near(centres.T.copy(), radius, points.T.copy(), start, stop, near)
    return np.array([near, stop - start])


def _place(events: Events, k: int) -> str:
    north, east = events.latitude[k], events.longitude[k]
    return (
        f"{abs(north):.2f}°{'N' if north >= 0 else 'S'} {abs(east):.2f}°{'E' if east >= 0 else 'W'}"
    )
