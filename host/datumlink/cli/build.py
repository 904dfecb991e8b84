"""`datumlink build`: the files that flash puts on a board, written to a folder."""

import argparse

from datumlink.cli._board_options import add_board_options, note, order_from_args
from datumlink.cli._board_rows import system_rows, tile_text
from datumlink.cli._board_tiles import tile_note
from datumlink.compiler.build import write_files
from datumlink.compiler.config import CONFIG_NAME, parse_config
from datumlink.installer.headroom import baud_warning
from datumlink.installer.outlook import outlook


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", required=True, metavar="DIR", help="the folder to fill")
    parser.add_argument(
        "--arch",
        help="compile viper for this mpy-cross architecture, such as armv6m (default: bytecode)",
    )
    add_board_options(parser)
    parser.set_defaults(bytecode=False)


def run(args: argparse.Namespace) -> int:
    order = order_from_args(args)
    files = order.files(args.arch)
    write_files(files, args.output)
    size_kb = sum(map(len, files.values())) / 1000
    kind = f"viper for {args.arch}" if args.arch else "bytecode"
    print(f"{args.output}: {len(files)} files, {size_kb:.0f} kB, {kind}")
    infos = [info for _, info in parse_config(files[CONFIG_NAME]).tiles]
    for label, text in (*system_rows(order.settings), *(("tile", tile_text(i)) for i in infos)):
        print(f"{label}: {text}")
    for remark in (tile_note(args, infos), baud_warning(order.settings, order.wiring)):
        if remark:
            note(remark)
    for caveat in outlook(order.settings, infos, args.near):
        note(f"warning: {caveat.message}")
    return 0
