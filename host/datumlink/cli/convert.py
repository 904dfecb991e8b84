"""datumlink convert: a receiver's log or a file of points, through the desktop reference."""

import argparse
import sys
from dataclasses import replace

from datumlink.cli._fix_options import add_fix_options, settings_from_args
from datumlink.cli._geoid_options import geoid_from_args
from datumlink.cli._input_options import (
    add_input_options,
    add_table_options,
    given_grid,
    reading_from_args,
)
from datumlink.cli._progress import progress_bar
from datumlink.cli._query import print_additions, print_caveats, print_notes, print_route
from datumlink.cli._route_options import input_files
from datumlink.points._job import Conversion, convert_file, default_target
from datumlink.points._options import FORMATS, Writing
from datumlink.points._source import CSV_STYLES
from datumlink.systems import describe


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        help="a log (NMEA, UBX), a table (CSV, xlsx, RTKLIB .pos), GPX, KML or GeoJSON; - is stdin",
    )
    output = parser.add_argument_group("output")
    output.add_argument("-o", "--output", default="-", metavar="OUT", help="default: stdout")
    output.add_argument(
        "--format",
        type=str.lower,
        choices=FORMATS,
        help="default: by the extension of OUT, or else NMEA for a log and CSV for the rest; "
        "the last three are WGS 84",
    )
    output.add_argument("--add-xyz", action="store_true", help="add geocentric columns to a table")
    output.add_argument(
        "--csv-style",
        choices=list(CSV_STYLES),
        help="semicolon comes with decimal commas, for Excel in Russia (default: the input's)",
    )
    output.add_argument(
        "--fail-on-warning", action="store_true", help="exit with status 1 after a warning"
    )
    table = parser.add_argument_group("input")
    table.add_argument("--input-format", choices=FORMATS, help="default: by content")
    add_table_options(table, "lat, lon; northing, easting; x, y, z; height, name, time, datum")
    add_input_options(table)
    table.add_argument(
        "--skip-bad-rows", action="store_true", help="name each bad row and go on without it"
    )
    add_fix_options(parser)


def run(args: argparse.Namespace) -> int:
    if args.target is None and args.site is None:
        args.target = default_target(args.output, args.format)
    settings = settings_from_args(args, plane_input=True)
    reading = replace(
        reading_from_args(args),
        format=args.input_format,
        height=args.height,
        grid=given_grid(args),
        skip_bad_rows=args.skip_bad_rows,
    )
    grids = [*(args.tile or ()), *([args.geoid] if args.geoid else ())]
    geoid = geoid_from_args(args)
    with progress_bar(is_wanted=args.output != "-" or not sys.stdout.isatty()) as show:
        result = convert_file(
            args.file,
            args.output,
            settings,
            geoid,
            reading,
            Writing(args.format, args.csv_style, args.add_xyz),
            other_inputs=[*grids, *input_files(args)],
            on_skipped=lambda message: print(f"skipped {message}", file=sys.stderr),
            on_progress=show,
        )
    print_route(settings.route, sys.stderr)
    grid = settings.gauss_kruger if settings.route.grid_title else None
    print_additions(describe(settings.route, grid, settings.antenna_height_m), sys.stderr)
    _print_result(result)
    return 1 if args.fail_on_warning and result.warnings else 0


def _print_result(result: Conversion) -> None:
    if result.log:
        print(result.log.lines()[0], file=sys.stderr)
    if not (result.log and result.format == "nmea"):
        skipped = f", {result.skipped} skipped" if result.skipped else ""
        print(f"Points: {result.points} written{skipped}", file=sys.stderr)
    print_notes(result.notes)
    print_caveats(result.warnings)
