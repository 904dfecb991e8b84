"""The board's GGAs against the reference, read by plain splitting so that a sweep is quick."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from datumlink.geoid import Box, Geoid, Tile, build_tile, p1511
from datumlink.reference.geocentric import blh_to_xyz
from datumlink.reference.routes import Route, find_route
from datumlink.settings import Settings
from hil.benchmarks import tracks
from hil.benchmarks.runtimes import Build, Runtime

_DATUMS = ("pz90", "pz90.02", "pz90.11", "sk42", "sk95", "gsk2011")
PAIRS = [pair for datum in _DATUMS for pair in (("wgs84", datum), (datum, "wgs84"))]


class Errors(NamedTuple):
    """The worst of each."""

    horizontal_mm: float
    altitude_mm: float
    separation_mm: float
    ellipsoidal_height_mm: float


def lossless_world() -> Tile:
    return build_tile(p1511(), Box(-90, -180, 90, 180))


def _degrees(text: bytes, letter: bytes) -> float:
    point = text.index(b".") - 2
    return (int(text[:point]) + float(text[point:]) / 60) * (-1 if letter in b"SW" else 1)


def read_ggas(stream: bytes) -> NDArray[np.float64]:
    """Rows of latitude, longitude, altitude and separation."""
    lines = (line.split(b",") for line in stream.splitlines() if line[3:6] == b"GGA")
    rows = [(_degrees(*f[2:4]), _degrees(*f[4:6]), float(f[9]), float(f[11])) for f in lines]
    return np.array(rows).T


def ground_distance_m(
    route: Route, one: tracks.Points, other: tracks.Points
) -> NDArray[np.float64]:
    xyz = [
        np.array(blh_to_xyz(route.target.ellipsoid, lat, lon, 0)) for lat, lon, _ in (one, other)
    ]
    return np.asarray(np.linalg.norm(xyz[0] - xyz[1], axis=0))


def errors(given: bytes, returned: bytes, route: Route, geoid: Geoid | None = None) -> Errors:
    """`geoid` is what the board's tiles should give, if not what `lossless_world` does."""
    lat_deg, lon_deg, altitude_m, separation_m = read_ggas(given)
    source = lat_deg, lon_deg, altitude_m + separation_m
    target = route.transform(*source)
    wgs84 = route.to_wgs84().transform(*source)
    orthometric_m = wgs84[2] - (geoid or p1511()).undulation_m(*wgs84[:2])
    lat_deg, lon_deg, altitude_m, separation_m = read_ggas(returned)
    misses_m = (
        ground_distance_m(route, (lat_deg, lon_deg, altitude_m), target),
        altitude_m - orthometric_m,
        separation_m - (target[2] - orthometric_m),
        altitude_m + separation_m - target[2],
    )
    return Errors(*(1000 * float(np.abs(miss_m).max()) for miss_m in misses_m))


def sweep(folder: Path, runtime: Runtime, route: Route, world: Tile, count: int) -> Errors:
    """The edge points and `count` seeded ones, with --decimals 8."""
    given = b"".join(tracks.ggas(tracks.globe(count, seed=2011)))
    build = Build.make(folder, runtime, Settings(route, decimals=8, dtm="off"), [world])
    [(returned, _)] = build.stream(given)
    return errors(given, returned, route)


def full_sweep(folder: Path, runtime: Runtime) -> Errors:
    world = lossless_world()
    results = [sweep(folder, runtime, find_route(*pair), world, 100_000) for pair in PAIRS]
    return Errors(*map(max, zip(*results, strict=True)))
