"""Pairs of background events by distance and lag, and the same when places are shifted in time."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy
from numpy.typing import NDArray

from .. import _kernels
from .._checks import Floats, Integers
from .._errors import TooFewEventsError
from ..catalog import MICROSECONDS_PER_DAY, Gaps
from ..etas import Model
from .doubts import FEWEST_EVENTS
from .fit_check import rupture_length

N_NEAR_BANDS = 2

_LEAST_PROBABILITY = 0.01
# For twenty years or more, in days: the lags tested, the lags that stand for chance, and the
# longest piece within which places are shifted. A shorter period shortens all in proportion.
_LAGS, _CHANCE, _PIECE, _FULL_PERIOD = np.array([1 / 24, 1, 10]), np.array([100, 365]), 730, 7305
# Far starts at this share of the region's size, which is 100 km in one of 450 km.
_FAR_SHARE, _LEAST_FAR = 0.23, 30.0
_LEAST_FAR_PAIRS, _LEAST_PAIRS = 0.3, 0.03  # shares that must be far, and in the last band
_BLOCK, _MOST_CELLS, _MOST_POINTS = 0.7, 600, 1000
_SILENCE = 5.0  # mean intervals beyond the longest that chance gives


@dataclass(frozen=True, eq=False)
class FarPairs:
    """Times are in days of a clock that skips what would pass for a link."""

    time: Floats
    weight: Floats
    cell: NDArray[np.int32]
    band: NDArray[np.uint8]  # of each two cells
    edges: Floats  # of the bands, in km
    lags: Floats
    chance: Floats
    duration: float
    group: Integers  # of each event: its block and piece
    start: Floats  # of its piece
    length: Floats

    @classmethod
    def of(cls, model: Model) -> "FarPairs":
        history = model.history
        used = history.is_target & (model.probability >= _LEAST_PROBABILITY)
        if (count := model.probability[used].sum()) < FEWEST_EVENTS:
            raise TooFewEventsError(
                f"Too few events: about {count:.0f} are background, and a test of long range "
                f"needs {FEWEST_EVENTS}."
            )
        points = np.column_stack([history.x, history.y])
        edges = _bands(
            points[used], model.probability[used], model.events.magnitude[history.is_target].max()
        )
        scale = min(model.domain.observed_days / _FULL_PERIOD, 1)
        gaps = _skipped(model, used, edges[N_NEAR_BANDS], scale * _LAGS[-1])
        used &= ~gaps.holds(model.events.time)

        def days(ticks: Integers) -> Floats:
            return (
                gaps.closed(ticks) - gaps.closed(np.array(model.domain.start))
            ) / MICROSECONDS_PER_DAY

        time = days(model.events.time[used])
        changes = days(
            model.domain.ticks(
                np.array([0, *model.background.profile.changes, model.domain.duration])
            )
        )
        pieces = _pieces(changes, scale * _PIECE)
        piece = np.searchsorted(pieces, time, "right").clip(1, len(pieces) - 1) - 1
        block, cell, centres = _cells(points[used], _BLOCK * edges[N_NEAR_BANDS])
        distance = scipy.spatial.distance.squareform(scipy.spatial.distance.pdist(centres))
        return cls(
            time=time,
            weight=model.probability[used],
            cell=cell.astype(np.int32),
            band=np.searchsorted(edges[1:], distance, "right").astype(np.uint8),
            edges=edges,
            lags=scale * _LAGS,
            chance=scale * _CHANCE,
            duration=float(pieces[-1]),
            group=np.unique(block * len(pieces) + piece, return_inverse=True)[1],
            start=pieces[piece],
            length=np.diff(pieces)[piece],
        )

    def counts(self, time: Floats) -> tuple[Floats, Floats]:
        """Σφφ for each band and lag, and what the same band gives at the lags of chance."""
        order = np.argsort(time)
        events = time[order], self.weight[order], self.cell[order], self.band
        windows = [*pairwise([0.0, *self.lags.tolist()]), (self.chance[0], self.chance[1])]
        sums = np.zeros((len(windows), len(self.edges) - 1))
        for (shortest, longest), out in zip(windows, sums, strict=True):
            _kernels.band_pairs.count(*events, shortest, longest, np.zeros(len(self.band)), out)
        within, (shortest, longest) = (
            each - each**2 / (2 * self.duration) for each in (self.lags, self.chance)
        )
        return np.cumsum(sums[:-1], axis=0).T, np.outer(sums[-1], within / (longest - shortest))

    def ratios(self, time: Floats) -> Floats:
        observed, expected = self.counts(time)
        return np.asarray(
            np.divide(
                observed, expected, out=np.full(observed.shape, np.nan), where=expected > 1e-9
            )
        )

    def shifted_ratios(self, rng: np.random.Generator) -> Floats:
        """Each block's times go round each piece, by a shift of its own."""
        shift = rng.random(self.group.max() + 1)[self.group] * self.length
        # Whole days keep the daily cycle of detection, which all places share.
        shift = np.where(self.length >= 30, np.floor(shift), shift)
        return self.ratios(self.start + (self.time - self.start + shift) % self.length)


