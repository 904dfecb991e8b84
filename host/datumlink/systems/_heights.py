"""A site's heights on a board."""

from collections.abc import Sequence

from datumlink.geoid import FirstMatch, Tile, incline_tile
from datumlink.reference.routes import Route


def site_tiles(route: Route, tiles: Sequence[Tile]) -> list[Tile]:
    """`tiles` with the plane of the route's site in place of any that they have."""
    if route.site:
        route.site.check_geoid(FirstMatch(tiles))
    return [incline_tile(tile, route.plane) for tile in tiles]
