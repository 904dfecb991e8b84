"""The standards' own Gauss-Kruger series, for 6-degree zones on the Krasovsky ellipsoid only.

They are here for work that must follow the letter of GOST R 51794-2008. `gauss_kruger` is closer
to the true projection and serves any ellipsoid; fed GSK-2011, these are 109 m wrong at Moscow.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from datumlink.reference._arrays import Floats, Pair, Triple, checked
from datumlink.reference.ellipsoids import KRASOVSKY
from datumlink.reference.gauss_kruger import GaussKruger

__all__ = ["forward", "inverse"]

_RECTIFYING_RADIUS_M = 6367558.4968
_MAX_NORTHING_M = 9_991_000  # latitude 89.9; the inverse divides by the cosine of the latitude

# Row k multiplies the k-th power of the squared distance from the meridian. It is a polynomial in
# the squared sine of the latitude, lowest power first.
_ARC = (16002.8900, 66.9607, 0.3515)
_NORTHING = (
    (1594561.25, 5336.535, 26.790, 0.149),
    (672483.4, -811219.9, 5420.0, -10.6),
    (278194, -830174, 572434, -16010),
    (109500, -574700, 863700, -398600),
)
_EASTING = (
    (6378245, 21346.1415, 107.1590, 0.5977),
    (1070204.16, -2136826.66, 17.98, -11.99),
    (270806, -1523417, 1327645, -21701),
    (79690, -866190, 1730360, -945460),
)
_FOOTPOINT = (0.00252588685, -0.00001491860, 0.00000011904)
_LATITUDE = (
    (0.251684631, -0.003369263, 0.000011276),
    (0.10500614, -0.04559916, 0.00228901, -0.00002987),
    (0.042858, -0.025318, 0.014346, -0.001264),
    (0.01672, -0.00630, 0.01188, -0.00328),
)
_LONGITUDE = (
    (1, -0.0033467108, -0.0000056002, -0.0000000187),
    (0.16778975, 0.16273586, -0.00052490, -0.00000846),
    (0.0420025, 0.1487407, 0.0059420, -0.0000150),
    (0.01225, 0.09477, 0.03282, -0.00034),
    (0.0038, 0.0524, 0.0482, 0.0032),
)


def forward(lat_deg: ArrayLike, lon_deg: ArrayLike, zone: int | None = None) -> Triple:
    """GOST (25)-(28), PZ (3.5)-(3.10): x and y in metres, and the zone, which may be forced.

    Valid at every latitude, up to 9 degrees from the central meridian. Error: 0.2 mm up to
    6 degrees, 3 mm at 9.
    """
    return GaussKruger(zone=zone)._forward_by(_to_plane, KRASOVSKY, lat_deg, lon_deg)


def inverse(x_m: ArrayLike, y_m: ArrayLike, zone: int | None = None) -> Pair:
    """GOST (29)-(36), PZ (3.5)-(3.10): latitude and longitude in degrees.

    The zone is read from y unless it is forced. Valid to latitude 89.9 and 9 degrees from the
    central meridian. Error: 0.3 mm up to 6 degrees, 1 mm at 9.
    """
    checked(x_m, "x", -_MAX_NORTHING_M, _MAX_NORTHING_M, "m, since this series fails at the poles")
    return GaussKruger(zone=zone)._inverse_by(_from_plane, KRASOVSKY, x_m, y_m)


def _polynomial(coefficients: Sequence[Floats], variable: Floats) -> Floats:
    total: Floats = 0.0
    for coefficient in reversed(coefficients):
        total = total * variable + coefficient
    return total


def _nested(rows: Sequence[Sequence[float]], sin2: Floats, variable: Floats) -> Floats:
    return _polynomial([_polynomial(row, sin2) for row in rows], variable)


def _to_plane(lat: Floats, lon: Floats) -> Pair:
    sin2, lon2 = np.sin(lat) ** 2, lon**2
    bracket = _polynomial(_ARC, sin2) - lon2 * _nested(_NORTHING, sin2, lon2)
    north_m = _RECTIFYING_RADIUS_M * lat - np.sin(2 * lat) * bracket
    return north_m, lon * np.cos(lat) * _nested(_EASTING, sin2, lon2)


def _from_plane(north_m: Floats, east_m: Floats) -> Pair:
    beta = north_m / _RECTIFYING_RADIUS_M
    footpoint = beta + np.sin(2 * beta) * _polynomial(_FOOTPOINT, np.sin(beta) ** 2)
    # Far from the meridian the series diverges. Held at 0.5 it gives 26 degrees, which is refused.
    z = np.clip(east_m / (KRASOVSKY.a_m * np.cos(footpoint)), -0.5, 0.5)
    sin2, z2 = np.sin(footpoint) ** 2, z**2
    lat = footpoint - z2 * np.sin(2 * footpoint) * _nested(_LATITUDE, sin2, -z2)
    return lat, z * _nested(_LONGITUDE, sin2, -z2)
