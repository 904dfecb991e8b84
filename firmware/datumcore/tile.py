"""Opening and checking a geoid tile. docs/tiles.md has the format."""

import struct
from binascii import crc32

from .compat import Words
from .fixed import ONE, div, words
from .position import LATITUDE, LONGITUDE

_VERSION = 1
_HEADER_SIZE = 48
DEGREE = 360_000  # a tile's angles are in 0.01 arcsecond
SUBSTEP_BITS = 7  # positions are taken to 2^-7 of that, 2.4 mm; 10 degrees are then < 2^29

# `Tile.grid`. Add LATITUDE to an index for the rows' value, and LONGITUDE for the columns'.
ORIGIN = 0
STEP = 2
SPAN = 4
SCALE = 6  # shifts a step into 2^28 to 2^29
RECIPROCAL = 8  # 2^57 over that
_GRID_SIZE = 10


def _describe_axis(grid: Words, axis: int, origin: int, step: int, cells: int) -> None:
    if not (100 <= step <= 10 * DEGREE and max(step * cells, abs(origin)) <= 380 * DEGREE):
        raise ValueError("is corrupt")
    grid[ORIGIN + axis] = origin
    grid[STEP + axis] = step
    grid[SPAN + axis] = step * cells
    scaled = step << SUBSTEP_BITS
    while scaled < ONE >> 1:
        scaled <<= 1
        grid[SCALE + axis] += 1
    grid[RECIPROCAL + axis] = min(ONE, div(ONE >> 1, scaled))


class Tile:
    """An open tile file. ValueError, or OSError, says why one cannot be used."""

    def __init__(self, path: str) -> None:
        self.file = open(path, "rb")
        try:
            self._read_header()
        except Exception:
            self.file.close()
            raise

    def _read_header(self) -> None:
        header = self.file.read(_HEADER_SIZE)
        if header[:4] != b"DLGT"[: len(header)]:
            raise ValueError("is not a tile")
        if len(header) < _HEADER_SIZE:
            raise ValueError("is truncated")
        version, _, size, south, west, lat_step, lon_step, rows, columns, unit, directory = (
            struct.unpack_from("<HHIiiIIIIII", header, 4)
        )
        if version > _VERSION:
            raise ValueError("has a newer format version")

        crc = crc32(header)
        left = size - _HEADER_SIZE
        chunk = bytearray(512)
        while left > 0:
            if left < len(chunk):
                chunk = bytearray(left)
            if self.file.readinto(chunk) != len(chunk):
                raise ValueError("is truncated")
            crc = crc32(chunk, crc)
            left -= len(chunk)

        self.grid = words(_GRID_SIZE)
        _describe_axis(self.grid, LATITUDE, south, lat_step, rows)
        _describe_axis(self.grid, LONGITUDE, west, lon_step, columns)
        self.blocks_per_row: int = (columns + 11) >> 3
        self.unit_dmm: int = unit
        self.directory: int = directory
        directory_end = directory + 3 * self.blocks_per_row * ((rows + 11) >> 3)
        # Any message followed by its own CRC-32 has this CRC-32.
        if not (crc == 0x2144DF1C and 1 <= unit <= 10_000 and directory_end <= size <= 1 << 24):
            raise ValueError("is corrupt")
