"""The geoid undulation N, bicubic as in ITU-R P.1511, read from tiles through a fixed cache.

Nodes are held in 1/8 dmm. |N| <= 500 m makes that 4e7 at most, and 5e7 after the first pass;
no sum in `_bicubic` is more than 12 times its inputs, which stays under 2^30.
"""

from .compat import Record, Words, inline, viper
from .counters import TILE_READ_ERROR, count
from .fixed import mul, words
from .position import DMM, LAT_FRACTION, LAT_MINUTES, LON_FRACTION, LON_MINUTES
from .tile import Axis, Tile, locate

NOT_COVERED = -1_000_000_000

_MAX_UNDULATION_DMM = 500 * DMM
_NOTHING = -1  # in a cache

# A block's first byte.
_WIDTH_MASK = 0x1F  # bits in each node's offset
_HAS_GAPS = 0x20  # the largest offset means "no data"
_SIZE_SHIFT = 6  # bytes in each slope
_MAX_WIDTH = 22
_BLOCK_SIZE = 10 + 8 * _MAX_WIDTH + 3  # head, offsets, and room to read 4 bytes at the last


class _Stencil(Record):
    """The 4 x 4 nodes around a cell."""

    tile = _NOTHING
    row = 0
    column = 0
    nodes = [0] * 21


@inline
def _bicubic(stencil: _Stencil, northward: int, eastward: int) -> int:
    """The P.1144 kernel (Catmull-Rom) along each row, then across the four results."""
    for line in range(5):
        t = eastward if line < 4 else northward
        a = stencil.nodes[4 * line]
        b = stencil.nodes[4 * line + 1]
        c = stencil.nodes[4 * line + 2]
        d = stencil.nodes[4 * line + 3]
        curve = 2 * a - 5 * b + 4 * c - d + mul(3 * (b - c) + d - a, t)
        stencil.nodes[16 + line] = b + ((mul(c - a + mul(curve, t), t) + 2) >> 1)
    return (stencil.nodes[20] + 4) >> 3


@viper
def _signed(block: bytearray, at: int, size: int) -> int:
    value = (block[at + size - 1] ^ 0x80) - 0x80
    while size > 1:
        size -= 1
        value = value * 256 + block[at + size - 1]
    return value


@viper
def _unpack(block: bytearray, unit_dmm: int, top: int, left: int, stencil: _Stencil) -> bool:
    """Copy the block's share of a stencil that begins at its node (`top`, `left`).

    False if a node has no data, or if the block is none that `tile build` could have written.
    """
    width = block[0] & _WIDTH_MASK
    size = block[0] >> _SIZE_SHIFT
    if width > _MAX_WIDTH or size == 0:
        return False
    mask = (1 << width) - 1
    gap = mask if block[0] & _HAS_GAPS else -1
    at = 3 if size == 1 else 4
    base = _signed(block, 1, at - 1)
    row_slope = _signed(block, at, size)
    column_slope = _signed(block, at + size, size)
    limit = _MAX_UNDULATION_DMM // unit_dmm
    for i in range(max(top, 0), min(top + 4, 8)):
        for j in range(max(left, 0), min(left + 4, 8)):
            bit = (8 * i + j) * width
            k = at + 2 * size + (bit >> 3)
            word = block[k] | block[k + 1] << 8 | block[k + 2] << 16 | (block[k + 3] & 0x3F) << 24
            offset = word >> (bit & 7) & mask
            node = base + ((row_slope * i + column_slope * j) >> 2) + offset
            if offset == gap or node > limit or node < -limit:
                return False
            stencil.nodes[4 * (i - top) + j - left] = node * unit_dmm * 8
    return True


class Geoid:
    """The first of `tiles` that covers a position answers for it."""

    def __init__(self, counters: Words) -> None:
        self.tiles: list[Tile] = []
        self._counters = counters
        # A 4 x 4 stencil touches at most 2 x 2 blocks, which differ in the parity of their row
        # and column. So a slot for each parity never evicts a block that is in use.
        self._blocks = [bytearray(_BLOCK_SIZE) for _ in range(4)]
        self._block_keys = words([_NOTHING] * 4)
        self._entry = bytearray(3)
        self._stencil = _Stencil()

    @viper
    def undulation_dmm(self, wgs84: Words) -> int:
        """N in 0.1 mm at a WGS 84 position, or NOT_COVERED."""
        stencil: _Stencil = self._stencil
        for number in range(len(self.tiles)):
            tile = self.tiles[number]
            rows: Axis = tile.rows
            columns: Axis = tile.columns
            if locate(rows, wgs84[LAT_MINUTES], wgs84[LAT_FRACTION]) and locate(
                columns, wgs84[LON_MINUTES], wgs84[LON_FRACTION]
            ):
                is_cached = stencil.row == rows.cell and stencil.column == columns.cell
                if (is_cached and stencil.tile == number) or self._load(
                    number, rows.cell, columns.cell
                ):
                    return _bicubic(stencil, rows.within, columns.within)
        return NOT_COVERED

    def _load(self, number: int, row: int, column: int) -> bool:
        """Fill the stencil for a cell of a tile. False if it has a gap or cannot be read."""
        tile = self.tiles[number]
        stencil: _Stencil = self._stencil
        stencil.tile = _NOTHING
        for block_row in range(row >> 3, ((row + 3) >> 3) + 1):
            for block_column in range(column >> 3, ((column + 3) >> 3) + 1):
                slot = 2 * (block_row & 1) + (block_column & 1)
                entry = tile.directory + 3 * (block_row * tile.blocks_per_row + block_column)
                if self._block_keys[slot] != number << 24 | entry:
                    self._block_keys[slot] = _NOTHING
                    if not self._read_block(tile, entry, self._blocks[slot]):
                        return False
                    self._block_keys[slot] = number << 24 | entry
                top = row - 8 * block_row
                left = column - 8 * block_column
                if not _unpack(self._blocks[slot], tile.unit_dmm, top, left, stencil):
                    return False
        stencil.tile = number
        stencil.row = row
        stencil.column = column
        return True

    def _read_block(self, tile: Tile, entry: int, block: bytearray) -> bool:
        block[0] = 0  # not a valid head, in case the file ends before the block
        try:
            tile.file.seek(entry)
            tile.file.readinto(self._entry)
            tile.file.seek(_signed(self._entry, 0, 3) & 0xFFFFFF)
            tile.file.readinto(block)
        except OSError:
            count(self._counters, TILE_READ_ERROR, 1)
            return False
        return True
