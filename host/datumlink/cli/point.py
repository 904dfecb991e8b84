"""datumlink point: one position, typed as people type it."""

import argparse
import math
from dataclasses import asdict
from typing import Any

import numpy as np

from datumlink.cli._geoid_options import add_geoid_options, geoid_from_args, geoid_label
from datumlink.cli._grid_options import add_gauss_kruger_options
from datumlink.cli._input_options import add_input_options, input_grid_from_args
from datumlink.cli._query import (
    add_json_option,
    print_additions,
    print_caveats,
    print_json,
    print_notes,
    print_route,
)
from datumlink.cli._route_options import (
    add_ground_options,
    add_route_options,
    antenna_height_from_args,
    conversion_from_args,
)
from datumlink.errors import InputError
from datumlink.points._positions import Form, Positions, describe_grid, move
from datumlink.points._typed import parse_position
from datumlink.reference.datums import Datum
from datumlink.reference.gauss_kruger import GaussKruger
from datumlink.systems import Conversion, Watcher, describe

_SECOND_PLACES = 5  # 0.3 mm
_PLANE_AXES = ("northing", "easting")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "position",
        nargs="+",
        metavar="VALUE",
        help="LAT LON [HEIGHT]: 55.7558 37.6173 150, or -33,9 18,4, or 55 45 21 N 37 37 02 E",
    )
    group = parser.add_argument_group("input")
    kinds = group.add_mutually_exclusive_group()
    for option, kind, meaning in (
        ("--xyz", "xyz", "geocentric X Y Z"),
        ("--gk", "gauss-kruger", "Gauss-Kruger x (northing), y (easting) and perhaps a height"),
    ):
        text = f"the values are {meaning}, in metres"
        kinds.add_argument(option, dest="coordinates", action="store_const", const=kind, help=text)
    add_input_options(group)
    add_route_options(parser)
    add_ground_options(parser)
    add_gauss_kruger_options(parser)
    add_geoid_options(parser.add_argument_group("orthometric heights"))
    add_json_option(parser)


def run(args: argparse.Namespace) -> int:
    conversion = conversion_from_args(args)
    route, grid = conversion.route, conversion.target_grid
    antenna_m = antenna_height_from_args(args)
    form = _form(args, conversion)
    values = parse_position(args.position, form.coordinates)
    source, target = move(np.array([values]), form, route, geoid_from_args(args), antenna_m)
    watcher = Watcher(route)
    watcher.see(source.lat_deg, source.lon_deg)
    given, result = _fields(source, route.source, None), _fields(target, route.target, grid)
    height_kind = None if math.isnan(values[2]) else form.height_kind
    geoid = geoid_label(args)
    notes = _notes(args, form, result)
    if args.json:
        given = {"coordinates": form.coordinates, "given_height": height_kind, **given}
        payload = {"route": route.summary(), "geoid": geoid, "input": given, "result": result}
        options = {"grid": grid and grid.to_dict(), "antenna_height_m": antenna_m}
        warnings = [asdict(caveat) for caveat in watcher.caveats()]
        print_json("point", {**payload, **options, "notes": notes, "warnings": warnings})
    else:
        as_given = None if antenna_m else height_kind
        print(f"From {route.source.title}", *_geodetic_lines(given, geoid, as_given), sep="\n")
        fitted = f"{geoid}, fitted to the site" if route.plane else geoid
        print(f"To {route.target.title}", *_geodetic_lines(result, fitted), sep="\n")
        for line in _metric_lines(result, is_named=route.grid_title is not None):
            print(line)
        print_route(route)
        print_additions(describe(route, grid if route.grid_title else None, antenna_m))
    print_notes(notes)
    print_caveats(watcher.caveats())
    return 0


