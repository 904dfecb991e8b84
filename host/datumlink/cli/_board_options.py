"""The options that `build` and `flash` share, and the installation that they ask for."""

import argparse
import re
import sys
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from datumlink.cli._board_tiles import add_near_option, tiles_from_args
from datumlink.cli._fix_options import add_fix_options, settings_from_args
from datumlink.errors import InputError
from datumlink.installer.installed import Installed
from datumlink.installer.order import Order
from datumlink.link.wiring import LINE_KEYS, SIDES, default_baud
from datumlink.settings import STREAM_RULES

PORT_HELP = "a device, an mpremote shortcut (auto, id:SERIAL, a0) or a pyserial URL"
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
    for option, text in (
        ("--watchdog", "have the hardware watchdog restart the board if the bridge hangs"),
        ("--geocentric", "add datumcore's BLH <-> XYZ and Helmert pieces, for your own firmware"),
    ):
        parser.add_argument(option, action="store_true", help=text)
    add_near_option(parser)
    add_fix_options(parser)
    group = parser.add_argument_group(
        "wiring", "UARTs and pins default by board; see docs/boards.md. TX and RX are the board's."
    )
    group.add_argument(
        "--consumer", choices=("uart", "usb"), help="where converted data goes (default: uart)"
    )
    for side in SIDES:
        group.add_argument(
            f"--{side}-baud", type=baud_rate, metavar="N", help=f"(default: {default_baud(side)})"
        )
        group.add_argument(f"--{side}-uart", type=_uart, metavar="N", help="the UART's number")
        for pin, way in (("tx", "sends to"), ("rx", "listens to")):
            group.add_argument(
                f"--{side}-{pin}", type=_pin, metavar="PIN", help=f"the pin that {way} the {side}"
            )


def order_from_args(args: argparse.Namespace, kept: Installed | None = None) -> Order:
    """What the options ask for. Whatever they leave open is as in `kept`, or else the default."""
    wiring = _wiring(args, kept.config.wiring if kept else {})
    settings = settings_from_args(args, kept.config.settings if kept else None)
    tiles, grid = tiles_from_args(args, settings.route, kept)
    return Order(
        replace(settings, rules=STREAM_RULES),
        tiles,
        wiring,
        grid,
        bytecode=args.bytecode or bool(kept and kept.bytecode),
        geocentric=args.geocentric or bool(kept and kept.geocentric),
    )


def _wiring(args: argparse.Namespace, kept: Mapping[str, Any]) -> dict[str, Any]:
    """Only what was given, now or before: the board knows its own defaults."""
    wiring: dict[str, Any] = {}
    output = args.consumer or kept.get("output", "uart")
    for side in SIDES:
        values = {key: getattr(args, f"{side}_{key}") for key in LINE_KEYS}
        given = {key: value for key, value in values.items() if value is not None}
        line = kept.get(side, {})
        if (side, output) == ("consumer", "usb"):
            if given:
                cure = "leave one of them out" if args.consumer else "add --consumer uart"
                option = f"--consumer-{next(iter(given))}"
                raise InputError(f"{option} has no meaning with --consumer usb; {cure}")
        elif line or given:
            wiring[side] = line | given
    if output == "usb":
        wiring["output"] = output
    if args.watchdog or kept.get("watchdog"):
        wiring["watchdog"] = True
    for kind, keys in (("UART", ("uart",)), ("pin", ("tx", "rx"))):
        used = [wiring[s][k] for s in SIDES for k in keys if k in wiring.get(s, ())]
        for value in used:
            if used.count(value) > 1:
                raise InputError(f"{kind} {value} is given twice; each use needs its own")
    return wiring
