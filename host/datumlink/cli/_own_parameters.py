"""The options that give a user's own seven parameters and ellipsoid. Every default is None."""

import argparse
import re
from typing import get_args

from datumlink.cli._query import number
from datumlink.errors import InputError
from datumlink.reference.datums import CUSTOM
from datumlink.reference.ellipsoids import Ellipsoid, get_ellipsoid
from datumlink.reference.helmert import Convention, Helmert
from datumlink.reference.routes import Step

_TWO_NUMBERS = re.compile(r"(\d+(?:\.\d*)?)\s*[,;/ ]\s*(\d+(?:\.\d*)?)")


def add_own_parameter_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("your own parameters, from the first datum to the second")
    group.add_argument(
        "--shift-m", type=number, nargs=3, metavar=("DX", "DY", "DZ"), help="translation in metres"
    )
    rotation = group.add_mutually_exclusive_group()
    for unit, meaning in (("arcsec", "arcseconds"), ("mas", "milliarcseconds")):
        rotation.add_argument(
            f"--rotation-{unit}",
            type=number,
            nargs=3,
            metavar=("WX", "WY", "WZ"),
            help=f"rotation in {meaning}; needs --convention",
        )
    group.add_argument(
        "--scale-ppm", type=number, metavar="M", help="scale difference in parts per million"
    )
    group.add_argument(
        "--convention",
        choices=get_args(Convention),
        help="the sense of the rotation: GOST uses the first, PROJ's towgs84 the second",
    )
    group.add_argument(
        "--reverse-parameters",
        action="store_true",
        default=None,
        help="the parameters lead from the second datum to the first",
    )
    group.add_argument(
        "--ellipsoid",
        metavar="NAME|A,1/F",
        help=f"the ellipsoid of the datum `{CUSTOM}`: krasovsky, or 6377397.155,299.1528128",
    )


def parse_ellipsoid(text: str) -> Ellipsoid:
    if match := _TWO_NUMBERS.fullmatch(text.strip()):
        a_m, inverse_flattening = map(float, match.groups())
        return Ellipsoid(f"a {a_m:.12g} m, 1/f {inverse_flattening:.12g}", a_m, inverse_flattening)
    return get_ellipsoid(text)


def own_parameters_from_args(args: argparse.Namespace) -> Step | None:
    values = args.shift_m, args.rotation_arcsec, args.rotation_mas, args.scale_ppm
    if all(value is None for value in (*values, args.convention, args.reverse_parameters)):
        return None
    return Step(_own_helmert(args), bool(args.reverse_parameters))


def _own_helmert(args: argparse.Namespace) -> Helmert:
    if args.shift_m is None:
        raise InputError("your own parameters lack a translation; give --shift-m, even if 0 0 0")
    rotation_mas = args.rotation_mas
    if args.rotation_arcsec is not None:
        rotation_mas = [round(angle * 1000, 9) for angle in args.rotation_arcsec]
    if rotation_mas is not None and args.convention is None:
        raise InputError(
            "a rotation means nothing without its convention; give --convention coordinate-frame "
            "(GOST, EPSG method 9607) or position-vector (PROJ's towgs84, EPSG method 9606)"
        )
    return Helmert.published(
        args.shift_m,
        rotation_mas or (0.0, 0.0, 0.0),
        args.scale_ppm or 0.0,
        convention=args.convention or "coordinate-frame",
    )
