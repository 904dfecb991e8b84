"""A site's inclined plane, on the desktop and in tiles."""

import json

import numpy as np
import pymap3d
import pytest

from datumlink.errors import InputError
from datumlink.geoid import (
    Box,
    FirstMatch,
    Grid,
    InclinedPlane,
    TileInfo,
    build_tile,
    default_tiles,
    egm2008,
    expected_geoid,
    incline,
    incline_tile,
    parse_tile,
    world_tile,
)
from tests.geoid.grids import hills_m, mesh, points_in, with_right_checksum

PLANE = InclinedPlane(55.7, 37.6, offset_m=0.3123, north_ppm=20, east_ppm=-85)
BOX = Box(55.5, 37.3, 55.9, 37.9)


@pytest.mark.parametrize("origin", [(55.7, 37.6), (-17, 179.99), (89.99, 10)])
def test_the_plane_rises_along_the_local_horizon(origin):
    plane = InclinedPlane(*origin, 0.5, 20, -85)
    lat, lon = points_in(Box.around(*origin, 20))
    east_m, north_m, _ = pymap3d.geodetic2enu(lat, lon, 0, *origin, 0)
    expected_m = 0.5 + 20e-6 * north_m - 85e-6 * east_m
    np.testing.assert_allclose(plane.rise_m(lat, lon), expected_m, atol=1e-9)


def test_a_sites_tile_is_within_a_tenth_of_a_millimetre_of_the_desktop():
    (tile,) = default_tiles(egm2008(), plane=PLANE)
    points = points_in(Box.around(55.7, 37.6, 250))
    desktop_m = egm2008().undulation_m(*points) + PLANE.rise_m(*points)
    for geoid in (tile, incline(egm2008(), PLANE), expected_geoid(tile.info, egm2008())):
        assert np.abs(geoid.undulation_m(*points) - desktop_m).max() < 0.0001


@pytest.mark.parametrize("max_size_bytes", [None, 330])
def test_the_description_is_enough_to_verify_it(max_size_bytes):
    tile = incline_tile(build_tile(egm2008(), BOX, max_size_bytes), PLANE)
    info = TileInfo.from_dict(json.loads(json.dumps(tile.info.to_dict())))
    assert info == tile.info and info.plane == PLANE and info.lossless == (not max_size_bytes)
    points = points_in(BOX)
    expected = expected_geoid(info, egm2008())
    for geoid in (expected, incline(expected, PLANE), incline(incline(expected, None), PLANE)):
        assert np.abs(tile.undulation_m(*points) - geoid.undulation_m(*points)).max() < 0.0001


def test_a_plane_is_replaced_and_never_added_twice():
    values = hills_m(*mesh(55, 37, 0.05, 0.05, 30, 30))
    values[11, 7] = np.nan
    plain = build_tile(Grid("own", values, 55, 37, 0.05, 0.05), BOX)
    other = incline_tile(plain, InclinedPlane(55, 37, -2, 7, 9))
    assert incline_tile(other, PLANE) == incline_tile(incline_tile(plain, PLANE), PLANE)
    assert incline_tile(other, None) == plain
    points = points_in(BOX)
    plain_m = plain.undulation_m(*points)
    assert np.isnan(plain_m).any()
    for geoid in (FirstMatch([other]), incline(plain, PLANE), incline_tile(plain, PLANE)):
        np.testing.assert_allclose(incline(geoid, None).undulation_m(*points), plain_m)
        inclined_m = incline(geoid, PLANE).undulation_m(*points)
        np.testing.assert_allclose(inclined_m, plain_m + PLANE.rise_m(*points), atol=1e-4, rtol=0)


def test_a_plane_that_runs_out_of_a_tiles_range_is_refused():
    with pytest.raises(InputError, match="smaller tile"):
        incline_tile(world_tile(egm2008()), PLANE)


def test_a_damaged_plane_is_not_passed_over():
    data = incline_tile(build_tile(egm2008(), BOX), PLANE).data
    with pytest.raises(InputError, match="no usable plane"):
        parse_tile(with_right_checksum(data.replace(b"0.3123", b"NaN   ")))