def _bands(points: Floats, weight: Floats, largest: float) -> Floats:
    """Two near bands, and one or two far ones."""
    total = np.cumsum(weight)
    some = np.unique(
        np.searchsorted(total, (np.arange(_MOST_POINTS) + 0.5) / _MOST_POINTS * total[-1])
    )
    distances = scipy.spatial.distance.pdist(points[some])
    median, size = np.quantile(distances, [0.5, 0.95])
    rupture = min(float(rupture_length(np.array(largest))), median)
    far = float(f"{max(_FAR_SHARE * size, rupture, _LEAST_FAR):.2g}")
    if np.mean(distances > far) < _LEAST_FAR_PAIRS:
        raise TooFewEventsError(
            f"The region is too small for a test of long range: half of its events lie within "
            f"{median:.2g} km of each other, and far starts at {far:g} km. Try a larger region."
        )
    farther = [3 * far] if np.mean(distances > 3 * far) >= _LEAST_PAIRS else []
    return np.array([0, far / 3, far, *farther, np.inf])


def _skipped(model: Model, used: NDArray[np.bool_], far: float, lag: float) -> Gaps:
    """The declared gaps, long silences, and the days after a rupture that reaches far."""
    gaps, events = model.domain.gaps, model.events
    ticks = np.concatenate(
        [[model.domain.start], events.time[model.history.is_target], [model.domain.end]]
    )
    count = model.probability[used].sum()
    waits = np.diff(gaps.closed(ticks)) / MICROSECONDS_PER_DAY
    waits *= model.background.count * model.background.profile(model.domain.days(ticks[:-1]))
    silent = np.flatnonzero(waits > np.log(count) + _SILENCE)
    great = events.time[model.history.is_target & (rupture_length(events.magnitude) > far / 2)]
    starts = [gaps.starts, ticks[silent] + 1, great]
    ends = [gaps.ends, ticks[silent + 1], great + round(lag * MICROSECONDS_PER_DAY)]
    return Gaps.merged(np.concatenate(starts), np.concatenate(ends))


def _pieces(changes: Floats, longest: float) -> Floats:
    """Edges at the rate's changes and between, on whole days if the pieces are long."""
    inner = (np.linspace(a, b, int(np.ceil((b - a) / longest)) + 1) for a, b in pairwise(changes))
    edges = np.unique(np.concatenate(list(inner)))
    return np.unique(np.ceil(edges)) if longest >= 30 else edges


def _cells(points: Floats, block: float) -> tuple[Integers, Integers, Floats]:
    """Each event's block and cell, and the cells' centres. A cell is a part of a block."""

    def numbered(side: float) -> Integers:
        column, row = np.floor(points / side).T
        return np.unique(column + 1j * row, return_inverse=True)[1]

    while (blocks := numbered(block)).max() >= _MOST_CELLS:
        block *= 1.3
    cells = next(
        each for parts in (6, 4, 3, 2, 1) if (each := numbered(block / parts)).max() < _MOST_CELLS
    )
    centres = (
        np.column_stack([np.bincount(cells, each) for each in points.T])
        / np.bincount(cells)[:, None]
    )
    return blocks, cells, centres
