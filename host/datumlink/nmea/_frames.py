"""Find UBX and RTCM3 frames, which are taken whole whatever is inside them.

Both checksums are linear, so running totals over the block give that of any span at once.
A flood of false headers therefore costs no more for each byte than real frames do.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from datumlink.nmea._arrays import NO_SPANS, Bools, Bytes, Ints, Spans, integers, is_capital, padded

UBX_SYNC = b"\xb5\x62"
UBX_HEADER_BYTES = 6
UBX_OVERHEAD = 8
_UBX_MAX_BYTES = 2304
_RTCM_SYNC = 0xD3
RTCM_HEADER_BYTES = 3
_RTCM_OVERHEAD = 6
_BASE_STATIONS = (1005, 1006, 1032)
_CRC24Q = 0x1864CFB
_MAX_SENTENCE_STARTS = 8


@dataclass
class Frames:
    """The frames of a block, as columns."""

    data: Bytes
    spans: Spans

    def __len__(self) -> int:
        return len(self.spans.start)

    @cached_property
    def is_ubx(self) -> Bools:
        is_ubx: Bools = self.data[self.spans.start] == UBX_SYNC[0]
        return is_ubx

    @cached_property
    def ubx_message(self) -> Ints:
        """Class times 256, plus id. It means nothing in RTCM3."""
        return integers(self.data, self.spans.start + len(UBX_SYNC), ">u2")

    @cached_property
    def rtcm_message(self) -> Ints:
        """The message number, which is the first 12 bits; 0 if there is none."""
        has_number = ~self.is_ubx & (self.spans.length >= _RTCM_OVERHEAD + 2)
        return (integers(self.data, self.spans.start + RTCM_HEADER_BYTES, ">u2") >> 4) * has_number

    @property
    def is_base_station(self) -> Bools:
        return np.isin(self.rtcm_message, _BASE_STATIONS)

    @property
    def is_poll(self) -> Bools:
        """A request for a UBX message has its class and id, and no payload."""
        is_empty: Bools = self.spans.length == UBX_OVERHEAD
        return self.is_ubx & is_empty


def ubx_address(message: int) -> str:
    """As `--allow` takes it."""
    return f"UBX-{message >> 8:02X}-{message & 0xFF:02X}"


def find_frames(buffer: bytes, final: bool) -> tuple[Spans, int]:
    """The frames, and the offset from which more input is needed to decide (else the length)."""
    size = len(buffer)
    if UBX_SYNC[0] not in buffer and _RTCM_SYNC not in buffer:
        return NO_SPANS, size
    data = padded(buffer)
    claims = _claims(data, size)
    is_whole = claims.stop <= size
    is_ubx = data[claims.start] == UBX_SYNC[0]
    stands = ~is_whole & (not final)
    for kind, checksum_holds in ((is_ubx, fletcher_holds), (~is_ubx, _crc_holds)):
        rows = np.flatnonzero(kind & is_whole)
        if len(rows):
            stands[rows] = checksum_holds(data, Spans(claims.start[rows], claims.stop[rows]))
    return _leftmost(Spans(claims.start[stands], claims.stop[stands]), size)


def fletcher(data: Bytes, frames: Spans) -> tuple[Bytes, Bytes]:
    """UBX: A is the sum of the bytes from class to payload, and B the sum of the running A."""
    sums = np.cumsum(data, dtype=np.uint8)
    sums_of_sums = np.cumsum(sums, dtype=np.uint8)
    before, last = frames.start + 1, frames.stop - 3
    a = sums[last] - sums[before]
    b = sums_of_sums[last] - sums_of_sums[before] - (last - before).astype(np.uint8) * sums[before]
    return a, b


def _claims(data: Bytes, size: int) -> Spans:
    """What each header claims. One cut off by the end reads zeros, and still claims past it."""
    here, following = data[:size], data[1 : size + 1]
    could_be_ubx = following == UBX_SYNC[1]
    could_be_ubx[-1] = True
    ubx = (here == UBX_SYNC[0]) & could_be_ubx
    start = np.flatnonzero(ubx | ((here == _RTCM_SYNC) & (following < 4)))
    high = np.where(ubx[start], data[5:][start], data[1:][start]).astype(np.int64)
    rest = np.where(ubx[start], data[4:][start], data[2:][start]) + 256 * high
    stop = start + rest + np.where(ubx[start], UBX_OVERHEAD, _RTCM_OVERHEAD)

    pairs = np.flatnonzero((here == ord("$")) & is_capital(following))
    pairs_inside = np.searchsorted(pairs, stop - 1) - np.searchsorted(pairs, start)
    possible = (stop - start <= _UBX_MAX_BYTES) & (pairs_inside <= _MAX_SENTENCE_STARTS)
    return Spans(start[possible], stop[possible])


def _leftmost(claims: Spans, size: int) -> tuple[Spans, int]:
    """Read left to right: a frame hides the headers inside it, and an unfinished one stops us."""
    rows, reached, decided = [], 0, size
    for row, (start, stop) in enumerate(zip(*(edge.tolist() for edge in claims), strict=True)):
        if start < reached:
            continue
        if stop > size:
            decided = start
            break
        rows.append(row)
        reached = stop
    return Spans(claims.start[rows], claims.stop[rows]), decided


def fletcher_holds(data: Bytes, frames: Spans) -> Bools:
    a, b = fletcher(data, frames)
    holds: Bools = (a == data[frames.stop - 2]) & (b == data[frames.stop - 1])
    return holds


def _crc_holds(data: Bytes, frames: Spans) -> Bools:
    """RTCM3: read as a polynomial over GF(2), a frame with its CRC is a multiple of CRC-24Q's.

    Zeros after it do not change that. So each byte is weighted by its distance from the end of
    the block, and the terms of a good frame cancel.
    """
    weights = _byte_weights(len(data).bit_length())[: len(data)][::-1].copy()
    terms = np.zeros(len(data) + 1, np.uint32)
    for bit in range(8):
        terms[1:] ^= weights * (data & (1 << bit))
    totals = np.bitwise_xor.accumulate(terms)
    remainder = totals[frames.stop] ^ totals[frames.start]
    for bit in range(30, 23, -1):
        remainder ^= (remainder >> bit) * np.uint32(_CRC24Q << (bit - 24))
    holds: Bools = remainder == 0
    return holds


@cache
def _byte_weights(size_bits: int) -> NDArray[np.uint32]:
    """x^(8k) modulo the CRC's polynomial, for each k below 2^size_bits."""
    if size_bits == 0:
        return np.ones(1, np.uint32)
    lower = _byte_weights(size_bits - 1)
    factor = int(lower[-1]) << 8  # x^(8 len(lower)), though not reduced
    upper = np.zeros_like(lower)
    for bit in range(31, -1, -1):
        upper = (upper << 1) ^ (upper >> 23) * np.uint32(_CRC24Q)
        if factor >> bit & 1:
            upper ^= lower
    return np.concatenate((lower, upper))
