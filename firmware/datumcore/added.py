"""The sentences that the bridge adds for a fix: DTM, and PDLGK with its plane coordinates."""

from .compat import TYPE_CHECKING, Record, Words, inline, viper
from .counters import DTM_ADDED, GAUSS_KRUGER_ADDED, LEFT_OUT, count
from .field import NUMBER, Field, hemisphere, read_field
from .fix import Fix
from .layouts import Layout
from .position import (
    AXES,
    BILLION,
    ELLIPSOIDAL_HEIGHT_DMM,
    FRACTION,
    HALF_TURN,
    TO_FRACTION,
    TURN,
)
from .sentence import OTHER_PREFIX, TAG_BLOCK, Sentence, has_ending
from .writer import put_bytes, put_char, put_checksum, put_ending, put_length, put_number

if TYPE_CHECKING:
    from typing import Any

_NO_TIME = -1
_MAX_TIME_SIZE = 16


class _Epoch(Record):
    time = _NO_TIME  # the last one seen, as hhmmss and milliseconds
    fix_has_time = False  # the last fix
    is_due = False  # its sentences have not gone out yet
    # From the configuration.
    has_dtm = False
    has_dtm_for_each_fix = False
    has_projection = False


class AddedSentences:
    def __init__(self, config: "dict[str, Any]", fix: Fix, counters: Words) -> None:
        self._fix = fix
        self._counters = counters
        when = config["dtm"]
        self._epoch = _Epoch(
            has_dtm=when != "off",
            has_dtm_for_each_fix=when == "each",
            has_projection=bool(config["gauss_kruger"]),
        )
        self._dtm_head = b"$GPDTM," + (config["target_code"].encode() + b"999")[:3] + b",,"
        self._time = Field()
        self._offset_minutes = Field(decimals=6, is_unsigned=True)
        self._offset_m = Field(decimals=3)
        self._projection = None
        if config["gauss_kruger"]:
            from .gauss_kruger import Projection  # optional: it costs heap

            self._projection = Projection(config["gauss_kruger"])

    def forget(self) -> None:
        epoch: _Epoch = self._epoch
        epoch.time = _NO_TIME
        epoch.fix_has_time = epoch.is_due = False

    @viper
    def put(
        self, text: bytearray, sentence: Sentence, layout: Layout, dst: bytearray, at: int
    ) -> int:
        """Write those that are due with the fix just converted."""
        counters: Words = self._counters
        epoch: _Epoch = self._epoch
        self._follow_epoch(text, sentence, layout, epoch)
        adds_dtm = epoch.has_dtm_for_each_fix or (epoch.has_dtm and epoch.is_due)
        adds_projection = epoch.is_due and epoch.has_projection
        prefix = sentence.prefix
        if prefix == OTHER_PREFIX or (prefix == TAG_BLOCK and not has_ending(sentence)):
            count(counters, LEFT_OUT, adds_dtm + adds_projection)
            return at
        epoch.is_due = False
        if adds_dtm:
            count(counters, DTM_ADDED, 1)
            at = self._put_dtm(text, sentence, layout, dst, at)
        if adds_projection:
            at = self._put_projection(text, sentence, dst, at)
        return at

    @inline
    def _follow_epoch(
        self, text: bytearray, sentence: Sentence, layout: Layout, epoch: _Epoch
    ) -> None:
        time: Field = self._time
        is_number = read_field(text, sentence, layout.time, layout.date_size, time) == NUMBER
        if is_number and time.digits <= len("hhmmss") and not time.sign:
            now = time.whole * 1000 + time.billionths // (BILLION // 1000)
            if now != epoch.time:
                epoch.is_due = True
            epoch.time = now
            epoch.fix_has_time = True
        else:
            if not epoch.fix_has_time:
                epoch.is_due = True
            epoch.fix_has_time = False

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
        target: Words = self._fix.target
        wgs84: Words = self._fix.wgs84
        offset: Field = self._offset_minutes
        for axis in AXES:
            minutes = target[axis] - wgs84[axis]
            fraction = target[axis + TO_FRACTION] - wgs84[axis + TO_FRACTION]
            if fraction < 0:
                fraction += FRACTION
                minutes -= 1
            minutes = (minutes + HALF_TURN) % TURN - HALF_TURN
            at = put_number(dst, at, minutes, fraction * (BILLION // FRACTION), offset)
            at = put_char(dst, at, ord(","))
            at = put_char(dst, at, hemisphere(axis, offset.sign))
            at = put_char(dst, at, ord(","))
        rise_dmm = target[ELLIPSOIDAL_HEIGHT_DMM] - wgs84[ELLIPSOIDAL_HEIGHT_DMM]
        at = put_length(dst, at, rise_dmm, self._offset_m)
        at = put_bytes(dst, at, b",W84", 0, len(",W84"))
        return put_ending(dst, put_checksum(dst, at, dollar), text, sentence)

    def _put_projection(
        self, text: bytearray, sentence: Sentence, dst: bytearray, dollar: int
    ) -> int:
        epoch: _Epoch = self._epoch
        time: Field = self._time
        count(self._counters, GAUSS_KRUGER_ADDED, 1)
        at = put_bytes(dst, dollar, b"$PDLGK,", 0, len("$PDLGK,"))
        if epoch.fix_has_time and time.end - time.start <= _MAX_TIME_SIZE:
            at = put_bytes(dst, at, text, time.start, time.end)
        assert self._projection
        at = self._projection.put(self._fix.target, dst, at)
        return put_ending(dst, put_checksum(dst, at, dollar), text, sentence)
