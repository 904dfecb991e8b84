"""`datumlink look`: azimuth, elevation and slant range from a station to a target."""

import argparse
import math

from datumlink._readers.numbers import parse_latitude, parse_longitude, parse_metres
from datumlink.cli._geoid_options import GEOID_HELP
from datumlink.cli._query import add_json_option
from datumlink.cli._readings import BLH_KEYS, Reading, print_readings
from datumlink.errors import InputError
from datumlink.geoid import Geoid, load_grid
from datumlink.reference.look_angles import look_angles

_ENDS = ("station", "target")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for end, prefix in zip(_ENDS, ("", "TARGET_"), strict=True):
        parser.add_argument(f"{end}_lat", metavar=f"{prefix}LAT", help=f"of the {end}, on WGS 84")
        parser.add_argument(f"{end}_lon", metavar=f"{prefix}LON", help="east is positive")
        parser.add_argument(f"{end}_h", metavar=f"{prefix}H", help="in metres, or such as 35786km")
    parser.add_argument(
        "--sea-level",
        choices=(*_ENDS, "both"),
        help="whose height is above sea level (default: both are above the ellipsoid)",
    )
    parser.add_argument(
        "--geoid", metavar="GRID", help=f"for --sea-level: {GEOID_HELP} (default: p1511)"
    )
    add_json_option(parser)


def run(args: argparse.Namespace) -> int:
    if args.geoid is not None and args.sea_level is None:
        raise InputError("ellipsoidal heights need no geoid; give --sea-level or leave out --geoid")
    geoid = load_grid(args.geoid or "p1511") if args.sea_level else None
    ends = {
        end: _position(args, end, geoid if args.sea_level in (end, "both") else None)
        for end in _ENDS
    }
    seen = look_angles(ends["station"], ends["target"])
    azimuth_deg = seen.azimuth_deg if args.json else round(float(seen.azimuth_deg), 6) % 360
    readings = [
        Reading("azimuth_deg", "azimuth", azimuth_deg, "deg", 6),
        Reading("elevation_deg", "elevation", seen.elevation_deg, "deg", 6),
        Reading("range_m", "slant range", seen.range_m, "m", 3),
    ]
    positions = {end: dict(zip(BLH_KEYS, values, strict=True)) for end, values in ends.items()}
    print_readings("look", readings, args.json, **positions)
    return 0


def _position(
    args: argparse.Namespace, end: str, geoid: Geoid | None
) -> tuple[float, float, float]:
    lat_deg = parse_latitude(getattr(args, f"{end}_lat"))
    lon_deg = parse_longitude(getattr(args, f"{end}_lon"))
    undulation_m = float(geoid.undulation_m(lat_deg, lon_deg)) if geoid else 0.0
    if math.isnan(undulation_m):
        raise InputError(f"{args.geoid} does not cover the {end}; give a --geoid that does")
    return lat_deg, lon_deg, parse_metres(getattr(args, f"{end}_h")) + undulation_m
