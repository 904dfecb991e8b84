"""How far a message's numbers are from the reference's, in millimetres."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from datumlink.nmea import Position
from datumlink.reference.ellipsoids import Ellipsoid
from datumlink.verify._ground import ground_distance_m, wrapped_deg

TOLERANCE_MM = 1.0
MM_PER_M = 1000
ANGLE_LIMITS_DEG = {"lat_deg": 90, "lon_deg": 180}
QUANTITIES = {
    "position": "position",
    "altitude": "altitude",
    "separation": "separation",
    "ellipsoidal_height": "ellipsoidal height",
    "xyz": "X, Y, Z",
    "pgrmz": "PGRMZ altitude",
    "dtm": "DTM offset",
    "gauss_kruger": "Gauss-Kruger x, y",
}

# The quantity, the numbers that make it up, and their unit in degrees or in millimetres.
_ANGLES = (
    ("position", ("lat_deg", "lon_deg"), 1),
    ("dtm", ("lat_offset_min", "lon_offset_min"), 1 / 60),
)
_LENGTHS = (
    ("gauss_kruger", ("northing_m", "easting_m"), MM_PER_M),
    ("xyz", ("x_m", "y_m", "z_m"), MM_PER_M),
    ("altitude", ("orthometric_height_m",), MM_PER_M),
    ("pgrmz", ("altitude_ft",), 304.8),
    ("separation", ("separation_m",), MM_PER_M),
    ("ellipsoidal_height", ("ellipsoidal_height_m",), MM_PER_M),
    ("dtm", ("height_offset_m",), MM_PER_M),
)


class Reading(NamedTuple):
    """One number from the board, less the reference's."""

    error: float
    half_digit: float

    def scaled(self, factor: float) -> "Reading":
        return Reading(factor * self.error, factor * self.half_digit)

    @property
    def beyond(self) -> float:
        """The error to the nearest value that prints the same."""
        return math.copysign(max(abs(self.error) - self.half_digit, 0), self.error)


class Difference(NamedTuple):
    quantity: str  # a key of QUANTITIES
    error_mm: float
    rounding_mm: float
    beyond_rounding_mm: float

    def __str__(self) -> str:
        return (
            f"{QUANTITIES[self.quantity]} is off by {self.error_mm:,.2f} mm"
            f" ({self.beyond_rounding_mm:,.2f} beyond rounding)"
        )


@dataclass
class Finding:
    differences: list[Difference] = field(default_factory=list)
    faults: list[tuple[str, str]] = field(default_factory=list)  # kind and explanation

    def measure(
        self, readings: Mapping[str, Reading], place: Position | None, ellipsoid: Ellipsoid
    ) -> None:
        for difference in _differences(readings, place, ellipsoid):
            self.differences.append(difference)
            if not difference.beyond_rounding_mm <= TOLERANCE_MM:
                self.faults.append((difference.quantity, str(difference)))


def _differences(
    readings: Mapping[str, Reading], place: Position | None, ellipsoid: Ellipsoid
) -> Iterator[Difference]:
    for quantity, names, deg_per_unit in _ANGLES:
        if place and names[0] in readings:
            north, east = (readings[name].scaled(deg_per_unit) for name in names)
            yield _on_the_ground(quantity, ellipsoid, place.lat_deg, north, east)
    for quantity, axes, mm_per_unit in _LENGTHS:
        if axes[0] in readings:
            parts = zip(*((*readings[axis], readings[axis].beyond) for axis in axes), strict=True)
            yield Difference(quantity, *(mm_per_unit * math.hypot(*part) for part in parts))


def _on_the_ground(
    quantity: str, ellipsoid: Ellipsoid, lat_deg: float, north: Reading, east: Reading
) -> Difference:
    east = Reading(wrapped_deg(east.error), east.half_digit)
    steps_deg = (
        (north.error, east.error),
        (-math.copysign(north.half_digit, lat_deg), east.half_digit),
        (north.beyond, east.beyond),
    )
    return Difference(
        quantity, *(MM_PER_M * ground_distance_m(ellipsoid, lat_deg, *step) for step in steps_deg)
    )
