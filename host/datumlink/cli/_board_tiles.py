"""Which tiles a board gets: by `--tile`, `--near` and `--geoid`, from a site, or those it has."""

import argparse
from collections.abc import Sequence
from typing import Any

from datumlink._readers.numbers import parse_latitude, parse_longitude
from datumlink.errors import InputError
from datumlink.geoid import (
    Box,
    Grid,
    Tile,
    TileInfo,
    build_tile,
    cut_from,
    default_tiles,
    egm2008,
    grid_of,
    load_grid,
    read_tile,
    tile_near,
    world_tile,
)
from datumlink.installer.installed import Installed
from datumlink.reference.routes import Route
from datumlink.systems import site_tiles


class _Place(argparse.Action):
    def __call__(self, _: Any, args: argparse.Namespace, texts: Any, __: Any = None) -> None:
        try:
            args.near = parse_latitude(texts[0].rstrip(",")), parse_longitude(texts[1])
        except InputError as error:
            raise argparse.ArgumentError(self, str(error)) from None


def add_near_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--near",
        nargs=2,
        action=_Place,
        metavar=("LAT", "LON"),
        help="cut a lossless geoid tile around this place, ahead of the coarse world tile",
    )


def tiles_from_args(
    args: argparse.Namespace, route: Route, kept: Installed | None
) -> tuple[list[Tile], Grid | None]:
    """The tiles, with the plane of the route's site, and the grid of `--geoid` if it was given."""
    grid = load_grid(args.geoid) if args.geoid else None
    tiles = []
    if args.tile:
        tiles = [_named_tile(path, grid, args.geoid) for path in args.tile]
    elif kept:
        tiles = [
            _kept_tile(kept, name, info, grid)
            for name, info in kept.config.tiles
            if _suits_site(info, route)
        ]
    if not tiles:
        tiles = default_tiles(egm2008() if grid is None else grid, args.near, route.plane)
    elif args.near:
        tiles = _with_near(tiles, args.near, grid, with_world=route.plane is None)
    if route.site and route.plane:
        middle = Box.around(route.plane.lat_deg, route.plane.lon_deg, 0)
        if not any(tile.info.box.contains(middle) for tile in tiles):
            raise InputError(f"no tile covers site {route.site.name}; leave --tile out")
    return site_tiles(route, tiles), grid


def tile_note(args: argparse.Namespace, infos: Sequence[TileInfo]) -> str | None:
    """How to get better heights, if the tiles were not chosen to be as they are."""
    info = infos[0]
    if args.tile:
        return None
    if any(each.lossless for each in infos):
        if info.grid_name == "p1511" and not (args.geoid or info.plane):
            return "note: the kept tiles are of ITU's grid, to 0.1 m; --geoid egm2008 gives 1 cm"
        return None
    geoid = "" if info.grid_name else " --geoid FILE"
    return (
        f"note: with a step of {info.step_text}, the tile is up to {info.max_error_m:.1f} m from "
        f"{info.model} ({info.rms_error_m:.2f} m rms); for full detail add `--near LAT LON{geoid}`,"
        " or a --tile from `datumlink tile build`"
    )


def _named_tile(path: str, grid: Grid | None, grid_name: str) -> Tile:
    tile = read_tile(path)
    if grid is not None and not cut_from(tile.info, grid):
        raise InputError(
            f"{path} was not cut from {grid_name}; leave --geoid out, "
            "or make the tile with `datumlink tile build --geoid`"
        )
    return tile


def _suits_site(info: TileInfo, route: Route) -> bool:
    """A site's heights hold only on the grid that it was fitted to, in full detail."""
    plane = route.plane
    if route.site is None or plane is None or info.plane == plane:
        return True
    on_its_grid = info.source_fingerprint == route.site.geoid_fingerprint
    around = Box.around(plane.lat_deg, plane.lon_deg, route.site.size_m / 1000)
    return on_its_grid and info.lossless and info.box.contains(around)


def _kept_tile(kept: Installed, name: str, info: TileInfo, grid: Grid | None) -> Tile:
    """The board's own tile, or its area cut anew if the tile is damaged or of another grid."""
    if (grid is None or cut_from(info, grid)) and (tile := kept.tile(name)):
        return tile
    source = grid_of(info) if grid is None else grid
    if source is None:
        raise InputError(
            f"the board's tile {name} is damaged, and {info.model} is not at hand; "
            "give that grid with --geoid, or the tile's file with --tile"
        )
    if info.lossless:
        return build_tile(source, info.box)
    if info.box.width_deg == 360:
        return world_tile(source)
    return build_tile(source, info.box, info.size_bytes)


def _with_near(
    tiles: list[Tile], place: tuple[float, float], own: Grid | None, with_world: bool
) -> list[Tile]:
    """`tiles`, with the place's own ahead of the coarse ones, and the world's behind them all."""
    first = tiles[0].info
    grid = grid_of(first, own)
    if grid is None:  # EGM2008 beside it would put a step into the heights
        raise InputError(
            f"--near needs {first.model}, which the other tiles were cut from; give it with --geoid"
        )
    near = tile_near(grid, *place)
    at = next((i for i, tile in enumerate(tiles) if not tile.info.lossless), len(tiles))
    if not any(tile.info.box.contains(near.info.box) for tile in tiles[:at]):
        tiles = [*tiles[:at], near, *tiles[at:]]
    if with_world:
        world = world_tile(grid)
        if not any(tile.info.box.contains(world.info.box) for tile in tiles):
            tiles = [*tiles, world]
    return tiles
