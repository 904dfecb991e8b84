"""A short verification that needs no log: seeded fixes, in and out of the board's tiles."""

import random
from collections.abc import Iterator, Sequence

from datumlink.geoid import Box, Grid, Tile
from datumlink.geoid.box import WORLD
from datumlink.link.client import Link
from datumlink.nmea._composing import framed, position_fields
from datumlink.settings import MAX_DECIMALS
from datumlink.verify._result import Result
from datumlink.verify._session import Session

_SEED = 1511
_FIXES_PER_BOX = 16
_UBX_POLL = bytes.fromhex("b5620a0400000e34")


def quick_check(port: str, *, grid: Grid | None = None, tiles: Sequence[Tile] = ()) -> Result:
    """Verify the board on `port` as it is configured.

    A tile that is not of EGM2008 needs the `grid` that it was cut from, or must be among `tiles`.
    """
    with Link(port) as link:
        session = Session(link, grid, tiles)
        run = session.result._run
        run.source = "seeded fixes"
        return session.run([b"".join(_stream([*(tile.info.box for tile in run.tiles), WORLD]))])


def _stream(boxes: list[Box]) -> Iterator[bytes]:
    generator = random.Random(_SEED)
    for index, box in enumerate(box for box in boxes for _ in range(_FIXES_PER_BOX)):
        lat_deg = generator.uniform(box.south_deg, box.north_deg)
        lon_deg = (box.west_deg + generator.uniform(0, box.width_deg) + 180) % 360 - 180
        where = position_fields(lat_deg, lon_deg, MAX_DECIMALS)
        heights = f"{generator.uniform(-400, 9000):.4f},M,{generator.uniform(-60, 60):.4f},M"
        time = f"12{index // 60:02d}{index % 60:02d}.00"
        for body in (f"GNGGA,{time},{where},4,12,0.7,{heights},,", f"GNGLL,{where},{time},A,D"):
            yield framed(body)
    yield _UBX_POLL
