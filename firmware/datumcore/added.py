"""The sentences that the bridge adds for a fix: DTM, and PDLGK with its plane coordinates."""

from .compat import TYPE_CHECKING, Record, Words, inline, viper
from .counters import DTM_ADDED, GAUSS_KRUGER_ADDED, LEFT_OUT, count
from .field import NUMBER, Field, hemisphere, read_field
from .fix import Fix
from .layouts import Layout
from .position import AXES, BILLION, DMM, FRACTION, HALF_TURN, TURN, export_angles, new_position
from .sentence import OTHER_PREFIX, TAG_BLOCK, Sentence, has_ending
from .writer import put_bytes, put_char, put_checksum, put_ending, put_length, put_number

if TYPE_CHECKING:
    from typing import Any

    from .gauss_kruger import Projection

_NO_TIME = -1
_MAX_TIME_SIZE = 16


class AddedSentences(Record):
    _epoch_time = _NO_TIME  # the last one seen, as hhmmss and milliseconds
    _fix_has_time = False  # the last fix
    _are_due = False  # this epoch's have not gone out yet
    _time = Field()
    _offset_minutes = Field(decimals=6, is_unsigned=True)
    _offset_m = Field(decimals=3)
    _zone = Field()
    _plane_m = Field(decimals=4)

    _has_dtm = False
    _has_dtm_for_each_fix = False
    _has_projection = False
    _dtm_head: bytes
    _projection: "Projection"
    _projected: Words
    _fix: Fix
    _counters: Words

    def configure(self, config: "dict[str, Any]", fix: Fix, counters: Words) -> None:
        self._fix = fix
        self._counters = counters
        self._has_dtm = config["dtm"] != "off"
        self._has_dtm_for_each_fix = config["dtm"] == "each"
        self._dtm_head = b"$GPDTM," + (config["target_code"].encode() + b"999")[:3] + b",,"
        if config["gauss_kruger"]:
            from .gauss_kruger import Projection  # optional: it costs heap

            self._has_projection = True
            self._projection = Projection(config["gauss_kruger"])
            self._projected = new_position()

    def forget(self) -> None:
        self._epoch_time = _NO_TIME
        self._fix_has_time = False
        self._are_due = False

    @viper
    def put(
        self, text: bytearray, sentence: Sentence, layout: Layout, dst: bytearray, at: int
    ) -> int:
        """Write those that are due with the fix just converted."""
        self._follow_epoch(text, sentence, layout)
        adds_dtm = self._has_dtm_for_each_fix or (self._has_dtm and self._are_due)
        adds_projection = self._are_due and self._has_projection
        prefix = sentence.prefix
        if prefix == OTHER_PREFIX or (prefix == TAG_BLOCK and not has_ending(sentence)):
            count(self._counters, LEFT_OUT, adds_dtm + adds_projection)
            return at
        self._are_due = False
        if adds_dtm:
            count(self._counters, DTM_ADDED, 1)
            at = self._put_dtm(text, sentence, layout, dst, at)
        if adds_projection:
            at = self._put_projection(text, sentence, dst, at)
        return at

    @inline
    def _follow_epoch(self, text: bytearray, sentence: Sentence, layout: Layout) -> None:
        time = self._time
        is_number = read_field(text, sentence, layout.time, layout.date_size, time) == NUMBER
        if is_number and time.digits <= len("hhmmss") and not time.sign:
            now = time.whole * 1000 + time.billionths // (BILLION // 1000)
            if now != self._epoch_time:
                self._are_due = True
            self._epoch_time = now
            self._fix_has_time = True
        else:
            if not self._fix_has_time:
                self._are_due = True
            self._fix_has_time = False

    @inline
    def _put_dtm(
        self, text: bytearray, sentence: Sentence, layout: Layout, dst: bytearray, at: int
    ) -> int:
        """With the talker and line ending of `sentence`. The offsets are target minus WGS 84."""
        dollar = at
        at = put_bytes(dst, at, self._dtm_head, 0, len("$GPDTM,S42,,"))
        if layout.has_talker:
            dst[dollar + 1] = text[sentence.start + 1]
            dst[dollar + 2] = text[sentence.start + 2]
        target = self._fix.target
        wgs84 = self._fix.wgs84
        offset = self._offset_minutes
        for axis in AXES:
            minutes = target.minutes[axis] - wgs84.minutes[axis]
            fraction = target.fraction[axis] - wgs84.fraction[axis]
            if fraction < 0:
                fraction += FRACTION
                minutes -= 1
            minutes = (minutes + HALF_TURN) % TURN - HALF_TURN
            at = put_number(dst, at, minutes, fraction * (BILLION // FRACTION), offset)
            at = put_char(dst, at, ord(","))
            at = put_char(dst, at, hemisphere(axis, offset.sign))
            at = put_char(dst, at, ord(","))
        rise_dmm = target.ellipsoidal_dmm - wgs84.ellipsoidal_dmm
        at = put_length(dst, at, rise_dmm, self._offset_m)
        at = put_bytes(dst, at, b",W84", 0, len(",W84"))
        return put_ending(dst, put_checksum(dst, at, dollar), text, sentence)

    def _put_projection(
        self, text: bytearray, sentence: Sentence, dst: bytearray, dollar: int
    ) -> int:
        time = self._time
        count(self._counters, GAUSS_KRUGER_ADDED, 1)
        at = put_bytes(dst, dollar, b"$PDLGK,", 0, len("$PDLGK,"))
        if self._fix_has_time and time.end - time.start <= _MAX_TIME_SIZE:
            at = put_bytes(dst, at, text, time.start, time.end)
        plane = self._projection
        export_angles(self._fix.target, self._projected)
        is_near = plane.forward(self._projected)
        at = put_number(dst, put_char(dst, at, ord(",")), plane.zone, 0, self._zone)
        at = put_char(dst, at, ord(","))
        if is_near:
            at = put_number(dst, at, plane.x_m, plane.x_dmm * (BILLION // DMM), self._plane_m)
        at = put_char(dst, at, ord(","))
        if is_near:
            at = put_number(dst, at, plane.y_m, plane.y_dmm * (BILLION // DMM), self._plane_m)
        return put_ending(dst, put_checksum(dst, at, dollar), text, sentence)
