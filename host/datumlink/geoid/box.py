"""An area between two parallels and two meridians."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from datumlink._arguments import WrongTypeError, is_number
from datumlink.errors import InputError

_KM_PER_DEG = 110.5  # the least, so that a box errs on the large side


@dataclass(frozen=True)
class Box:
    """It runs east from `west_deg`, so a west greater than its east crosses the 180th meridian.

    Longitudes are -180 to 180, or 0 to 360.
    """

    south_deg: float
    west_deg: float
    north_deg: float
    east_deg: float

    def __post_init__(self) -> None:
        for side, value, low, high in (
            ("S", self.south_deg, -90, 90),
            ("W", self.west_deg, -180, 360),
            ("N", self.north_deg, -90, 90),
            ("E", self.east_deg, -180, 360),
        ):
            if not low <= value <= high:
                raise InputError(
                    f"the box's {side} is {value:g}; give {low} to {high} degrees, "
                    "in the order S W N E"
                )
        if self.south_deg > self.north_deg:
            raise InputError(
                f"the box's S ({self.south_deg:g}) is above its N ({self.north_deg:g}); "
                "give it in the order S W N E"
            )

    @classmethod
    def of(cls, given: "Box | Sequence[float]") -> "Box":
        """A box as it is, or from four numbers in the order S W N E."""
        if isinstance(given, Box):
            return given
        sides = list(given) if isinstance(given, Sequence | np.ndarray) else []
        if len(sides) != 4 or isinstance(given, bytes) or not all(map(is_number, sides)):
            raise WrongTypeError("the box", given, "four numbers: south, west, north, east")
        return cls(*map(float, sides))

    @classmethod
    def eastward(
        cls, south_deg: float, west_deg: float, north_deg: float, width_deg: float
    ) -> Self:
        """The box `width_deg` wide, cut at the poles, with longitudes from -180 to 180."""
        west_deg = (west_deg + 180) % 360 - 180
        east_deg = west_deg + width_deg
        if width_deg >= 360:
            west_deg, east_deg = -180.0, 180.0
        elif _tidied(east_deg) > 180:
            east_deg -= 360
        south_deg, north_deg = (min(max(lat, -90.0), 90.0) for lat in (south_deg, north_deg))
        return cls(*map(_tidied, (south_deg, west_deg, north_deg, east_deg)))

    @classmethod
    def around(cls, lat_deg: float, lon_deg: float, reach_km: float) -> Self:
        """The box that holds everything within `reach_km` of a place."""
        reach_deg = reach_km / _KM_PER_DEG
        half_deg = 180.0
        if abs(lat_deg) + reach_deg < 90:
            sine = math.sin(math.radians(reach_deg)) / math.cos(math.radians(lat_deg))
            half_deg = math.degrees(math.asin(sine))
        south_deg, north_deg = lat_deg - reach_deg, lat_deg + reach_deg
        return cls.eastward(south_deg, lon_deg - half_deg, north_deg, 2 * half_deg)

    @property
    def width_deg(self) -> float:
        difference = self.east_deg - self.west_deg
        return min(difference, 360) if difference >= 0 else difference % 360

    def contains(self, other: "Box") -> bool:
        slack_deg = 1e-9
        start_deg = (other.west_deg - self.west_deg + slack_deg) % 360
        return (
            self.south_deg - slack_deg <= other.south_deg
            and other.north_deg <= self.north_deg + slack_deg
            and (
                self.width_deg == 360
                or start_deg + other.width_deg <= self.width_deg + 2 * slack_deg
            )
        )

    def clipped_to(self, other: "Box") -> "Box | None":
        """The part inside `other`, or None. Of two separate parts, the stretch that holds both."""
        south_deg = max(self.south_deg, other.south_deg)
        north_deg = min(self.north_deg, other.north_deg)
        if south_deg > north_deg:
            return None
        if other.width_deg == 360:
            return Box(south_deg, self.west_deg, north_deg, self.east_deg)
        start = (self.west_deg - other.west_deg) % 360
        parts = [
            (max(west, 0), min(west + self.width_deg, other.width_deg))
            for west in (start - 360, start)
        ]
        parts = [(west, east) for west, east in parts if west <= east]
        if not parts:
            return None
        west, east = parts[0][0], parts[-1][1]
        return Box.eastward(south_deg, other.west_deg + west, north_deg, east - west)

    def __str__(self) -> str:
        south, north = (_with_hemisphere(lat, "NS") for lat in (self.south_deg, self.north_deg))
        west, east = (
            _with_hemisphere(lon - 360 if lon > 180 else lon, "EW")
            for lon in (self.west_deg, self.east_deg)
        )
        return f"{south} to {north}, {west} to {east}"


def _tidied(angle_deg: float) -> float:
    """Drop the noise of float sums, without moving an edge such as 1/12 off its nodes."""
    short_deg = round(float(angle_deg), 9)
    return short_deg if abs(short_deg - angle_deg) < 2e-13 else float(angle_deg)


def _with_hemisphere(angle_deg: float, letters: str) -> str:
    return f"{abs(round(angle_deg, 4)):.7g} {letters[int(angle_deg < 0)]}"


WORLD = Box(-90, -180, 90, 180)
