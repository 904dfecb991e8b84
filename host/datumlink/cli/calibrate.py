"""datumlink calibrate: a site's own coordinates and heights, fitted to control points."""

import argparse
import json
import math
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, get_args

from datumlink._output import atomic_output, check_output
from datumlink._readers.numbers import parse_metres
from datumlink.calibration import TOLERANCE_M, Calibration, Choices, Horizontal, Vertical, calibrate
from datumlink.caveats import Caveat
from datumlink.cli._geoid_options import GEOID_HELP
from datumlink.cli._grid_options import add_gauss_kruger_options
from datumlink.cli._input_options import add_table_options, reading_from_args
from datumlink.cli._query import add_json_option, argument_type, print_caveats, print_notes
from datumlink.cli._route_options import (
    add_ground_options,
    add_route_options,
    antenna_height_from_args,
    choices_from_args,
    input_files,
)
from datumlink.compiler._shift_terms import shift_terms
from datumlink.errors import InputError
from datumlink.geoid import load_grid
from datumlink.points._control import read_control_points
from datumlink.systems import Watcher, describe, resolve
from datumlink.systems._site_file import site_document
from datumlink.systems._system import tidy_title

_AXES = ("north_m", "east_m", "up_m")
_NO_HEIGHTS = "heights stay above the geoid; one needs both an ellipsoidal height and an elevation"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="CONTROL",
        help="a table of name, lat, lon and ellipsoidal height as measured, "
        "and northing, easting and elevation as known",
    )
    parser.add_argument("-o", "--output", metavar="SITE", help="the file to write, for --site")
    add_json_option(parser)
    fit = parser.add_argument_group("the fit")
    fit.add_argument(
        "--horizontal", choices=get_args(Horizontal), help="(default: similarity, from 2 points)"
    )
    fit.add_argument(
        "--vertical", choices=get_args(Vertical), help="(default: tilt, from 3 points)"
    )
    fit.add_argument(
        "--exclude",
        action="append",
        default=[],
        metavar="NAME",
        help="leave this point out of the fit, and show it as a check; repeatable",
    )
    fit.add_argument(
        "--tolerance",
        type=argument_type(parse_metres),
        default=TOLERANCE_M,
        metavar="M",
        help=f"mark a point that disagrees with the others by more (default: {TOLERANCE_M})",
    )
    fit.add_argument("--geoid", metavar="GRID", help=f"{GEOID_HELP} (default: egm2008)")
    add_table_options(parser.add_argument_group("input"))
    add_route_options(parser)
    add_ground_options(parser, with_site=False)
    add_gauss_kruger_options(parser)


def run(args: argparse.Namespace) -> int:
    inputs = [args.file, *input_files(args), *filter(None, [args.geoid])]
    if args.output:
        check_output(args.output, inputs)
    if not args.tolerance > 0:
        raise InputError(f"--tolerance is {args.tolerance:g}; give a positive number of metres")
    conversion = resolve(**choices_from_args(args))
    base, grid = conversion.route, conversion.target_grid
    if args.target is None or grid is None or conversion.source_grid:
        raise InputError(
            "calibration leads from latitude and longitude to a grid; give the projected system "
            "that the site is in or near, like --to EPSG:28407 or --to msk.prj"
        )
    points = read_control_points(args.file, base.source, reading_from_args(args))
    choices = Choices(
        tidy_title(Path(args.file if args.output in (None, "-") else args.output).name),
        Path(args.geoid or "egm2008").name,
        args.horizontal,
        args.vertical,
        args.exclude,
        args.tolerance,
        antenna_height_from_args(args),
        args.epoch,
    )
    result = calibrate(points, base, grid, load_grid(args.geoid), choices)
    watcher = Watcher(base)
    watcher.see(points.lat_deg, points.lon_deg)
    caveats = [*watcher.caveats(), *_caveats(result, points.names, args.tolerance)]

    rows = list(_rows(result, points.names))
    document = site_document(result.route, result.grid, _record(result, rows, caveats))
    text = json.dumps(document, indent=1, ensure_ascii=False, allow_nan=False) + "\n"
    if args.output not in (None, "-"):
        with atomic_output(args.output, inputs) as stream:
            stream.write(text.encode())
    if args.json or args.output == "-":
        sys.stdout.buffer.write(text.encode())
    else:
        print(*_table(rows), "", *_summary(result), sep="\n")
    # A site records its --epoch, whether or not the route depends on it.
    notes = [note for note in conversion.notes if not note.endswith("depend on --epoch")]
    unsaved = [] if args.output or args.json else ["nothing was written; add -o site.json"]
    print_notes([*notes, *points.notes, *_notes(result), *unsaved])
    print_caveats(caveats)
    return 0


