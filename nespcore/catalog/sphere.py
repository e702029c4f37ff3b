"""Geometry on a spherical Earth."""

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Floats

EARTH_RADIUS = 6371.0
KM_PER_DEGREE = EARTH_RADIUS * np.pi / 180


def unit_vectors(longitude: ArrayLike, latitude: ArrayLike) -> Floats:
    """Points as vectors from the Earth's centre, along a new last axis."""
    lon, lat = np.radians(longitude), np.radians(latitude)
    cos_lat = np.cos(lat)
    return np.stack([cos_lat * np.cos(lon), cos_lat * np.sin(lon), np.sin(lat)], axis=-1)


def coordinates(vectors: Floats) -> tuple[Floats, Floats]:
    """The longitude and latitude that vectors of any length point at."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def arc_length(first: Floats, second: Floats) -> Floats:
    """The great-circle distance in km between unit vectors."""
    return arc_of_chord(np.sqrt(np.square(first - second).sum(axis=-1)))


def arc_of_chord(chord: Floats) -> Floats:
    """The great-circle distance in km between unit vectors that are this far apart."""
    distance: Floats = 2 * EARTH_RADIUS * np.arcsin(np.minimum(chord / 2, 1))
    return distance
