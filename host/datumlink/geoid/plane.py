"""The inclined plane by which a site's heights differ from a geoid's."""

import math
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from datumlink.errors import InputError

_WGS84_A_M = 6_378_137.0
_WGS84_E2 = 0.00669437999014


@dataclass(frozen=True)
class InclinedPlane:
    """What a site adds to the undulation N: its elevation is h - (N + `rise_m`).

    The rise is `offset_m` at `lat_deg`, `lon_deg` on WGS 84, and grows northward and eastward
    along the horizon there.
    """

    lat_deg: float
    lon_deg: float
    offset_m: float = 0.0
    north_ppm: float = 0.0
    east_ppm: float = 0.0

    def __post_init__(self) -> None:
        if not (all(map(math.isfinite, astuple(self))) and abs(self.lat_deg) <= 90):
            raise InputError("the inclined plane has an impossible number; calibrate again")

    def north_east_m(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> tuple[Any, Any]:
        """How far a position is from the plane's origin, along its two axes."""
        origin = math.radians(self.lat_deg)
        from_axis_m, up_axis_m = _meridian_section_m(np.radians(lat_deg))
        origin_from_axis_m, origin_up_axis_m = _meridian_section_m(origin)
        turn = np.radians(np.subtract(lon_deg, self.lon_deg))
        outward_m = from_axis_m * np.cos(turn) - origin_from_axis_m
        north_m = (up_axis_m - origin_up_axis_m) * math.cos(origin) - outward_m * math.sin(origin)
        return north_m, from_axis_m * np.sin(turn)

    def rise_m(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> Any:
        with np.errstate(invalid="ignore"):
            north_m, east_m = self.north_east_m(lat_deg, lon_deg)
        rise_m = self.offset_m + (self.north_ppm * north_m + self.east_ppm * east_m) * 1e-6
        return rise_m if np.ndim(rise_m) else float(rise_m)

    def __str__(self) -> str:
        return (
            f"{self.offset_m:+.4f} m at {self.lat_deg:.5f}, {self.lon_deg:.5f}, "
            f"{self.north_ppm:+.2f} ppm northward, {self.east_ppm:+.2f} ppm eastward"
        )


def _meridian_section_m(lat: Any) -> tuple[Any, Any]:
    normal_m = _WGS84_A_M / np.sqrt(1 - _WGS84_E2 * np.sin(lat) ** 2)
    return normal_m * np.cos(lat), normal_m * (1 - _WGS84_E2) * np.sin(lat)
