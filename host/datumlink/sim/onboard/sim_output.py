"""The console's output: a small FIFO, for whose room a write waits. And a `poll` that knows it."""

import io
import select
import sys

from sim_hardware import listen, watch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_GET_FILENO = 10
_TIMEOUT_MS = 500

_pipe = sys.stdout.buffer
_scratch = bytearray(256)


class _BinaryOutput(io.IOBase):
    def connect(self, receipts_fd: int, model: "dict[str, Any]") -> None:
        """The hardware gives one receipt for each byte that has left the FIFO."""
        self.model = model
        self._receipts = open(receipts_fd, "rb")  # noqa: SIM115
        self._departure = watch(self._receipts)
        self._room = self._fifo_bytes = model["fifo_bytes"]
        self._gave_up = False

    def ioctl(self, request: int, _argument: int) -> int:
        return 1 if request == _GET_FILENO else -1

    def has_room(self, size: int) -> bool:
        while self._room < size and (count := self._receipts.readinto(_scratch)):
            self._room = min(self._room + count, self._fifo_bytes)
            self._gave_up = False
        return bool(self._room >= size)

    def write(self, data: bytes, first: int = -1, second: int = -1) -> int:
        """`write(data)`, `write(data, size)` or `write(data, offset, size)`."""
        if isinstance(data, str):
            data = data.encode()
        start = 0 if second < 0 else first
        size = first if second < 0 else second
        if not 0 <= size <= len(data) - start:
            size = len(data) - start
        done = 0
        while done < size and self._await_room():
            count = _pipe.write(data, start + done, min(self._room, size - done)) or 0
            self._room -= count
            done += count
        return done

    def _await_room(self) -> bool:
        if not self.has_room(1) and not self._gave_up:
            self._departure.ipoll(_TIMEOUT_MS)
            # Only the named ports wait again at every write.
            self._gave_up = not self.model["platform"]
        return self.has_room(1)


output = _BinaryOutput()


class Poll:
    """`select.poll`, with the port's tick, and writable only when the FIFO says so."""

    def __init__(self) -> None:
        self._poller = select.poll()
        self._output: Any = None  # the console's output, if it is polled for room

    def register(self, stream: "Any", events: int = select.POLLIN | select.POLLOUT) -> None:
        self._poller.register(stream, events)
        self.modify(stream, events)

    def modify(self, stream: "Any", events: int) -> None:
        self._poller.modify(stream, events)
        if getattr(stream, "buffer", stream) is output:
            self._output = stream if events & select.POLLOUT else None

    def unregister(self, stream: "Any") -> None:
        self._poller.unregister(stream)
        if stream is self._output:
            self._output = None

    def poll(self, timeout_ms: "int | None" = -1) -> "Any":
        return self._poller.poll(self._prepare(timeout_ms))

    def ipoll(self, timeout_ms: "int | None" = -1, flags: int = 0) -> "Any":
        return self._poller.ipoll(self._prepare(timeout_ms), flags)

    def _prepare(self, timeout_ms: "int | None") -> int:
        """Wait while the FIFO is full and nothing else is ready. Returns the time that is left."""
        listen()
        left_ms = -1 if timeout_ms is None else timeout_ms
        if left_ms > 0:
            left_ms += -left_ms % output.model["tick_ms"]
        while self._output:
            writable = output.has_room(output.model["writable_bytes"])
            self._poller.modify(self._output, select.POLLOUT if writable else 0)
            if writable or not left_ms or self._poller.poll(1):
                break
            left_ms -= 1
        return left_ms
