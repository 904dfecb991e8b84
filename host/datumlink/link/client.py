"""The host's end of the console protocol: a board's status, and a stream through its bench."""

import struct
import time
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Self

from datumlink.errors import BoardError
from datumlink.link import protocol
from datumlink.link.ports import close_port, open_port, port_errors
from datumlink.link.repl import SilenceError
from datumlink.link.status import Status
from datumlink.link.stopped import restart_bridge

__all__ = ["BenchSession", "Link", "Status"]

_REPLY_S = 5.0
_KNOCKS = 5
_KNOCK_S = 1.1  # longer than the bridge waits for the rest of a request that was cut off
_RAW_PROMPT = b"\x04>"
_IDLE_READ_SIZE = 4096
# Requests in flight must fit the console's input: rp2's 512 bytes, or 260. A pipe holds far more.
_WINDOWS = {"rp2": 2, "esp32": 1, "pyboard": 1}


class Link:
    """A connection to a running bridge; use it in a `with` block. Failures raise BoardError.

    A bridge that is installed but stopped at the REPL is started, and `restarted` is then true.
    """

    def __init__(self, port: str) -> None:
        self.port = port
        self.restarted = False
        self._received = bytearray()
        self._serial = open_port(port)
        try:
            with port_errors(port):
                greeting = self._greet()
            status = self._parse_status(greeting)
        except BaseException:
            self.close()
            raise
        self._counter_names = tuple(status.counters)
        self._window = _WINDOWS.get(status.platform, 8 if status.simulated else 1)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        close_port(self._serial)

    def status(self) -> Status:
        return self._parse_status(self._ask(protocol.STATUS))

    def idle(self, duration_s: float) -> None:
        """Wait, and meanwhile take what the board sends, as its USB consumer would."""
        deadline = time.monotonic() + duration_s
        with port_errors(self.port):
            while time.monotonic() < deadline:
                self._serial.read(_IDLE_READ_SIZE)

    @contextmanager
    def bench(self) -> Iterator["BenchSession"]:
        """A fresh stream through the board's core. The field stream runs on, undisturbed."""
        self._ask(protocol.BEGIN)
        yield BenchSession(self)

    def _parse_status(self, body: bytes) -> Status:
        try:
            return Status._from_reply(body)
        except (ValueError, KeyError, TypeError) as error:
            raise BoardError(
                f"cannot read the status of {self.port} ({error}); run `datumlink flash` again"
            ) from None

    def _greet(self) -> bytes:
        while (body := self._knock()) is None:
            restart_bridge(self._serial, self.port, tried_before=self.restarted)
            self.restarted = True
        return body

    def _knock(self) -> bytes | None:
        """Ask for the status until the bridge, which may be starting, answers. None if a REPL does.

        The request is a printable comment, so it harms neither a REPL nor another program.
        """
        tag = protocol.new_tag()
        request = protocol.encode_request(tag, protocol.STATUS)
        heard = bytearray()
        for attempt in range(_KNOCKS):
            # An ordinary prompt echoes. A raw one says nothing until Ctrl-D.
            self._serial.write(request + (b"\x04" if attempt else b""))
            deadline = time.monotonic() + _KNOCK_S
            while time.monotonic() < deadline:
                data = self._serial.read(max(1, self._serial.in_waiting))
                heard += data
                if protocol.TALK_KEY + tag in heard or (not data and heard.endswith(_RAW_PROMPT)):
                    return None
                if tag in heard:
                    self._received = heard
                    return self._await(tag)
        self._serial.write(b"\x15")  # Ctrl-U: a prompt that reads our requests later erases them
        problem = f"no answer from {self.port}"
        if heard:
            problem = f"{self.port} sends data but is not a datumlink bridge"
        raise SilenceError(
            f"{problem}; check that it is the board's console port, then reset the board or run "
            f"`datumlink flash {self.port}` (with --replace-main if it runs a main.py of yours)"
        )

    def _ask(self, command: bytes, payloads: Iterable[bytes] = (b"",)) -> bytes:
        """Send one request for each payload, a window at a time, and join the replies."""
        waiting: deque[bytes] = deque()
        bodies = []
        with port_errors(self.port):
            for payload in payloads:
                if len(waiting) == self._window:
                    bodies.append(self._await(waiting.popleft()))
                waiting.append(protocol.new_tag())
                self._serial.write(protocol.encode_request(waiting[-1], command, payload))
            bodies += [self._await(tag) for tag in waiting]
        return b"".join(bodies)

    def _await(self, tag: bytes) -> bytes:
        deadline = time.monotonic() + _REPLY_S
        while isinstance(reply := protocol.take_reply(self._received, tag), int):
            if time.monotonic() > deadline:
                raise BoardError(
                    f"the board on {self.port} stopped answering; it may have been reset, "
                    "so check its power and cable"
                )
            self._received += self._serial.read(max(reply, self._serial.in_waiting))
        return self._body(reply)

    def _body(self, reply: protocol.Reply) -> bytes:
        if not reply.intact or reply.result == protocol.DAMAGED:
            raise BoardError(f"data to or from {self.port} was damaged; check the cable")
        if reply.result == protocol.NO_SESSION:
            raise BoardError(f"the board on {self.port} was reset during the run; check its power")
        if reply.result == protocol.RAISED:
            error = reply.body.decode(errors="replace") or "an error"
            cure = "free what boot.py takes" if "MemoryError" in error else "flash it again"
            raise BoardError(
                f"the bridge on {self.port} runs on, but met {error} while answering; "
                f"try again, or {cure}"
            )
        if reply.result != protocol.DONE:
            raise BoardError(
                f"the firmware on {self.port} does not speak protocol {protocol.VERSION}; "
                f"upgrade datumlink, or run `datumlink flash {self.port}`"
            )
        return reply.body


class BenchSession:
    """One stream. The board holds nothing for it that matters, so it needs no closing."""

    def __init__(self, link: Link) -> None:
        self._link = link

    def feed(self, data: bytes) -> bytes:
        """Send any number of bytes, and return all that the board gives for them."""
        size = protocol.MAX_PAYLOAD
        pieces = (data[start : start + size] for start in range(0, len(data), size))
        return self._link._ask(protocol.FEED, pieces)

    def flush(self) -> bytes:
        return self._link._ask(protocol.FLUSH)

    def counters(self) -> dict[str, int]:
        names = self._link._counter_names
        values = struct.unpack(f"<{len(names)}I", self._link._ask(protocol.COUNT))
        return dict(zip(names, values, strict=True))
