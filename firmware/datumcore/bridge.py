"""The stream: cutting it into frames, sentences and noise, whatever pieces it arrives in."""

from .addresses import UNDECIDED, UNKNOWN, address_table, find_address
from .compat import TYPE_CHECKING, Record, Words, inline, viper
from .counters import BROKEN, COUNTERS, WITHHELD, WITHHELD_BYTES, count
from .fix import Fix
from .fixed import words
from .frames import MAX_FRAME_SIZE, RTCM_SYNC, UBX_SYNC, Frames
from .geoid import Geoid
from .layouts import FEET, LAYOUTS, POSITIONLESS, Layout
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
from .tile import Tile
from .ubx import UbxRewriter
from .writer import put_bytes

if TYPE_CHECKING:
    from typing import Any

IN_SIZE = 256
# One call can release a false frame and the new input: 2,560 bytes. They hold up to 9 sentences
# from behind the false header, each growing by 182 bytes at most with all digits, a DTM and a
# PDLGK, and 14 more that are so short that they grow by 134. That makes 6,074.
OUT_SIZE = 6144

# From `$` to the last field. High-precision fixes pass NMEA's 82, and satellite lists go further.
_MAX_SENTENCE_SIZE = 200
_MAX_POSITIONLESS_SIZE = 1024

_ADDRESSES: bytes = address_table([address for address, _ in LAYOUTS])
# Bytes that neither begin a message nor end a prefix.
_IS_TEXT: bytes = bytes(
    (c >= ord(" ") or c == ord("\t")) and c not in (ord("$"), ord("!"), UBX_SYNC, RTCM_SYNC)
    for c in range(256)
)


class _Scan(Record):
    held_size = 0  # bytes that wait for the rest of their message
    prefix = NO_PREFIX  # what stands on the line so far
    # From the configuration.
    is_strict = False
    keeps_pgrmz = False


