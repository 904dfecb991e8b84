"""`datumlink sim`: a blank simulated board that runs until it is stopped."""

import argparse
import sys
from contextlib import suppress

from datumlink.errors import BoardError
from datumlink.sim import PICO_FLASH_BYTES, PICO_HEAP_BYTES, SimulatedBoard
from datumlink.sim._models import MODELS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Prints three lines: the console's port, then those of UART 0 and UART 1."
    for memory, size_bytes in (("flash", PICO_FLASH_BYTES), ("heap", PICO_HEAP_BYTES)):
        parser.add_argument(
            f"--{memory}-kib",
            type=int,
            default=size_bytes // 1024,
            metavar="N",
            help=f"size of the {memory} (default %(default)s, about a Pico's)",
        )
    parser.add_argument(
        "--like",
        choices=MODELS,
        help="have the console of this MicroPython port, with its small buffers (slower)",
    )


def run(args: argparse.Namespace) -> int:
    board = SimulatedBoard(None, args.flash_kib * 1024, args.heap_kib * 1024, like=args.like)
    with suppress(KeyboardInterrupt), board:
        print(board.port, *board.uart_ports, sep="\n", flush=True)
        print(
            f"These are the console, UART 0 (receiver) and UART 1 (consumer) of {board.runtime}.\n"
            f"Try `datumlink flash {board.port}` in another terminal. Ctrl-C stops the board.",
            file=sys.stderr,
        )
        board.wait()
        raise BoardError("the simulated board's process was ended; start it again")
    return 0
