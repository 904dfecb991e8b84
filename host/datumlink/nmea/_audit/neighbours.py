"""The fixes on either side of a byte, whose coordinates a message there would repeat."""

import numpy as np

from datumlink.nmea._arrays import Floats, Ints
from datumlink.reference.ellipsoids import Ellipsoid
from datumlink.reference.geocentric import blh_to_xyz

LAT, LON, X, Y, Z = range(5)
# A fix without a height is placed at 0 m, and a base station stands some way off.
XYZ_TOLERANCE_M = 1000


class Neighbours:
    def __init__(self, places: Floats, ellipsoid: Ellipsoid) -> None:
        self._offsets, *position = places
        self.coordinates: Floats = np.array([*position[:2], *blh_to_xyz(ellipsoid, *position)])

    def of(self, offsets: Ints, values: Floats | None = None) -> tuple[Floats, Floats]:
        """The coordinates, or other rows of `values`, of the fixes before and after each offset."""
        values = self.coordinates if values is None else values
        after = np.searchsorted(self._offsets, offsets, "right")
        return values.take(after - 1, axis=1, mode="clip"), values.take(after, axis=1, mode="clip")
