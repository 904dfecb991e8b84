"""A short verification that needs no log: seeded fixes, in and out of the board's tiles."""

import random
import struct
from collections.abc import Iterator, Sequence

from datumlink.caveats import Caveat
from datumlink.geoid import Box, Grid, Tile
from datumlink.geoid.box import WORLD
from datumlink.link.client import Link
from datumlink.nmea._sentence_text import framed, position_fields
from datumlink.reference.gauss_kruger import MAX_MERIDIAN_OFFSET_DEG, GaussKruger
from datumlink.reference.geocentric import blh_to_xyz
from datumlink.settings import MAX_DECIMALS, Settings
from datumlink.verify._frames import SYNC, with_checksum
from datumlink.verify._result import Result
from datumlink.verify._session import Session

_SEED = 1511
_FIXES_PER_BOX = 16
_FIXES_PER_FRAME = 4  # every fourth also comes in UBX
_HPPOSECEF, _HPPOSLLH, _MON_VER = b"\x01\x13", b"\x01\x14", b"\x0a\x04"


def quick_check(port: str, *, grid: Grid | None = None, tiles: Sequence[Tile] = ()) -> Result:
    """Verify the board on `port` as it is configured.

    A tile that is not of EGM2008 needs the `grid` that it was cut from, or must be among `tiles`.
    """
    with Link(port) as link:
        session = Session(link, grid, tiles)
        result, run = session.result, session.result._run
        run.source = "seeded fixes"
        boxes, reach = [tile.info.box for tile in run.tiles], _reach(result.settings.gauss_kruger)
        stream = _stream([*boxes, *filter(None, [reach]), WORLD], result.settings)
        session.run([b"".join(stream)])
    # The fixes go everywhere on purpose, so what the audit says of them is no news.
    result.warnings = list(_out_of_reach(reach, boxes)) if reach else []
    return result


def _reach(plane: GaussKruger | None) -> Box | None:
    """Where a grid with one fixed meridian gives x and y."""
    if plane is None or (plane.zone is None and plane.central_meridian_deg is None):
        return None
    west_deg = -float(plane.meridian_offset_deg(0)) - MAX_MERIDIAN_OFFSET_DEG
    return Box.eastward(-90, west_deg, 90, 2 * MAX_MERIDIAN_OFFSET_DEG)


def _out_of_reach(reach: Box, boxes: list[Box]) -> Iterator[Caveat]:
    """A regional tile says where the board will work; the world tile says nothing."""
    regional = [box for box in boxes if box.width_deg < WORLD.width_deg]
    if regional and not any(box.clipped_to(reach) for box in regional):
        meridian_deg = (reach.west_deg + MAX_MERIDIAN_OFFSET_DEG) % 360
        yield Caveat(
            "empty_pdlgk",
            f"the tile ({regional[0]}) is more than {MAX_MERIDIAN_OFFSET_DEG} degrees from the "
            f"grid's central meridian, {meridian_deg:g} E, so every PDLGK there will be empty; "
            "flash again with the right zone or the right tile",
        )


def _stream(boxes: list[Box], settings: Settings) -> Iterator[bytes]:
    generator = random.Random(_SEED)
    for index, box in enumerate(box for box in boxes for _ in range(_FIXES_PER_BOX)):
        lat_deg = generator.uniform(box.south_deg, box.north_deg)
        lon_deg = (box.west_deg + generator.uniform(0, box.width_deg) + 180) % 360 - 180
        altitude_m, separation_m = generator.uniform(-400, 9000), generator.uniform(-60, 60)
        where = position_fields(lat_deg, lon_deg, MAX_DECIMALS)
        heights = f"{altitude_m:.4f},M,{separation_m:.4f},M"
        time = f"12{index // 60:02d}{index % 60:02d}.00"
        for body in (f"GNGGA,{time},{where},4,12,0.7,{heights},,", f"GNGLL,{where},{time},A,D"):
            yield framed(body)
        if index % _FIXES_PER_FRAME == 0:
            height_m, ellipsoid = altitude_m + separation_m, settings.route.source.ellipsoid
            xyz_m = blh_to_xyz(ellipsoid, lat_deg, lon_deg, height_m)
            geodetic = 1e7 * lon_deg, 1e7 * lat_deg, 1000 * height_m, 1000 * altitude_m
            yield _frame(_HPPOSLLH, struct.pack("<4xI4i12x", 1000 * index, *map(int, geodetic)))
            xyz_cm = (int(100 * axis_m) for axis_m in xyz_m)
            yield _frame(_HPPOSECEF, struct.pack("<4xI3i8x", 1000 * index, *xyz_cm))
    yield _frame(_MON_VER, b"")


def _frame(message: bytes, payload: bytes) -> bytes:
    return with_checksum(SYNC + message + struct.pack("<H", len(payload)) + payload)
