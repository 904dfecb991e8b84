"""The console as a port that never waits. A read or write of more than a poll has promised would.

rp2 promises one byte, and single bytes cost it 35 us each. So a fast stream goes in whole USB
packets: while the FIFO holds only those, one free byte means room for another. That leaves a risk
of one wait, of 500 ms, if the host stops reading just as packets take over from bytes.
"""

import select
from time import ticks_add, ticks_diff, ticks_ms

from .compat import TYPE_CHECKING, viper

if TYPE_CHECKING:
    from typing import Any

_PACKET = 64
_TAIL_MS = 10  # the longest that less than a packet waits for more
_STALL_MS = 50
_READING_MS = 1000  # a host that has not stalled for so long is taken to be reading


def _poller(stream: "Any", event: int) -> "Any":
    poller = select.poll()
    poller.register(stream, event)
    poller.ipoll(0)  # the first call allocates
    return poller


class Usb:
    byte_us = 0  # as `Line` has it

    def __init__(self, source: "Any", sink: "Any", traits: "dict[str, Any]") -> None:
        self.turn: int = traits["turn"]
        self.flow_control: bool = traits["flow_control"]
        self.is_full = False  # at the last write
        self.is_pressed = False  # set while single bytes would be too slow
        self._promised: int = traits["promised"]
        self._bulk = traits["bulk_input"]
        self._source = source
        self._sink = sink
        self._byte = bytearray(1)
        self._readable = _poller(source, select.POLLIN)
        self._writable = _poller(sink, select.POLLOUT)
        self._start = self._at = self._end = 0  # of the write that is under way
        self._in_packets = False
        self._moved_ms = ticks_ms()
        self._stalled_ms = ticks_add(ticks_ms(), -_READING_MS)

    def wait(self, timeout_ms: int) -> None:
        """Until there is input, at the latest."""
        self._readable.ipoll(timeout_ms)

    def read(self, buffer: bytearray, wanted: int) -> int:
        if self._bulk:
            return self._bulk.readinto(buffer, wanted) or 0
        return self._read_bytes(buffer, wanted)

    def write(self, data: bytearray, start: int, count: int) -> int:
        """Returns how much was taken. Packets begin at multiples of their size in `data`."""
        if self.is_pressed and self._promised < _PACKET and self._is_host_reading():
            self._in_packets = True
        count = self._packets(start, count) if self._in_packets else min(count, self.turn)
        self._start = self._at = start
        self._end = start + count
        self._write_safely(data)
        self.is_full = self._at < self._end
        if self._at > start:
            self._moved_ms = ticks_ms()
        elif self.is_full and ticks_diff(ticks_ms(), self._moved_ms) > _STALL_MS:
            self._stalled_ms = ticks_ms()
        return self._at - start

    def _is_host_reading(self) -> bool:
        return not 0 <= ticks_diff(ticks_ms(), self._stalled_ms) < _READING_MS

    def _packets(self, start: int, count: int) -> int:
        """How much to write now, so as to reach the start of a packet and then keep to them."""
        if start % _PACKET:
            return min(count, -start % _PACKET)
        if count >= _PACKET:
            return count - count % _PACKET
        if not self.is_pressed and ticks_diff(ticks_ms(), self._moved_ms) < _TAIL_MS:
            return 0
        self._in_packets = False
        return count

    @viper
    def _read_bytes(self, buffer: bytearray, wanted: int) -> int:
        byte: bytearray = self._byte
        count = 0
        while count < wanted:
            taken = 0
            for _ in self._readable.ipoll(0):
                taken = self._source.readinto(byte)
            if not taken:
                break
            buffer[count] = byte[0]
            count += 1
        return count

    def _write_safely(self, data: bytearray) -> None:
        try:
            self._write_pieces(data, self._at, self._end)
        except OSError:
            if self._at == self._start:  # or else the caller would send some bytes twice
                raise

    @viper
    def _write_pieces(self, data: bytearray, at: int, end: int) -> None:
        piece = self._promised
        if self._in_packets:
            piece = piece if at % _PACKET else _PACKET
        while at < end:
            taken = 0
            for _ in self._writable.ipoll(0):
                taken = self._sink.write(data, at, min(piece, end - at))
            if not taken:
                break
            at += taken
            self._at = at
