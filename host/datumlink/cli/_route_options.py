"""The options that choose a route: systems, epoch, plate and site. Every default is None."""

import argparse
import os
from typing import Any

from datumlink._readers.numbers import parse_metres
from datumlink.cli._grid_options import gauss_kruger_from_args
from datumlink.cli._own_parameters import (
    add_own_parameter_options,
    own_parameters_from_args,
    parse_ellipsoid,
)
from datumlink.cli._query import argument_type, number, print_notes
from datumlink.errors import InputError
from datumlink.reference._arrays import checked
from datumlink.reference._names import name_key
from datumlink.reference.datums import CUSTOM, custom_datum
from datumlink.reference.parameter_sets import DEFAULT_EPOCH
from datumlink.reference.plates import PLATES
from datumlink.reference.routes import Route
from datumlink.settings import MAX_ANTENNA_HEIGHT_M
from datumlink.systems import Conversion, System, parse_epoch, read_system, resolve


def add_route_options(parser: argparse.ArgumentParser, with_epoch: bool = True) -> None:
    group = parser.add_argument_group(
        "systems and route",
        "A SYSTEM is a datum's name, an EPSG code, a PROJ string, WKT, a .prj file or a MapInfo "
        "line; see docs/systems.md.",
    )
    group.add_argument(
        "--from", dest="source", metavar="SYSTEM", help="the input's (default: wgs84)"
    )
    group.add_argument(
        "--to",
        dest="target",
        metavar="SYSTEM",
        help="the result's: pz90.11 (default), sk42, gsk2011, etrs89, EPSG:28407, msk.prj, ...",
    )
    add_route_choice_options(parser, group, with_epoch)


def add_route_choice_options(
    parser: argparse.ArgumentParser, group: argparse._ArgumentGroup, with_epoch: bool = True
) -> None:
    """Everything but the two systems, which `routes` takes as arguments."""
    group.add_argument(
        "--route", metavar="NAME", help="such as P1, EPSG:5044 or B1+G; see `datumlink routes`"
    )
    if with_epoch:
        group.add_argument(
            "--epoch",
            type=argument_type(parse_epoch),
            metavar="WHEN",
            help="the year (2026.9) or date (2026-11-25) of the positions, for plate motion and "
            f"for sets that change with time (default for those sets: {DEFAULT_EPOCH})",
        )
    else:
        parser.set_defaults(epoch=None)
    add_own_parameter_options(parser)


def add_ground_options(parser: argparse.ArgumentParser, with_site: bool = True) -> None:
    """Plate motion, the site and the antenna: what lies between a fix and the mark under it."""
    group = parser.add_argument_group(
        "from the fix to the mark",
        "Plate motion carries a fix from --epoch to the target's own epoch. Do not use it on RTK "
        "fixes: they are in their base's frame and epoch already.",
    )
    motion = group.add_mutually_exclusive_group()
    motion.add_argument("--plate", metavar="NAME", help=", ".join(plate.name for plate in PLATES))
    for unit, meaning in (("mm", "millimetres"), ("m", "metres")):
        motion.add_argument(
            f"--velocity-{unit}",
            dest=f"ground_velocity_{unit}",  # `station` has options of these names for itself
            type=number,
            nargs=3,
            metavar=("VX", "VY", "VZ"),
            help=f"a measured geocentric velocity, in {meaning} a year",
        )
    if with_site:
        group.add_argument(
            "--site", metavar="FILE", help="a file from `datumlink calibrate`, in place of --to"
        )
    group.add_argument(
        "--antenna-height",
        type=argument_type(parse_metres),
        metavar="M",
        help="take heights from the antenna down to the mark, M metres below it",
    )


def conversion_from_args(args: argparse.Namespace) -> Conversion:
    """What the options choose. It is worked out once, and its notes then go to stderr."""
    if not hasattr(args, "conversion"):
        choices = choices_from_args(args)
        if (
            own_parameters_from_args(args)
            and None in (args.source, args.target)
            and "site" not in choices
        ):
            raise InputError("your own parameters need a direction; give both --from and --to")
        args.conversion = resolve(**choices)
        print_notes(args.conversion.notes)
    conversion: Conversion = args.conversion
    return conversion


def route_from_args(args: argparse.Namespace) -> Route:
    """For commands that work on a datum, and have no use for a grid."""
    conversion = conversion_from_args(args)
    if conversion.source_grid or conversion.route.grid_title:
        print_notes(["this command uses a projected system's datum, and not its grid"])
    return conversion.route


def choices_from_args(args: argparse.Namespace, stored: Route | None = None) -> dict[str, Any]:
    """The options that were given, as keyword arguments of `resolve`.

    A board's `stored` route can say what `custom` is, and at which end `--ellipsoid` belongs.
    """
    own = own_parameters_from_args(args)
    if own and args.route is not None and name_key(args.route) != CUSTOM:
        raise InputError("--route and your own parameters compete; give one or the other")
    ends = {end: _system(args, end, stored) for end in ("source", "target")}
    if args.ellipsoid is not None and not any(_is_custom(args, end, stored) for end in ends):
        raise InputError(f"--ellipsoid describes the datum `{CUSTOM}`; name that as one of the two")
    options = vars(args)
    velocity = options.get("ground_velocity_m")
    if velocity_mm := options.get("ground_velocity_mm"):
        velocity = [round(part / 1000, 12) for part in velocity_mm]
    choices = {
        **ends,
        "route": own or args.route,
        "epoch": args.epoch,
        "plate": options.get("plate"),
        "velocity_m_per_year": velocity,
        "site": options.get("site"),
        "grid": gauss_kruger_from_args(args) if "gauss_kruger" in options else None,
    }
    return {name: value for name, value in choices.items() if value is not None}


def antenna_height_from_args(args: argparse.Namespace) -> float:
    """For commands without `Settings`, which has the same limit."""
    height_m = args.antenna_height or 0.0
    return float(
        checked(height_m, "--antenna-height", -MAX_ANTENNA_HEIGHT_M, MAX_ANTENNA_HEIGHT_M, "m")
    )


def input_files(args: argparse.Namespace) -> list[str]:
    """The files that these options name, which no output may replace."""
    named = (args.source, args.target, getattr(args, "site", None))
    return [text for text in named if text and os.path.isfile(text)]


def _system(args: argparse.Namespace, end: str, stored: Route | None) -> System | None:
    text = getattr(args, end)
    if not _is_custom(args, end, stored):
        return None if text is None else read_system(text)
    if args.ellipsoid is not None:
        return System(custom_datum(parse_ellipsoid(args.ellipsoid)))
    if stored and getattr(stored, end).name == CUSTOM:
        return None
    raise InputError(f"the datum `{CUSTOM}` needs an ellipsoid; give --ellipsoid")


def _is_custom(args: argparse.Namespace, end: str, stored: Route | None) -> bool:
    text = getattr(args, end)
    if text is None:
        return stored is not None and getattr(stored, end).name == CUSTOM
    return name_key(text) == CUSTOM
