"""`--tile` and `--geoid`, for every command that gives heights above the geoid."""

import argparse

from datumlink.cli._query import print_notes
from datumlink.geoid import Geoid, InclinedPlane, geoid_for, incline

GEOID_HELP = "egm2008, p1511 (ITU's grid of it: 5', 0.1 m), or a GTX, PGM, GeoTIFF or ISG file"


def add_geoid_options(group: argparse._ActionsContainer) -> None:
    group.add_argument(
        "--tile", action="append", metavar="FILE", help="a geoid tile; repeatable, first match wins"
    )
    group.add_argument("--geoid", metavar="GRID", help=f"{GEOID_HELP} (default: egm2008)")


def geoid_from_args(args: argparse.Namespace, plane: InclinedPlane | None = None) -> Geoid:
    """The desktop's geoid, for commands that have no board. `plane` is the site's."""
    geoid = geoid_for(args.tile, args.geoid)
    if args.tile and args.geoid:
        print_notes([f"heights come from --tile alone; leave it out to use {args.geoid}"])
    return incline(geoid, plane)


def geoid_label(args: argparse.Namespace) -> str:
    """What a result calls that geoid."""
    return ", ".join(args.tile or [args.geoid or "EGM2008"])
