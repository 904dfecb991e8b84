"""Geoid undulations: the shipped EGM2008, users' grids, and the tiles that a board reads."""

from datumlink.geoid._inclining import incline_tile
from datumlink.geoid._shipped import egm2008, p1511
from datumlink.geoid.areas import boxes_around
from datumlink.geoid.box import Box
from datumlink.geoid.build import build_tile, default_tiles, tile_near, tiles_around, world_tile
from datumlink.geoid.files import load_grid
from datumlink.geoid.grid import Grid
from datumlink.geoid.lookup import (
    FirstMatch,
    Geoid,
    cut_from,
    expected_geoid,
    geoid_for,
    grid_of,
    incline,
)
from datumlink.geoid.plane import InclinedPlane
from datumlink.geoid.tile import Tile, TileInfo, parse_tile, read_tile

__all__ = [
    "Box",
    "FirstMatch",
    "Geoid",
    "Grid",
    "InclinedPlane",
    "Tile",
    "TileInfo",
    "boxes_around",
    "build_tile",
    "cut_from",
    "default_tiles",
    "egm2008",
    "expected_geoid",
    "geoid_for",
    "grid_of",
    "incline",
    "incline_tile",
    "load_grid",
    "p1511",
    "parse_tile",
    "read_tile",
    "tile_near",
    "tiles_around",
    "world_tile",
]
