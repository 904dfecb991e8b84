"""Seeded input for the benchmarks and the sweep."""

import struct
from collections.abc import Iterator
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from hil.frames import ubx

_PARTS_PER_DEG = 60 * 10**8
# Either side of every place where a sign, a carry or the method changes.
_EDGE_LAT_DEG = (0, 1e-9, 1e-4, 45, 85.99999, 86.00001, 89.9, 89.97, 89.998, 89.99999, 90)
_EDGE_LON_DEG = (0, 1e-9, 1e-3, 90, 179.999, 179.999999999, 180)

Points = tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]]


def sentence(body: str) -> bytes:
    return b"$%s*%02X\r\n" % (body.encode(), reduce(int.__xor__, body.encode()))


def _angle(value_deg: float, digits: int, letters: str) -> str:
    degrees, parts = divmod(round(abs(value_deg) * _PARTS_PER_DEG), _PARTS_PER_DEG)
    return (
        f"{degrees:0{digits}}{parts // 10**8:02}.{parts % 10**8:08},{letters[int(value_deg < 0)]}"
    )


def _position(lat_deg: float, lon_deg: float) -> str:
    return f"{_angle(lat_deg, 2, 'NS')},{_angle(lon_deg, 3, 'EW')}"


def _time(second: int) -> str:
    return f"{second // 3600 % 24:02}{second // 60 % 60:02}{second % 60:02}.00"


def ggas(points: Points, fine: bool = False) -> Iterator[bytes]:
    """An RTK GGA, of about 89 bytes, for each latitude, longitude and ellipsoidal height.

    If `fine`, the HDOP and the heights have one more decimal, which makes 92 bytes.
    """
    hdop, decimals = ("0.70", 4) if fine else ("0.7", 3)
    for second, (lat_deg, lon_deg, height_m) in enumerate(zip(*map(list, points), strict=True)):
        position = _position(lat_deg, lon_deg)
        heights = f"{height_m - 14.5:.{decimals}f},M,{14.5:.{decimals}f},M"
        # The age has no decimals because the Adafruit driver rejects them.
        yield sentence(f"GNGGA,{_time(second)},{position},4,19,{hdop},{heights},1,0002")


def nav_pvts(points: Points) -> Iterator[bytes]:
    """A UBX-NAV-PVT with a valid 3D fix for each point."""
    for second, (lat_deg, lon_deg, height_m) in enumerate(zip(*points, strict=True)):
        clock = second // 3600 % 24, second // 60 % 60, second % 60
        when = struct.pack("<IH6BIi", 1000 * second, 2026, 12, 21, *clock, 0x07, 20, 0)
        where = lon_deg * 1e7, lat_deg * 1e7, height_m * 1000, (height_m - 14.5) * 1000
        fix = struct.pack("<4B4i2I", 3, 0x83, 0, 19, *map(round, where), 14, 20)
        yield ubx((when + fix).ljust(92, b"\0"), b"\x01\x07")


def satellites(count: int) -> list[bytes]:
    return [
        sentence(
            f"GPGSV,3,{n % 3 + 1},12,14,43,097,39,17,19,316,28,22,66,224,32,27,04,155,{n % 50:02}"
        )
        for n in range(count)
    ]


def epochs(points: Points) -> Iterator[bytes]:
    """What a receiver sends each second by default: GGA, RMC, GSA and three GSV."""
    others = sentence("GNGSA,A,3,14,17,22,27,28,32,08,11,,,,,1.4,0.7,1.2") + b"".join(satellites(3))
    for gga in ggas(points):
        _, time, *position = gga.decode().split(",")[:6]
        yield gga + sentence(f"GNRMC,{time},A,{','.join(position)},58.3,52.0,211226,,,R") + others


def ubx_frames(count: int) -> list[bytes]:
    """UBX-RXM-RAWX frames of 248 bytes with random contents."""
    random = np.random.default_rng(0)
    return [ubx(random.bytes(240)) for _ in range(count)]


def drive(count: int) -> Points:
    """A fix a second at 30 m/s, winding through the Caucasus inside 38-48 N, 38-48 E."""
    second = np.arange(count)
    turn = second / 15_000
    return 43 + 4 * np.sin(turn), 43 + 4 * np.sin(1.3 * turn), 900 + 400 * np.sin(second / 700)


def globe(count: int, seed: int) -> Points:
    """The edges at both ends of the height range, then `count` points: a tenth near the poles."""
    lats, lons = ([*edges, *(-edge for edge in edges)] for edges in (_EDGE_LAT_DEG, _EDGE_LON_DEG))
    edges = [axis.ravel() for axis in np.meshgrid(lats, lons, [-1000.0, 100_000.0])]
    # All zeros mean "no fix", so that point moves north by one last digit.
    edges[0][np.maximum(abs(edges[0]), abs(edges[1])) * _PARTS_PER_DEG < 1] = 1 / _PARTS_PER_DEG
    random = np.random.default_rng(seed)
    lat_deg = random.uniform(-90, 90, count)
    lat_deg[::10] = np.copysign(90 - 10 ** random.uniform(-8, 1, len(lat_deg[::10])), lat_deg[::10])
    spread = lat_deg, random.uniform(-180, 180, count), random.uniform(-1000, 100_000, count)
    lat, lon, height = (np.concatenate(pair) for pair in zip(edges, spread, strict=True))
    return lat, lon, height


def jumps(count: int) -> Points:
    """Every fix in a cell where four blocks of the 5' world tile meet, far from the last one."""
    corner = np.arange(count, dtype=np.float64) * 5 % 48
    return (
        -90 + (8 * (190 + corner) + 6.5) / 12,
        -180 + (8 * (300 + corner) + 6.5) / 12,
        corner,
    )


def polar_jumps(count: int, distance_m: float) -> Points:
    """The same, at `distance_m` from the poles by turns. Near 90 E, WGS 84 to SK-42 turns most."""
    side = np.arange(count) % 2 * 2.0 - 1
    return side * (90 - distance_m / 111_700), -180 + (8 * (270 + 4 * side) + 6.5) / 12, side
