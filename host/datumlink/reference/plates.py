"""Plate motion: the ITRF2020 model, or a measured velocity, as seven parameters.

The model is that of Altamimi, Metivier, Rebischung, Collilieux, Chanard and Barneoud (2023), with
the values of PROJ's data file `ITRF2020`.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from datumlink._readers.text import quote
from datumlink.errors import InputError
from datumlink.reference._arrays import Floats, checked, checked_epoch
from datumlink.reference._names import name_key
from datumlink.reference._outlines import Outline, distance_outside_m
from datumlink.reference.ellipsoids import GRS80
from datumlink.reference.geocentric import blh_to_xyz
from datumlink.reference.helmert import Helmert

Vector = tuple[float, float, float]

_ORIGIN_RATE_M = (0.00037, 0.00035, 0.00074)  # a year; the model's "origin rate bias"


@dataclass(frozen=True)
class Plate:
    name: str
    title: str
    code: str  # the model's own
    rates_mas: Vector  # a year, about X, Y, Z, in the position-vector convention
    middle_deg: tuple[float, float]  # of its inhabited land
    corners: str  # "latitude,longitude ...": a sketch of its edge, good to about 200 km on land

    @cached_property
    def _outline(self) -> Outline:
        pairs = (corner.split(",") for corner in self.corners.split())
        return tuple((float(lat), float(lon)) for lat, lon in pairs)

    def distance_m(self, lat_deg: Floats, lon_deg: Floats) -> NDArray[np.float64]:
        """Roughly how far each position lies outside the plate."""
        return distance_outside_m(self._outline, lat_deg, lon_deg)

    def helmert(self, years: float) -> Helmert:
        # The origin's rate belongs in the horizontal only. A change of scale is purely vertical, so
        # it can take out the upward part: wholly at the plate's middle, and mostly elsewhere.
        middle_m = np.array(blh_to_xyz(GRS80, *self.middle_deg, 0))
        scale_ppm = -1e6 * float(middle_m @ _ORIGIN_RATE_M / (middle_m @ middle_m))
        return Helmert.published(
            _times(_ORIGIN_RATE_M, years),
            _times(self.rates_mas, years),
            round(scale_ppm * years, 8) + 0.0,
            convention="position-vector",
        )


# fmt: off
PLATES = (
    Plate("amur", "Amur", "AMUR", (-0.131, -0.551, 0.837), (44, 126),
          "52,104 56,111 57,122 55,135 54,142 46,142 40,139 35,138 31,132 33,124 38,118 41,113 "
          "44,105"),
    Plate("antarctica", "Antarctic", "ANTA", (-0.269, -0.312, 0.678), (-90, 0),
          "-90,-180 -65,-180 -55,-120 -35,-110 -46,-76 -60,-60 -60,-25 -55,0 -52,28 -26,70 -42,88 "
          "-50,130 -62,160 -65,180 -90,180"),
    Plate("arabia", "Arabian", "ARAB", (1.129, -0.146, 1.438), (25, 45),
          "28,34.5 36,36 38.5,41 37,45 33,48 27,56 24,62 14,58 12,44 20,38.5"),
    Plate("australia", "Australian", "AUST", (1.487, 1.175, 1.223), (-26, 137),
          "-3,68 0,96 -11,112 -9,128 -4,138 -8,148 -12,165 -15,185 -38,179 -42,173 -48,165 "
          "-61,160 -50,130 -42,88 -26,70"),
    Plate("caribbean", "Caribbean", "CARB", (0.207, -1.422, 0.726), (15, -74),
          "14.5,-93 16,-88 19.5,-80 20,-72 19.5,-62 14,-58 10.5,-61 10.5,-68 11,-75 7,-78 8,-85"),
    Plate("eurasia", "Eurasian", "EURA", (-0.085, -0.519, 0.753), (52, 30),
          "39,-30 53,-35 64,-21 66,-17 73,8 84,0 90,0 90,125 78,126 70,132 63,143 59,143 55,135 "
          "57,122 56,111 52,104 44,105 41,113 38,118 33,124 31,132 24,122 20,120 22,100 28,96 "
          "27,86 34,73 25,66 25,58 33,48 37,45 40,41 41,30 39,22 37,12 36,-6"),
    Plate("india", "Indian", "INDI", (1.137, 0.013, 1.444), (21, 78),
          "-3,68 10,57 24,62 25,66 34,73 27,86 28,96 22,94 10,92 0,96"),
    Plate("nazca", "Nazca", "NAZC", (-0.327, -1.561, 1.605), (-15, -95),
          "2,-102 2,-85 6,-78 -5,-81.5 -15,-76 -20,-71 -33,-72.5 -46,-76 -35,-110 -20,-113"),
    Plate("north-america", "North American", "NOAM", (0.045, -0.666, -0.098), (42, -95),
          "15,-45 25,-45 39,-30 53,-35 64,-21 66,-17 73,8 84,0 90,0 90,-235 78,-234 70,-228 "
          "63,-217 60,-202 55,-196 51,-180 54,-160 60,-144 52,-132 40,-124.5 35,-119.5 32,-115 "
          "23,-108 17,-102 14.5,-93 16,-88 19.5,-80 20,-72 19.5,-62"),
    Plate("nubia", "Nubian", "NUBI", (0.090, -0.585, 0.717), (8, 12),
          "39,-30 36,-6 37,12 34,25 35,35 28,34.5 20,38.5 12,42 5,36 -2,30 -10,34 -20,35 -30,33 "
          "-52,28 -55,0 -35,-16 -2,-13 1,-28 15,-45 25,-45"),
    Plate("pacific", "Pacific", "PCFC", (-0.404, 1.021, -2.154), (5, -170),
          "35,142 45,152 55,164 51,180 54,200 60,216 52,228 40,235.5 35,240.5 32,245 23,252 "
          "2,258 -20,247 -35,250 -55,240 -65,180 -61,160 -48,165 -42,173 -38,179 -15,187 "
          "-12,165 -3,150 2,134 12,145"),
    Plate("somalia", "Somali", "SOMA", (-0.081, -0.719, 0.864), (-5, 42),
          "12,42 12,44 14,58 10,57 -3,68 -26,70 -52,28 -30,33 -20,35 -10,34 -2,33 5,36"),
    Plate("south-america", "South American", "SOAM", (-0.261, -0.282, -0.157), (-15, -57),
          "15,-45 1,-28 -2,-13 -35,-16 -55,0 -55,-28 -54.5,-68 -52,-76 -46,-76 -33,-72.5 -20,-71 "
          "-15,-76 -5,-81.5 6,-78 11,-75 10.5,-68 10.5,-61 14,-58"),
)
# fmt: on

_BY_KEY = {name_key(key): each for each in PLATES for key in (each.name, each.title, each.code)}


def get_plate(text: str) -> Plate:
    """By name (`eurasia`), adjective (`Eurasian`) or the model's code (`EURA`)."""
    if plate := _BY_KEY.get(name_key(text)):
        return plate
    names = ", ".join(each.name for each in PLATES)
    raise InputError(f"unknown plate {quote(text)}; give one of {names}, or a measured velocity")


