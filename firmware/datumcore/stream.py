"""The stream: cutting it into frames, sentences and noise, whatever pieces it arrives in."""

from .addresses import UNDECIDED, UNKNOWN, find_address
from .compat import TYPE_CHECKING, Record, Words, inline, viper
from .counters import BROKEN, WITHHELD, WITHHELD_BYTES, count
from .fix import Fix
from .frames import MAX_FRAME_SIZE, RTCM_SYNC, UBX_SYNC, Frames
from .layouts import ADDRESSES, FEET, LAYOUTS, POSITIONLESS_ROW, TELLING_AT, TELLING_LETTERS
from .position import Position
from .rewriter import Rewriter
from .sentence import (
    BINARY,
    CR,
    CUT_SHORT,
    LF,
    NO_PREFIX,
    OTHER_PREFIX,
    TAG_BLOCK,
    WHOLE,
    Sentence,
    has_ending,
    read_sentence,
)
from .writer import put_bytes

if TYPE_CHECKING:
    from typing import Any

IN_SIZE = 256

# From `$` to the last field. High-precision fixes pass NMEA's 82, and satellite lists go further.
_MAX_SENTENCE_SIZE = 200
_MAX_POSITIONLESS_SIZE = 1024


class Stream(Record):
    _sentence = Sentence()
    _row = 0  # of LAYOUTS, for that sentence
    _prefix = NO_PREFIX  # what stands on the line so far
    whole_size = 0  # of the last output: how much of it ends with a line or a frame
    _held_size = 0
    _held: bytearray  # bytes that wait for the rest of their message

    _is_strict = False
    _keeps_pgrmz = False
    _passed: bytes  # the addresses that a strict bridge lets through
    _counters: Words
    _rewriter = Rewriter()
    fix = Fix()
    _frames = Frames()
    asked = Position()  # where users' code wants the geoid

    def configure(self, config: "dict[str, Any]", counters: Words) -> None:
        self._counters = counters
        self._held = bytearray(MAX_FRAME_SIZE + IN_SIZE)
        self._keeps_pgrmz = config.get("pgrmz") == "keep"
        strict = None
        if config.get("strict"):
            from .strict import Strict  # optional: it costs heap

            strict = Strict(config["strict"], counters)
            self._is_strict = True
            self._passed = strict.addresses
        self.fix.configure(config, counters)
        self._rewriter.configure(config, self.fix, strict, counters)
        self._frames.configure(config, self.fix, strict, counters)

    def drop_held(self) -> int:
        dropped = self._held_size
        self._held_size = 0
        self._prefix = NO_PREFIX
        self._frames.forget()
        return dropped

    def forget(self) -> None:
        self.drop_held()
        self.fix.forget()
        self._rewriter.added.forget()

    @viper
    def scan(self, src: bytearray, size: int, dst: bytearray, is_last: bool) -> int:
        """Write out as much of the held bytes and src[:size] as can be decided. Hold the rest."""
        sentence = self._sentence
        held: bytearray = self._held
        text: bytearray = held if self._held_size else src
        end = size
        if self._held_size:
            end = put_bytes(held, self._held_size, src, 0, size)

        at = 0
        written = 0
        whole_size = 0
        while at != end:
            byte = text[at]
            if byte == ord("$") or (byte == ord("!") and self._is_strict):
                found = self._find_sentence(text, at, end, is_last)
                if found == UNDECIDED:
                    break
                if found == WHOLE:
                    sentence.prefix = self._prefix
                    written = self._rewriter.write(text, sentence, LAYOUTS[self._row], dst, written)
                    at = sentence.end
                    if has_ending(sentence) or self._is_strict:
                        self._prefix = NO_PREFIX
                        whole_size = written
                    continue
            elif byte == UBX_SYNC or byte == RTCM_SYNC:
                frame_size = self._frames.measure(text, at, end, is_last)
                if frame_size == UNDECIDED:
                    break
                if frame_size:
                    written = self._frames.write(text, at, at + frame_size, dst, written)
                    at += frame_size
                    self._prefix = NO_PREFIX
                    whole_size = written
                    continue

            size = _copy_noise(text, at, end, dst, written)
            at += size
            if self._is_strict:
                count(self._counters, WITHHELD, byte == ord("$"))
                count(self._counters, WITHHELD_BYTES, size)
            else:
                written += size
                self._prefix = _prefix_after(self._prefix, text[at - 1])
                if byte == LF:
                    whole_size = written

        self.whole_size = whole_size
        if at or not self._held_size:
            put_bytes(held, 0, text, at, end)
        self._held_size = end - at
        return written

    @inline
    def _find_sentence(self, text: bytearray, start: int, end: int, is_last: bool) -> int:
        """WHOLE, with `_sentence` and `_row` filled in; UNDECIDED; or else it is noise."""
        row = (
            find_address(ADDRESSES, text, start, end)
            if _may_be_known(text, start, end)
            else UNKNOWN
        )
        if row >= 0 and self._keeps_pgrmz and LAYOUTS[row].kind == FEET:
            row = UNKNOWN
        if row == UNKNOWN and self._is_strict:
            row = find_address(self._passed, text, start, end)
            if row >= 0:
                row = POSITIONLESS_ROW
        if row < 0:
            return UNKNOWN if is_last else row

        self._row = row
        is_named = row != POSITIONLESS_ROW
        max_size = _MAX_SENTENCE_SIZE if is_named else _MAX_POSITIONLESS_SIZE
        found = read_sentence(text, start, end, max_size, is_last, self._sentence)
        if found == CUT_SHORT and is_named:
            count(self._counters, BROKEN, 1)
        return UNKNOWN if found == WHOLE and not (is_named or self._sentence.is_intact) else found


@inline
def _may_be_known(text: bytearray, start: int, end: int) -> int:
    """Spares the search for most of a stream, its lists of satellites."""
    return end - start <= TELLING_AT or TELLING_LETTERS >> (text[start + TELLING_AT] & 31) & 1


@inline
def _copy_noise(text: bytearray, start: int, end: int, dst: bytearray, written: int) -> int:
    """Copy one control byte, or another byte and the text after it. Returns how many."""
    byte = text[start]
    dst[written] = byte
    at = start + 1
    if not _is_control(byte):
        offset = written - start
        while at != end:
            byte = text[at]
            if (byte <= ord("$") or byte >= UBX_SYNC) and _ends_text(byte):  # the quick test first
                break
            dst[at + offset] = byte
            at += 1
    return at - start


@inline
def _ends_text(byte: int) -> bool:
    """It may begin a message, or it ends a prefix."""
    return (
        byte == ord("$")
        or byte == ord("!")
        or byte == UBX_SYNC
        or byte == RTCM_SYNC
        or _is_control(byte)
    )


@inline
def _is_control(byte: int) -> bool:
    return byte < ord(" ") and byte != ord("\t")


@inline
def _prefix_after(prefix: int, last_byte: int) -> int:
    if last_byte == CR or last_byte == LF:
        return NO_PREFIX
    if prefix == BINARY or _is_control(last_byte):
        return BINARY
    return TAG_BLOCK if last_byte == ord("\\") else OTHER_PREFIX
