"""How far points lie outside a polygon on the globe."""

import numpy as np
from numpy.typing import NDArray

from datumlink.reference._arrays import Floats, wrapped_deg

Outline = tuple[tuple[float, float], ...]
"""Corners as latitude and longitude, joined by lines that are straight in those two.

Longitudes run on past 180 degrees where the outline does.
"""

METRES_PER_DEGREE = 111_195


def distance_outside_m(outline: Outline, lat_deg: Floats, lon_deg: Floats) -> NDArray[np.float64]:
    """0 inside. One corner is a point, and two are a line. Good to a few percent up to 1,000 km."""
    lat_deg, lon_deg = np.atleast_1d(lat_deg, lon_deg)
    longitudes = [lon for _, lon in outline]
    middle_deg = (min(longitudes) + max(longitudes)) / 2
    lon_deg = (lon_deg - middle_deg + 180) % 360 - 180 + middle_deg
    cos_lat = np.cos(np.radians(lat_deg))
    # Each corner as seen from each point: east + i north.
    corners = ((lon - lon_deg) * cos_lat + 1j * (lat - lat_deg) for lat, lon in outline * 2)
    inside = np.zeros(lat_deg.shape, bool)
    nearest_deg = np.full(lat_deg.shape, np.inf)
    start = next(corners)
    for _, end in zip(outline, corners, strict=False):
        edge = end - start
        along = -(start * edge.conj()).real / np.maximum(np.abs(edge) ** 2, 1e-30)
        nearest_deg = np.minimum(nearest_deg, np.abs(start + np.clip(along, 0, 1) * edge))
        straddles = (start.imag > 0) != (end.imag > 0)
        inside ^= straddles & (((start.conj() * end).imag > 0) == (edge.imag > 0))
        start = end
    return np.where(inside, 0.0, nearest_deg * METRES_PER_DEGREE)


def convex_outline(lat_deg: Floats, lon_deg: Floats) -> Outline:
    """The convex hull, to about a metre, by Andrew's monotone chain."""
    lon_deg = lon_deg[0] + wrapped_deg(lon_deg - lon_deg[0])
    points = sorted(set(zip(lat_deg.round(5).tolist(), lon_deg.round(5).tolist(), strict=True)))

    def half(ordered: list[tuple[float, float]]) -> list[tuple[float, float]]:
        chain: list[tuple[float, float]] = []
        for point in ordered:
            while len(chain) > 1 and not _turns_left(chain[-2], chain[-1], point):
                chain.pop()
            chain.append(point)
        return chain[:-1]

    return tuple(half(points) + half(points[::-1]) or points)


def _turns_left(*points: tuple[float, float]) -> bool:
    first, second, third = (complex(*point) for point in points)
    return ((second - first).conjugate() * (third - first)).imag > 0
