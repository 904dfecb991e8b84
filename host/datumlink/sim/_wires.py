"""The board's UARTs: pseudo-terminals on the outside, pipes towards MicroPython."""

import errno
import os
import select
import sys
import time
import tty
from contextlib import suppress

_CHUNK_BYTES = 4096


def read_some(fd: int, size: int = _CHUNK_BYTES) -> bytes:
    try:
        return os.read(fd, size)
    except OSError as error:  # EIO: a terminal that nobody has open
        if error.errno not in (errno.EAGAIN, errno.EIO):
            raise
        return b""


def write_some(fd: int, data: bytes) -> int:
    try:
        return os.write(fd, data)
    except BlockingIOError:
        return 0


def drain(fd: int) -> None:
    while read_some(fd):
        pass


class Pipe:
    """Both ends stay open here, so it outlives each MicroPython process."""

    def __init__(self, blocking_writes: bool = False) -> None:
        self.out, self.into = os.pipe()
        os.set_blocking(self.out, False)
        os.set_blocking(self.into, blocking_writes)


class Terminal:
    """With `senses_user` it can tell, on Linux, whether a program has it open, as DTR does."""

    def __init__(self, senses_user: bool = False) -> None:
        self.fd, user_fd = os.openpty()
        tty.setraw(user_fd)
        os.set_blocking(self.fd, False)
        self.name = os.ttyname(user_fd)
        # While the user's end is closed, ours polls as hung up.
        self._fds = [self.fd, user_fd]
        if senses_user and sys.platform == "linux":
            os.close(self._fds.pop())
        self._poller = select.poll()
        self._poller.register(self.fd, 0)

    def has_user(self) -> bool:
        return len(self._fds) > 1 or not self._poller.poll(0)

    def close(self) -> None:
        for fd in self._fds:
            os.close(fd)


class Wire:
    """One direction of a UART. It has no flow control: what the far end cannot take is lost."""

    def __init__(self, source: int, sink: int, receipts: int | None = None) -> None:
        self.source = source
        self._sink = sink
        self._receipts = receipts
        self.bytes_per_s = 0  # 0 while the UART is off
        self.burst_bytes = _CHUNK_BYTES
        self.busy = False
        self._due = 0.0

    def advance(self, elapsed_s: float) -> None:
        if self.bytes_per_s:
            self._due = min(self._due + elapsed_s * self.bytes_per_s, self.burst_bytes)
        else:
            self._due = _CHUNK_BYTES
        if self._due < 1:
            return
        data = read_some(self.source, int(self._due))
        if self.bytes_per_s:
            write_some(self._sink, data)
        if self._receipts is not None:
            write_some(self._receipts, data)
        self.busy = len(data) == int(self._due)
        self._due %= 1


class Uart:
    def __init__(self) -> None:
        self.terminal = Terminal()
        self._pipes = arrived, send, receipts = Pipe(), Pipe(), Pipe()
        self.board_fds = (arrived.out, send.into, receipts.out)
        self.rx = Wire(self.terminal.fd, arrived.into)
        self.tx = Wire(send.out, self.terminal.fd, receipts.into)

    def configure(self, bytes_per_s: int, rxbuf_bytes: int) -> None:
        self.rx.bytes_per_s = self.tx.bytes_per_s = bytes_per_s
        # Bytes move in steps, and one step must not overrun a board that is keeping up.
        self.rx.burst_bytes = rxbuf_bytes // 2

    def reset(self) -> None:
        self.configure(0, 0)
        for pipe in self._pipes:
            drain(pipe.out)


class LineClock:
    """Time on the wires. It stands still while the host keeps MicroPython off the processor.

    Otherwise a busy host would cause overruns that the firmware is not to blame for.
    """

    _LONGEST_STEP_S = 0.005

    def __init__(self, pid: int) -> None:
        self._pid = pid
        self._wall_s = time.monotonic()
        self._cpu_s = 0.0

    def step_s(self) -> float:
        before_s, self._wall_s = self._wall_s, time.monotonic()
        step_s = min(self._wall_s - before_s, self._LONGEST_STEP_S)
        with suppress(OSError), open(f"/proc/{self._pid}/stat", "rb") as status:  # Linux only
            runnable = status.read().rpartition(b") ")[2].startswith(b"R")
            process_clock = ~self._pid << 3 | 2  # what clock_getcpuclockid gives
            before_s, self._cpu_s = self._cpu_s, time.clock_gettime(process_clock)
            if runnable:
                step_s = min(self._cpu_s - before_s, self._LONGEST_STEP_S)
        return step_s
