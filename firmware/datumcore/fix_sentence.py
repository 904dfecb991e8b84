"""A sentence that holds a fix: reading its fields into a `Fix`, and writing it with new ones."""

from .compat import TYPE_CHECKING, Record, Words, inline, viper
from .counters import (
    BAD_FIELD,
    FLAGGED_VOID,
    LEFT_ALONE,
    NO_FIX,
    OUT_OF_RANGE,
    REWRITTEN,
    ZERO_SEPARATION,
    count,
)
from .field import (
    EMPTY,
    NUMBER,
    TEXT,
    Field,
    begins_with,
    find_field,
    hemisphere,
    length_dmm,
    read_field,
)
from .fix import ABSENT, Fix, is_in_range
from .fixed import mul
from .layouts import ALTITUDE, ELLIPSOIDAL_AFTER_EHT, FIX, Layout
from .position import (
    AXES,
    BILLION,
    DMM,
    FRACTION,
    LATITUDE,
    LONGITUDE,
    Position,
    billionths_of_degree,
    set_angle,
    set_degrees,
    whole_degrees,
)
from .sentence import Sentence, has_checksum
from .writer import put_bytes, put_char, put_checksum, put_length, put_number

if TYPE_CHECKING:
    from typing import Any

VOID_AND_IMPOSSIBLE = -1  # counted as NO_FIX, though half of it may be a true position

_OWN_DECIMALS = -1
_MAX_FEET = 80_000  # an altitude changes by 6.6 km at most, which is 21,700 ft
_QUARTER_FEET_PER_METRE = 440346877  # Q29


