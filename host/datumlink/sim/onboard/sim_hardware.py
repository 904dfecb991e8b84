"""Requests to the host process that plays the board's hardware (`_hardware.py`)."""

import select
import struct

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_request = bytearray(12)  # kind, serial number, UART, unused, two values
_answer = bytearray(1)
_channel: "Any" = None
_has_listened = False


def watch(pipe: "Any") -> "select.poll":
    """A poller whose `ipoll` waits for input on `pipe` and does not allocate."""
    poller = select.poll()
    poller.register(pipe, select.POLLIN)
    poller.ipoll(0)  # only the first call does
    return poller


def connect(fd: int) -> None:
    global _channel
    _channel = open(fd, "r+b")  # noqa: SIM115


def request(kind: str, first: int = 0, second: int = 0, uart: int = 0) -> None:
    """Return once the hardware has acted, as a write to a register would."""
    # Ctrl-C can abandon a request; the serial number tells its late answer from this one's.
    serial = (_request[1] + 1) & 0xFF
    struct.pack_into("<BBBBii", _request, 0, ord(kind), serial, uart, 0, first, second)
    _channel.write(_request)
    while True:
        if not _channel.readinto(_answer):
            raise SystemExit
        if _answer[0] == serial:
            return


def kbd_intr(char: int) -> None:
    request("K", char)


def listen() -> None:
    """A program is looking for input, so it has started up."""
    global _has_listened
    if not _has_listened:
        _has_listened = True
        request("L")


def start_file(interrupt_char: int) -> None:
    request("F", interrupt_char)


def end_program() -> None:
    """Switch Ctrl-C off, as `kbd_intr(-1)` would, but let no waiting Ctrl-C through."""
    request("E", -1)


def watchdog(timeout_ms: int) -> None:
    """Reset the board unless this is called again within that time. 0 switches it off."""
    request("W", timeout_ms)


def reset() -> None:
    request("R")


def soft_reset(raw_repl: bool) -> None:
    request("S", raw_repl)
