"""Tiles cut from EGM2008."""

import json

import numpy as np
import pyproj
import pytest

from datumlink.errors import InputError
from datumlink.geoid import (
    Box,
    FirstMatch,
    Grid,
    TileInfo,
    boxes_around,
    build_tile,
    cut_from,
    default_tiles,
    egm2008,
    expected_geoid,
    geoid_for,
    grid_of,
    p1511,
    tile_near,
    tiles_around,
    world_tile,
)
from datumlink.geoid.build import cut_world_tile
from tests.geoid.grids import hills_m, mesh, points_in

BOXES = [
    Box(38, 38, 48, 48),
    Box(55.513, 37.207, 56.049, 38.001),
    Box(60, 175, 70, -175),
    Box(-20, 170, -15, 180),
    Box(-20, -180, -15, -170),
    Box(-3, 357, 3, 3),
    Box(89, -180, 90, 180),
    Box(-90, 0.01, -89, 359.99),
    Box(90, 10, 90, 10),
    Box(1.01, 2.01, 1.01, 2.01),
]


@pytest.mark.parametrize("box", BOXES, ids=str)
def test_lossless_right_up_to_the_edge_of_the_box(box):
    tile, points = build_tile(egm2008(), box), points_in(box)
    assert np.abs(tile.undulation_m(*points) - egm2008().undulation_m(*points)).max() < 1e-9
    assert tile.info.lossless and tile.info.max_error_m == 0 and tile.info.coverage == 1
    assert tile.info.box.contains(box)


def test_across_the_180th_meridian():
    tile = build_tile(egm2008(), Box(-5, 175, 5, -175))
    assert tile.info.box == Box(-5, 175, 5, -175)
    assert tile.undulation_m(0, [179.5, -179.5]) == pytest.approx([21.7, 21.0], abs=0.05)
    assert np.isnan(tile.undulation_m(0, [174.999999, -174.999999, 0])).all()


def test_a_tile_is_never_extrapolated():
    tile, hair = build_tile(egm2008(), Box(38, 38, 48, 48)), 1e-8 / 60  # the last digit of NMEA
    lat, lon = [38 - hair, 48 + hair, 43, 43], [43, 43, 38 - hair, 48 + hair]
    assert np.isnan(tile.undulation_m(lat, lon)).all()


def test_size_does_not_regress():
    assert len(build_tile(egm2008(), Box(38, 38, 48, 48)).data) <= 47_000


def test_a_tile_is_lossless_up_to_400_kb():
    info = build_tile(egm2008(), Box(30, 30, 60, 63.5)).info
    assert info.lossless and 380_000 < info.size_bytes <= 400_000


def test_a_larger_tile_is_no_larger_and_no_worse_than_in_the_first_release():
    box = Box(30.01, 30.3, 60, 69.97)
    tile, first = build_tile(egm2008(), box), build_tile(p1511(), box)
    assert len(tile.data) <= len(first.data) and tile.info.box == first.info.box
    points = points_in(box, 20_000)
    assert (tile.undulation_m(*points) == first.undulation_m(*points)).all()
    errors_m = tile.undulation_m(*points) - egm2008().undulation_m(*points)
    assert not tile.info.lossless and grid_of(tile.info) is egm2008()
    assert tile.info.rms_error_m == pytest.approx(np.sqrt(np.mean(errors_m**2)), rel=0.05)
    assert np.abs(errors_m).max() <= tile.info.max_error_m < 0.15


def test_the_shipped_world_tile_is_what_the_code_cuts():
    assert world_tile(egm2008()).data == cut_world_tile(egm2008()).data


@pytest.mark.parametrize(
    ("lat", "lon", "reach_km"), [(55.75, 37.62, 250), (-17, 180, 250), (78, -15, 250), (90, 0, 50)]
)
def test_a_tile_near_a_place_has_full_detail_all_round_it(lat, lon, reach_km):
    near, world = default_tiles(egm2008(), near=(lat, lon))
    assert near.info.lossless and len(near.data) <= 100_000 and world == world_tile(egm2008())
    azimuths = np.arange(360.0)
    lons, lats, _ = pyproj.Geod(ellps="WGS84").fwd(
        *np.broadcast_arrays(lon, lat, azimuths, reach_km * 1000)
    )
    assert np.abs(near.undulation_m(lats, lons) - egm2008().undulation_m(lats, lons)).max() < 1e-9


def test_a_place_off_a_national_grid_is_refused():
    grid = Grid("national", hills_m(*mesh(40, 10, 1, 1, 6, 6)), 40, 10, 1, 1)
    assert tile_near(grid, 44.9, 10.1).info.box.contains(Box(43, 10, 45, 13))
    with pytest.raises(InputError, match=r"no data at 45\.1, 12"):
        tile_near(grid, 45.1, 12)


