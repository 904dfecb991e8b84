"""Gauss-Kruger plane coordinates on any ellipsoid. x is northing and y is easting."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from datumlink.errors import InputError
from datumlink.reference import _kruger
from datumlink.reference._arrays import (
    Floats,
    Pair,
    Triple,
    checked,
    checked_latitude,
    checked_length,
    checked_longitude,
    evaluate,
    wrapped_deg,
)
from datumlink.reference.ellipsoids import Ellipsoid

__all__ = ["MAX_MERIDIAN_OFFSET_DEG", "GaussKruger"]

MAX_MERIDIAN_OFFSET_DEG = 9

_ZONE_PREFIX_M = 1_000_000
_ZONE_EASTING_M = 500_000
_ROUNDING_M = 0.001  # a printed x or y may lie this far past a limit and still be read back

# Radians (latitude, longitude from the meridian) to metres (north, east), or the other way.
_Series = Callable[[Floats, Floats], Pair]


@dataclass(frozen=True)
class GaussKruger:
    """A system of 6- or 3-degree zones, one forced zone of it, or a local grid.

    In zone n, y carries n * 1,000,000 + 500,000 m. Zone n is centred on 6n - 3 degrees east, or on
    3n for 3-degree zones, and a boundary belongs to the zone east of it. A local grid has its own
    `central_meridian_deg` and offsets, and its zone reads 0. `scale` holds on the central meridian.
    Its x is `false_northing_m` where that meridian crosses `latitude_of_origin_deg`.
    """

    zone_width_deg: int = 6
    zone: int | None = None
    central_meridian_deg: float | None = None
    false_easting_m: float = 0
    false_northing_m: float = 0
    scale: float = 1
    latitude_of_origin_deg: float = 0

    def __post_init__(self) -> None:
        if self.zone_width_deg not in (6, 3):
            raise InputError(f"the zone width is {self.zone_width_deg}; give 6 or 3 degrees")
        if self.zone is not None and self.zone not in range(1, self._zone_count + 1):
            raise InputError(
                f"there is no {self.zone_width_deg}-degree zone {self.zone}; "
                f"give 1 to {self._zone_count}"
            )
        checked(self.scale, "the scale on the central meridian", 0.99, 1.01, "as a factor")
        checked(self.false_easting_m, "the false easting", -1e8, 1e8, "m")
        checked(self.false_northing_m, "the false northing", -1e8, 1e8, "m")
        checked(self.latitude_of_origin_deg, "the latitude of origin", -90, 90, "degrees")
        if self.central_meridian_deg is not None:
            checked(self.central_meridian_deg, "the central meridian", -180, 360, "degrees")
            if self.zone is not None:
                raise InputError("a zone has its own central meridian; give one or the other")
        elif self.false_easting_m or self.false_northing_m:
            raise InputError("false offsets belong to a local grid; give its central meridian too")
        elif self.latitude_of_origin_deg:
            raise InputError("a latitude of origin needs a local grid; give its central meridian")

    def to_dict(self) -> dict[str, Any]:
        """The constructor's arguments. Release 0.1.0 reads them unless there is an origin."""
        stored = asdict(self)
        if not self.latitude_of_origin_deg:
            del stored["latitude_of_origin_deg"]
        return stored

    def equator_northing_m(self, ellipsoid: Ellipsoid) -> float:
        """x on the equator: the false northing, less the meridian's arc to the origin."""
        if not self.latitude_of_origin_deg:
            return self.false_northing_m
        arc_m, _ = _kruger.forward(ellipsoid, math.radians(self.latitude_of_origin_deg), 0.0)
        return self.false_northing_m - self.scale * float(arc_m)

    def forward(self, ellipsoid: Ellipsoid, lat_deg: ArrayLike, lon_deg: ArrayLike) -> Triple:
        """x and y in metres, and the zone: what GOST (25)-(28) give, by Kruger's series.

        Valid at every latitude, up to 9 degrees from the central meridian. Error: 0.001 mm.
        """
        return self._forward_by(partial(_kruger.forward, ellipsoid), ellipsoid, lat_deg, lon_deg)

    def inverse(self, ellipsoid: Ellipsoid, x_m: ArrayLike, y_m: ArrayLike) -> Pair:
        """Latitude and longitude in degrees: what GOST (29)-(36) give, by Kruger's series.

        The zone is read from y unless it is forced, as it must be more than 500 km from the central
        meridian. The range is that of `forward`. Error: 0.01 mm.
        """
        return self._inverse_by(partial(_kruger.inverse, ellipsoid), ellipsoid, x_m, y_m)

    def meridian_offset_deg(self, lon_deg: ArrayLike) -> Floats:
        """L - L0 of GOST (27), in [-180, 180). Any longitude will do, however far from L0."""
        return evaluate(self._offset_and_zone, checked_longitude(lon_deg))[0]

    def _forward_by(
        self, series: _Series, ellipsoid: Ellipsoid, lat_deg: ArrayLike, lon_deg: ArrayLike
    ) -> Triple:
        position = checked_latitude(lat_deg), checked_longitude(lon_deg)
        plane: Triple = evaluate(partial(self._forward, series, ellipsoid), *position)
        return plane

    def _inverse_by(
        self, series: _Series, ellipsoid: Ellipsoid, x_m: ArrayLike, y_m: ArrayLike
    ) -> Pair:
        plane = checked_length(x_m, "x"), checked_length(y_m, "y")
        position: Pair = evaluate(partial(self._inverse, series, ellipsoid), *plane)
        return position

    @property
    def _zone_count(self) -> int:
        return 360 // self.zone_width_deg

    @property
    def _fixed_zone(self) -> int | None:
        return self.zone if self.central_meridian_deg is None else 0

    def _meridian_deg(self, zone: Floats) -> Floats:
        if self.central_meridian_deg is not None:
            return self.central_meridian_deg
        return self.zone_width_deg * (zone - 1) + 3  # zone 1 is centred on 3 E at either width

    def _easting_m(self, zone: Floats) -> Floats:
        if self.central_meridian_deg is not None:
            return self.false_easting_m
        return zone * _ZONE_PREFIX_M + _ZONE_EASTING_M

    def _offset_and_zone(self, lon_deg: Floats) -> Pair:
        if self._fixed_zone is None:
            west_edge_deg = 3 - self.zone_width_deg / 2
            index = np.floor_divide(lon_deg - west_edge_deg, self.zone_width_deg)
            zone = index.astype(np.int64) % self._zone_count + 1
        else:
            zone = np.full(np.shape(lon_deg), self._fixed_zone, dtype=np.int64)
        return wrapped_deg(lon_deg - wrapped_deg(self._meridian_deg(zone))), zone

    def _forward(
        self, series: _Series, ellipsoid: Ellipsoid, lat_deg: Floats, lon_deg: Floats
    ) -> Triple:
        offset_deg, zone = self._offset_and_zone(lon_deg)
        worst_deg = np.max(np.abs(offset_deg), initial=0)
        if worst_deg > MAX_MERIDIAN_OFFSET_DEG + 1e-9:
            raise InputError(
                f"a position is {worst_deg:.9g} degrees from the central meridian, and the limit "
                f"is {MAX_MERIDIAN_OFFSET_DEG}; choose a nearer zone or meridian"
            )
        north_m, east_m = series(np.radians(lat_deg), np.radians(offset_deg))
        x_m = self.scale * north_m + self.equator_northing_m(ellipsoid)
        return x_m, self.scale * east_m + self._easting_m(zone), zone

    def _zone_from_easting(self, y_m: Floats) -> Floats:
        zone = np.floor_divide(y_m, _ZONE_PREFIX_M)
        unknown = (zone < 1) | (zone > self._zone_count)
        if np.any(unknown):
            raise InputError(
                f"y = {np.extract(unknown, y_m)[0]:.12g} m does not begin with a zone from 1 to "
                f"{self._zone_count}; write the zone ahead of the six digits of whole metres, "
                "or give the zone width or the central meridian"
            )
        return zone

    def _inverse(self, series: _Series, ellipsoid: Ellipsoid, x_m: Floats, y_m: Floats) -> Pair:
        zone = self._zone_from_easting(y_m) if self._fixed_zone is None else self._fixed_zone
        north_m = (x_m - self.equator_northing_m(ellipsoid)) / self.scale
        east_m = (y_m - self._easting_m(zone)) / self.scale
        # Clipping keeps the series finite and on this side of the globe; what it alters is refused.
        pole_m = _kruger.rectifying_radius_m(ellipsoid) * math.pi / 2
        lat, offset = series(np.clip(north_m, -pole_m, pole_m), np.clip(east_m, -2e6, 2e6))
        past_limit = np.abs(offset) - math.radians(MAX_MERIDIAN_OFFSET_DEG)
        outside = past_limit * ellipsoid.a_m * np.cos(lat) > _ROUNDING_M
        outside |= np.abs(north_m) > pole_m + _ROUNDING_M
        if np.any(outside):
            x, y = (np.extract(outside, value)[0] for value in (x_m, y_m))
            raise InputError(
                f"x = {x:.12g}, y = {y:.12g} is past the pole or more than "
                f"{MAX_MERIDIAN_OFFSET_DEG} degrees from the central meridian; check that x is "
                "the northing and that y has its zone prefix or false easting"
            )
        return np.degrees(lat), wrapped_deg(self._meridian_deg(zone) + np.degrees(offset))
