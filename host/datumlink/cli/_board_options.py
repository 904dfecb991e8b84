"""What the commands about boards share: options, the choice of tiles, and wording."""

import argparse
import re
import sys
from typing import Any

from datumlink.cli._fix_options import add_fix_options
from datumlink.errors import InputError
from datumlink.geoid import Grid, Tile, cut_from, egm2008, load_grid, read_tile, world_tile
from datumlink.link.status import Status
from datumlink.link.wiring import CONSUMER_BAUD, RECEIVER_BAUD

PORT_HELP = "a device, an mpremote shortcut (auto, id:SERIAL, a0) or a pyserial URL"
_SIDES = {"receiver": RECEIVER_BAUD, "consumer": CONSUMER_BAUD}
_BAUDS = range(1200, 4_000_001)


def note(text: str) -> None:
    print(text, file=sys.stderr)


def baud_rate(text: str) -> int:
    if not re.fullmatch("[0-9]{1,9}", text) or int(text) not in _BAUDS:
        raise argparse.ArgumentTypeError(f"give a baud rate from {_BAUDS[0]} to {_BAUDS[-1]}")
    return int(text)


def _uart(text: str) -> int:
    if not re.fullmatch("[0-9]{1,2}", text):
        raise argparse.ArgumentTypeError("give a UART's number, such as 1")
    return int(text)


def _pin(text: str) -> int | str:
    """A GPIO number as pinouts print it, or a name that the board's `Pin` knows."""
    if number := re.fullmatch("(?:GPIO|GP|IO)?([0-9]{1,3})", text, re.IGNORECASE):
        return int(number[1])
    if not re.fullmatch("[A-Za-z][A-Za-z0-9_]{0,15}", text):
        raise argparse.ArgumentTypeError("give a GPIO number, such as 4 or GP4")
    return text


def add_board_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--geocentric",
        action="store_true",
        help="add datumcore's BLH <-> XYZ and Helmert pieces, for your own firmware",
    )
    add_fix_options(parser)
    group = parser.add_argument_group(
        "wiring", "UARTs and pins default by board; see docs/boards.md. TX and RX are the board's."
    )
    group.add_argument(
        "--consumer", choices=("uart", "usb"), help="where converted data goes (default: uart)"
    )
    for side, baud in _SIDES.items():
        group.add_argument(f"--{side}-baud", type=baud_rate, metavar="N", help=f"(default: {baud})")
        group.add_argument(f"--{side}-uart", type=_uart, metavar="N", help="the UART's number")
        for pin, way in (("tx", "sends to"), ("rx", "listens to")):
            group.add_argument(
                f"--{side}-{pin}", type=_pin, metavar="PIN", help=f"the pin that {way} the {side}"
            )


def wiring_from_args(args: argparse.Namespace) -> dict[str, Any]:
    """Only what was given: the board knows its own defaults."""
    wiring: dict[str, Any] = {}
    for side in _SIDES:
        values = {key: getattr(args, f"{side}_{key}") for key in ("uart", "baud", "tx", "rx")}
        if given := {key: value for key, value in values.items() if value is not None}:
            wiring[side] = given
    if args.consumer == "usb":
        if "consumer" in wiring:
            option = f"--consumer-{next(iter(wiring['consumer']))}"
            raise InputError(f"{option} has no meaning with --consumer usb; leave one of them out")
        wiring["output"] = "usb"
    for kind, keys in (("UART", ("uart",)), ("pin", ("tx", "rx"))):
        used = [wiring[s][k] for s in _SIDES for k in keys if k in wiring.get(s, ())]
        for value in used:
            if used.count(value) > 1:
                raise InputError(f"{kind} {value} is given twice; each use needs its own")
    return wiring


def wiring_rows(status: Status) -> list[tuple[str, str]]:
    rows = []
    for side in ("receiver", "consumer"):
        if line := status.wiring.get(side):
            pins = "".join(f", {p.upper()} on pin {line[p]}" for p in ("tx", "rx") if p in line)
            rows.append((side, f"UART {line['uart']}, {line['baud']} baud{pins}"))
    if status.wiring.get("output") == "usb":
        rows.append(("consumer", "USB"))
    return rows


def tiles_from_args(args: argparse.Namespace) -> tuple[list[Tile], Grid | None]:
    """The tiles for the board, and the grid of `--geoid` if that was given."""
    grid = load_grid(args.geoid) if args.geoid else None
    if not args.tile:
        return [world_tile(egm2008() if grid is None else grid)], grid
    tiles = [read_tile(path) for path in args.tile]
    if grid is not None:
        for path, tile in zip(args.tile, tiles, strict=True):
            if not cut_from(tile.info, grid):
                raise InputError(
                    f"{path} was not cut from {args.geoid}; leave --geoid out, "
                    "or make the tile with `datumlink tile build --geoid`"
                )
    return tiles, grid


def advise_on_tiles(args: argparse.Namespace, tiles: list[Tile]) -> None:
    info = tiles[0].info
    if not args.tile and not info.lossless:
        geoid = " --geoid FILE" if args.geoid else ""
        note(
            f"note: the default tile, with a step of {info.step_text}, is "
            f"{info.rms_error_m:.2f} m rms from {info.model}; for full detail run "
            f"`datumlink tile build --bbox S W N E{geoid} -o area.dlt` and add `--tile area.dlt`"
        )
