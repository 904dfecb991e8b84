"""Cutting tiles from a grid."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

import numpy as np

from datumlink.errors import InputError
from datumlink.geoid import _blocks
from datumlink.geoid._inclining import incline_tile
from datumlink.geoid._lattice import DEGREE
from datumlink.geoid._sampling import Sampler, lattices_over
from datumlink.geoid._shipped import WORLD_TILE_PATH, egm2008, p1511
from datumlink.geoid.areas import Positions, boxes_around
from datumlink.geoid.box import WORLD, Box
from datumlink.geoid.grid import Grid
from datumlink.geoid.plane import InclinedPlane
from datumlink.geoid.tile import (
    MAX_SIZE_BYTES,
    MAX_UNDULATION_M,
    Tile,
    pack_tile,
    parse_tile,
    read_tile,
)

MAX_LOSSLESS_BYTES = 400_000
_NEAR_KM = 250.0
_MAX_TILES = 8
_MODEST_SIZE_BYTES = 100_000
_STRIP_BLOCKS = 1024  # encoded together; more would fall out of the processor's cache
_TRIAL_ROWS = 16


class _NoDataError(InputError):
    """The grid has nothing in the box."""


def _encode_rows(sampler: Sampler, block_rows: Iterable[int]) -> list[bytes]:
    node_rows, node_cols = sampler.lattice.node_shape
    rows = np.concatenate([np.arange(_blocks.SIDE) + row * _blocks.SIDE for row in block_rows])
    counts = sampler.counts(rows[rows < node_rows, None] - 1, np.arange(node_cols) - 1)
    if (np.abs(counts) * sampler.unit_m > MAX_UNDULATION_M).any():
        raise InputError(
            f"{sampler.grid.model} goes past {MAX_UNDULATION_M} m here, which a tile cannot hold; "
            "use a grid of geoid undulations in metres"
        )
    return _blocks.encode(counts)


def _encode(sampler: Sampler, limit_bytes: int) -> list[bytes] | None:
    """Every block, or None as soon as it is clear that they will not fit."""
    rows, cols = _blocks.block_shape(sampler.lattice.node_shape)
    room = limit_bytes - _blocks.OFFSET_BYTES * rows * cols
    if room < 0:
        return None
    if rows >= 4 * _TRIAL_ROWS:
        trial = range(0, rows, rows // _TRIAL_ROWS)
        if sum(map(len, set(_encode_rows(sampler, trial)))) * rows / len(trial) > 1.5 * room:
            return None
    blocks: list[bytes] = []
    seen: set[bytes] = set()
    strip = max(1, _STRIP_BLOCKS // cols)
    for first in range(0, rows, strip):
        encoded = _encode_rows(sampler, range(first, min(first + strip, rows)))
        room -= sum(map(len, set(encoded) - seen))
        if room < 0:
            return None
        seen.update(encoded)
        blocks += encoded
    return blocks


def _cut(grid: Grid, sampler: Sampler, limit_bytes: int) -> Tile | None:
    blocks = _encode(sampler, limit_bytes)
    if blocks is None:
        return None
    metadata = {
        "model": "".join(filter(str.isprintable, grid.model))[:60],
        "source_fingerprint": grid.fingerprint,
        "lossless": sampler.grid is grid and sampler.is_lossless,
        **sampler.measure(grid)._asdict(),
    }
    data = pack_tile(sampler.lattice, sampler.unit_m, metadata, blocks)
    return parse_tile(data) if data and len(data) <= limit_bytes else None


def _samplers(grid: Grid, box: Box) -> Iterator[Sampler]:
    """The ways to cut `box`, from the finest to the coarsest."""
    samplers = (Sampler(grid, lattice, grid.tile_unit_m) for lattice in lattices_over(grid, box))
    if grid is not egm2008():
        return samplers
    # Past 5' the step makes the error, and centimetres would only take room.
    return chain(islice(samplers, 2), _samplers(p1511(), box))


def _covered(grid: Grid, box: Box) -> Box:
    covered = box.clipped_to(grid.box)
    if covered is None:
        raise _NoDataError(
            f"{grid.model} covers {grid.box}, and none of {box}; "
            "give a box within it, in the order S W N E"
        )
    return covered


def _finest(grid: Grid, box: Box, limit_bytes: int) -> Tile | None:
    return _cut(grid, next(_samplers(grid, box)), limit_bytes)


def _without_limit(grid: Grid, box: Box) -> Tile:
    if grid is egm2008():
        tile = _finest(grid, box, MAX_LOSSLESS_BYTES)
        tile = tile or _cut(grid, next(_samplers(p1511(), box)), MAX_SIZE_BYTES)
    else:
        tile = _finest(grid, box, MAX_SIZE_BYTES)
    if tile is None:
        raise InputError(
            f"a tile of {box} at the step of {grid.model} would pass the limit of 16 MiB; "
            "give a smaller box, or --max-size to `datumlink tile build`"
        )
    return tile


def _within(grid: Grid, box: Box, limit_bytes: int) -> Tile:
    for sampler in _samplers(grid, box):
        if tile := _cut(grid, sampler, limit_bytes):
            return tile
        if sampler.lattice.cell_rows == sampler.lattice.cell_cols == 1:
            break
    raise InputError(f"no tile of {box} fits in {limit_bytes} bytes; give a larger --max-size")


def build_tile(grid: Grid, box: Box | Sequence[float], max_size_bytes: int | None = None) -> Tile:
    """The part of `box` that `grid` covers, at the grid's own step.

    A tile of the default EGM2008 that would pass 400 kB has ITU's nodes instead: 5', to 0.1 m.
    With `max_size_bytes`, it is the finest that fits. The tile's `info` gives the extent and step
    that it got, and the error measured.
    """
    covered = _covered(grid, Box.of(box))
    if max_size_bytes is None:
        tile = _without_limit(grid, covered)
    else:
        tile = _within(grid, covered, min(max_size_bytes, MAX_SIZE_BYTES))
    if not tile.info.coverage:
        raise _NoDataError(
            f"{grid.model} has too little data in {covered} for a tile with a step of "
            f"{tile.info.step_text}; give another box"
            + ("" if max_size_bytes is None else ", or a larger --max-size")
        )
    return tile


def cut_world_tile(grid: Grid) -> Tile:
    if grid.box == WORLD:
        for sampler in _samplers(grid, WORLD):
            if max(sampler.lattice.lat_step, sampler.lattice.lon_step) >= DEGREE:
                if tile := _cut(grid, sampler, MAX_SIZE_BYTES):
                    return tile
                break
    return build_tile(grid, grid.box, _MODEST_SIZE_BYTES)


def world_tile(grid: Grid) -> Tile:
    """The whole of `grid`, small enough for any board: at 1 degree, or if national in 100 kB."""
    # EGM2008's is shipped, since measuring its error at 37 million nodes takes seconds.
    return read_tile(WORLD_TILE_PATH) if grid is egm2008() else cut_world_tile(grid)


def tile_near(grid: Grid, lat_deg: float, lon_deg: float) -> Tile:
    """Every node within 250 km of a place, or within less if that would pass 100 kB."""
    if math.isnan(grid.undulation_m(lat_deg, lon_deg)):
        raise InputError(
            f"{grid.model} has no data at {lat_deg:g}, {lon_deg:g}; "
            f"give a latitude and a longitude within {grid.box}, or another --geoid"
        )
    reach_km = _NEAR_KM
    while True:
        box = _covered(grid, Box.around(lat_deg, lon_deg, reach_km))
        if reach_km < 1:
            return build_tile(grid, box)
        if tile := _finest(grid, box, _MODEST_SIZE_BYTES):
            return tile
        reach_km *= 0.7


def default_tiles(
    grid: Grid, near: tuple[float, float] | None = None, plane: InclinedPlane | None = None
) -> list[Tile]:
    """What a board gets when no tile is named: full detail `near` a place, then the world.

    A site's `plane` means nothing far away, so its board gets the site's surroundings alone.
    """
    if plane:
        places = dict.fromkeys(filter(None, [(plane.lat_deg, plane.lon_deg), near]))
        return [incline_tile(tile_near(grid, *place), plane) for place in places]
    return [*([tile_near(grid, *near)] if near else []), world_tile(grid)]


def tiles_around(grid: Grid, positions: Positions) -> list[Tile]:
    """At most 8 tiles from `build_tile` that cover every position for which `grid` has data."""
    tiles = []
    for box in boxes_around(positions, _MAX_TILES):
        try:
            tiles.append(build_tile(grid, box))
        except _NoDataError:
            continue  # those fixes are counted as outside every tile
    return tiles
