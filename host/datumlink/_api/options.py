"""The keywords that the package's functions share. Each is the command's option of that name."""

import difflib
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from numbers import Integral
from pathlib import Path
from typing import Any, TypeAlias, TypedDict

import numpy as np

from datumlink._arguments import WrongTypeError, as_path, is_number
from datumlink.errors import InputError
from datumlink.geoid import FirstMatch, Geoid, Grid, Tile, load_grid, read_tile
from datumlink.reference.datums import Datum
from datumlink.reference.gauss_kruger import GaussKruger
from datumlink.settings import DtmMode, EmptySeparation, Settings, Treatment, ZeroSeparation
from datumlink.systems import Conversion, parse_epoch, read_system, resolve

PathLike: TypeAlias = str | os.PathLike[str]
#: A datum's name, an EPSG code, a PROJ string, WKT, a MapInfo line, or a file that holds one.
SystemLike: TypeAlias = PathLike | int | Datum


class Options(TypedDict, total=False):
    route: str | int | None
    epoch: float | str | date | None
    plate: str | None
    velocity_m_per_year: Sequence[float] | None
    site: PathLike | None
    antenna_height_m: float | None
    gauss_kruger: bool | GaussKruger | None
    geoid: PathLike | Grid | None
    tiles: PathLike | Tile | Sequence[PathLike | Tile] | None


class StreamOptions(Options, total=False):
    decimals: int | None
    dtm: DtmMode | None
    empty_separation: EmptySeparation | None
    zero_separation: ZeroSeparation | None
    ubx: Treatment | None
    pgrmz: Treatment | None
    strict: bool | None
    allow: str | Sequence[str] | None


#: Takes a keyword's name and value. Returns the value in its plainest type, or raises.
Check: TypeAlias = Callable[[str, Any], Any]


def of_type(wanted: str, *types: type) -> Check:
    def check(name: str, value: Any) -> Any:
        plain = value.item() if isinstance(value, np.generic) else value
        if (
            not isinstance(plain, types)
            or plain == ""
            or (isinstance(plain, bool) and bool not in types)
        ):
            raise WrongTypeError(name, value, wanted)
        return plain

    return check


def _several(check: Check) -> Check:
    """One value may stand for a list of one."""

    def check_each(name: str, value: Any) -> tuple[Any, ...]:
        values = value if isinstance(value, list | tuple) else [value]
        return tuple(check(name, each) for each in values)

    return check_each


TEXT = of_type("a str", str)
FLAG = of_type("True or False", bool)
WHOLE = of_type("an int", int)


def system(name: str, value: Any) -> str | Path | Datum:
    if isinstance(value, os.PathLike):
        return as_path(name, value)
    if isinstance(value, Integral) and not isinstance(value, bool):
        return f"EPSG:{value}"
    if isinstance(value, str | Datum):
        return value
    if callable(getattr(value, "to_wkt", None)):  # pyproj's, rasterio's and fiona's CRS
        return str(value.to_wkt())
    raise WrongTypeError(name, value, "a datum's name, an EPSG code, a definition or a path")


def _route(name: str, value: Any) -> str:
    route = of_type("a route's name, such as 'P1', or its EPSG code", str, int)(name, value)
    return route if isinstance(route, str) else f"EPSG:{route}"


def _velocity(name: str, value: Any) -> list[float]:
    parts = list(value) if isinstance(value, list | tuple) or np.ndim(value) == 1 else []
    if len(parts) != 3 or not all(map(is_number, parts)):
        raise WrongTypeError(name, value, "three numbers: X, Y and Z in metres a year")
    return [float(part) for part in parts]


def grid_source(name: str, value: Any) -> str | Path | Grid:
    if isinstance(value, Grid) or (isinstance(value, str) and value and "\0" not in value):
        return value
    if isinstance(value, os.PathLike):
        return as_path(name, value)
    raise WrongTypeError(name, value, "'egm2008', 'p1511' or a grid's path; a tile goes in tiles")


def _tile(name: str, value: Any) -> Path | Tile:
    return value if isinstance(value, Tile) else as_path(name, value)


CHECKS: dict[str, Check] = {
    "route": _route,
    "epoch": of_type("a year such as 2026.9, or a date", int, float, str, date),
    "plate": of_type("a plate's name, such as 'eurasia'", str),
    "velocity_m_per_year": _velocity,
    "site": as_path,
    "antenna_height_m": of_type("a number of metres", int, float),
    "gauss_kruger": of_type("True, or a GaussKruger", bool, GaussKruger),
    "geoid": grid_source,
    "tiles": _several(_tile),
}
STREAM_CHECKS: dict[str, Check] = {
    "decimals": WHOLE,
    **dict.fromkeys(("dtm", "empty_separation", "zero_separation", "ubx", "pgrmz"), TEXT),
    "strict": FLAG,
    "allow": _several(TEXT),
}
_ROUTE_KEYWORDS = ("source", "target", "route", "epoch", "plate", "velocity_m_per_year", "site")
_READERS: dict[str, Callable[[Any], Any]] = {
    "source": read_system,
    "target": read_system,
    "epoch": parse_epoch,
    "site": str,
}
_COMMAND_WORDS = {"to": "target", "from": "source", "from_": "source"}


def checked(keywords: Mapping[str, Any], checks: Mapping[str, Check]) -> dict[str, Any]:
    """Those that are not None."""
    checks = {"source": system, "target": system, **checks}
    for name in keywords:
        if name not in checks:
            meant = difflib.get_close_matches(_COMMAND_WORDS.get(name, name), checks, 1)
            raise WrongTypeError(
                "an unknown keyword", name, meant[0] if meant else ", ".join(checks)
            )
    return {
        name: checks[name](name, value) for name, value in keywords.items() if value is not None
    }


def open_grid(given: str | Path | Grid | None) -> Grid:
    return given if isinstance(given, Grid) else load_grid(given)


@dataclass(frozen=True)
class Choices:
    """Checked keywords, and what they stand for."""

    given: dict[str, Any]

    def route_keywords(self) -> dict[str, Any]:
        """As `resolve` takes them."""
        named = {name: self.given[name] for name in _ROUTE_KEYWORDS if name in self.given}
        named |= {name: read(named[name]) for name, read in _READERS.items() if name in named}
        if grid := self.given.get("gauss_kruger"):
            named["grid"] = GaussKruger() if grid is True else grid
        return named

    def setting_keywords(self) -> dict[str, Any]:
        """As `Settings` takes them."""
        names = ("antenna_height_m", *STREAM_CHECKS)
        return {name: self.given[name] for name in names if name in self.given}

    def conversion(self) -> Conversion:
        return resolve(**self.route_keywords())

    def settings(self, conversion: Conversion) -> Settings:
        others = self.setting_keywords()
        return Settings(conversion.route, gauss_kruger=conversion.target_grid, **others)

    def tiles(self) -> list[Tile]:
        tiles = self.given.get("tiles", ())
        return [tile if isinstance(tile, Tile) else read_tile(tile) for tile in tiles]

    def geoid(self) -> Geoid:
        if tiles := self.tiles():
            if "geoid" in self.given:
                raise InputError("heights come from tiles or from a geoid; leave one of them out")
            return FirstMatch(tiles)
        return open_grid(self.given.get("geoid"))

    def input_files(self) -> list[str]:
        """The files that the keywords name, which no output may replace."""
        named = [self.given.get(name) for name in ("source", "target", "site", "geoid")]
        named += self.given.get("tiles", ())
        return [str(p) for p in named if isinstance(p, str | Path) and os.path.isfile(p)]
