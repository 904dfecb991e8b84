"""Areas of use: where a datum or a grid is meant to serve."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from datumlink.reference._arrays import Floats


class Area(NamedTuple):
    """A box that runs east from `west_deg`, across the 180th meridian if need be."""

    title: str
    south_deg: float
    west_deg: float
    north_deg: float
    east_deg: float

    def holds(self, lat_deg: Floats, lon_deg: Floats, margin_deg: float) -> NDArray[np.bool_]:
        width_deg = (self.east_deg - self.west_deg) % 360 or 360
        return np.asarray(
            (lat_deg >= self.south_deg - margin_deg)
            & (lat_deg <= self.north_deg + margin_deg)
            & ((lon_deg - self.west_deg + margin_deg) % 360 <= width_deg + 2 * margin_deg)
        )

    @property
    def extent_text(self) -> str:
        south, north = (f"{abs(d):g} {'NS'[d < 0]}" for d in (self.south_deg, self.north_deg))
        west, east = (f"{abs(d):g} {'EW'[d < 0]}" for d in (self.west_deg, self.east_deg))
        return f"{south} to {north}, {west} to {east}"


# EPSG's extents. The other datums serve the whole Earth.
DATUM_AREAS = {
    "sk42": Area("SK-42", 35.14, 19.57, 81.91, -168.97),
    "sk95": Area("SK-95", 39.87, 18.92, 85.19, -168.97),
    "gsk2011": Area("GSK-2011", 39.87, 18.92, 85.19, -168.97),
    "etrs89": Area("ETRS89", 33.26, -16.1, 84.73, 38.01),
    "nad83-2011": Area("NAD83(2011)", 14.92, 167.65, 74.71, -63.88),
}
