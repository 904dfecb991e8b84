"""Gauss-Kruger coordinates, forward. Loaded only if the configuration asks for them.

The series has the form of GOST R 51794 (25)-(26), with s = sin^2 B and l the longitude from the
central meridian, in units of 9 degrees:

    x = A B + sin B cos B P(s, l^2)        y = l cos B Q(s, l^2)

`datumlink build` fits A, P and Q to the target ellipsoid and the scale, to 0.02 mm for |l| <= 1.
"""

import json

from .compat import TYPE_CHECKING, Words
from .position import (
    DMM,
    FRACTION,
    HALF_TURN,
    LAT_FRACTION,
    LAT_MINUTES,
    LON_FRACTION,
    LON_MINUTES,
    TURN,
)
from .wide import Wide, sine_of

if TYPE_CHECKING:
    from typing import Any

_MAX_OFFSET_DEG = 9


class Projection:
    """After `forward`: `zone`, northing `x_m` + `x_dmm` / 10^4, easting `y_m` + `y_dmm` / 10^4."""

    def __init__(self, terms: "dict[str, Any]") -> None:
        self._zone_width_minutes = terms["zone_width_minutes"]
        self._fixed_zone = terms["zone"]  # None to choose it by longitude
        self._meridian = terms["meridian"]  # a fixed zone's, as minutes and fraction
        self._false_x = terms["false_northing"]  # metres and dmm
        self._false_y = terms["false_easting"]
        self._arc = Wide(*terms["arc"])
        self._p = terms["p"]  # a row for each power of l^2, highest first; see `_series`
        self._q = terms["q"]
        self._scratch = [Wide() for _ in range(9)]
        self.zone = self.x_m = self.x_dmm = self.y_m = self.y_dmm = 0

    def forward(self, position: Words) -> bool:
        """False, with only `zone` set, more than 9 degrees from the central meridian."""
        minutes = position[LON_MINUTES]
        fraction = position[LON_FRACTION]
        if self._fixed_zone is None:
            width = self._zone_width_minutes
            self.zone = (minutes - 180 + width // 2) % TURN // width + 1  # zone 1 is around 3 E
            minutes -= 180 + width * (self.zone - 1)
        else:
            self.zone = self._fixed_zone
            fraction -= self._meridian[1]
            minutes += fraction // FRACTION - self._meridian[0]
            fraction %= FRACTION
        minutes = (minutes + HALF_TURN) % TURN - HALF_TURN
        if not -60 * _MAX_OFFSET_DEG <= minutes <= 60 * _MAX_OFFSET_DEG - (1 if fraction else 0):
            return False

        lat, sin_lat, cos_lat, sin2, offset, offset2, total, _, _ = self._scratch
        lat.set_angle(position[LAT_MINUTES], position[LAT_FRACTION])
        sin2.set(sine_of(sin_lat, lat, 0)).multiply(sin_lat)
        sine_of(cos_lat, lat, 1)
        offset.set_angle(minutes, fraction).times(180 // _MAX_OFFSET_DEG)
        offset2.set(offset).multiply(offset)

        self._series(total, self._p, sin2, offset2).multiply(sin_lat).multiply(cos_lat)
        total.add(lat.multiply(self._arc))
        dmm = total.dmm() + self._false_x[1]
        self.x_m = total.metres() + self._false_x[0] + dmm // DMM
        self.x_dmm = dmm % DMM

        self._series(total, self._q, sin2, offset2).multiply(offset).multiply(cos_lat)
        dmm = total.dmm() + self._false_y[1]
        self.y_m = total.metres() + self._false_y[0] + dmm // DMM + self.zone * 1_000_000
        self.y_dmm = dmm % DMM
        return True

    def _series(self, total: Wide, rows: list[list[int]], sin2: Wide, offset2: Wide) -> Wide:
        """Horner's rule twice. A row is (high, low) pairs, for the highest power of s first."""
        inner = self._scratch[-1]
        term = self._scratch[-2]
        total.set_int(0)
        for row in rows:
            inner.set_int(0)
            for index in range(0, len(row), 2):
                term.high = row[index]
                term.low = row[index + 1]
                inner.multiply(sin2).add(term)
            total.multiply(offset2).add(inner)
        return total


def load(path: str = "datumlink.json") -> Projection:
    """The projection of a configuration that was built with --gauss-kruger."""
    with open(path) as file:
        return Projection(json.load(file)["core"]["gauss_kruger"])