class FixSentence(Record):
    _latitude = Field()
    _longitude = Field()
    _height = Field()
    _separation = Field()

    _minute_decimals = _OWN_DECIMALS
    _degree_decimals = _OWN_DECIMALS
    _metre_decimals = _OWN_DECIMALS
    _zero_is_empty = False
    _fix: Fix
    _counters: Words

    def configure(self, config: "dict[str, Any]", fix: Fix, counters: Words) -> None:
        self._fix = fix
        self._counters = counters
        self._zero_is_empty = config.get("zero_separation") == "empty"
        if config["decimals"] is not None:
            decimals = min(max(0, config["decimals"]), 8)
            self._minute_decimals = decimals
            self._degree_decimals = min(decimals + 2, 9)
            self._metre_decimals = max(1, decimals - 4)

    @viper
    def convert(self, text: bytearray, sentence: Sentence, layout: Layout) -> int:
        """REWRITTEN, with the results in place for `put`; or the fault."""
        needed = layout.needed
        if layout.separation and not has_checksum(sentence):
            needed += 2  # or a line cut short could pass for a whole one
        if sentence.fields < needed:
            return BAD_FIELD

        latitude = self._latitude
        longitude = self._longitude
        is_void = _is_void(text, sentence, layout, latitude)
        in_latitude = read_field(text, sentence, layout.latitude, 0, latitude)
        in_longitude = read_field(text, sentence, layout.longitude, 0, longitude)
        if in_latitude == EMPTY and in_longitude == EMPTY:
            return NO_FIX
        are_numbers = in_latitude == NUMBER and in_longitude == NUMBER
        if are_numbers and _is_zero(latitude, layout) and _is_zero(longitude, layout):
            return NO_FIX
        fix = self._fix
        is_possible = are_numbers
        for axis in AXES:
            angle = latitude if axis == LATITUDE else longitude
            if is_possible:
                is_possible = _set_source(fix.source, axis, angle, layout.in_degrees)
        if not is_possible:
            return VOID_AND_IMPOSSIBLE if is_void else BAD_FIELD

        if not self._read_heights(text, sentence, layout, fix):
            return BAD_FIELD
        has_zero_separation = fix.separation_dmm == 0
        if has_zero_separation and self._zero_is_empty:
            fix.separation_dmm = ABSENT
        if fix.height_dmm == ABSENT:
            fix.move(fix.last_ellipsoidal_dmm)
        elif layout.height_is == ALTITUDE:
            if fix.convert_altitude(layout.separation != 0) == OUT_OF_RANGE:
                return OUT_OF_RANGE
        elif is_in_range(fix.height_dmm - fix.antenna_dmm):
            fix.last_ellipsoidal_dmm = fix.height_dmm - fix.antenna_dmm
            fix.height_dmm = fix.move(fix.last_ellipsoidal_dmm)
        else:
            return OUT_OF_RANGE

        if is_void:
            count(self._counters, FLAGGED_VOID, 1)
        if has_zero_separation:
            count(self._counters, ZERO_SEPARATION, 1)
        return REWRITTEN

    @inline
    def _read_heights(self, text: bytearray, sentence: Sentence, layout: Layout, fix: Fix) -> bool:
        """False if they cannot be read. What is empty is left ABSENT."""
        fix.height_dmm = ABSENT
        fix.separation_dmm = ABSENT
        if not layout.height:
            return True
        height = self._height
        separation = self._separation
        skipped = 0
        if layout.height_is == ELLIPSOIDAL_AFTER_EHT:
            skipped = len("EHT")
            if _lacks_eht(text, sentence, layout.height, height):
                return False
        in_height = read_field(text, sentence, layout.height, skipped, height)
        in_separation = EMPTY
        if layout.separation:
            in_separation = read_field(text, sentence, layout.separation, 0, separation)
        if layout.has_units and not (_is_in_metres(height) and _is_in_metres(separation)):
            return False
        if in_height == EMPTY:
            return True
        if in_height == TEXT or in_separation == TEXT:
            return False
        fix.height_dmm = length_dmm(height)
        if in_separation == NUMBER:
            fix.separation_dmm = length_dmm(separation)
        return True

    def convert_feet(self, text: bytearray, sentence: Sentence, layout: Layout) -> int:
        """PGRMZ has no position, so it moves as the last altitude did. Its "dmm" are 10^-4 feet."""
        fix = self._fix
        height = self._height
        if sentence.fields < layout.needed:
            return BAD_FIELD
        in_height = read_field(text, sentence, layout.height, 0, height)
        if in_height == EMPTY:
            return NO_FIX
        if height.letter != ord("F") or fix.last_altitude_change_dmm == ABSENT:
            return LEFT_ALONE
        if in_height == TEXT:
            return BAD_FIELD
        given = length_dmm(height)
        if abs(given) > _MAX_FEET * DMM:
            return OUT_OF_RANGE
        half_change = mul(fix.last_altitude_change_dmm << 3, _QUARTER_FEET_PER_METRE)
        fix.height_dmm = given + ((half_change + 2) >> 1)
        fix.separation_dmm = ABSENT
        return REWRITTEN

    @viper
    def put(
        self, text: bytearray, sentence: Sentence, layout: Layout, dst: bytearray, at: int
    ) -> int:
        """Copy the sentence to dst[at], with new text in the fields that change."""
        dollar = at
        sentence.copied = sentence.start
        if layout.kind == FIX:
            axis = LATITUDE if layout.latitude < layout.longitude else LONGITUDE
            for _ in range(2):
                at = self._put_angle(text, sentence, axis, layout.in_degrees, dst, at)
                axis = LONGITUDE if axis == LATITUDE else LATITUDE
        at = self._put_heights(text, sentence, layout, dst, at)
        at = _copy_up_to(text, sentence, sentence.body_end, dst, at)
        if has_checksum(sentence):
            at = put_checksum(dst, at, dollar)
        return put_bytes(dst, at, text, sentence.ending, sentence.end)

    @inline
    def _put_angle(
        self,
        text: bytearray,
        sentence: Sentence,
        axis: int,
        in_degrees: bool,
        dst: bytearray,
        at: int,
    ) -> int:
        target = self._fix.target
        angle = self._latitude if axis == LATITUDE else self._longitude
        decimals = self._degree_decimals if in_degrees else self._minute_decimals
        if decimals != _OWN_DECIMALS:
            angle.decimals = decimals
        at = _copy_up_to(text, sentence, angle.start, dst, at)
        sentence.copied = angle.end
        if in_degrees:
            angle.is_unsigned = False
            angle.has_minutes = False
            degrees = whole_degrees(target, axis)
            return put_number(dst, at, degrees, billionths_of_degree(target, axis), angle)

        angle.is_unsigned = True
        angle.has_minutes = True
        angle.width = len("ddmm") if axis == LATITUDE else len("dddmm")
        billionths = target.fraction[axis] * (BILLION // FRACTION)
        at = put_number(dst, at, target.minutes[axis], billionths, angle)
        at = _copy_up_to(text, sentence, angle.letter_at, dst, at)
        sentence.copied += 1
        return put_char(dst, at, hemisphere(axis, angle.sign))

    @inline
    def _put_heights(
        self, text: bytearray, sentence: Sentence, layout: Layout, dst: bytearray, at: int
    ) -> int:
        fix = self._fix
        if fix.height_dmm == ABSENT:
            return at
        height = self._height
        decimals = self._metre_decimals if layout.kind == FIX else _OWN_DECIMALS
        if decimals != _OWN_DECIMALS:
            height.decimals = decimals
        at = _copy_up_to(text, sentence, height.start, dst, at)
        at = put_length(dst, at, fix.height_dmm, height)
        sentence.copied = height.end
        if not layout.separation or fix.separation_dmm == ABSENT:
            return at

        separation = self._separation
        is_filled = fix.last_separation_dmm == ABSENT
        if is_filled:
            separation.width = 1
        if is_filled or decimals != _OWN_DECIMALS:
            separation.decimals = height.decimals
        at = _copy_up_to(text, sentence, separation.start, dst, at)
        at = put_length(dst, at, fix.separation_dmm, separation)
        sentence.copied = separation.end
        if is_filled and layout.has_units and separation.letter_at and not separation.letter:
            at = _copy_up_to(text, sentence, separation.letter_at, dst, at)
            at = put_char(dst, at, ord("M"))
        return at


@inline
def _copy_up_to(text: bytearray, sentence: Sentence, end: int, dst: bytearray, at: int) -> int:
    at = put_bytes(dst, at, text, sentence.copied, end)
    sentence.copied = end
    return at


@inline
def _is_void(text: bytearray, sentence: Sentence, layout: Layout, status: Field) -> bool:
    if not layout.status:
        return False
    find_field(text, sentence, layout.status, status)
    at = status.start
    if layout.void_begins:
        return at != status.end and text[at] == layout.void_begins
    while at != status.end and text[at] == layout.void_only:
        at += 1
    return at == status.end


@inline
def _is_zero(angle: Field, layout: Layout) -> bool:
    """In the digits that are read."""
    return angle.whole == 0 and angle.billionths < (1 if layout.in_degrees else BILLION // FRACTION)


@inline
def _set_source(source: Position, axis: int, angle: Field, in_degrees: bool) -> bool:
    """False if the angle is impossible."""
    if in_degrees:
        sign = -1 if angle.sign < 0 else 1
        return set_degrees(source, axis, sign * angle.whole, sign * angle.billionths)

    degrees = angle.whole // 100
    minutes = angle.whole - 100 * degrees
    most_digits = len("ddmm") if axis == LATITUDE else len("dddmm")
    if minutes >= 60 or not len("dmm") <= angle.digits <= most_digits:
        return False
    if angle.letter == hemisphere(axis, 1) and angle.sign >= 0:
        sign = 1
    elif angle.letter == hemisphere(axis, -1):
        sign = -1
    else:
        return False
    fraction = angle.billionths // (BILLION // FRACTION)
    return set_angle(source, axis, sign * (60 * degrees + minutes), sign * fraction)


@inline
def _is_in_metres(height: Field) -> bool:
    return height.letter == ord("M") or not height.letter


def _lacks_eht(text: bytearray, sentence: Sentence, number: int, height: Field) -> bool:
    read_field(text, sentence, number, 0, height)
    return height.start != height.end and not begins_with(text, height.start, height.end, b"EHT")
