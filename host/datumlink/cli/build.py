"""`datumlink build`: the files that flash puts on a board, written to a folder."""

import argparse

from datumlink.cli._board_options import (
    add_board_options,
    advise_on_tiles,
    note,
    tiles_from_args,
    wiring_from_args,
)
from datumlink.cli._fix_options import settings_from_args
from datumlink.compiler.build import build_files, write_files
from datumlink.installer.headroom import baud_warning


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", required=True, metavar="DIR", help="the folder to fill")
    parser.add_argument(
        "--arch",
        help="compile viper for this mpy-cross architecture, such as armv6m (default: bytecode)",
    )
    add_board_options(parser)


def run(args: argparse.Namespace) -> int:
    wiring = wiring_from_args(args)
    settings = settings_from_args(args)
    tiles, _ = tiles_from_args(args)
    files = build_files(settings, tiles, args.arch, wiring, geocentric=args.geocentric)
    write_files(files, args.output)
    size_kb = sum(map(len, files.values())) / 1000
    kind = f"viper for {args.arch}" if args.arch else "bytecode"
    print(f"{args.output}: {len(files)} files, {size_kb:.0f} kB, {kind}")
    print(f"route: {settings.route.description}; accuracy {settings.route.accuracy_text}")
    advise_on_tiles(args, tiles)
    if warning := baud_warning(settings, wiring):
        note(warning)
    return 0
