"""The core as its users see it."""

from .compat import TYPE_CHECKING, Words, viper, writable
from .counters import COUNTERS
from .fixed import words
from .position import import_angles
from .stream import IN_SIZE, Stream
from .tile import Tile

if TYPE_CHECKING:
    from typing import Any

# One call can release a false frame and the new input: 2,560 bytes. They hold up to 9 sentences
# from behind the false header, each growing by 182 bytes at most with all digits, a DTM and a
# PDLGK, and 14 more that are so short that they grow by 134. That makes 6,074.
OUT_SIZE = 6144


class Bridge:
    """Made by `datumcore.load`. After that, nothing allocates."""

    def __init__(self, config: "dict[str, Any]") -> None:
        self.wiring: "dict[str, Any]" = config["wiring"]
        self.counters = words(len(COUNTERS))
        self.tile_errors: list[str] = []  # a tile that cannot be used is named here and skipped
        self.whole_size = 0  # of the last output: how much of it ends with a line or a frame
        self._tile_names = [entry["file"] for entry in config["tiles"]]
        stream: Stream = writable(Stream())
        self._stream = stream
        self.geoid = BridgeGeoid(self._stream)
        stream.configure(config["core"], self.counters)
        stream.fix.geoid.configure(self.geoid.tiles, self.counters)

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
        return self._scan(src, n, dst, False)

    def flush(self, dst: bytearray) -> int:
        """Hand over held bytes, at the end of a stream or on an idle line."""
        return self._scan(dst, 0, dst, True)

    @viper
    def _scan(self, src: bytearray, n: int, dst: bytearray, is_last: bool) -> int:
        if not 0 <= n <= IN_SIZE or n > len(src) or len(dst) < OUT_SIZE:
            raise ValueError("need n <= IN_SIZE, len(dst) >= OUT_SIZE")
        stream: Stream = self._stream
        size = stream.scan(src, n, dst, is_last)
        self.whole_size = stream.whole_size
        return size

    def recover(self) -> int:
        """After an exception or a gap in the input: drop the held bytes, and return how many."""
        stream: Stream = self._stream
        return stream.drop_held()

    def reset(self) -> None:
        """Begin a new stream: drop held bytes, the last height and epoch, and the counts."""
        stream: Stream = self._stream
        stream.forget()
        for index in range(len(COUNTERS)):
            self.counters[index] = 0

    def close(self) -> None:
        while self.geoid.tiles:
            self.geoid.tiles.pop().file.close()


class BridgeGeoid:
    def __init__(self, stream: "Any") -> None:
        self._stream = stream
        self.tiles: list[Tile] = []

    def undulation_dmm(self, wgs84: Words) -> int:
        """N in 0.1 mm at a WGS 84 position, or NOT_COVERED."""
        stream: Stream = self._stream
        import_angles(wgs84, stream.asked)
        return stream.fix.geoid.undulation_dmm(stream.asked)
