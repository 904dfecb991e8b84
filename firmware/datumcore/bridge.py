"""The stream: cutting it into frames, sentences and noise, whatever pieces it arrives in."""

from .compat import TYPE_CHECKING, const, ptr8, ptr16, viper
from .counters import COUNTERS, count
from .fix import Fix
from .fixed import words
from .frames import INCOMPLETE, MAX_FRAME_SIZE, RTCM_SYNC, UBX_SYNC, FrameFinder
from .geoid import Geoid
from .layouts import candidate
from .rewriter import Rewriter
from .sentence import END, UNDECIDED, UNKNOWN, WHOLE, match_address, new_sentence, read_sentence
from .tile import Tile
from .writer import put_bytes

if TYPE_CHECKING:
    from typing import Any

IN_SIZE = const(256)
# One call can release a false frame and the new input: 2,560 bytes. They hold up to 9 sentences
# from behind the false header, each growing by 182 bytes at most with all digits, a DTM and a
# PDLGK, and 14 more that are so short that they grow by 126. That makes 5,962.
OUT_SIZE = const(6144)


class Bridge:
    """Made by `datumcore.load`. Nothing but the constructor allocates."""

    def __init__(self, config: "dict[str, Any]", folder: str) -> None:
        core = config["core"]
        self.wiring: "dict[str, Any]" = config["wiring"]
        self.counters = words(len(COUNTERS))
        self.tile_errors: list[str] = []  # a tile that cannot be used is named here and skipped
        self._held = bytearray(MAX_FRAME_SIZE + IN_SIZE)
        self._held_size = 0
        self.whole_size = 0
        self._sentence = new_sentence()
        self._frames = FrameFinder(self.counters)
        self.geoid = Geoid([])
        self._rewriter = Rewriter(core, Fix(core, self.geoid, self.counters), self.counters)
        for entry in config["tiles"]:
            name = entry["file"]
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
        if self._held_size:
            n = put_bytes(self._held, self._held_size, src, 0, n)
            src = self._held
        return self._scan(src, n, dst, 0)

    def flush(self, dst: bytearray) -> int:
        """Hand over held bytes, at the end of a stream or on an idle line."""
        self.feed(self._held, 0, dst)  # checks `dst`; what is held stays held
        return self._scan(self._held, self._held_size, dst, 1)

    def reset(self) -> None:
        """Begin a new stream: drop held bytes, the last height and epoch, and the counts."""
        self._held_size = 0
        self._frames.forget()
        self._rewriter.forget()
        for index in range(len(COUNTERS)):
            self.counters[index] = 0

    def recover(self) -> int:
        """After an exception in `feed`: drop the held bytes, and return how many there were."""
        dropped = self._held_size
        self._held_size = 0
        self._frames.forget()
        return dropped

    def close(self) -> None:
        while self.geoid.tiles:
            self.geoid.tiles.pop().file.close()

    def _hold(self, text: bytearray, at: int, end: int) -> None:
        if at > 0 or text is not self._held:
            put_bytes(self._held, 0, text, at, end)

    @viper
    def _scan(self, text: bytearray, end: int, dst: bytearray, is_last: int) -> int:
        """Write out as much of text[:end] as can be decided, and hold the rest."""
        data = ptr8(text)
        out = ptr8(dst)
        at = 0
        written = 0
        whole = 0
        while at < end:
            byte = data[at]
            if byte == 0x24:
                status = UNDECIDED
                if end - at > 5:
                    layout = candidate(text, at)
                    status = match_address(text, at, end, layout) if layout else UNKNOWN
                    if layout and status == WHOLE:
                        sentence = self._sentence
                        status = read_sentence(text, at, end, is_last, sentence)
                        if status == WHOLE:
                            written = self._rewriter.write(text, sentence, layout, dst, written)
                            at = ptr16(sentence)[END]
                            whole = written
                            continue
                        if status != UNDECIDED:
                            count(self.counters, status)
                if status == UNDECIDED and not is_last:
                    break
            elif byte >= UBX_SYNC and (byte == UBX_SYNC or byte == RTCM_SYNC):
                size = self._frames.measure(text, at, end)
                if size == INCOMPLETE:
                    if not is_last:
                        break
                    self._frames.forget()
                elif size:
                    written = put_bytes(dst, written, text, at, at + size)
                    at += size
                    whole = written
                    continue
            out[written] = byte
            written += 1
            at += 1
            if byte == 0x0A:
                whole = written

        self.whole_size = whole
        self._held_size = end - at
        if at < end:
            self._hold(text, at, end)
        return written
