"""What differs between boards, and the opening of their UARTs. Needed only at the start."""

import sys

import machine

from .compat import TYPE_CHECKING
from .console import IS_NATIVE
from .ports import BYTE_BITS, Line, close_lines

if TYPE_CHECKING:
    from typing import Any

_BURST_MS = 20  # two ticks of an esp32's clock; an stm32 waits while a burst goes out
_DEFAULT_TXBUF = 256
_MIN_RXBUF = 1024
_MAX_RXBUF = 6144
_MAX_CORRECTIONS_RXBUF = 2048  # they seldom fill a fast line


def board_traits() -> "dict[str, Any]":
    """What is known of this board. Its `machine.DATUMLINK_TRAITS`, if any, has the last word."""
    traits: "dict[str, Any]" = {
        "receiver": (0,),  # UART, TX pin and RX pin
        "consumer": (1,),
        "receiver_baud": 9600,
        "rxbuf_ms": 150 if IS_NATIVE else 350,  # past the slowest job, a status reply
        "max_txbuf": 0,  # 0 if `UART` has no such argument
        "promised": 1,  # bytes that a console takes without a wait, once it polls as writable
        "turn": 128,  # console bytes in one turn of the loop
        "flow_control": True,  # the host waits while the console is not read
        "bulk_input": None,  # the console's input as a stream that returns what it has
        "facts": {"simulated": False},  # for the status reply
    }
    if sys.platform == "rp2":
        traits.update(receiver=(0, 0, 1), consumer=(1, 4, 5), max_txbuf=1024)
    elif sys.platform == "esp32":
        traits.update(receiver=(1, 33, 32), consumer=(2, 26, 27), max_txbuf=4096)
        traits.update(promised=64, flow_control=False, rxbuf_ms=350)
    elif sys.platform == "pyboard":  # the UART fixes the pins
        traits.update(receiver=(1,), consumer=(6,), promised=128)
    traits.update(getattr(machine, "DATUMLINK_TRAITS", {}))
    return traits


def _choose(wiring: "dict[str, Any]", side: str, traits: "dict[str, Any]") -> "dict[str, Any]":
    """Complete `wiring[side]` with the board's defaults."""
    default = dict(zip(("uart", "tx", "rx"), traits[side]))
    given = wiring.get(side, {})
    chosen = {"baud": traits["receiver_baud"] if side == "receiver" else 115200}
    # Another UART has other pins. On esp32 any will do, and UART 1's own are those of the flash.
    if given.get("uart", default["uart"]) == default["uart"] or sys.platform == "esp32":
        chosen.update(default)
    chosen.update(given)
    wiring[side] = chosen
    return chosen


def _open(side: str, chosen: "dict[str, Any]", traits: "dict[str, Any]") -> Line:
    baud = chosen["baud"]
    bytes_per_s = baud // BYTE_BITS
    rxbuf = max(bytes_per_s * traits["rxbuf_ms"] // 1000, _MIN_RXBUF)
    rxbuf = min(rxbuf, _MAX_RXBUF if side == "receiver" else _MAX_CORRECTIONS_RXBUF)
    burst = min(bytes_per_s * _BURST_MS // 1000 + 1, traits["max_txbuf"] or _DEFAULT_TXBUF)
    try:
        options: "Any" = {key: machine.Pin(chosen[key]) for key in ("tx", "rx") if key in chosen}
        if burst > _DEFAULT_TXBUF:
            options["txbuf"] = burst
        uart = machine.UART(chosen["uart"], baudrate=baud, rxbuf=rxbuf, **options)
    except (ValueError, TypeError, OSError) as error:
        raise ValueError(f"{side} {chosen}: {error}")  # noqa: B904 (no chaining here)
    return Line(uart, baud, rxbuf, burst)


def open_lines(wiring: "dict[str, Any]", traits: "dict[str, Any]") -> "list[Line]":
    """The receiver's line, then the consumer's unless that is USB. `wiring` gains the defaults."""
    sides = ("receiver",) if wiring.get("output") == "usb" else ("receiver", "consumer")
    choices = [_choose(wiring, side, traits) for side in sides]
    # One side may have been given what the other has by default, and a port would not object.
    used = [chosen[key] for chosen in choices for key in ("tx", "rx") if key in chosen]
    used += [("uart", chosen.get("uart")) for chosen in choices]
    if len(set(used)) < len(used):
        raise ValueError(f"UART or pin used twice: {wiring}")
    lines = []
    try:
        for side in sides:
            lines.append(_open(side, wiring[side], traits))
    except BaseException:
        close_lines(lines)
        raise
    return lines
