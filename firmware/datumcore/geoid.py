"""The geoid undulation N, bicubic as in ITU-R P.1511, read from tiles through a fixed cache.

Nodes are held in 1/8 dmm. |N| <= 500 m makes that 4e7 at most, and 5e7 after the first pass;
no sum in `_bicubic` is more than 12 times its inputs, which stays under 2^30.
"""

from .compat import Record, Words, inline, viper
from .counters import TILE_READ_ERROR, count
from .fixed import mul
from .position import AXES, DMM, LATITUDE, LONGITUDE, Position
from .tile import DEGREE, ORIGIN, RECIPROCAL, SCALE, SPAN, STEP, SUBSTEP_BITS, Tile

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
    nodes = [0] * 21  # then the value along each row, then the result


@inline
def _bicubic(stencil: _Stencil, northward: int, eastward: int) -> int:
    """The P.1144 kernel (Catmull-Rom) along each row, then across the four results."""
    for first in range(0, 20, 4):
        t = eastward if first < 16 else northward
        a = stencil.nodes[first]
        b = stencil.nodes[first + 1]
        c = stencil.nodes[first + 2]
        d = stencil.nodes[first + 3]
        curve = 2 * a - 5 * b + 4 * c - d + mul(3 * (b - c) + d - a, t)
        stencil.nodes[16 + (first >> 2)] = b + ((mul(c - a + mul(curve, t), t) + 2) >> 1)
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


class Geoid(Record):
    """The first of `tiles` that covers a position answers for it."""

    tiles: list[Tile]
    _counters: Words
    # A 4 x 4 stencil touches at most 2 x 2 blocks, which differ in the parity of their row and
    # column. So a slot for each parity never evicts a block that is in use.
    _blocks: list[bytearray]
    _block_keys = [_NOTHING] * 4
    _entry: bytearray
    _stencil = _Stencil()
    # Of the position at hand, at LATITUDE and LONGITUDE.
    _cell = [0, 0]
    _within = [0, 0]  # Q29

    def configure(self, tiles: list[Tile], counters: Words) -> None:
        self.tiles = tiles
        self._counters = counters
        self._blocks = [bytearray(_BLOCK_SIZE) for _ in range(4)]
        self._entry = bytearray(3)

    @viper
    def undulation_dmm(self, wgs84: Position) -> int:
        """N in 0.1 mm at a WGS 84 position, or NOT_COVERED."""
        stencil = self._stencil
        number = 0
        for tile in self.tiles:
            if self._locate(tile.grid, wgs84):
                row = self._cell[LATITUDE]
                column = self._cell[LONGITUDE]
                is_same_cell = stencil.row == row and stencil.column == column
                if (is_same_cell and stencil.tile == number) or self._load(number, row, column):
                    return _bicubic(stencil, self._within[LATITUDE], self._within[LONGITUDE])
            number += 1
        return NOT_COVERED

    @inline
    def _locate(self, grid: Words, position: Position) -> bool:
        """Find the position's cell; False if it is outside the grid."""
        is_inside = True
        for axis in AXES:
            tripled = position.fraction[axis] * 3  # 50,000 of these make 0.01 arcsecond
            hundredths = tripled // 50_000
            rest = tripled - hundredths * 50_000
            offset = position.minutes[axis] * 6000 + hundredths - grid[ORIGIN + axis]
            offset %= 360 * DEGREE
            if offset + (1 if rest else 0) > grid[SPAN + axis]:
                is_inside = False
                break
            step = grid[STEP + axis]
            self._cell[axis] = offset // step
            part = (offset % step << SUBSTEP_BITS) + (rest << SUBSTEP_BITS) // 50_000
            self._within[axis] = mul(part << grid[SCALE + axis], grid[RECIPROCAL + axis]) << 1
        return is_inside

    def _load(self, number: int, row: int, column: int) -> bool:
        """Fill the stencil for a cell of a tile. False if it has a gap or cannot be read."""
        tile = self.tiles[number]
        stencil = self._stencil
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
