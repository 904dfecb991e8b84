"""The console protocol of docs/protocol.md: bytes in, replies out, with no port and no clock.

Give `take` up to `wanted` bytes, call `send` while `replying`, and hand `passed` to the receiver.
Only a status request, the first session and its first long reply allocate.
"""

import gc
import json
import sys

from . import COUNTERS, IN_SIZE, OUT_SIZE, VERSION, load_twin
from .compat import TYPE_CHECKING, Words, viper
from .writer import put_bytes

if TYPE_CHECKING:
    from typing import Any, Callable

# Two keys of one length. `#` occurs only first, so a failed match can restart only at a `#`.
_TALK = b"#datumlink:talk"
_REPL = b"#datumlink:repl"
_KEY_SIZE = 15
_KEYS_PART_AT = 11

# A request's header: tag (8), version, command, length (2 hex digits), CRC (4 hex digits).
_TAG_SIZE = 8
_VERSION_AT = 8
_COMMAND_AT = 9
_LENGTH_AT = 10
_CRC_AT = 12
_HEADER_SIZE = 16
# A reply's head: the same tag, result, length (2 bytes), CRC (2 bytes).
_RESULT_AT = 8
_HEAD_LENGTH_AT = 9
_HEAD_CRC_AT = 11
_HEAD_SIZE = 13

_PROTOCOL = ord("1")
# Commands
_STATUS = ord("S")
_BEGIN = ord("B")
_FEED = ord("F")
_FLUSH = ord("E")
_COUNT = ord("C")
# Results
_DONE = ord("+")
_DAMAGED = ord("D")
_OTHER_VERSION = ord("V")
_NO_SESSION = ord("N")
_UNKNOWN = ord("U")
_FAILED = ord("X")

_COUNTER_SIZE = 4
_USUAL_OUTPUT_SIZE = 1024  # of one feed; only a long frame or a false one gives more
_RELEASE_MS = 50  # so that a correction frame that ends in `#` is not held back
_ABANDON_MS = 1000


@viper
def _crc(data: bytearray, count: int, crc: int) -> int:
    """CRC-16/XMODEM of data[:count], continued from `crc`."""
    for i in range(count):
        top = (crc >> 8) ^ data[i]
        top ^= top >> 4
        crc = ((crc << 8) ^ (top << 12) ^ (top << 5) ^ top) & 0xFFFF
    return crc


@viper
def _true() -> int:
    """Tells the builds apart: viper converts to the annotated type, and so returns 1."""
    return True


IS_NATIVE = _true() is not True


def _read_hex(data: bytearray, start: int, end: int) -> int:
    value = 0
    while start < end:
        digit = data[start] - (ord("0") if data[start] <= ord("9") else ord("A") - 10)
        value = value << 4 | digit & 15  # the mask also reads lower case
        start += 1
    return value


def _put_big_endian(data: bytearray, at: int, value: int) -> None:
    data[at] = value >> 8
    data[at + 1] = value & 0xFF


def _put_counters(data: bytearray, counters: Words) -> int:
    at = 0
    for value in counters:
        for _ in range(_COUNTER_SIZE):
            data[at] = value & 0xFF
            at += 1
            value >>= 8
    return at


