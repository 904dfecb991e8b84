"""The two directions, each from its source into a backlog. `step` is a job of the loop."""

from time import ticks_diff, ticks_ms

from . import IN_SIZE
from .backlog import Backlog, wrapped_sum
from .boundaries import Framer, first_start
from .compat import TYPE_CHECKING
from .writer import put_bytes

if TYPE_CHECKING:
    from typing import Any

    from .ports import Line

# What a job reports. The loop rests unless one has more to do, since large pieces cost less.
NOTHING = 0
MOVED = 1
MORE = 3

_PAUSE_MS = 20  # a silence that lets an unfinished message go on, as it may have no known end
# Flushing in mid-sentence would let it out in the old datum, so the line must be truly idle.
_IDLE_MS = 500
_NO_CALL = -1


class Inbound:
    """From the receiver, through the core, into `backlog`."""

    def __init__(
        self, line: "Line", bridge: "Any", backlog: Backlog, piece: bytearray, output: bytearray
    ) -> None:
        self.received = self.skipped = 0
        self.piece_size = 0  # in the last step
        self._line = line
        self._bridge = bridge
        self._backlog = backlog
        self._piece = piece
        self._output = output
        self._heard_ms = ticks_ms()
        self._in_core = _NO_CALL  # or the bytes given in a call that has not returned
        self._is_after_gap = False

    def step(self) -> int:
        if self._in_core != _NO_CALL:  # it raised
            self._break_off(self._in_core)
        line = self._line
        count = self.piece_size = self._read()
        if not count:
            return MORE if line.left else self._idle()
        if line.left > line.rxbuf - 2 * IN_SIZE:
            self._shed(count)
        else:
            self._convert(self._rejoin(count) if self._is_after_gap else count)
        self._heard_ms = ticks_ms()
        return MORE if line.left >= IN_SIZE else MOVED

    def _read(self) -> int:
        count = self._line.read(self._piece)
        self.received = wrapped_sum(self.received, count)
        return count

    def _convert(self, count: int) -> None:
        self._in_core = count
        count = self._bridge.feed(self._piece, count, self._output)
        self._in_core = _NO_CALL
        if count:
            self._backlog.put(self._output, count, self._bridge.whole_size)

    def _idle(self) -> int:
        silent_ms = ticks_diff(ticks_ms(), self._heard_ms)
        if silent_ms > _IDLE_MS:
            self._heard_ms = ticks_ms()
            self._is_after_gap = False
            self._in_core = 0
            self._backlog.put(self._output, self._bridge.flush(self._output), 0)
            self._in_core = _NO_CALL
            self._backlog.end_message()
        elif silent_ms > _PAUSE_MS:
            self._backlog.release()
        return NOTHING

    def _shed(self, count: int) -> None:
        """Empty a ring that is as good as full. Its overrun would splice sentences in silence."""
        limit = 2 * self._line.rxbuf  # should bytes come as fast as they are read
        while self._line.left and count < limit:
            count += self._read()
        self._break_off(count)

    def _break_off(self, count: int) -> None:
        """`count` bytes were lost, and the message before them must not join the one after."""
        self._in_core = _NO_CALL
        self.skipped = wrapped_sum(self.skipped, count + self._bridge.recover())
        self._backlog.take_back(0)
        self._backlog.end_message()
        self._is_after_gap = True

    def _rejoin(self, count: int) -> int:
        """Skip the rest of the message that the gap cut. Returns what is left of the piece."""
        start = first_start(self._piece, count)
        self.skipped = wrapped_sum(self.skipped, start)
        self._is_after_gap = start == count
        return put_bytes(self._piece, 0, self._piece, start, count)


class Corrections:
    """From the consumer, unchanged, into `backlog`. `line` is None if they come by the console."""

    def __init__(self, line: "Line | None", backlog: Backlog, piece: bytearray) -> None:
        self._line = line
        self._backlog = backlog
        self._piece = piece
        self._framer = Framer()
        self._heard_ms = ticks_ms()

    def step(self) -> int:
        line = self._line
        if line and (count := line.read(self._piece)):
            self.put(self._piece, count)
            self._backlog.send()
            return MORE if line.left else MOVED
        return MOVED if self._backlog.send() else NOTHING

    def put(self, data: bytearray, count: int) -> None:
        if not 0 <= ticks_diff(ticks_ms(), self._heard_ms) <= _IDLE_MS:
            self._framer.reset()
            self._backlog.end_message()
        self._heard_ms = ticks_ms()
        self._backlog.put(data, count, self._whole_size(data, count))
        self._backlog.release()  # a long frame would be late if it waited for its end

    def _whole_size(self, data: bytearray, count: int) -> int:
        whole = 0
        while end := self._framer.next_end(data, whole, count):
            whole = end
        return whole