@dataclass(frozen=True)
class Motion:
    """How the ground moves between a fix's `epoch` and `to_epoch`: with a plate, or as measured."""

    plate: str | None
    velocity_m_per_year: Vector | None  # geocentric
    epoch: float
    to_epoch: float

    def __post_init__(self) -> None:
        checked_epoch(self.epoch)
        checked_epoch(self.to_epoch)
        if (self.plate is None) == (self.velocity_m_per_year is None):
            raise InputError("a plate and a measured velocity compete; give one or the other")
        checked(self.velocity_m_per_year or 0, "a velocity", -1, 1, "m a year, not mm")
        if self.plate is not None:
            get_plate(self.plate)

    def helmert(self) -> Helmert:
        years = self.to_epoch - self.epoch
        if self.velocity_m_per_year is not None:
            return Helmert(*_times(self.velocity_m_per_year, years))
        return get_plate(str(self.plate)).helmert(years)

    @property
    def description(self) -> str:
        if velocity := self.velocity_m_per_year:
            parts = " ".join(f"{1000 * part:g}" for part in velocity)
            how = f"at {1000 * math.hypot(*velocity):.1f} mm a year (X Y Z: {parts})"
        else:
            how = f"with the {get_plate(str(self.plate)).title} plate"
        return f"moved {how} from epoch {self.epoch} to {self.to_epoch}"

    def to_dict(self) -> dict[str, Any]:
        velocity = self.velocity_m_per_year
        return vars(self) | {"velocity_m_per_year": velocity and list(velocity)}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        velocity = stored["velocity_m_per_year"]
        return cls(
            stored["plate"], velocity and tuple(velocity), stored["epoch"], stored["to_epoch"]
        )


def _times(rates: Vector, years: float) -> Vector:
    x, y, z = (round(rate * years, 8) + 0.0 for rate in rates)
    return x, y, z