class Console:
    """Answers for `bridge`. The status reply includes what `facts` returns."""

    def __init__(
        self, bridge: "Any", facts: "Callable[[], dict[str, Any]]", path: str = "datumlink.json"
    ) -> None:
        self.wanted = _KEY_SIZE  # never past a key's end, as what follows may be for the REPL
        self.in_request = False
        self.replying = False
        self.leave = False  # the REPL key has arrived
        self.passed = bytearray(IN_SIZE)  # what proved not to be a key
        self.passed_size = 0
        self.scratch = bytearray(OUT_SIZE)  # for a core's output; others may use it between calls
        self._bridge = bridge
        self._facts = facts
        self._path = path
        self._errors = 0
        self._last_error: "Exception | None" = None
        # The bench has a bridge of its own, so the field stream neither stops nor mixes with it.
        self._bench: "Any" = None
        self._bench_output: "Any" = None

        self._key = _TALK
        self._matched = 0  # bytes of the key seen
        self._released = 0  # how many of those have gone to `passed` already
        self._header = bytearray(_HEADER_SIZE)
        self._payload = bytearray(IN_SIZE)
        self._received = 0  # bytes of the request seen, after the key
        self._head = bytearray(_HEAD_SIZE)
        self._body: "Any" = b""
        self._body_size = 0
        self._sent = 0  # of head and body together

    def take(self, data: bytearray, count: int) -> None:
        """Take 1 to `wanted` bytes. While `in_request`, the last reply must have been sent."""
        if self.in_request:
            self._read_request(data, count)
        else:
            for at in range(count):
                self._match(data[at])

    def idle(self, silent_ms: int) -> None:
        """Nothing has come for `silent_ms`. A key goes on matching, as people type slowly."""
        if silent_ms > _RELEASE_MS:
            self._release()
        if silent_ms > _ABANDON_MS and self.in_request:
            self._expect(False)

    def send(self, port: "Any") -> int:
        """Write what `port` takes of the reply, and return how much that was."""
        at = self._sent - _HEAD_SIZE
        if at < 0:
            count: int = port.write(self._head, self._sent, -at)
        else:
            count = port.write(self._body, at, self._body_size - at)
        self._sent += count
        if at + count == self._body_size:
            self.end_reply()
        return count

    def end_reply(self) -> None:
        self.replying = False
        self._body = b""
        self._body_size = self._sent = 0

    def note_error(self, error: Exception) -> None:
        """Keep a run-time error for the status reply."""
        self._errors += 1
        self._last_error = error

    def begin(self) -> None:
        """Begin a bench session. A bridge that is never verified spends no heap on one."""
        if not self._bench:
            self._bench_output = bytearray(_USUAL_OUTPUT_SIZE)
            self._bench = load_twin(self._bridge, self._path)
        self._bench.reset()

    def status(self) -> bytearray:
        """The body of a status reply."""
        gc.collect()
        free = gc.mem_free() if hasattr(gc, "mem_free") else None
        status = {
            "firmware": VERSION,
            "platform": sys.platform,
            "machine": getattr(sys.implementation, "_machine", None),
            "implementation": (sys.implementation.name, sys.implementation.version[:3]),
            "viper": IS_NATIVE,
            "free_heap": free,
            "tile_errors": self._bridge.tile_errors,
            "counters": list(zip(COUNTERS, self._bridge.counters)),
            "errors": self._errors,
            "last_error": repr(self._last_error) if self._errors else None,
        }
        status.update(self._facts())
        line = json.dumps(status).encode() + b"\n"
        with open(self._path, "rb") as config:
            body = bytearray(len(line) + config.seek(0, 2))
            body[: len(line)] = line
            config.seek(0)
            config.readinto(memoryview(body)[len(line) :])
        return body

    def _expect(self, request: bool) -> None:
        self.in_request = request
        self.wanted = _HEADER_SIZE if request else _KEY_SIZE
        self._received = 0

    def _match(self, byte: int) -> None:
        at = self._matched
        if at == _KEYS_PART_AT:
            self._key = _REPL if byte == _REPL[at] else _TALK
        if byte != self._key[at]:
            if at:
                self._release()
                at = self._matched = self._released = 0
                self.wanted = _KEY_SIZE
            if byte != ord("#"):
                self._pass(byte)
                return
        self._matched = at + 1
        self.wanted = _KEY_SIZE - self._matched
        if not self.wanted:
            self._matched = self._released = 0
            self.leave = self._key is _REPL
            self._expect(not self.leave)

    def _release(self) -> None:
        while self._released < self._matched:
            self._pass(self._key[self._released])
            self._released += 1

    def _pass(self, byte: int) -> None:
        self.passed[self.passed_size] = byte
        self.passed_size += 1

    def _read_request(self, data: bytearray, count: int) -> None:
        if self._received < _HEADER_SIZE:
            put_bytes(self._header, self._received, data, 0, count)
        else:
            put_bytes(self._payload, self._received - _HEADER_SIZE, data, 0, count)
        self._received += count
        self.wanted -= count
        if self._received == _HEADER_SIZE:
            self.wanted = _read_hex(self._header, _LENGTH_AT, _CRC_AT)
        if not self.wanted:
            count = self._received - _HEADER_SIZE
            self._expect(False)
            self._reply(self._answer(count))

    def _answer(self, length: int) -> int:
        """Do what the request asks, set the body and return the result."""
        header = self._header
        if header[_VERSION_AT] != _PROTOCOL:
            return _OTHER_VERSION
        crc = _crc(self._payload, length, _crc(header, _CRC_AT, 0))
        if crc != _read_hex(header, _CRC_AT, _HEADER_SIZE):
            return _DAMAGED
        command = header[_COMMAND_AT]
        # A status can be asked for again, and then tells of the failure. A feed cannot.
        for _ in range(2 if command == _STATUS else 1):
            try:
                return self._obey(command, length)
            except Exception as error:
                self.note_error(error)
        try:
            self._set_body(repr(self._last_error).encode())
        except MemoryError:
            self._body_size = 0
        return _FAILED

    def _obey(self, command: int, length: int) -> int:
        if command == _STATUS:
            self._set_body(self.status())
            return _DONE
        if command == _BEGIN:
            self.begin()
            return _DONE
        if not self._bench:
            return _NO_SESSION
        if command == _FEED:
            size = self._bench.feed(self._payload, length, self.scratch)
        elif command == _FLUSH:
            size = self._bench.flush(self.scratch)
        elif command == _COUNT:
            size = _put_counters(self.scratch, self._bench.counters)
        else:
            return _UNKNOWN
        if size > len(self._bench_output):
            self._bench_output = bytearray(OUT_SIZE)
        self._body = self._bench_output
        self._body_size = put_bytes(self._body, 0, self.scratch, 0, size)
        return _DONE

    def _set_body(self, body: "bytes | bytearray") -> None:
        self._body = body
        self._body_size = len(body)

    def _reply(self, result: int) -> None:
        head = self._head
        put_bytes(head, 0, self._header, 0, _TAG_SIZE)
        head[_RESULT_AT] = result
        _put_big_endian(head, _HEAD_LENGTH_AT, self._body_size)
        crc = _crc(self._body, self._body_size, _crc(head, _HEAD_CRC_AT, 0))
        _put_big_endian(head, _HEAD_CRC_AT, crc)
        self.replying = True
