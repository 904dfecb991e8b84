"""What a user may say about the file that is read, and the one that is written."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import get_args

from datumlink._readers.text import quote
from datumlink.errors import InputError
from datumlink.points._positions import Coordinates, HeightKind
from datumlink.points._source import CSV_STYLES
from datumlink.reference.gauss_kruger import GaussKruger

AXES: dict[Coordinates, tuple[str, ...]] = {
    "blh": ("lat", "lon"),
    "gauss-kruger": ("northing", "easting"),
    "xyz": ("x", "y", "z"),
}
ROLES = (*(role for roles in AXES.values() for role in roles), "height", "name", "time", "datum")
ANGLE_UNITS = ("deg", "dd.mmss", "dd.mm", "ddmmss", "ddmm.mm", "rad", "gon")
LENGTH_UNITS = ("m", "ft", "usft", "km", "cm", "mm")
FORMATS = ("csv", "xlsx", "nmea", "gpx", "geojson", "kml")

Choices = dict[str, str]  # --columns: role -> header or numbers; empty for "there is none"


@dataclass(frozen=True)
class Reading:
    """Each field is the option of its name. None leaves the matter to the file."""

    format: str | None = None
    columns: str | Mapping[str, str | int] | None = None
    height: HeightKind | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    angle_unit: str | None = None
    length_unit: str | None = None
    grid: GaussKruger | None = None  # of plane input
    source_is_given: bool = False  # --from
    skip_bad_rows: bool = False

    def __post_init__(self) -> None:
        _check("--input-format", self.format, FORMATS)
        _check("--height", self.height, get_args(HeightKind))
        _check("--angle-unit", self.angle_unit, ANGLE_UNITS)
        _check("--length-unit", self.length_unit, LENGTH_UNITS)

    @cached_property
    def choices(self) -> Choices:
        return parse_choices(self.columns, ROLES)

    def columns_with(self, roles: Choices) -> str:
        """The value of --columns that has `roles`, and all else that it says already."""
        return ",".join(f"{role}={column}" for role, column in (self.choices | roles).items())


@dataclass(frozen=True)
class Writing:
    format: str | None = None
    csv_style: str | None = None
    add_xyz: bool = False

    def __post_init__(self) -> None:
        _check("--format", self.format, FORMATS)
        _check("--csv-style", self.csv_style, tuple(CSV_STYLES))


def parse_choices(columns: str | Mapping[str, str | int] | None, roles: Collection[str]) -> Choices:
    if isinstance(columns, Mapping):
        items = [f"{role}={column}" for role, column in columns.items()]
    else:  # a header may itself hold a comma
        items = [] if columns is None else re.split(r",(?=\s*\w+\s*=)", str(columns))
    choices = {}
    for item in items:
        role, equals, column = (part.strip() for part in item.partition("="))
        if not equals or role.lower() not in roles or role.lower() in choices:
            raise InputError(
                f"--columns has {quote(item)}; write it like --columns lat=2,lon=3,height=4, with "
                f"headers or numbers and each of these at most once: {', '.join(roles)}"
            )
        choices[role.lower()] = column
    return choices


def _check(option: str, value: object, choices: tuple[str, ...]) -> None:
    if value is not None and value not in choices:
        raise InputError(f"{option} is {value!r}; give one of {', '.join(choices)}")
