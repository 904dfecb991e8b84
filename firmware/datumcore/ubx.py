"""Rewriting the position in a UBX frame, in place. docs/stream.md has the table and the rules."""

from .compat import TYPE_CHECKING, Record, Words, inline, viper
from .counters import (
    BAD_FIELD,
    FLAGGED_VOID,
    LEFT_ALONE,
    NO_FIX,
    OUT_OF_RANGE,
    UBX_REWRITTEN,
    count,
)
from .fix import ABSENT, MAX_ALTITUDE_DMM, Fix, is_in_range
from .position import (
    AXES,
    LATITUDE,
    billionths_of_degree,
    set_degrees,
    whole_degrees,
)
from .xyz import XYZ, Xyz, Y, Z

if TYPE_CHECKING:
    from typing import Any

NO_POSITION = -1  # an outcome, besides the counters

# A frame: two sync bytes, class, id, the payload's size in two, the payload, a checksum in two.
UBX_CLASS_AT = 2
_ID_AT = 3
UBX_SIZE_AT = 4
UBX_PAYLOAD_AT = 6
UBX_CHECKSUM_SIZE = 2

_NAV = 0x01
_NAV2 = 0x29
_HNR = 0x28

# A position is these numbers, of four bytes each. Their fine parts, of one, are in the same order.
_LONGITUDE_NUMBER = 0  # 10^-7 degree; fine, 10^-9
_LATITUDE_NUMBER = 1
_ELLIPSOIDAL_NUMBER = 2  # mm; fine, dmm
_SEA_LEVEL_NUMBER = 3
# Or it is X, Y and Z, in cm; fine, dmm.
_NUMBER_SIZE = 4
_FINE_IN_ANGLE = 100
_FINE_IN_MM = 10
_FINE_IN_CM = 100
# An angle does not fit a small int, so it is taken as its lowest 7 bits and the rest.
_LOW_BITS = 7
_LOW_MASK = (1 << _LOW_BITS) - 1
_HIGH_IN_DEGREE = 10_000_000 >> _LOW_BITS


class _Message(Record):
    kind = _NAV
    id = 0
    # Of the payload; 0 means "none".
    size = 0
    older_size = 0
    position = 0
    fine = 0
    flags = 0
    void_bit = 0  # the fix is void if bit 0 of the flags has this value
    is_xyz = False


_MESSAGES = (
    _Message(id=0x07, size=92, older_size=84, position=24, flags=21),  # PVT
    _Message(id=0x02, size=28, position=4),  # POSLLH
    _Message(id=0x14, size=36, position=8, fine=24, flags=3, void_bit=1),  # HPPOSLLH
    _Message(id=0x17, size=116, position=28, flags=25),  # PVAT
    _Message(kind=_HNR, id=0x00, size=72, position=20, flags=17),  # PVT
    _Message(id=0x01, size=20, position=4, is_xyz=True),  # POSECEF
    _Message(id=0x06, size=52, position=12, flags=11, is_xyz=True),  # SOL
    _Message(id=0x13, size=28, position=8, fine=20, flags=23, void_bit=1, is_xyz=True),  # HPPOSECEF
)
_MESSAGE_COUNT = len(_MESSAGES)


class _Numbers(Record):
    """Where a position's numbers are in the buffer."""

    main_at = 0
    fine_at = 0  # 0 if it has no fine parts


@viper
def ubx_checksum(frame: bytearray, start: int, end: int) -> int:
    """Of the frame at frame[start:end]; its first byte is the low one."""
    first = 0
    second = 0
    for at in range(start + UBX_CLASS_AT, end - UBX_CHECKSUM_SIZE):
        first += frame[at]
        second += first  # under 2^30 over the longest frame, by a factor of 1.5
    return first & 0xFF | (second & 0xFF) << 8


