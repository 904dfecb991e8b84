"""`datumlink flash`: install the bridge on a board and verify it."""

import argparse

from rich.console import Console
from rich.progress import BarColumn, DownloadColumn, Progress

from datumlink.cli._board_options import (
    PORT_HELP,
    add_board_options,
    advise_on_tiles,
    note,
    tiles_from_args,
    wiring_from_args,
    wiring_rows,
)
from datumlink.cli._fix_options import settings_from_args
from datumlink.installer.flash import flash_board
from datumlink.installer.headroom import baud_warning


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("port", metavar="PORT", help=PORT_HELP)
    for option, text in (
        ("--replace-main", "replace your own main.py, keeping it on the board as main.py.bak"),
        ("--remove-old", "if two installations do not fit, remove the old one before copying"),
        ("--bytecode", "install portable bytecode even where viper would load"),
    ):
        parser.add_argument(option, action="store_true", help=text)
    add_board_options(parser)


def run(args: argparse.Namespace) -> int:
    wiring = wiring_from_args(args)
    settings = settings_from_args(args)
    tiles, grid = tiles_from_args(args)
    console = Console(stderr=True)
    with Progress(
        "{task.description}",
        BarColumn(),
        DownloadColumn(),
        console=console,
        transient=True,
        disable=not console.is_terminal,
    ) as bar:
        task = bar.add_task("copying", visible=False)
        flashed = flash_board(
            args.port,
            settings,
            tiles,
            wiring,
            grid=grid,
            bytecode=args.bytecode,
            geocentric=args.geocentric,
            replace_main=args.replace_main,
            remove_old=args.remove_old,
            note=note,
            progress=lambda done, total: bar.update(
                task, completed=done, total=total, visible=done < total
            ),
        )
    print(flashed.check.summary())
    for side, text in wiring_rows(flashed.status):
        print(f"{side}: {text}")
    advise_on_tiles(args, tiles)
    if warning := baud_warning(settings, flashed.status.wiring):
        note(warning)
    if flashed.kept_main:
        note(
            "note: the board's own main.py was kept, so the bridge runs only if that starts it; "
            "flash with --replace-main to have it start at power-up"
        )
    return 0 if flashed.check.passed else 1
