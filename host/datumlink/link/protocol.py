"""Requests and replies of the console protocol. docs/protocol.md is the specification."""

import secrets
import struct
from binascii import crc_hqx
from dataclasses import dataclass

VERSION = 1
TALK_KEY = b"#datumlink:talk"
REPL_KEY = b"#datumlink:repl"

STATUS, BEGIN, FEED, FLUSH, COUNT = b"S", b"B", b"F", b"E", b"C"
DONE, DAMAGED, OTHER_VERSION, NO_SESSION, RAISED = b"+", b"D", b"V", b"N", b"X"

# With its key and header, a request is then 255 bytes: what the smallest input ring holds.
MAX_PAYLOAD = 224
_HEAD = struct.Struct(">8scHH")


@dataclass(frozen=True)
class Reply:
    result: bytes
    body: bytes
    intact: bool


def new_tag() -> bytes:
    """48 random bits. The receiver never sees them, so its data cannot pass for the reply."""
    return secrets.token_urlsafe(6).encode()


def encode_request(tag: bytes, command: bytes, payload: bytes = b"") -> bytes:
    header = b"%s%d%s%02X" % (tag, VERSION, command, len(payload))
    return b"%s%s%04X%s" % (TALK_KEY, header, crc_hqx(header + payload, 0), payload)


def take_reply(received: bytearray, tag: bytes) -> Reply | int:
    """Remove the reply to `tag` from `received`, or say how many more bytes it needs at least.

    What comes before the reply is the receiver's data, and is discarded.
    """
    start = received.find(tag)
    del received[: start if start >= 0 else 1 - len(tag)]
    if len(received) < _HEAD.size:
        return _HEAD.size - len(received)
    _, result, length, crc = _HEAD.unpack_from(received)
    end: int = _HEAD.size + length
    if len(received) < end:
        return end - len(received)
    body = bytes(received[_HEAD.size : end])
    intact = crc == crc_hqx(received[: _HEAD.size - 2] + body, 0)
    del received[:end]
    return Reply(result, body, intact)