def test_world_tile_states_its_true_error():
    tile = world_tile(egm2008())
    assert (tile.info.lat_step_deg, tile.info.box) == (1, Box(-90, -180, 90, 180))
    assert len(tile.data) < 61_000 and not tile.info.lossless
    sine, turn = np.random.default_rng(2).uniform(-1, 1, (2, 100_000))
    points = np.degrees(np.arcsin(sine)), 180 * turn
    errors_m = tile.undulation_m(*points) - egm2008().undulation_m(*points)
    assert tile.info.rms_error_m == pytest.approx(np.sqrt(np.mean(errors_m**2)), rel=0.03)
    assert np.abs(errors_m).max() < tile.info.max_error_m < 15
    assert tile.undulation_m([90, -90, 51], [180, 33, 10]) == pytest.approx([14.9, -30.1, 47.0])


def test_max_size_picks_the_finest_step_that_fits():
    box = Box(38, 38, 48, 48)
    limit_bytes = len(build_tile(egm2008(), box).data)
    for minutes, unit_m in ((2.5, 0.01), (5, 0.01), (5, 0.1), (10, 0.1), (15, 0.1)):
        tile = build_tile(egm2008(), box, limit_bytes)
        assert tile.info.lat_step_deg * 60 == pytest.approx(minutes) and tile.info.unit_m == unit_m
        assert len(tile.data) <= limit_bytes and tile.info.box.contains(box)
        assert (tile.info.max_error_m > 0) == (minutes > 2.5)
        limit_bytes = len(tile.data) - 1


def test_a_size_that_nothing_fits_is_refused():
    with pytest.raises(InputError, match="larger --max-size"):
        build_tile(egm2008(), Box(38, 38, 48, 48), 100)


def test_a_box_past_the_limit_is_refused_without_reading_it_all():
    rows_read = set()

    class Watched(Grid):
        def nodes_m(self, rows, cols):
            rows_read.update(rows.ravel().tolist())
            return np.random.default_rng(rows.max() + 1).normal(size=(rows.size, cols.size))

    grid = Watched("fine", np.broadcast_to(0, (8001, 8001)), 0, 0, 0.01, 0.01)
    with pytest.raises(InputError, match="16 MiB"):
        build_tile(grid, grid.box)
    assert len(rows_read) < 200


@pytest.mark.parametrize("max_size_bytes", [None, 900, 20_000])
@pytest.mark.parametrize("box", [Box(80, 170, 90, -160), Box(-90, -180, -88, 180)], ids=str)
def test_expected_geoid_is_what_the_tile_gives(box, max_size_bytes):
    tile = build_tile(egm2008(), box, max_size_bytes)
    info = TileInfo.from_dict(json.loads(json.dumps(tile.info.to_dict())))
    assert info == tile.info
    points = points_in(Box(box.south_deg - (box.south_deg > 0), 160, 90, -140), 20_000)
    expected_m = expected_geoid(info, egm2008()).undulation_m(*points)
    assert 0 < np.isnan(expected_m).sum() < expected_m.size
    np.testing.assert_allclose(tile.undulation_m(*points), expected_m, atol=1e-9, rtol=0)


def test_a_tile_knows_its_source():
    values = hills_m(*mesh(0, 0, 1, 1, 9, 9))
    grid = Grid("own", values, 0, 0, 1, 1)
    info = world_tile(grid).info
    assert cut_from(info, Grid("renamed", values.copy(), 0, 0, 1, 1))
    for other in (
        egm2008(),
        Grid("own", values + 0.01, 0, 0, 1, 1),
        Grid("own", values, 1, 0, 1, 1),
    ):
        assert not cut_from(info, other)


def test_first_match_wins(tmp_path):
    paths = [tmp_path / "a.dlt", tmp_path / "b.dlt"]
    for path, level_m, side_deg in zip(paths, (1, 2), (2, 4), strict=True):
        grid = Grid("level", np.full((5, 5), level_m), 0, 0, 1, 1)
        path.write_bytes(build_tile(grid, Box(0, 0, side_deg, side_deg)).data)
    np.testing.assert_allclose(geoid_for(paths, None).undulation_m([1, 3, 5], 1), [1, 2, np.nan])
    assert geoid_for(paths[::-1], None).undulation_m(1, 1) == pytest.approx(2)
    assert geoid_for(None, None) is egm2008()
    assert np.isnan(FirstMatch([]).undulation_m(1, 1))


def test_a_box_around_positions_is_tight_across_the_180th_meridian():
    batches = [([10.05], [179.55]), ([10.35, np.nan], [-179.75, 0])]
    assert boxes_around(batches) == [Box(9.9, 179.4, 10.5, -179.6)]
    assert boxes_around([]) == []


@pytest.mark.parametrize("count", [3, 12])
def test_tiles_around_cover_every_position(count):
    lat = np.array([90, -90, 0, 0, *range(-40, 40, 10)][:count], float)
    lon = np.array([5, -180, 180, -179.99, *range(0, 80, 10)][:count], float)
    tiles = tiles_around(egm2008(), zip(lat[:, None], lon[:, None], strict=True))
    assert len(tiles) == min(count, 8)
    assert sum(len(tile.data) for tile in tiles) < 420_000
    near = (lat + np.array([[-0.09], [0.09]])).clip(-90, 90), lon + np.array([[0.09], [-0.09]])
    assert (
        np.abs(FirstMatch(tiles).undulation_m(*near) - egm2008().undulation_m(*near)).max() < 1e-9
    )
