"""A UART as a port that never waits."""

from time import ticks_diff, ticks_ms

from . import IN_SIZE
from .compat import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Any

BYTE_BITS = 10
_BYTE = 1000 * BYTE_BITS  # in baud x ms
_LONG_MS = 100  # enough to earn any burst
_FIFO_SIZE = 128  # an esp32 fills its ring a FIFO at a time, so it can be full this far short


class Line:
    """It is given bytes no faster than it sends them, because a full UART would block."""

    def __init__(self, uart: "Any", baud: int, rxbuf: int, burst: int) -> None:
        self.uart = uart
        self.rxbuf = rxbuf
        self.byte_us = 1000 * _BYTE // baud
        self.overruns = 0  # times that the input ring was found full
        self.left = 0  # bytes that the last read left in that ring
        self._baud = baud
        self._max_credit = burst * _BYTE
        self._credit = 0
        self._last_ms = ticks_ms()

    def read(self, buffer: bytearray) -> int:
        waiting: int = self.uart.any()
        count = 0
        if waiting:
            if waiting > self.rxbuf - _FIFO_SIZE:
                self.overruns += 1
            # Asking for more than is there would wait for it.
            count = self.uart.readinto(buffer, waiting if waiting < IN_SIZE else IN_SIZE) or 0
        self.left = waiting - count
        return count

    def write(self, data: bytearray, start: int, count: int) -> int:
        self._earn()
        if count * _BYTE > self._credit:
            count = self._credit // _BYTE
        if count:
            count = self.uart.write(data, start, count) or 0
            self._credit -= count * _BYTE
        return count

    def _earn(self) -> None:
        now_ms = ticks_ms()
        elapsed_ms = ticks_diff(now_ms, self._last_ms)
        self._last_ms = now_ms
        credit = self._credit + self._baud * (
            elapsed_ms if 0 <= elapsed_ms < _LONG_MS else _LONG_MS
        )
        self._credit = credit if credit < self._max_credit else self._max_credit


def close_lines(lines: "list[Line]") -> None:
    """Up to rp2 1.23, an open UART outlives a soft reset and writes into the freed heap."""
    while lines:
        lines.pop().uart.deinit()
