"""A live receiver: read without gaps, recorded as it comes, and found again if it is unplugged."""

import queue
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Self

from datumlink.errors import BoardError, InputError
from datumlink.link.ports import close_port, lasting_name, open_port, port_errors

_FIRST_BYTE_S = 6
_RETRY_S = 0.25
_WAIT_S = 0.1
_LONGEST_LINE = 1024
_BACKLOG_READS = 20_000
_READ_SIZE = 4096


class Receiver:
    """Reads in a thread, so that a board which is slow or still starting costs no input."""

    def __init__(
        self,
        port: str,
        baud: int,
        record: Path,
        duration_s: float | None,
        tell: Callable[[str], None],
    ) -> None:
        self.outages = 0
        self._port, self._baud, self._record_path, self._tell = port, baud, record, tell
        self._duration_s = duration_s
        self._stopped = threading.Event()
        self._reads: queue.Queue[bytes] = queue.Queue(_BACKLOG_READS)
        self._thread = threading.Thread(target=self._read, daemon=True)
        self._error: Exception | None = None
        self._size = 0

    def __enter__(self) -> Self:
        self._serial = open_port(self._port, self._baud)
        self._lasting_name = lasting_name(self._serial.port or self._port)
        try:
            # Written as it comes, not renamed at the end: a flat battery must not cost the day.
            self._record = self._record_path.open("ab", buffering=0)
        except OSError:
            close_port(self._serial)
            raise
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        self._thread.join()
        close_port(self._serial)
        self._record.close()
        if not self._size and self._record_path.is_file():
            self._record_path.unlink()

    def stop(self) -> None:
        """End the stream after what has been read. Safe in a signal handler."""
        self._stopped.set()

    def __iter__(self) -> Iterator[bytes]:
        """Whole lines where the stream has them, so that each sentence can be timed."""
        held = b""
        while self._thread.is_alive() or not self._reads.empty():
            try:
                held += self._reads.get(timeout=_WAIT_S)
                while len(held) < _READ_SIZE and not self._reads.empty():  # catch up in blocks
                    held += self._reads.get()
                end = held.rfind(b"\n") + 1
                end = len(held) if len(held) - end > _LONGEST_LINE else end
            except queue.Empty:
                end = len(held)
            if end:
                yield held[:end]
                held = held[end:]
        yield held
        if self._error:
            raise self._error

    def _read(self) -> None:
        start = time.monotonic()
        try:
            while not self._stopped.is_set():
                elapsed_s = time.monotonic() - start
                if self._duration_s is not None and elapsed_s >= self._duration_s:
                    return
                if not (self._size or self.outages) and elapsed_s > _FIRST_BYTE_S:
                    raise BoardError(
                        f"the receiver on {self._port} sends nothing; check its power and its port"
                    )
                if data := self._read_once():
                    self._keep(data)
        except Exception as error:
            self._error = error

    def _keep(self, data: bytes) -> None:
        self._size += len(data)
        try:
            self._record.write(data)
        except OSError as error:
            raise InputError(
                f"cannot record to {self._record_path}: {error.strerror}; choose another --record"
            ) from None
        try:
            self._reads.put_nowait(data)
        except queue.Full:
            self._tell("the board cannot keep up with the receiver, so the run ends here")
            self.stop()

    def _read_once(self) -> bytes:
        if not self._serial.is_open:
            self._reopen()
            return b""
        try:
            with port_errors(self._port):
                return self._serial.read(min(max(1, self._serial.in_waiting), _READ_SIZE))
        except BoardError:
            close_port(self._serial)
            self.outages += 1
            self._tell(f"lost the receiver on {self._port}; waiting for it to return")
            return b""

    def _reopen(self) -> None:
        self._stopped.wait(_RETRY_S)
        try:
            self._serial = open_port(self._lasting_name or self._port, self._baud)
        except BoardError:
            return
        self._tell("the receiver is back")
