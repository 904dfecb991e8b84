"""BLH <-> XYZ, Helmert and Gauss-Kruger on MicroPython with the heap locked, against PROJ."""

import numpy as np
import pyproj
import pytest

import datumcore
from datumcore import geocentric
from datumlink.compiler.build import build_files, write_files
from datumlink.reference.gauss_kruger import GaussKruger
from hil.benchmarks import tracks
from hil.benchmarks.runtimes import FASTEST, Build
from tests.firmware.cores import settings

HELMERT = pyproj.Transformer.from_pipeline(  # set P1
    "+proj=helmert +x=23.557 +y=-140.844 +z=-79.778 +rx=-0.0023 +ry=-0.34646 +rz=-0.79421 "
    "+s=-0.228 +convention=coordinate_frame"
)
KRASOVSKY, PZ90 = "+ellps=krass", "+a=6378136 +rf=298.25784"


def cartesian(shape, lat_deg, lon_deg, ellipsoidal_height_m):
    transformer = pyproj.Transformer.from_pipeline(f"+proj=cart {shape}")
    return np.array(transformer.transform(lon_deg, lat_deg, ellipsoidal_height_m))


def run_pieces(folder, runtime, zones, points):
    parts = [np.divmod(np.rint(angle * 6e9).astype(int), 10**8) for angle in points[:2]]
    words = np.array([*parts[0], *parts[1], np.rint(points[2] * 1e4).astype(int)]).T.tolist()
    build = Build.make(folder, runtime, settings("sk42", "pz90.11", gauss_kruger=zones), [])
    printed = build.run("pieces", points=words)[0]
    table = np.array([line.split() for line in printed.splitlines()], dtype=int).T
    metres = table[0:22:2] + table[1:22:2] / 1e4
    position = table[23] / 60 + table[24] / 6e9, table[25] / 60 + table[26] / 6e9, table[27] / 1e4
    return metres[0:3], metres[3:6], metres[6:9], position, metres[9:11], table[22]


def worst_mm(one, other):
    return 1000 * np.linalg.norm(np.subtract(one, other), axis=0).max()


@pytest.mark.parametrize("runtime", [FASTEST, "32-bit"])
def test_geocentric(tmp_path, runtime):
    points = tuple(axis[::5] for axis in tracks.globe(500, seed=5))
    xyz, moved, back, position, _, _ = run_pieces(tmp_path, runtime, GaussKruger(), points)
    assert worst_mm(xyz, cartesian(KRASOVSKY, *points)) < 0.2
    assert worst_mm(moved, HELMERT.transform(*xyz)) < 0.2
    assert worst_mm(moved, cartesian(PZ90, *position)) < 0.2
    assert worst_mm(back, xyz) < 0.2


LOCAL = GaussKruger(
    central_meridian_deg=-37.48333,
    false_easting_m=250000.5,
    false_northing_m=-5712900.566,
    scale=0.9996,
)


@pytest.mark.parametrize(
    ("zones", "lon_range_deg"),
    [
        (GaussKruger(), (-180, 180)),
        (GaussKruger(3), (-180, 180)),
        (GaussKruger(zone=31), (174.1, 191.9)),
        (LOCAL, (-46.4, -28.6)),
    ],
    ids=["6 degrees", "3 degrees", "forced", "local"],
)
def test_gauss_kruger(tmp_path, zones, lon_range_deg):
    seeded = np.random.default_rng(7)
    lon_deg = (seeded.uniform(*lon_range_deg, 150) + 180) % 360 - 180
    points = seeded.uniform(-89, 89, 150), lon_deg, np.zeros(150)
    _, _, _, (lat_deg, lon_deg, _), plane, numbers = run_pieces(tmp_path, "32-bit", zones, points)
    width = zones.zone_width_deg
    for lat, lon, (x_m, y_m), number in zip(lat_deg, lon_deg, plane.T, numbers, strict=True):
        if zones is LOCAL:
            assert number == 0
            grid = "+lon_0=-37.48333 +x_0=250000.5 +y_0=-5712900.566 +k=0.9996"
        else:
            assert number == (zones.zone or (lon - 3 + width / 2) % 360 // width + 1)
            grid = f"+lon_0={3 + width * (number - 1)} +x_0={number}500000"
        assert worst_mm((y_m, x_m), pyproj.Proj(f"+proj=tmerc {PZ90} {grid}")(lon, lat)) < 0.2


@pytest.mark.parametrize("x_m", [0, 6_000_000, 6_490_000, 26_000_000])
def test_points_far_from_the_surface_are_refused(tmp_path, x_m):
    write_files(build_files(settings(), []), tmp_path)
    source, _, _ = geocentric.load(f"{tmp_path}/datumlink.json")
    xyz, position = geocentric.Cartesian(), datumcore.new_position()
    xyz.x_m = x_m
    assert source.to_blh(xyz, position) is False
    assert not any(position)