class UbxRewriter(Record):
    _numbers = _Numbers()
    _xyz = Xyz()
    _is_kept = False
    _fix: Fix
    _counters: Words

    def configure(self, config: "dict[str, Any]", fix: Fix, counters: Words) -> None:
        self._is_kept = config.get("ubx") == "keep"
        self._fix = fix
        self._counters = counters

    @viper
    def rewrite(self, frame: bytearray, start: int, end: int) -> int:
        """UBX_REWRITTEN; or, with frame[start:end] untouched, NO_POSITION or a fault's counter."""
        kind = _NAV if frame[start + UBX_CLASS_AT] == _NAV2 else frame[start + UBX_CLASS_AT]
        row = 0
        while _MESSAGES[row].id != frame[start + _ID_AT] or _MESSAGES[row].kind != kind:
            row += 1
            if row == _MESSAGE_COUNT:
                return NO_POSITION
        message = _MESSAGES[row]
        payload = start + UBX_PAYLOAD_AT
        size = end - UBX_CHECKSUM_SIZE - payload
        if self._is_kept or not size or (size != message.size and size != message.older_size):
            return LEFT_ALONE

        numbers = self._numbers
        numbers.main_at = payload + message.position
        numbers.fine_at = payload + message.fine if message.fine else 0
        outcome: int = 0
        if message.is_xyz:
            outcome = self._rewrite_xyz(frame, numbers)
        else:
            outcome = self._rewrite_geodetic(frame, numbers)
        if outcome == UBX_REWRITTEN:
            checksum = ubx_checksum(frame, start, end)
            frame[end - 2] = checksum & 0xFF
            frame[end - 1] = checksum >> 8
            if message.flags and frame[payload + message.flags] & 1 == message.void_bit:
                count(self._counters, FLAGGED_VOID, 1)
        return outcome

    @inline
    def _rewrite_geodetic(self, frame: bytearray, numbers: _Numbers) -> int:
        fix = self._fix
        is_zero = True
        is_possible = True
        for axis in AXES:
            which = _LATITUDE_NUMBER if axis == LATITUDE else _LONGITUDE_NUMBER
            high = _read_high(frame, numbers, which)
            degrees = high // _HIGH_IN_DEGREE
            rest = _joined(high - degrees * _HIGH_IN_DEGREE, frame, numbers, which)
            fine = _read_fine(frame, numbers, which)
            if degrees or rest or fine:
                is_zero = False
            if not set_degrees(fix.source, axis, degrees, rest * _FINE_IN_ANGLE + fine):
                is_possible = False
        if is_zero:
            return NO_FIX
        if not is_possible:
            return BAD_FIELD

        ellipsoidal_dmm = _read_height_dmm(frame, numbers, _ELLIPSOIDAL_NUMBER)
        sea_level_dmm = _read_height_dmm(frame, numbers, _SEA_LEVEL_NUMBER)
        if ellipsoidal_dmm == ABSENT or sea_level_dmm == ABSENT:
            return OUT_OF_RANGE
        ellipsoidal_dmm -= fix.antenna_dmm
        if not is_in_range(ellipsoidal_dmm - _read_fine(frame, numbers, _ELLIPSOIDAL_NUMBER)):
            return OUT_OF_RANGE
        fix.last_ellipsoidal_dmm = ellipsoidal_dmm
        _write_height(frame, numbers, _ELLIPSOIDAL_NUMBER, fix.move(ellipsoidal_dmm))
        orthometric_dmm = fix.orthometric_dmm()
        if orthometric_dmm == ABSENT:
            orthometric_dmm = sea_level_dmm - fix.antenna_dmm
        _write_height(frame, numbers, _SEA_LEVEL_NUMBER, orthometric_dmm)

        target = fix.target
        for axis in AXES:
            which = _LATITUDE_NUMBER if axis == LATITUDE else _LONGITUDE_NUMBER
            high = whole_degrees(target, axis) * _HIGH_IN_DEGREE
            _write(frame, numbers, which, high, billionths_of_degree(target, axis), _FINE_IN_ANGLE)
        return UBX_REWRITTEN

    def _rewrite_xyz(self, frame: bytearray, numbers: _Numbers) -> int:
        xyz = self._xyz
        for which in XYZ:
            xyz.cm[which] = _read_main(frame, numbers, which)
            xyz.dmm[which] = _read_fine(frame, numbers, which)
        if not (xyz.cm[Y] or xyz.cm[Z] or xyz.dmm[Y] or xyz.dmm[Z]):
            return NO_FIX
        if not xyz.is_near_earth():
            return OUT_OF_RANGE
        xyz.move(self._fix)
        for which in XYZ:
            rest_dmm = (xyz.cm[which] & _LOW_MASK) * _FINE_IN_CM + xyz.dmm[which]
            _write(frame, numbers, which, xyz.cm[which] >> _LOW_BITS, rest_dmm, _FINE_IN_CM)
        return UBX_REWRITTEN


@inline
def _signed_byte(byte: int) -> int:
    return (byte ^ 0x80) - 0x80


@inline
def _read_high(frame: bytearray, numbers: _Numbers, which: int) -> int:
    """A number without its _LOW_BITS."""
    at = numbers.main_at + _NUMBER_SIZE * which
    upper = _signed_byte(frame[at + 3]) << 16 | frame[at + 2] << 8 | frame[at + 1]
    return upper << 8 - _LOW_BITS | frame[at] >> _LOW_BITS


@inline
def _joined(high: int, frame: bytearray, numbers: _Numbers, which: int) -> int:
    return high << _LOW_BITS | frame[numbers.main_at + _NUMBER_SIZE * which] & _LOW_MASK


@viper
def _read_main(frame: bytearray, numbers: _Numbers, which: int) -> int:
    """ABSENT if it does not fit a small int."""
    high = _read_high(frame, numbers, which)
    return _joined(high, frame, numbers, which) if abs(high) < 1 << 30 - _LOW_BITS else ABSENT


@inline
def _read_fine(frame: bytearray, numbers: _Numbers, which: int) -> int:
    return _signed_byte(frame[numbers.fine_at + which]) if numbers.fine_at else 0


@viper
def _read_height_dmm(frame: bytearray, numbers: _Numbers, which: int) -> int:
    """ABSENT if it is past every limit."""
    height_mm = _read_main(frame, numbers, which)
    if abs(height_mm) > MAX_ALTITUDE_DMM // _FINE_IN_MM:
        return ABSENT
    return height_mm * _FINE_IN_MM + _read_fine(frame, numbers, which)


@inline
def _write_height(frame: bytearray, numbers: _Numbers, which: int, height_dmm: int) -> None:
    _write(frame, numbers, which, 0, height_dmm, _FINE_IN_MM)


@viper
def _write(
    frame: bytearray, numbers: _Numbers, which: int, high: int, fine: int, fine_in_main: int
) -> None:
    """Write `high` * 2^_LOW_BITS main units and `fine` fine ones, rounded to nearest."""
    low = (fine + (fine_in_main >> 1)) // fine_in_main
    if numbers.fine_at:
        frame[numbers.fine_at + which] = fine - low * fine_in_main & 0xFF
    high += low >> _LOW_BITS
    at = numbers.main_at + _NUMBER_SIZE * which
    frame[at] = (high & 1) << _LOW_BITS | low & _LOW_MASK
    upper = high >> 8 - _LOW_BITS
    frame[at + 1] = upper & 0xFF
    frame[at + 2] = upper >> 8 & 0xFF
    frame[at + 3] = upper >> 16 & 0xFF
