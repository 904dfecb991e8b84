"""The board's `machine` module."""

import sys
import time

from sim_hardware import reset, watchdog
from sim_uart import UART

__all__ = ["SIMULATED", "UART", "WDT", "Pin", "freq", "idle", "reset", "soft_reset", "unique_id"]

SIMULATED = True
# Where this board differs from what datumcore/ports.py expects of its platform.
DATUMLINK_TRAITS: "dict[str, object]" = {
    "receiver": (0,),
    "consumer": (1,),
    "receiver_baud": 115200,
    "facts": {"simulated": True},
}

_FEED_MS = 20  # the hardware is told of a feed this often at most
_RP2_WATCHDOG_CONTROL = (0x40058000, 0x400D8000)  # of the RP2040 and the RP2350


class WDT:
    """It outlives a soft reset, and a new one only changes the timeout."""

    def __init__(self, id: int = 0, timeout: int = 5000) -> None:
        if id or timeout <= 0:
            raise ValueError("WDT(0) with a timeout over 0 is the only one")
        self._timeout_ms = timeout
        self._fed_ms = time.ticks_ms()
        watchdog(timeout)

    def feed(self) -> None:
        if time.ticks_diff(time.ticks_ms(), self._fed_ms) >= _FEED_MS:
            self._fed_ms = time.ticks_ms()
            watchdog(self._timeout_ms + _FEED_MS)


class _Registers:
    def __setitem__(self, address: int, value: int) -> None:
        if address not in _RP2_WATCHDOG_CONTROL or value:
            raise ValueError("only the clearing of rp2's watchdog is simulated")
        watchdog(0)


mem32 = _Registers()


class Pin:
    """Connected to nothing: it reads what was last written, or what it is pulled to."""

    IN, OUT, OPEN_DRAIN, ALT = 0, 1, 2, 3
    PULL_UP, PULL_DOWN = 1, 2

    def __init__(self, name: "int | str", mode: int = -1, pull: int = -1, value: int = 0) -> None:
        self._name = name
        self._level = 0
        self.init(mode, pull, value)

    def __repr__(self) -> str:
        return f"Pin({self._name})"

    def init(self, mode: int = -1, pull: int = -1, value: int = 0) -> None:
        self.value(value if mode == Pin.OUT else pull == Pin.PULL_UP)

    def value(self, level: object = None) -> "int | None":
        if level is None:
            return self._level
        self._level = 1 if level else 0
        return None

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    def toggle(self) -> None:
        self.value(not self._level)


def soft_reset() -> None:
    sys.exit()


def idle() -> None:
    time.sleep_ms(1)  # a board wakes at its next millisecond tick


def freq() -> int:
    return 125_000_000


def unique_id() -> bytes:
    return b"simboard"
