"""A made-up site whose true coordinates come from PROJ and a stated similarity and tilt."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from datumlink.geoid import egm2008
from tests.pipelines import pipeline, wgs84_to_sk42

SYSTEM = "EPSG:28407"
HEADER = "name,lat,lon,ellipsoidal height,northing,easting,elevation"
# Kilometres north and east of the middle, and the ellipsoidal height in metres.
CORNERS = [(-5, -5, 150), (-5, 5, 210), (5, 5, 180), (5, -5, 120)]
CONTROL = [*CORNERS, (0, 1, 165), (4, 0, 190), (-1, -4, 140)]
LEFT_OUT = [(2, 3, 175), (-4.9, 4.8, 330), (-3, -1, 60), (5, 0, 150), (0, 0, 200)]

_PROJECTION = pipeline("+proj=tmerc +lon_0=39 +x_0=7500000 +ellps=krass")
_MIDDLE = 7413462 + 6181692j


def observed(places):
    """Rows of latitude, longitude and ellipsoidal height on WGS 84."""
    north_km, east_km, h_m = np.transpose(places)
    return np.column_stack([55.75 + north_km / 111.3, 37.62 + east_km / 62.8, h_m])


def plain(lat_deg, lon_deg):
    """Easting + i northing, of a position on SK-42."""
    easting_m, northing_m = _PROJECTION.transform(lon_deg, lat_deg)
    return easting_m + 1j * northing_m


@dataclass
class MadeUpSite:
    shift_m: complex = 1.8 - 2.4j
    rotation_arcsec: float = 10
    scale_ppm: float = 25
    offset_m: float = 0.35
    tilt_ppm: complex = -18 + 30j  # eastward + i northward

    def known(self, places):
        """Rows of northing, easting and elevation."""
        lat_deg, lon_deg, h_m = observed(places).T
        from_middle = plain(*wgs84_to_sk42(lat_deg, lon_deg, h_m)[:2]) - _MIDDLE
        factor = cmath.rect(1 + self.scale_ppm * 1e-6, math.radians(self.rotation_arcsec / 3600))
        plane = _MIDDLE + self.shift_m + factor * from_middle
        rise_m = self.offset_m + 1e-6 * (np.conj(self.tilt_ppm) * from_middle).real
        elevation_m = h_m - egm2008().undulation_m(lat_deg, lon_deg) + rise_m
        return np.column_stack([plane.imag, plane.real, elevation_m])

    def rows(self, places=CONTROL):
        return np.hstack([observed(places), self.known(places)])


def control_file(rows, header=HEADER):
    lines = [
        ",".join([f"P{number}", *("" if math.isnan(v) else f"{v:.10f}" for v in row)])
        for number, row in enumerate(rows, 1)
    ]
    return "\n".join([header, *lines, ""])
