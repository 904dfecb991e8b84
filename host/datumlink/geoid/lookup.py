"""Which geoid answers for a position."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from datumlink.geoid import _bicubic
from datumlink.geoid._bicubic import Floats, Indices
from datumlink.geoid._inclining import incline_tile, rise_at_nodes_m
from datumlink.geoid._sampling import Sampler
from datumlink.geoid._shipped import SHIPPED, rounded_to
from datumlink.geoid.files import load_grid
from datumlink.geoid.grid import Grid
from datumlink.geoid.plane import InclinedPlane
from datumlink.geoid.tile import Tile, TileInfo, read_tile


class Geoid(Protocol):
    def undulation_m(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> Any:
        """N at a WGS 84 position: a float for scalars, else an array. NaN where not covered."""


class FirstMatch:
    """Takes each position from the first of `geoids` that covers it, as the board does."""

    def __init__(self, geoids: Iterable[Geoid]) -> None:
        self.geoids = tuple(geoids)

    def undulation_m(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> Any:
        lat, lon = np.broadcast_arrays(np.asarray(lat_deg, float), np.asarray(lon_deg, float))
        values = np.full(lat.shape, np.nan)
        for geoid in self.geoids:
            missing = np.isnan(values)
            values[missing] = geoid.undulation_m(lat[missing], lon[missing])
        return values if values.ndim else float(values)


class _Inclined:
    def __init__(self, geoid: Geoid, plane: InclinedPlane) -> None:
        self.geoid, self.plane = geoid, plane

    def undulation_m(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> Any:
        return self.geoid.undulation_m(lat_deg, lon_deg) + self.plane.rise_m(lat_deg, lon_deg)


def incline(geoid: Geoid, plane: InclinedPlane | None) -> Geoid:
    """`geoid` with a site's `plane` in place of any that it has; with None, without one."""
    if isinstance(geoid, FirstMatch):
        return FirstMatch(incline(part, plane) for part in geoid.geoids)
    if isinstance(geoid, _Expected):
        return _Expected(geoid.info, geoid.grid, plane)
    if isinstance(geoid, Tile):
        if geoid.info.plane == plane:
            return geoid
        geoid = incline_tile(geoid, None)
    elif isinstance(geoid, _Inclined):
        geoid = geoid.geoid
    return _Inclined(geoid, plane) if plane else geoid


def geoid_for(
    tile_paths: Sequence[str | Path] | None = None, geoid_path: str | Path | None = None
) -> Geoid:
    """What `--tile` and `--geoid` ask for: the tiles if any, else that grid, else EGM2008."""
    grid = load_grid(geoid_path)  # even beside tiles, so that a mistyped name is not overlooked
    return FirstMatch(map(read_tile, tile_paths)) if tile_paths else grid


class _Expected:
    def __init__(self, info: TileInfo, grid: Grid, plane: InclinedPlane | None) -> None:
        self.info, self.grid, self._plane = info, grid, plane
        self._source = rounded_to(grid, info.grid_unit_m)
        self._sampler = Sampler(self._source, info._lattice, info.grid_unit_m)

    def _nodes_m(self, rows: Indices, cols: Indices) -> Floats:
        rise_m = rise_at_nodes_m(self._plane, self.info._lattice, rows, cols)
        return self._sampler.nodes_m(rows, cols) + rise_m

    def undulation_m(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> Any:
        locate = self.info._lattice.locate
        if not self.info.lossless:
            return _bicubic.interpolate(self._nodes_m, locate, lat_deg, lon_deg)
        # Straight from the grid, so that a fault in cutting tiles cannot hide itself.
        with np.errstate(invalid="ignore", over="ignore"):
            row, col = locate(np.asarray(lat_deg, float), np.asarray(lon_deg, float))
        geoid = incline(self._source, self._plane)
        return geoid.undulation_m(np.where(np.isnan(row + col), np.nan, lat_deg), lon_deg)


def expected_geoid(info: TileInfo, grid: Grid) -> Geoid:
    """What a correct tile of this description gives, made from `grid` and not from any tile."""
    return _Expected(info, grid, info.plane)


def cut_from(info: TileInfo, grid: Grid) -> bool:
    """Whether `grid` is the one that the tile was cut from. ITU's nodes count as EGM2008's."""
    sources = grid, rounded_to(grid, info.grid_unit_m)
    return any(info.source_fingerprint == source.fingerprint for source in sources)


def grid_of(info: TileInfo, own: Grid | None = None) -> Grid | None:
    """The grid that the tile names: a shipped one, or `own`. None if it is neither."""
    if info.grid_name:
        return SHIPPED[info.grid_name]()
    return own if own is not None and cut_from(info, own) else None
