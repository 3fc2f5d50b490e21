"""Distances between points given in degrees of longitude and latitude."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

EARTH_RADIUS_MILES = 3958.7613  # the mean radius, 6,371.0088 km


def distance_miles(
    lon1: ArrayLike, lat1: ArrayLike, lon2: ArrayLike, lat2: ArrayLike
) -> np.ndarray:
    """Great-circle distances. The arguments broadcast against each other."""
    x1, y1, x2, y2 = (np.radians(np.asarray(each, np.float64)) for each in (lon1, lat1, lon2, lat2))
    haversine = np.sin((y2 - y1) / 2) ** 2 + np.cos(y1) * np.cos(y2) * np.sin((x2 - x1) / 2) ** 2
    return 2 * EARTH_RADIUS_MILES * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))


def project_miles(lon: ArrayLike, lat: ArrayLike, reference_lat: float) -> np.ndarray:
    """Points as rows of miles east and north, for finding neighbours with a KD-tree.

    East-west distances are true at `reference_lat`, and about 1% off for each degree away from it.
    """
    east = np.radians(np.asarray(lon, np.float64)) * np.cos(np.radians(reference_lat))
    return EARTH_RADIUS_MILES * np.column_stack([east, np.radians(np.asarray(lat, np.float64))])
