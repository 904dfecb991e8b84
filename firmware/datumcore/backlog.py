"""Bytes that wait for a port. What cannot be sent is lost in whole messages, and counted.

    ring:  | batch | batch | batch | an unfinished message |
           ^ _base     ^ _sent     ^ _whole                ^ _size

A batch is some whole messages that came together, and has their time of arrival. The marks count
from `_base`, which moves on when the oldest batch is done with. At all times
`taken == sent + dropped + waiting()`.
"""

from time import ticks_diff, ticks_ms

from .boundaries import Framer
from .compat import TYPE_CHECKING
from .writer import put_bytes

if TYPE_CHECKING:
    from .ports import Line
    from .usb import Usb

_WRAP = 0x3FFFFFFF  # counts wrap while they are small integers
_CAPACITY = 4096
_BATCHES = 32
_BATCH_MS = 40  # what comes within this time may share a batch, so that the batches last a second
_BATCH_SIZE = 128  # a batch this large is not added to, so that the batches can fill the ring
_LONGEST = 1280  # past any line or RTCM3 frame: more without an end is noise, and is cut anywhere
_MAX_AGE_MS = 950  # the port's own buffer and the loop take the rest of a second
_FIX_SIZE = 100
_MAX_FIX_MS = 500  # so that the slowest line carries something


def add(total: int, count: int) -> int:
    """Their sum, wrapped. No step passes 2^30, which would allocate."""
    return (total - _WRAP - 1 + count) & _WRAP


class Backlog:
    """If `perishable`, a message is dropped rather than reach the far end over a second old."""

    def __init__(self, port: "Line | Usb", perishable: bool) -> None:
        self.taken = self.sent = self.dropped = 0
        self._port = port
        self._perishable = perishable
        self._framer = Framer()
        self._ring = bytearray(_CAPACITY)
        self._base = self._sent = self._whole = self._size = 0
        self._ready = 0  # bytes up to this mark may be sent
        self._stop = 0  # where the message ends that was under way as its batch went stale
        self._sizes = [0] * _BATCHES  # a ring of batches
        self._times_ms = [ticks_ms()] * _BATCHES
        self._oldest = self._batches = 0
        self._unfinished = 0  # bytes of the unfinished message so far, kept or not
        self._losing = False  # that message found no room

    def waiting(self) -> int:
        return self._size - self._sent

    def room(self) -> int:
        return _CAPACITY - self._size

    def put(self, data: bytearray, count: int, whole: int) -> None:
        """Add data[:count], in which a message ends at `whole` unless that is 0."""
        self.taken = add(self.taken, count)
        if whole:
            self._append(data, 0, whole)
            self.end_message()
        if whole < count:
            self._append(data, whole, count)
            if self._unfinished > _LONGEST:
                self.end_message()

    def release(self) -> None:
        """Let the unfinished message go as far as it has come."""
        self._ready = self._size

    def take_back(self) -> None:
        """Drop what has not been sent of the unfinished message."""
        self._ready = max(self._sent, self._whole)
        self.dropped = add(self.dropped, self._size - self._ready)
        self._size = self._ready

    def end_message(self) -> None:
        self._unfinished = 0
        self._losing = False
        if self._size > self._whole:
            self._add_batch(self._size - self._whole)
            self._ready = self._whole = self._size
            self._retire()  # it may have been sent already

    def send(self) -> int:
        """Give the port what it takes now. Returns how many bytes have stopped waiting."""
        if self._sent == self._ready:
            return 0
        if self._perishable and self._batches and (self._stop or self._is_stale()):
            count = self._finish_stale()
        else:
            count = self._write(self._ready)
        self._retire()
        return count

    def _append(self, data: bytearray, start: int, end: int) -> None:
        self._unfinished += end - start
        if self._losing or self._size + end - start > _CAPACITY:
            self._losing = True
            self.take_back()
            self.dropped = add(self.dropped, end - start)
        else:
            _put_round(self._ring, (self._base + self._size) % _CAPACITY, data, start, end)
            self._size += end - start

    def _add_batch(self, size: int) -> None:
        at = (self._oldest + self._batches - 1) % _BATCHES
        if self._batches == _BATCHES or self._can_join(at):
            self._sizes[at] += size
        else:
            at = (at + 1) % _BATCHES
            self._sizes[at] = size
            self._times_ms[at] = ticks_ms()
            self._batches += 1

    def _can_join(self, at: int) -> bool:
        if not self._batches or self._sizes[at] >= _BATCH_SIZE:
            return False
        return not self._perishable or self._is_younger(at, _BATCH_MS)

    def _is_younger(self, at: int, age_ms: int) -> bool:
        return 0 <= ticks_diff(ticks_ms(), self._times_ms[at]) < age_ms

    def _retire(self) -> None:
        """Free the batches that have been sent."""
        while self._batches and self._sizes[self._oldest] <= self._sent:
            size = self._sizes[self._oldest]
            self._oldest = (self._oldest + 1) % _BATCHES
            self._batches -= 1
            self._base = (self._base + size) % _CAPACITY
            self._sent -= size
            self._ready -= size
            self._whole -= size
            self._size -= size
            self._stop = 0

    def _write(self, end: int) -> int:
        at = (self._base + self._sent) % _CAPACITY
        count = min(end - self._sent, _CAPACITY - at)
        count = self._port.write(self._ring, at, count)
        self._sent += count
        self.sent = add(self.sent, count)
        return count

    def _is_stale(self) -> bool:
        """Whether a fix from the oldest batch, begun now, would be too old by its last byte."""
        size = min(self._sizes[self._oldest] - self._sent, _FIX_SIZE)
        line_ms = min(size * self._port.byte_us // 1000, _MAX_FIX_MS)
        return not self._is_younger(self._oldest, _MAX_AGE_MS - line_ms)

    def _finish_stale(self) -> int:
        """Send the rest of the message that is under way, then drop the rest of its batch."""
        if not self._stop:
            self._stop = self._end_of_message()
        if self._sent < self._stop:
            return self._write(self._stop)
        count = self._sizes[self._oldest] - self._sent
        self._sent += count
        self.dropped = add(self.dropped, count)
        return count

    def _end_of_message(self) -> int:
        """The first boundary in the oldest batch that is not before `_sent`."""
        size = self._sizes[self._oldest]
        self._framer.reset()
        done = 0
        while done < size:
            at = (self._base + done) % _CAPACITY
            end = min(at + size - done, _CAPACITY)
            found = self._framer.next_end(self._ring, at, end)
            done += (found or end) - at
            if found and done >= self._sent:
                break
        return done if self._sent else 0


def _put_round(ring: bytearray, at: int, data: bytearray, start: int, end: int) -> None:
    """Copy data[start:end] to ring[at:], and go on at the ring's start."""
    if at + end - start > _CAPACITY:
        put_bytes(ring, 0, data, start + _CAPACITY - at, end)
        end = start + _CAPACITY - at
    put_bytes(ring, at, data, start, end)
