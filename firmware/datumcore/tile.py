"""Opening a geoid tile, and finding a position's cell in it. docs/tiles.md has the format."""

import struct
from binascii import crc32

from .compat import Record, viper
from .fixed import ONE, div, mul

_VERSION = 1
_HEADER_SIZE = 48
_DEGREE = 360_000  # a tile's angles are in 0.01 arcsecond
_SUBSTEP_BITS = 7  # positions are taken to 2^-7 of that, 2.4 mm; 10 degrees are then < 2^29


class Axis(Record):
    """A tile's rows, or its columns."""

    origin = 0
    step = 0
    span = 0
    scale = 0  # shifts a step into 2^28 to 2^29
    reciprocal = 0  # 2^57 over that
    # What `locate` finds.
    cell = 0
    within = 0  # Q29


@viper
def locate(axis: Axis, minutes: int, fraction: int) -> bool:
    """Find an angle's cell; False if it is outside the grid."""
    hundredths = fraction * 3 // 50_000
    rest = fraction * 3 - hundredths * 50_000
    offset = (minutes * 6000 + hundredths - axis.origin) % (360 * _DEGREE)
    if offset + (1 if rest else 0) > axis.span:
        return False
    axis.cell = offset // axis.step
    part = (offset - axis.cell * axis.step << _SUBSTEP_BITS) + (rest << _SUBSTEP_BITS) // 50_000
    axis.within = mul(part << axis.scale, axis.reciprocal) << 1
    return True


def _new_axis(origin: int, step: int, cells: int) -> Axis:
    if not (100 <= step <= 10 * _DEGREE and max(step * cells, abs(origin)) <= 380 * _DEGREE):
        raise ValueError("is corrupt")
    scale = 0
    while step << (_SUBSTEP_BITS + scale) < ONE >> 1:
        scale += 1
    reciprocal = min(ONE, div(ONE >> 1, step << (_SUBSTEP_BITS + scale)))
    return Axis(origin=origin, step=step, span=step * cells, scale=scale, reciprocal=reciprocal)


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

        self.rows = _new_axis(south, lat_step, rows)
        self.columns = _new_axis(west, lon_step, columns)
        self.blocks_per_row: int = (columns + 11) >> 3
        self.unit_dmm: int = unit
        self.directory: int = directory
        directory_end = directory + 3 * self.blocks_per_row * ((rows + 11) >> 3)
        # Any message followed by its own CRC-32 has this CRC-32.
        if not (crc == 0x2144DF1C and 1 <= unit <= 10_000 and directory_end <= size <= 1 << 24):
            raise ValueError("is corrupt")
