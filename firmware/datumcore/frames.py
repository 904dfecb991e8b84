"""Telling UBX and RTCM3 frames from noise, so that text inside a frame is never rewritten."""

from .addresses import UNDECIDED
from .compat import TYPE_CHECKING, Record, Words, inline, viper
from .counters import FRAMES, LEFT_ALONE, NO_FIX, UBX_REWRITTEN, count
from .fix import Fix
from .ubx import (
    NO_POSITION,
    UBX_CHECKSUM_SIZE,
    UBX_PAYLOAD_AT,
    UBX_SIZE_AT,
    UbxRewriter,
    ubx_checksum,
)
from .writer import put_bytes

if TYPE_CHECKING:
    from typing import Any

    from .strict import Strict

UBX_SYNC = 0xB5
_UBX_SECOND_SYNC = 0x62
RTCM_SYNC = 0xD3
MAX_FRAME_SIZE = 2304  # the longest seen in 262 public captures is 2252

# An RTCM3 frame: the sync byte, six zero bits, the payload's size in ten, the payload, its CRC.
_RTCM_PAYLOAD_AT = 3
_RTCM_CRC_SIZE = 3
_RTCM_MAX_SIZE = 1023
_BASE_STATION = 1005  # message numbers, in the payload's first 12 bits
_BASE_STATION_WITH_HEIGHT = 1006
_PHYSICAL_BASE_STATION = 1032

# A header with more `$X` than this behind it is noise in front of ordinary sentences. The limit
# bounds both the delay that a false header causes and the output that it can pile up.
_MAX_SENTENCE_STARTS = 8


def _crc24q_of_nibble(nibble: int) -> int:
    crc = nibble << 20
    for _ in range(4):
        crc = crc << 1 ^ (0x1864CFB if crc & 0x800000 else 0)
    return crc


_CRC24Q = [_crc24q_of_nibble(nibble) for nibble in range(16)]


class Frames(Record):
    # How much of an incomplete frame has been searched, so that no byte is searched twice.
    _searched = 0
    _sentence_starts = 0
    _ubx = UbxRewriter()
    _strict: "Strict | None"
    _counters: Words

    def configure(
        self, config: "dict[str, Any]", fix: Fix, strict: "Strict | None", counters: Words
    ) -> None:
        self._ubx.configure(config, fix, counters)
        self._strict = strict
        self._counters = counters

    def forget(self) -> None:
        self._searched = 0
        self._sentence_starts = 0

    @viper
    def measure(self, text: bytearray, start: int, end: int, is_last: bool) -> int:
        """The size of the frame whose sync byte is at `start`, 0 for noise, or UNDECIDED."""
        size = _announced_size(text, start, end)
        if size <= 0:
            return 0 if is_last else size
        end = min(end, start + size)
        sentence_starts = self._sentence_starts
        for at in range(start + self._searched, end - 1):
            if text[at] == ord("$") and ord("A") <= text[at + 1] <= ord("Z"):
                sentence_starts += 1
        is_false = sentence_starts > _MAX_SENTENCE_STARTS
        is_incomplete = end != start + size
        if is_incomplete and not (is_false or is_last):
            self._searched = end - 1 - start
            self._sentence_starts = sentence_starts
            return UNDECIDED
        self._searched = 0
        self._sentence_starts = 0
        if is_false or is_incomplete:
            return 0
        if text[start] == UBX_SYNC:
            return size if ubx_checksum(text, start, end) == _little_endian(text, end - 2) else 0
        return 0 if self._crc24q(text, start, end) else size

    @viper
    def write(self, text: bytearray, start: int, end: int, dst: bytearray, at: int) -> int:
        """Put the frame text[start:end], converted, at dst[at]. Returns the offset after it."""
        counters: Words = self._counters
        count(counters, FRAMES, 1)
        after = put_bytes(dst, at, text, start, end)
        if text[start] == RTCM_SYNC:
            count(counters, LEFT_ALONE, _holds_base_position(text, start, end))
            return after
        outcome = self._ubx.rewrite(dst, at, after)
        if outcome != NO_POSITION:
            count(counters, outcome, 1)
        strict = self._strict
        if not strict or outcome == UBX_REWRITTEN or outcome == NO_FIX:
            return after
        if (outcome == NO_POSITION or outcome == LEFT_ALONE) and strict.passes(text, start, end):
            return after
        strict.withhold(end - start)
        return at

    @inline
    def _crc24q(self, text: bytearray, start: int, end: int) -> int:
        """0 for data that ends in its own CRC."""
        crc = 0
        for at in range(start, end):
            crc ^= text[at] << 16
            crc = (crc & 0xFFFFF) << 4 ^ _CRC24Q[crc >> 20]
            crc = (crc & 0xFFFFF) << 4 ^ _CRC24Q[crc >> 20]
        return crc


@inline
def _little_endian(text: bytearray, at: int) -> int:
    return text[at] | text[at + 1] << 8


@inline
def _big_endian(text: bytearray, at: int) -> int:
    return text[at] << 8 | text[at + 1]


@inline
def _announced_size(text: bytearray, start: int, end: int) -> int:
    """What the header at `start` says; 0 if it is no header, or UNDECIDED."""
    if end - start == 1:
        return UNDECIDED
    is_ubx = text[start] == UBX_SYNC
    if text[start + 1] != _UBX_SECOND_SYNC if is_ubx else text[start + 1] > _RTCM_MAX_SIZE >> 8:
        return 0
    if end - start < UBX_PAYLOAD_AT:
        return UNDECIDED
    if not is_ubx:
        return _RTCM_PAYLOAD_AT + _big_endian(text, start + 1) + _RTCM_CRC_SIZE
    size = UBX_PAYLOAD_AT + _little_endian(text, start + UBX_SIZE_AT) + UBX_CHECKSUM_SIZE
    return size if size <= MAX_FRAME_SIZE else 0


@inline
def _holds_base_position(text: bytearray, start: int, end: int) -> bool:
    number = _big_endian(text, start + _RTCM_PAYLOAD_AT) >> 4
    return end - start >= _RTCM_PAYLOAD_AT + 2 + _RTCM_CRC_SIZE and (
        _BASE_STATION <= number <= _BASE_STATION_WITH_HEIGHT or number == _PHYSICAL_BASE_STATION
    )
