"""datumlink tile: build a geoid tile, or describe one."""

import argparse
import re
import sys
from typing import TextIO

from datumlink._output import atomic_output, check_output
from datumlink._readers.numbers import parse_latitude, parse_longitude
from datumlink.cli._geoid_options import GEOID_HELP
from datumlink.cli._query import add_json_option, print_json, print_notes
from datumlink.errors import InputError
from datumlink.geoid import (
    Box,
    Grid,
    TileInfo,
    boxes_around,
    build_tile,
    load_grid,
    read_tile,
)
from datumlink.geoid.build import MAX_LOSSLESS_BYTES

_SIZE = re.compile(r"(\d{1,12}(?:\.\d+)?) ?(k|m|ki|mi|)b?")
_MULTIPLIERS = {"": 1, "k": 10**3, "m": 10**6, "ki": 1 << 10, "mi": 1 << 20}
_LARGE_BYTES = 1_000_000


def _size_bytes(text: str) -> int:
    match = _SIZE.fullmatch(text.strip().lower())
    if not match:
        raise argparse.ArgumentTypeError(f"{text!r} is not a size; give it as 9000, 64k or 1.5M")
    return round(float(match[1]) * _MULTIPLIERS[match[2]])


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", metavar="{build,info}", required=True)
    summary = "cut a tile from EGM2008, or from your own grid"
    build = actions.add_parser("build", help=summary, description=summary, allow_abbrev=False)
    area = build.add_mutually_exclusive_group(required=True)
    area.add_argument(
        "--bbox",
        nargs=4,
        metavar=("S", "W", "N", "E"),
        help="in degrees; a W greater than E crosses the 180th meridian",
    )
    area.add_argument(
        "--around", metavar="LOG", help="the box that holds an NMEA or UBX log's fixes"
    )
    area.add_argument("--world", action="store_true", help="all that the grid covers")
    build.add_argument(
        "--from", dest="source", metavar="DATUM", help="the datum of LOG (default: wgs84)"
    )
    build.add_argument("--geoid", metavar="GRID", help=f"{GEOID_HELP} (default: egm2008)")
    build.add_argument(
        "--max-size",
        type=_size_bytes,
        metavar="SIZE",
        help="the finest tile that fits, such as 64k or 1M (default: lossless; EGM2008 up to 400k)",
    )
    build.add_argument("-o", "--output", metavar="FILE", required=True, help="such as area.dlt")

    summary = "check a tile, and show its model, extent, step and measured error"
    info = actions.add_parser("info", help=summary, description=summary, allow_abbrev=False)
    info.add_argument("file", metavar="FILE")
    add_json_option(info)


def _box_around(log: str, source: str | None) -> Box:
    from datumlink.nmea import positions  # only this option needs the stream code
    from datumlink.reference.routes import find_route
    from datumlink.settings import Settings

    route = find_route("wgs84" if source is None else source, "wgs84")
    boxes = boxes_around(positions(log, Settings(route)))
    if not boxes:
        raise InputError(f"{log} has no fix to build around; give another log, or --bbox")
    return boxes[0]


def _asked_box(args: argparse.Namespace, grid: Grid) -> Box:
    if args.around is not None:
        return _box_around(args.around, args.source)
    if args.source is not None:
        raise InputError("--from is the datum of the --around log; a box is always on WGS 84")
    if args.world:
        return grid.box
    south, west, north, east = args.bbox
    try:
        south_deg, north_deg = parse_latitude(south), parse_latitude(north)
        west_deg, east_deg = parse_longitude(west), parse_longitude(east)
    except InputError as error:
        raise InputError(f"--bbox takes S W N E: {error}") from None
    if west_deg == east_deg and east.startswith("360"):  # read as 0, but meant as a whole turn
        east_deg = 360
    return Box(south_deg, west_deg, north_deg, east_deg)


def _error_text(info: TileInfo) -> str:
    if info.lossless and not info.max_error_m:
        return "none: lossless"
    if info.lossless:
        return f"{info.max_error_m * 1000:.1f} mm at most from the source grid: every node is kept"
    return f"{info.rms_error_m:.4f} m rms, {info.max_error_m:.4f} m at most from the source grid"


def _describe(info: TileInfo, stream: TextIO) -> None:
    shipped = info.grid_name is not None
    rounding = f"nodes are rounded to {info.grid_unit_m:g} m; " if shipped and info.lossless else ""
    gaps = f" ({info.coverage:.2%} of it has data)" if info.coverage < 1 else ""
    for label, text in (
        ("model", info.model_text),
        *([("site plane", str(info.plane))] if info.plane else []),
        ("extent", f"{info.box}{gaps}"),
        ("step", info.step_text),
        ("size", f"{info.size_bytes} bytes"),
        ("tile error", _error_text(info)),
        ("model error", f"not included above: {rounding}see the model's stated accuracy"),
    ):
        print(f"{label:<13}{text}", file=stream)


def _notes(args: argparse.Namespace, asked: Box, grid: Grid, info: TileInfo) -> list[str]:
    notes = []
    if not info.box.contains(asked):
        notes.append(f"the box was clipped to {info.box}; {grid.model} covers {grid.box}")
    if args.bbox and asked.west_deg > asked.east_deg and asked.width_deg > 300:
        notes.append(
            f"W is greater than E, so the box runs {asked.width_deg:g} degrees eastward across "
            "the 180th meridian; swap them if that was not meant"
        )
    if not info.lossless and args.max_size is None and info.grid_name:
        notes.append(
            f"a lossless tile would pass {MAX_LOSSLESS_BYTES // 1000} kB, so this one has a step "
            f"of {info.step_text} and nodes rounded to {info.unit_m:g} m; "
            "for centimetres give a smaller box, or a larger --max-size"
        )
    elif not info.lossless and args.max_size is None:
        notes.append(
            f"{grid.model} was resampled: a tile's nodes lie on whole hundredths of an arcsecond, "
            '1" to 10 degrees apart'
        )
    if not info.lossless and info.coverage < 1:
        notes.append("the grid has gaps, and a coarser step widens them; a smaller box keeps more")
    if info.size_bytes > _LARGE_BYTES and args.max_size is None:
        notes.append("many boards have no room for a tile this large; --max-size makes it smaller")
    return notes


def _build(args: argparse.Namespace) -> None:
    inputs = [path for path in (args.around, args.geoid) if path]
    check_output(args.output, inputs)
    grid = load_grid(args.geoid)
    asked = _asked_box(args, grid)
    tile = build_tile(grid, asked, args.max_size)
    with atomic_output(args.output, inputs) as stream:
        stream.write(tile.data)
    _describe(tile.info, sys.stderr if args.output == "-" else sys.stdout)
    print_notes(_notes(args, asked, grid, tile.info))


def run(args: argparse.Namespace) -> int:
    if args.action == "build":
        _build(args)
    elif args.json:
        print_json("tile", read_tile(args.file).info.to_dict())
    else:
        _describe(read_tile(args.file).info, sys.stdout)
    return 0
