"""The geoid that a board must agree with, worked out from the tiles that it says it has."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from datumlink.errors import InputError
from datumlink.geoid import FirstMatch, Geoid, Grid, Tile, cut_from, egm2008, expected_geoid
from datumlink.link.status import Status
from datumlink.verify._record import TileUse


@dataclass
class Expectation:
    geoids: list[Geoid] = field(default_factory=list)
    tiles: list[TileUse] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def geoid(self) -> Geoid:
        return FirstMatch(self.geoids)


def expect_of(status: Status, grid: Grid | None, files: Sequence[Tile]) -> Expectation:
    """From the grid wherever there is one, since a tile cannot show that it was cut wrongly.

    `grid` is the user's, if one was named, and `files` are the tiles that the user has at hand.
    """
    expectation = Expectation()
    for name, info in status.config.tiles:
        if status.is_damaged(name):
            expectation.tiles.append(TileUse(name, info, None))
        elif grid is not None or cut_from(info, egm2008()):
            expectation.geoids.append(expected_geoid(info, egm2008() if grid is None else grid))
            expectation.tiles.append(TileUse(name, info, "grid"))
            if grid is not None and not cut_from(info, grid):
                expectation.notes.append(
                    f"a tile of {info.model} was not cut from the --geoid grid"
                )
        elif own := next((tile for tile in files if tile.info == info), None):
            expectation.geoids.append(own)
            expectation.tiles.append(TileUse(name, info, "tile"))
            expectation.notes.append(
                f"the grid of {info.model} is not at hand, so heights were checked against the "
                "tile's own nodes; give the grid with --geoid to check the tile too"
            )
        else:
            raise InputError(
                f"the board's tile {name} was cut from {info.model}, which is not at hand; "
                "give that grid with --geoid, or the tile's file with --tile"
            )
    return expectation
