"""The options that describe a Gauss-Kruger grid. Every default is None."""

import argparse

from datumlink.cli._query import number
from datumlink.errors import InputError
from datumlink.reference.gauss_kruger import GaussKruger


def add_gauss_kruger_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("Gauss-Kruger (each of these implies --gauss-kruger)")
    group.add_argument(
        "--gauss-kruger",
        action="store_true",
        default=None,
        help="add the zone, x (northing) and y (easting) on the target's ellipsoid",
    )
    group.add_argument("--zone-width", type=int, choices=(6, 3), help="in degrees (default: 6)")
    group.add_argument(
        "--zone", type=int, metavar="N", help="keep to this zone, past its edges too"
    )
    for option, metavar, meaning in (
        ("--central-meridian", "DEG", "the central meridian of a local grid, east positive"),
        ("--latitude-of-origin", "DEG", "where x counts from in a local grid (default: 0)"),
        ("--false-easting", "M", "metres added to y in a local grid (default: 0)"),
        ("--false-northing", "M", "metres added to x in a local grid (default: 0)"),
        ("--grid-scale", "K", "the scale on the central meridian (default: 1)"),
    ):
        group.add_argument(option, type=number, metavar=metavar, help=meaning)


def gauss_kruger_from_args(args: argparse.Namespace) -> GaussKruger | None:
    """None if no Gauss-Kruger option was given."""
    fields = {
        "zone_width_deg": args.zone_width,
        "zone": args.zone,
        "central_meridian_deg": args.central_meridian,
        "false_easting_m": args.false_easting,
        "false_northing_m": args.false_northing,
        "scale": args.grid_scale,
        "latitude_of_origin_deg": args.latitude_of_origin,
    }
    given = {name: value for name, value in fields.items() if value is not None}
    if args.zone_width is not None and args.central_meridian is not None:
        raise InputError("a local grid has no zones; give --zone-width or --central-meridian")
    return GaussKruger(**given) if given or args.gauss_kruger else None
