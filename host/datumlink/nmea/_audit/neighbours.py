"""The fixes on either side of a byte, whose coordinates a message there would repeat."""

from functools import cached_property

import numpy as np

from datumlink.nmea._arrays import Floats, Ints
from datumlink.reference.ellipsoids import Ellipsoid
from datumlink.reference.geocentric import blh_to_xyz

LAT, LON, X, Y, Z, EAST_LON = range(6)  # the last runs from 0 to 360 degrees
# A fix without a height is placed at 0 m, and a base station stands some way off.
XYZ_TOLERANCE_M = 1000


class Neighbours:
    def __init__(self, places: Floats, ellipsoid: Ellipsoid) -> None:
        self._offsets, *self._position = places
        self.ellipsoid = ellipsoid

    @cached_property
    def coordinates(self) -> Floats:
        lat_deg, lon_deg, _ = self._position
        xyz_m = blh_to_xyz(self.ellipsoid, *self._position)
        return np.array([lat_deg, lon_deg, *xyz_m, lon_deg % 360])

    def of(self, offsets: Ints, values: Floats | None = None) -> tuple[Floats, Floats]:
        """The coordinates, or other rows of `values`, of the fixes before and after each offset."""
        values = self.coordinates if values is None else values
        after = np.searchsorted(self._offsets, offsets, "right")
        return values.take(after - 1, axis=1, mode="clip"), values.take(after, axis=1, mode="clip")