def _form(args: argparse.Namespace, conversion: Conversion) -> Form:
    if conversion.source_grid:
        if args.coordinates == "xyz" or args.input_grid is not None:
            option = "--xyz" if args.coordinates == "xyz" else "--input-grid"
            raise InputError(f"--from is a projected system, with its own grid; leave out {option}")
        return Form("gauss-kruger", args.height or "ellipsoidal", conversion.source_grid)
    if args.coordinates == "xyz" and args.height == "orthometric":
        raise InputError("X, Y, Z fix the height already; leave out --height")
    if args.coordinates != "gauss-kruger" and args.input_grid is not None:
        raise InputError("--input-grid describes plane coordinates; add --gk, or leave it out")
    grid = input_grid_from_args(args) if args.coordinates == "gauss-kruger" else GaussKruger()
    return Form(args.coordinates or "blh", args.height or "ellipsoidal", grid)


def _fields(at: Positions, datum: Datum, grid: GaussKruger | None) -> dict[str, Any]:
    """What is not known is None."""
    names = (*Positions._fields, "x_m", "y_m", "z_m")
    values = (float(column[0]) for column in (*at, *at.xyz(datum)))
    fields: dict[str, Any] = {"datum": datum.name}
    fields |= {name: None if math.isnan(v) else v for name, v in zip(names, values, strict=True)}
    if grid:
        x_m, y_m, zone = grid.forward(datum.ellipsoid, fields["lat_deg"], fields["lon_deg"])
        fields |= {"zone": int(zone), "northing_m": float(x_m), "easting_m": float(y_m)}
    return fields


def _notes(args: argparse.Namespace, form: Form, result: dict[str, Any]) -> list[str]:
    notes = []
    if form.coordinates == "gauss-kruger":
        notes.append(f"x and y are read as northing and easting {describe_grid(form.grid)}")
    heights_m = [result["ellipsoidal_height_m"], result["orthometric_height_m"]]
    if heights_m == [None, None]:
        return [*notes, "no height was given, so the position is shifted at 0 m"]
    if args.height is None and form.coordinates != "xyz":
        notes.append(
            "the height is taken as ellipsoidal; for one above sea level, add --height orthometric"
        )
    if None in heights_m:
        notes.append("the geoid does not reach this position, so only one height is known")
    return notes


def _geodetic_lines(fields: dict[str, Any], geoid: str, given: str | None = None) -> list[str]:
    lines = [
        _line(label, f"{fields[key]:z.9f}", "deg  " + _dms(fields[key], letters))
        for label, key, letters in (("latitude", "lat_deg", "NS"), ("longitude", "lon_deg", "EW"))
    ]
    for kind, remark in (("ellipsoidal", ""), ("orthometric", f"above the geoid ({geoid})")):
        if (height_m := fields[f"{kind}_height_m"]) is not None:
            remark = "as given" if kind == given else remark
            lines.append(_line(f"{kind} height", f"{height_m:z.4f}", f"m    {remark}"))
    return lines


def _metric_lines(fields: dict[str, Any], is_named: bool) -> list[str]:
    labels = {"x_m": "geocentric X", "y_m": "geocentric Y", "z_m": "geocentric Z"}
    lines = [
        _line(labels[key], f"{fields[key]:z.4f}", "m") for key in labels if fields[key] is not None
    ]
    if is_named:
        lines += [_line(axis, f"{fields[f'{axis}_m']:z.4f}", "m") for axis in _PLANE_AXES]
    elif "zone" in fields:
        zone = f"zone {fields['zone']}" if fields["zone"] else "local grid"
        lines.append(_line("Gauss-Kruger x", f"{fields['northing_m']:z.4f}", "m    northing"))
        lines.append(
            _line("Gauss-Kruger y", f"{fields['easting_m']:z.4f}", f"m    easting, {zone}")
        )
    return lines


def _line(label: str, value: str, remark: str) -> str:
    return f"  {label:<19}{value:>15} {remark}".rstrip()


def _dms(value_deg: float, letters: str) -> str:
    """Rounded as a whole, so that no second or minute reads 60."""
    scale = 10**_SECOND_PLACES
    steps = round(value_deg * 3600 * scale)
    minutes, rest = divmod(abs(steps), 60 * scale)
    seconds = f"{rest / scale:0{_SECOND_PLACES + 3}.{_SECOND_PLACES}f}"
    return f"{minutes // 60}°{minutes % 60:02}'{seconds}\"{letters[steps < 0]}"
