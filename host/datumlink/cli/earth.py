"""`datumlink earth`: what ITU-R P.1511 says of a position on WGS 84."""

import argparse
import math

from datumlink.cli._geoid_options import GEOID_HELP
from datumlink.cli._query import add_json_option, print_notes
from datumlink.cli._readings import Reading, add_position, lat_lon_deg, print_readings
from datumlink.errors import InputError
from datumlink.geoid import Grid, load_grid
from datumlink.reference import radii
from datumlink.reference.topography import load_topography


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_position(parser)
    parser.add_argument(
        "--geoid", metavar="GRID", default="p1511", help=f"{GEOID_HELP} (default: p1511)"
    )
    parser.add_argument(
        "--topography",
        metavar="FILE",
        help="the ITU's TOPO.dat or a GeoTIFF (default: the map in an installed itur)",
    )
    add_json_option(parser)


def run(args: argparse.Namespace) -> int:
    lat_deg, lon_deg = lat_lon_deg(args)
    geoid, topography = load_grid(args.geoid), _topography(args.topography)
    undulation_m = _value_m(geoid, lat_deg, lon_deg)
    ground_m = _value_m(topography, lat_deg, lon_deg) if topography else None
    ellipsoidal_m = None if ground_m is None else ground_m + undulation_m
    geocentric_deg = radii.geocentric_latitude_deg(lat_deg)
    readings = [
        Reading("geoid", "geoid", geoid.model),
        Reading("undulation_m", "undulation N", undulation_m, "m", 3),
        Reading("topographic_height_m", "ground above sea level", ground_m, "m", 1),
        Reading("ground_ellipsoidal_height_m", "ground above ellipsoid", ellipsoidal_m, "m", 1),
        Reading("geocentric_lat_deg", "geocentric latitude", geocentric_deg, "deg", 9),
        Reading("radius_m", "geocentric radius", radii.geocentric_radius_m(lat_deg), "m", 3),
        Reading("mean_radius_m", "mean radius R1", radii.mean_radius_m(), "m", 3),
        Reading("equal_area_radius_m", "equal-area R2", radii.equal_area_radius_m(), "m", 3),
        Reading("equal_volume_radius_m", "equal-volume R3", radii.equal_volume_radius_m(), "m", 3),
    ]
    print_readings("earth", readings, args.json, lat_deg=lat_deg, lon_deg=lon_deg)
    return 0


def _topography(path: str | None) -> Grid | None:
    """Without the optional map, the rest of the answer is still worth having."""
    try:
        return load_topography(path)
    except InputError as error:
        if path is not None:
            raise
        print_notes([str(error)])
        return None


def _value_m(grid: Grid, lat_deg: float, lon_deg: float) -> float:
    value_m: float = grid.interpolate(lat_deg, lon_deg)
    if math.isnan(value_m):
        raise InputError(
            f"{grid.model} has no data at {lat_deg:g}, {lon_deg:g}; give a grid that covers it"
        )
    return value_m
