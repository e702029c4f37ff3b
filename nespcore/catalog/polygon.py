"""Plane geometry of polygons, held as edges (x0, y0, x1, y1) with the inside on their left."""

from collections.abc import Iterable

import numpy as np

from .._checks import Floats, Mask


def ring_edges(rings: Iterable[Floats]) -> Floats:
    return np.vstack([np.hstack([ring, np.roll(ring, -1, axis=0)]) for ring in rings])


def signed_area(edges: Floats) -> float:
    x0, y0, x1, y1 = (edges - np.tile(edges[0, :2], 2)).T
    return float(np.sum(x0 * y1 - x1 * y0) / 2)


def centroid(edges: Floats) -> tuple[float, float]:
    x0, y0, x1, y1 = edges.T
    cross = (x0 * y1 - x1 * y0) / (6 * signed_area(edges))
    return float(np.sum((x0 + x1) * cross)), float(np.sum((y0 + y1) * cross))


def contains(edges: Floats, x: Floats, y: Floats, margin: float = 1e-9) -> Mask:
    """Which points lie inside, or within the margin of an edge."""
    order = np.argsort(y)
    x, y = x[order], y[order]
    winding = np.zeros(len(x), dtype=np.int64)
    on_edge = np.zeros(len(x), dtype=bool)
    for x0, y0, x1, y1 in edges:
        # Only the points level with an edge can cross it or lie on it.
        level = slice(*np.searchsorted(y, [min(y0, y1) - margin, max(y0, y1) + 2 * margin]))
        px, py = x[level], y[level]
        left = ((x1 - x0) * (py - y0) - (y1 - y0) * (px - x0)) / np.hypot(x1 - x0, y1 - y0)
        winding[level] += (y0 <= py) & (py < y1) & (left > 0)
        winding[level] -= (y1 <= py) & (py < y0) & (left < 0)
        beside = (px >= min(x0, x1) - margin) & (px <= max(x0, x1) + margin)
        on_edge[level] |= beside & (np.abs(left) <= margin)
    inside = np.empty(len(x), dtype=bool)
    inside[order] = (winding > 0) | on_edge
    return inside


def first_crossing(edges: Floats) -> tuple[Floats, Floats] | None:
    """Two edges that cut through each other, if there are any."""
    west, east = np.sort(edges[:, ::2]).T
    order = np.argsort(west)
    edges, stops = edges[order], np.searchsorted(west[order], east[order], side="right")
    for index, (edge, stop) in enumerate(zip(edges, stops, strict=True)):
        others = edges[index + 1 : stop]
        crossing = _straddles(edge, others) & _straddles(others, edge)
        if crossing.any():
            return edge, others[np.argmax(crossing)]
    return None


def _straddles(line: Floats, segment: Floats) -> Mask:
    x0, y0, x1, y1 = line.T
    ax, ay, bx, by = segment.T
    first = (x1 - x0) * (ay - y0) - (y1 - y0) * (ax - x0)
    second = (x1 - x0) * (by - y0) - (y1 - y0) * (bx - x0)
    result: Mask = (first * second < 0) & (np.minimum(np.abs(first), np.abs(second)) > 1e-12)
    return result
