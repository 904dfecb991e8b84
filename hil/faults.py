"""Seeded damage to sentences, and a checksum reader that owes nothing to the code under test."""

import re
from collections.abc import Callable
from functools import reduce
from random import Random

_SENTENCE = re.compile(rb"\$([ -#%-)+-~]+)\*([0-9A-Fa-f]{2})")
_ADDED = re.compile(rb"..DTM,|PDLGK,")
_FALSE_STARTS = (b"$", b"$GNGGA,", b"\xb5\x62\x01\x07\x5c\x00", b"\xd3\x00\x80", b"\x03", b"*")


def flip_bits(data: bytes, random: Random) -> bytes:
    damaged = bytearray(data)
    for bit in random.sample(range(8 * len(data)), random.choice((1, 1, 2, 3))):
        damaged[bit // 8] ^= 1 << bit % 8
    return bytes(damaged)


def lose_bytes(data: bytes, random: Random) -> bytes:
    start = random.randrange(len(data))
    return data[:start] + data[start + random.choice((1, 1, 2, 8, 40)) :]


def cut_short(data: bytes, random: Random) -> bytes:
    return data[: random.randrange(1, len(data))]


def add_noise(data: bytes, random: Random) -> bytes:
    at = random.randrange(len(data))
    return data[:at] + random.randbytes(random.choice((1, 4, 30, 300))) + data[at:]


def add_false_start(data: bytes, random: Random) -> bytes:
    at = random.randrange(len(data))
    return data[:at] + random.choice(_FALSE_STARTS) + data[at:]


DAMAGE: tuple[Callable[[bytes, Random], bytes], ...] = (
    flip_bits,
    lose_bytes,
    cut_short,
    add_noise,
    add_false_start,
)


def split(data: bytes, random: Random) -> list[bytes]:
    """`data` in pieces of 1 to 20 bytes."""
    pieces, start = [], 0
    while start < len(data):
        size = random.choice((1, 1, 2, 7, 20))
        pieces.append(data[start : start + size])
        start += size
    return pieces


def sound_sentences(stream: bytes) -> list[bytes]:
    """The bodies of the sentences whose checksum holds, less those that a bridge adds."""
    return [
        body
        for body, checksum in _SENTENCE.findall(stream)
        if reduce(int.__xor__, body) == int(checksum, 16) and not _ADDED.match(body)
    ]


def labels(bodies: list[bytes]) -> list[list[bytes]]:
    """Address and time, which a bridge does not change."""
    return [body.split(b",")[:2] for body in bodies]