class Bridge:
    """Made by `datumcore.load`. After that, nothing allocates."""

    def __init__(self, config: "dict[str, Any]") -> None:
        core = config["core"]
        self.wiring: "dict[str, Any]" = config["wiring"]
        self.counters = counters = words(len(COUNTERS))
        self.tile_errors: list[str] = []  # a tile that cannot be used is named here and skipped
        self.whole_size = 0  # of the last output: how much of it ends with a line or a frame
        self.geoid = Geoid(counters)
        strict = None
        if core.get("strict"):
            from .strict import Strict  # optional: it costs heap

            strict = Strict(core["strict"], counters)
        self._strict = strict
        self._state = _Scan(is_strict=bool(strict), keeps_pgrmz=core.get("pgrmz") == "keep")
        self._held = bytearray(MAX_FRAME_SIZE + IN_SIZE)
        self._sentence = Sentence()
        self._layout = Layout()  # of that sentence
        self._fix = fix = Fix(core, self.geoid, counters)
        self._frames = Frames(
            UbxRewriter(core.get("ubx") == "keep", fix, counters), strict, counters
        )
        self._rewriter = Rewriter(core, fix, strict, counters)
        self._tile_names = [entry["file"] for entry in config["tiles"]]

    def open_tiles(self, folder: str) -> None:
        for name in self._tile_names:
            try:
                self.geoid.tiles.append(Tile(folder + name))
            except ValueError as error:
                self.tile_errors.append(name + " " + str(error))
            except OSError:
                self.tile_errors.append(name + " cannot be read")

    def feed(self, src: bytearray, n: int, dst: bytearray) -> int:
        """Take src[:n], write dst[:count] and return count."""
        if not 0 <= n <= IN_SIZE or n > len(src) or len(dst) < OUT_SIZE:
            raise ValueError("need n <= IN_SIZE, len(dst) >= OUT_SIZE")
        return self._scan(src, n, dst, False)

    def flush(self, dst: bytearray) -> int:
        """Hand over held bytes, at the end of a stream or on an idle line."""
        self.feed(self._held, 0, dst)  # checks `dst`; what is held stays held
        return self._scan(self._held, 0, dst, True)

    def recover(self) -> int:
        """After an exception in `feed`: drop the held bytes, and return how many there were."""
        state: _Scan = self._state
        dropped = state.held_size
        state.held_size = 0
        state.prefix = NO_PREFIX
        self._frames.forget()
        return dropped

    def reset(self) -> None:
        """Begin a new stream: drop held bytes, the last height and epoch, and the counts."""
        self.recover()
        self._fix.forget()
        self._rewriter.added.forget()
        for index in range(len(COUNTERS)):
            self.counters[index] = 0

    def close(self) -> None:
        while self.geoid.tiles:
            self.geoid.tiles.pop().file.close()

    @viper
    def _scan(self, src: bytearray, size: int, dst: bytearray, is_last: bool) -> int:
        """Write out as much of the held bytes and src[:size] as can be decided. Hold the rest."""
        state: _Scan = self._state
        counters: Words = self.counters
        sentence: Sentence = self._sentence
        held: bytearray = self._held
        text: bytearray = held if state.held_size else src
        end = size
        if state.held_size:
            end = put_bytes(held, state.held_size, src, 0, size)

        at = 0
        written = 0
        whole_size = 0
        while at != end:
            byte = text[at]
            if byte == ord("$") or (byte == ord("!") and state.is_strict):
                found = self._find_sentence(text, at, end, is_last, sentence, state)
                if found == UNDECIDED:
                    break
                if found == WHOLE:
                    sentence.prefix = state.prefix
                    written = self._rewriter.write(text, sentence, self._layout, dst, written)
                    at = sentence.end
                    if has_ending(sentence) or state.is_strict:
                        state.prefix = NO_PREFIX
                        whole_size = written
                    continue
            elif byte == UBX_SYNC or byte == RTCM_SYNC:
                frame_size = self._frames.measure(text, at, end, is_last)
                if frame_size == UNDECIDED:
                    break
                if frame_size:
                    written = self._frames.write(text, at, at + frame_size, dst, written)
                    at += frame_size
                    state.prefix = NO_PREFIX
                    whole_size = written
                    continue

            size = _copy_noise(text, at, end, dst, written)
            at += size
            if state.is_strict:
                count(counters, WITHHELD, byte == ord("$"))
                count(counters, WITHHELD_BYTES, size)
            else:
                written += size
                state.prefix = _prefix_after(state.prefix, text[at - 1])
                if byte == LF:
                    whole_size = written

        self.whole_size = whole_size
        if at or not state.held_size:
            put_bytes(held, 0, text, at, end)
        state.held_size = end - at
        return written

    @inline
    def _find_sentence(
        self, text: bytearray, start: int, end: int, is_last: bool, sentence: Sentence, state: _Scan
    ) -> int:
        """WHOLE, with `sentence` and `self._layout` filled in; UNDECIDED; or else it is noise."""
        index = find_address(_ADDRESSES, text, start, end)
        if index >= 0:
            layout: Layout = LAYOUTS[index][1]
            if layout.kind == FEET and state.keeps_pgrmz:
                index = UNKNOWN
        if index == UNKNOWN and state.is_strict:
            strict = self._strict
            assert strict
            layout = strict.layout
            index = find_address(strict.addresses, text, start, end)
        if index < 0:
            return UNKNOWN if is_last else index

        self._layout = layout
        is_named = layout.kind != POSITIONLESS
        max_size = _MAX_SENTENCE_SIZE if is_named else _MAX_POSITIONLESS_SIZE
        found = read_sentence(text, start, end, max_size, is_last, sentence)
        if found == CUT_SHORT and is_named:
            counters: Words = self.counters
            count(counters, BROKEN, 1)
        return UNKNOWN if found == WHOLE and not (is_named or sentence.is_intact) else found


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
            if not _IS_TEXT[byte]:
                break
            dst[at + offset] = byte
            at += 1
    return at - start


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
