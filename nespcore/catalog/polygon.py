"""Plane geometry of polygons, held as edges (x0, y0, x1, y1) with the inside on their left."""

from collections.abc import Iterable, Sequence

import numpy as np

from .._checks import Floats, Integers, Mask

_POINTS_AT_ONCE, _PAIRS_AT_ONCE = 8192, 1 << 18

# Edges closer than _TOUCHING are cut at the same places, so that their pieces are judged alike by
# what lies _BESIDE them.
_TOUCHING, _BESIDE = 1e-6, 1e-8


def ring_edges(rings: Iterable[Floats]) -> Floats:
    return np.vstack([np.hstack([ring, np.roll(ring, -1, axis=0)]) for ring in rings])


def signed_area(edges: Floats) -> float:
    x0, y0, x1, y1 = (edges - np.tile(edges[0, :2], 2)).T
    return float(np.sum(x0 * y1 - x1 * y0) / 2)


def centroid(edges: Floats) -> tuple[float, float]:
    x0, y0, x1, y1 = edges.T
    cross = (x0 * y1 - x1 * y0) / (6 * signed_area(edges))
    return float(np.sum((x0 + x1) * cross)), float(np.sum((y0 + y1) * cross))


def lengths(edges: Floats) -> Floats:
    length: Floats = np.hypot(*(edges[:, 2:] - edges[:, :2]).T)
    return length


def along(edges: Floats, share: float | Floats) -> Floats:
    """The point that lies a share of the way along each edge."""
    points: Floats = edges[:, :2] + np.reshape(share, (-1, 1)) * (edges[:, 2:] - edges[:, :2])
    return points


def divided(edges: Floats, counts: Floats | Integers) -> Floats:
    """Each edge in at least so many equal pieces, in order."""
    whole = np.maximum(np.ceil(counts), 1).astype(np.int64)
    edge, piece = _runs(whole)
    return np.hstack([along(edges[edge], (piece + end) / whole[edge]) for end in (0, 1)])


def _runs(counts: Integers) -> tuple[Integers, Integers]:
    """Every pair (i, k) with k < counts[i]."""
    index = np.repeat(np.arange(len(counts)), counts)
    return index, np.arange(len(index)) - (np.cumsum(counts) - counts)[index]


def contains(edges: Floats, x: Floats, y: Floats, margin: float = 1e-9) -> Mask:
    """Which points lie inside, or within the margin of an edge."""
    low, high = edges[:, :2].min(axis=0) - margin, edges[:, :2].max(axis=0) + margin
    near = np.flatnonzero((x >= low[0]) & (x <= high[0]) & (y >= low[1]) & (y <= high[1]))
    inside = np.zeros(len(x), dtype=bool)
    for start in range(0, len(near), _POINTS_AT_ONCE):
        rows = near[start : start + _POINTS_AT_ONCE]
        rows = rows[np.argsort(y[rows])]
        inside[rows] = _contains_sorted(edges, x[rows], y[rows], margin)
    return inside


def _contains_sorted(edges: Floats, x: Floats, y: Floats, margin: float) -> Mask:
    # Only the points level with an edge can cross it or lie on it.
    levels = np.sort(edges[:, 1::2]) + np.array([-margin, 2 * margin])
    first, stop = np.searchsorted(y, levels).T
    edge, offset = _runs(stop - first)
    point = first[edge] + offset
    (x0, y0, x1, y1), px, py = edges.T[:, edge], x[point], y[point]
    left = (x1 - x0) * (py - y0) - (y1 - y0) * (px - x0)
    upward = (y0 <= py) & (py < y1) & (left > 0)
    downward = (y1 <= py) & (py < y0) & (left < 0)
    inside = np.bincount(point, 1.0 * upward - downward, len(x)) > 0
    beside = (px >= np.minimum(x0, x1) - margin) & (px <= np.maximum(x0, x1) + margin)
    inside[point[beside & (np.abs(left) <= margin * lengths(edges)[edge])]] = True
    return inside


def union_edges(polygons: Sequence[Floats]) -> list[Floats]:
    """For each polygon, the pieces of its edges that bound the union of them all.

    A piece that several polygons share goes to the first of them.
    """
    every = np.vstack(polygons)
    pieces = [_cut_by(np.unique(edges, axis=0), every) for edges in polygons]
    owner = np.repeat(np.arange(len(pieces)), [len(each) for each in pieces])
    edges = np.vstack(pieces)
    leftward = (edges[:, [1, 2]] - edges[:, [3, 0]]) / lengths(edges)[:, None]
    left, right = (along(edges, 0.5) + side * leftward for side in (_BESIDE, -_BESIDE))
    bounds = np.ones(len(edges), dtype=bool)
    for index, each in enumerate(polygons):
        on_left = contains(each, left[:, 0], left[:, 1], margin=0)
        bounds &= ~contains(each, right[:, 0], right[:, 1], margin=0)
        bounds &= np.where(owner == index, on_left, (owner < index) | ~on_left)
    return [edges[bounds & (owner == index)] for index in range(len(pieces))]


def _cut_by(edges: Floats, others: Floats) -> Floats:
    """The edges, cut wherever one of the others crosses or touches them."""
    west, east = np.sort(others[:, ::2]).T
    pieces = []
    for edge, length in zip(edges, lengths(edges), strict=True):
        start, step = edge[:2], edge[2:] - edge[:2]
        near = (west <= edge[::2].max() + _TOUCHING) & (east >= edge[::2].min() - _TOUCHING)
        x, y = (others[near].reshape(-1, 2, 2) - start).T
        share, left = (x * step[0] + y * step[1]) / length**2, (y * step[0] - x * step[1]) / length
        crosses = left[0] * left[1] < 0
        (share0, share1), (left0, left1) = share[:, crosses], left[:, crosses]
        crossings = share0 + (share1 - share0) * left0 / (left0 - left1)
        cuts = np.concatenate([[0, 1], crossings, share[np.abs(left) < _TOUCHING]])
        points = start + np.unique(cuts.clip(0, 1))[:, None] * step
        pieces.append(np.hstack([points[:-1], points[1:]]))
    cut = np.vstack(pieces)
    return cut[lengths(cut) > 0]


def first_crossing(edges: Floats) -> tuple[Floats, Floats] | None:
    """Two edges that cut through each other, if there are any."""
    west, east = np.sort(edges[:, ::2]).T
    order = np.argsort(west)
    edges, stops = edges[order], np.searchsorted(west[order], east[order], side="right")
    south, north = np.sort(edges[:, 1::2]).T
    counts = stops - np.arange(len(edges)) - 1
    batch = np.cumsum(counts) // _PAIRS_AT_ONCE
    for rows in np.split(np.arange(len(edges)), np.flatnonzero(np.diff(batch)) + 1):
        index, offset = _runs(counts[rows])
        first, second = rows[index], rows[index] + 1 + offset
        level = (south[first] <= north[second]) & (south[second] <= north[first])
        some, others = edges[first[level]], edges[second[level]]
        crossing = np.flatnonzero(_straddles(some, others) & _straddles(others, some))
        if len(crossing):
            return some[crossing[0]], others[crossing[0]]
    return None


def _straddles(line: Floats, segment: Floats) -> Mask:
    x0, y0, x1, y1 = line.T
    ax, ay, bx, by = segment.T
    first = (x1 - x0) * (ay - y0) - (y1 - y0) * (ax - x0)
    second = (x1 - x0) * (by - y0) - (y1 - y0) * (bx - x0)
    result: Mask = (first * second < 0) & (np.minimum(np.abs(first), np.abs(second)) > 1e-12)
    return result