def _rows(result: Calibration, names: Sequence[str]) -> Iterator[dict[str, Any]]:
    for index, (name, residuals_m) in enumerate(zip(names, result.residuals_m, strict=True)):
        values = (None if math.isnan(each) else round(float(each), 4) + 0 for each in residuals_m)
        yield {
            "name": name,
            **dict(zip(_AXES, values, strict=True)),
            "excluded": bool(result.excluded[index]),
            "horizontal": result.horizontal_verdicts.get(index),
            "vertical": result.vertical_verdicts.get(index),
        }


def _record(
    result: Calibration, rows: list[dict[str, Any]], caveats: list[Caveat]
) -> dict[str, Any]:
    similarity = result.similarity and {
        "north_m": result.similarity.shift.imag,
        "east_m": result.similarity.shift.real,
        "rotation_arcsec": result.similarity.rotation_arcsec,
        "scale_ppm": result.similarity.scale_ppm,
    }
    return {
        "similarity": similarity,
        "rms_m": dict(zip(("horizontal", "vertical"), result.rms_m, strict=True)),
        "residuals": rows,
        "warnings": [vars(caveat) for caveat in caveats],
    }


def _table(rows: list[dict[str, Any]]) -> Iterator[str]:
    names = [tidy_title(row["name"]) for row in rows]
    width = max(map(len, [*names, "point"]))
    yield f"{'point':<{width}}{'north':>9}{'east':>9}{'up':>9}  (known less calibrated, m)"
    for name, row in zip(names, rows, strict=True):
        cells = ("-" if row[axis] is None else f"{row[axis]:+z.3f}" for axis in _AXES)
        marks = [
            f"{row[kind].upper()} ({kind})" for kind in ("horizontal", "vertical") if row[kind]
        ]
        marks += ["check point"] * row["excluded"]
        line = f"{name:<{width}}" + "".join(f" {cell:>8}" for cell in cells)
        yield f"{line}  {', '.join(marks)}".rstrip()


def _summary(result: Calibration) -> Iterator[str]:
    if similarity := result.similarity:
        yield (
            f"Horizontal: {similarity.shift.imag:+z.3f} m north, {similarity.shift.real:+z.3f} m "
            f'east, rotation {similarity.rotation_arcsec:+z.2f}" counterclockwise, '
            f"scale {similarity.scale_ppm:+z.2f} ppm"
        )
    if plane := result.route.plane:
        yield (
            f"Vertical: {-plane.offset_m:+z.3f} m from the height above the geoid, "
            f"tilt {-plane.north_ppm:+z.2f} ppm northward, {-plane.east_ppm:+z.2f} ppm eastward"
        )
    for label, text in describe(result.route, result.grid):
        yield f"{label.capitalize()}: {text}"


def _notes(result: Calibration) -> Iterator[str]:
    for fitted, rms_m, what, left in (
        (result.similarity, result.rms_m[0], "horizontal", "positions are the plain system's"),
        (result.route.plane, result.rms_m[1], "vertical", _NO_HEIGHTS),
    ):
        if not fitted:
            yield f"there is no {what} fit, so {left}"
        elif rms_m is None:
            yield f"the {what} fit has no point to spare, so its zeros prove nothing; add a point"


def _caveats(result: Calibration, names: Sequence[str], tolerance_m: float) -> Iterator[Caveat]:
    verdicts = [*result.horizontal_verdicts.items(), *result.vertical_verdicts.items()]
    for verdict, complaint in (
        ("outlier", "and still in the fit; correct the file, or use --exclude NAME"),
        ("suspect", "with too few good points to tell which is wrong; check them, or add more"),
    ):
        if marked := list(dict.fromkeys(tidy_title(names[i]) for i, v in verdicts if v == verdict)):
            listed = ", ".join(marked[:10]) + ", ..." * (len(marked) > 10)
            message = f"{listed}: over {tolerance_m:g} m from what the others say, {complaint}"
            yield Caveat(f"control_{verdict}", message)
    try:
        shift_terms(result.route)
    except InputError:
        cure = "give --horizontal shift"
        if result.similarity:
            cure = f"calibrate again on a grid with {result.similarity.keys_text(result.grid)}"
        yield Caveat(
            "site_past_board",
            f"this site serves the desktop, but is too far from its grid for a board; {cure}",
        )
