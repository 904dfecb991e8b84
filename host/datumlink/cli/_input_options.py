"""The options of point and convert that say what the user's own coordinates mean."""

import argparse
import re
from typing import NoReturn, get_args

from datumlink.cli._grid_options import add_gauss_kruger_options, gauss_kruger_from_args
from datumlink.cli._route_options import conversion_from_args
from datumlink.errors import InputError
from datumlink.points._options import ANGLE_UNITS, LENGTH_UNITS, Reading
from datumlink.points._positions import HeightKind, input_grid
from datumlink.reference.gauss_kruger import GaussKruger

_EXAMPLES = "zone-width=3, or central-meridian=37.5,false-easting=250000"


class _GridParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; write it like {_EXAMPLES}")


def add_input_options(group: argparse._ActionsContainer) -> None:
    group.add_argument(
        "--height",
        choices=get_args(HeightKind),
        help="what the given height is above: the ellipsoid (default), or sea level",
    )
    group.add_argument(
        "--input-grid",
        metavar="OPTION=VALUE,...",
        help=f"the grid of Gauss-Kruger input, in the options of the output's: {_EXAMPLES} "
        "(default: 6-degree zones)",
    )


def add_table_options(
    group: argparse._ActionsContainer,
    roles: str = "name, lat, lon, height, northing, easting, elevation",
) -> None:
    group.add_argument(
        "--columns", metavar="ROLE=COLUMN,...", help=f"headers or numbers for {roles}"
    )
    group.add_argument(
        "--angle-unit",
        type=str.lower,
        choices=ANGLE_UNITS,
        help="how the angles are written (default: as the headers say, or else degrees)",
    )
    group.add_argument(
        "--length-unit",
        type=str.lower,
        choices=LENGTH_UNITS,
        help="of lengths whose headers name no unit (default: m)",
    )
    group.add_argument("--sheet", metavar="NAME", help="of a workbook, or its number from 1")
    group.add_argument("--encoding", help="of a text file, such as cp866 (default: detected)")


def reading_from_args(args: argparse.Namespace) -> Reading:
    return Reading(
        columns=args.columns,
        encoding=args.encoding,
        sheet=args.sheet,
        angle_unit=args.angle_unit,
        length_unit=args.length_unit,
        source_is_given=args.source is not None,
    )


def input_grid_from_args(args: argparse.Namespace) -> GaussKruger:
    """The grid of a typed plane position."""
    conversion = conversion_from_args(args)
    return input_grid(
        given_grid(args), args.source is not None, conversion.route, conversion.target_grid
    )


def given_grid(args: argparse.Namespace) -> GaussKruger | None:
    """That of a projected --from, or of --input-grid."""
    own = conversion_from_args(args).source_grid
    if args.input_grid is None:
        return own
    if own:
        raise InputError("--from has a grid of its own; leave out --input-grid")
    parser = _GridParser(add_help=False, allow_abbrev=False)
    add_gauss_kruger_options(parser)
    items = re.split(r"[,; ]+(?=[A-Za-z])", args.input_grid.strip())  # 37,5 is one value
    try:
        grid = gauss_kruger_from_args(parser.parse_args([f"--{item}" for item in items]))
    except InputError as error:
        raise InputError(f"--input-grid: {str(error).replace('--', '')}") from None
    return grid or GaussKruger()
