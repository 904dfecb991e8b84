"""The geoid that a board must agree with, worked out from the tiles that it says it has."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from datumlink.caveats import Caveat
from datumlink.errors import InputError
from datumlink.geoid import (
    Geoid,
    Grid,
    Tile,
    TileInfo,
    cut_from,
    expected_geoid,
    grid_of,
    incline_tile,
)
from datumlink.link.status import Status
from datumlink.verify._record import TileUse

_COARSE_M = 0.1


@dataclass(frozen=True)
class _GridUnder:
    """A grid, only where a tile covers it."""

    tile: Geoid
    grid: Grid

    def undulation_m(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> Any:
        is_outside = np.isnan(self.tile.undulation_m(lat_deg, lon_deg))
        return np.where(is_outside, np.nan, self.grid.undulation_m(lat_deg, lon_deg))


@dataclass
class Expectation:
    geoids: list[Geoid] = field(default_factory=list)  # what each usable tile should give
    sources: list[Geoid] = field(default_factory=list)  # the grid, where each is used
    tiles: list[TileUse] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[Caveat] = field(default_factory=list)

    def from_grid(self, name: str, info: TileInfo, grid: Grid) -> None:
        self.geoids.append(expected_geoid(info, grid))
        self.sources.append(_GridUnder(self.geoids[-1], grid))
        self.tiles.append(TileUse(name, info, "grid"))
        if not cut_from(info, grid):
            self.notes.append(f"a tile of {info.model} was not cut from the --geoid grid")

    def from_own_nodes(self, name: str, tile: Tile) -> None:
        info = tile.info
        self.geoids.append(tile)
        self.sources.append(tile)
        self.tiles.append(TileUse(name, info, "tile"))
        self.notes.append(
            f"the grid of {info.model} is not at hand, so heights were checked against the "
            "tile's own nodes; give the grid with --geoid to check the tile too"
        )
        if info.max_error_m >= _COARSE_M:
            message = (
                f"the tile of {info.model} is up to {info.max_error_m:.2f} m from its grid; "
                "give that grid with --geoid to learn its error on this track"
            )
            self.warnings.append(Caveat("coarse_tile", message))


def _as_on_board(files: Sequence[Tile], info: TileInfo) -> Tile | None:
    """The file that a board's tile was made from, with the site's plane that it was given."""
    inclined = (incline_tile(tile, info.plane) for tile in files if tile.info.box == info.box)
    return next((tile for tile in inclined if tile.info == info), None)


def absent_tiles(files: Mapping[str, Tile], infos: Sequence[TileInfo]) -> list[str]:
    return [
        f"--tile {name}, but the board does not have that tile"
        for name, tile in files.items()
        if not any(_as_on_board([tile], info) for info in infos)
    ]


def other_grid(grid: Grid | None, infos: Sequence[TileInfo]) -> list[str]:
    """A phrase, if a grid was named and every tile names another."""
    if grid is None or not infos or any(grid_of(info) in (None, grid) for info in infos):
        return []
    return [f"another --geoid than {infos[0].grid_name}, which the board's tiles are cut from"]


def expect_of(status: Status, grid: Grid | None, files: Sequence[Tile]) -> Expectation:
    """From the grid wherever there is one, since a tile cannot show that it was cut wrongly.

    `grid` is the user's, if one was named, and `files` are the tiles that the user has at hand.
    """
    expectation = Expectation()
    for name, info in status.config.tiles:
        if status.is_damaged(name):
            expectation.tiles.append(TileUse(name, info, None))
        elif source := grid_of(info) or grid:
            expectation.from_grid(name, info, source)
        elif own := _as_on_board(files, info):
            expectation.from_own_nodes(name, own)
        else:
            raise InputError(
                f"the board's tile {name} was cut from {info.model}, which is not at hand; "
                "give that grid with --geoid, or the tile's file with --tile"
            )
    return expectation
