"""`datumlink flash`: install the bridge on a board, verify it, and say what it will do."""

import argparse
import os
import sys
from collections.abc import Callable

from rich.console import Console
from rich.progress import BarColumn, DownloadColumn, Progress

from datumlink.caveats import Caveat
from datumlink.cli._board_options import PORT_HELP, add_board_options, note, order_from_args
from datumlink.cli._board_rows import options_text, wiring_rows
from datumlink.cli._board_tiles import tile_note
from datumlink.cli._changes import print_changes
from datumlink.cli._keep import add_keep_options, check_keep_options, what_is_kept
from datumlink.installer.flash import Flashed, Manner, flash_order
from datumlink.installer.headroom import baud_warning, uart_0_warning
from datumlink.installer.installed import Installed
from datumlink.installer.order import Order
from datumlink.installer.outlook import outlook

_NOT_RUNNING = (
    "WARNING: THE BRIDGE IS NOT RUNNING, so no fix reaches the consumer: the board's own main.py "
    "was kept, and has not started it; start it there, or flash again with --keep --replace-main"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("port", metavar="PORT", help=PORT_HELP)
    for option, text in (
        ("--replace-main", "replace your own main.py, keeping it on the board as main.py.bak"),
        ("--remove-old", "if two installations do not fit, remove the old one before copying"),
        ("--bytecode", "install portable bytecode even where viper would load"),
    ):
        parser.add_argument(option, action="store_true", help=text)
    add_board_options(parser)
    add_keep_options(parser)


def run(args: argparse.Namespace) -> int:
    check_keep_options(args)
    # Bad options are refused before the bridge is stopped, wherever that is possible.
    fresh = None if args.keep else order_from_args(args)
    flashed = _flash(args, lambda found: fresh or order_from_args(args, what_is_kept(args, found)))
    status = flashed.status
    infos = [info for _, info in status.config.tiles]
    raised = {caveat.code for caveat in flashed.check.warnings}
    foreseen = outlook(status.config.settings, infos, args.near)
    if not flashed.running:
        foreseen.append(
            Caveat("bridge_stopped", "the board's own main.py leaves the bridge stopped")
        )
    flashed.check.warnings += [caveat for caveat in foreseen if caveat.code not in raised]
    print(flashed.check.summary())
    for label, text in (("options", options_text(status.config.settings)), *wiring_rows(status)):
        print(f"{label}: {text}")
    if flashed.before:
        print_changes(flashed.before, flashed, args.keep)
    sys.stdout.flush()
    chip = flashed.esp32_chip
    for remark in (
        tile_note(args, infos),
        baud_warning(status.config.settings, status.wiring, chip),
        uart_0_warning(status.wiring, chip),
    ):
        if remark:
            note(remark)
    if args.keep and status.emitter == "bytecode" and not (args.bytecode or "bytecode" in args.off):
        note("note: the board runs bytecode; --no-bytecode tries the much faster viper build")
    if not flashed.running:
        _shout(_NOT_RUNNING)
    elif flashed.kept_main:
        note("note: the board's own main.py was kept, and starts the bridge")
    return 0 if flashed.check.passed else 1


def _flash(args: argparse.Namespace, order_for: Callable[[Installed | None], Order]) -> Flashed:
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

        def progress(done: int, total: int) -> None:
            bar.update(task, completed=done, total=total, visible=done < total)

        manner = Manner(args.replace_main, args.remove_old, note, progress)
        return flash_order(args.port, order_for, manner)


def _shout(text: str) -> None:
    """Make `text` the last line of the terminal, and of both streams if they go different ways."""
    try:
        together = os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
    except (OSError, ValueError):
        together = False
    if not together:
        print(f"\n{text}", flush=True)
    Console(stderr=True).print(f"\n{text}", style="bold red", highlight=False, soft_wrap=True)
