"""`datumlink.Transformer`."""

import json
import pickle
from datetime import date
from decimal import Decimal

import numpy as np
import pyproj
import pytest

import datumlink
from datumlink import InputError, Transformer
from tests.pipelines import pipeline, wgs84_to_sk42
from tests.support import run_cli

ZONE_7 = "+proj=tmerc +lon_0=39 +x_0=7500000 +ellps=krass"
DEFINITION = f"{ZONE_7} +towgs84=23.57,-140.95,-79.8,0,0.35,0.79,-0.22"
LAT, LON = np.meshgrid([54.0, 55.75, 57.0], [36.5, 41.0])


def test_numbers_give_floats_as_proj_has_them():
    point = Transformer("wgs84", "sk42").transform(55.75, 37.6, 150)
    lat_deg, lon_deg, height_m = wgs84_to_sk42(55.75, 37.6, 150)
    assert (point.lat_deg, point.lon_deg) == pytest.approx((lat_deg, lon_deg), abs=1e-8)
    assert point.ellipsoidal_height_m == pytest.approx(height_m, abs=0.001)
    assert type(point.lat_deg) is float and point.northing_m is None and point.warnings == ()


def test_both_heights_either_way():
    same = Transformer(4326, 4326)  # the NGA's N is -26.151 m here
    assert same.transform(37, -119, 100).orthometric_height_m == pytest.approx(126.151, abs=0.006)
    point = same.transform(37, 241, 100, height="orthometric")
    assert point.ellipsoidal_height_m == pytest.approx(73.849, abs=0.006)
    itu = Transformer(4326, 4326, geoid="p1511", antenna_height_m=2).transform(51.5, -0.14, 100)
    assert itu.orthometric_height_m == pytest.approx(98 - 46.068, abs=1e-5)


@pytest.mark.parametrize(
    "form", ["int", "numpy", "text", "proj", "crs", "str path", "Path", "flag"]
)
def test_every_way_to_name_a_plane_system(form, tmp_path):
    (path := tmp_path / "zone.prj").write_text(DEFINITION)
    target = {
        "int": 28407,
        "numpy": np.int32(28407),
        "text": "28407",
        "proj": DEFINITION,
        "crs": pyproj.CRS(28407),
        "str path": str(path),
        "Path": path,
        "flag": "sk42",
    }[form]
    points = Transformer(target=target, gauss_kruger=form == "flag").transform(LAT, LON, 150)
    lat_deg, lon_deg, _ = wgs84_to_sk42(LAT, LON, np.full(LAT.shape, 150.0))
    easting_m, northing_m = pipeline(ZONE_7).transform(lon_deg, lat_deg)
    assert points.northing_m.shape == points.orthometric_height_m.shape == LAT.shape
    assert np.hypot(points.northing_m - northing_m, points.easting_m - easting_m).max() < 0.002


def test_a_projected_source_takes_northing_then_easting():
    easting_m, northing_m = pipeline("+proj=utm +zone=34 +south +ellps=WGS84").transform(18.4, -34)
    point = Transformer(32734, 4326).transform(northing_m, easting_m)
    assert (point.lat_deg, point.lon_deg) == pytest.approx((-34, 18.4), abs=1e-8)


def test_it_gives_what_the_command_gives():
    options = ("--to", "gsk2011", "--plate", "eurasia", "--epoch", "2026-11-25", "--gauss-kruger")
    shown = json.loads(run_cli("point", 55.75, 37.6, 150, *options, "--json").stdout)["result"]
    moved = Transformer(
        None, "gsk2011", plate="eurasia", epoch=date(2026, 11, 25), gauss_kruger=True
    )
    point = moved.transform(55.75, 37.6, 150)
    for name in vars(point).keys() - {"warnings"}:
        assert getattr(point, name) == pytest.approx(shown[name], abs=1e-9, rel=0)
    assert any("RTK" in note for note in moved.notes) and "Eurasia" in str(moved)


@pytest.mark.parametrize(
    "lat", [[55.75, np.nan], [Decimal("55.75"), None], np.ma.array([55.75, 999], mask=[0, 1])]
)
def test_a_gap_gives_nan_and_leaves_the_rest(lat):
    points = Transformer(target=28407).transform(lat, 37.6, 150)
    alone = Transformer(target=28407).transform(55.75, 37.6, 150)
    for name in vars(points).keys() - {"warnings"}:
        np.testing.assert_allclose(getattr(points, name), [getattr(alone, name), np.nan], 1e-14)


def test_no_points_and_no_heights():
    assert Transformer().transform([], []).lat_deg.shape == (0,)
    point = Transformer().transform(55, 37)
    assert np.isnan([point.ellipsoidal_height_m, point.orthometric_height_m]).all()
    assert not point.warnings


def test_warnings_belong_to_their_call():
    near = Transformer(target="sk42", tiles=datumlink.make_tile((55, 37, 56, 38)))
    points = near.transform([55.5, -33.9], [37.5, 18.4], 100)
    assert [warning.code for warning in points.warnings] == ["outside_area", "outside_tile"]
    assert np.isnan(points.orthometric_height_m).tolist() == [False, True]
    assert near.transform(55.5, 37.5, 100).warnings == ()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Transformer(4326.0), "source is 4326.0"),
        (lambda: Transformer(target=True), "target is True"),
        (lambda: Transformer(target=["sk42"]), "an EPSG code"),
        (lambda: Transformer(to="sk42"), "'to'; give target"),
        (lambda: Transformer(antenna_height=2), "give antenna_height_m"),
        (lambda: Transformer(antenna_height_m="2"), "a number of metres"),
        (lambda: Transformer(epoch=(2026, 11, 25)), "or a date"),
        (lambda: Transformer(velocity_m_per_year="123"), "three numbers"),
        (lambda: Transformer(geoid=3), "geoid is 3"),
        (lambda: Transformer(tiles=[0]), "tiles is 0"),
        (lambda: Transformer().transform(None, 37), "latitude is None"),
        (lambda: Transformer().transform(55, ["37"]), "longitude is"),
        (lambda: Transformer().transform(55, [37, [38]]), "longitude is"),
        (lambda: Transformer().transform(55, 37, True), "height_m is True"),
        (lambda: Transformer().transform(55, 37, height=150), "goes in height_m"),
        (lambda: datumlink.make_tile("55 37 56 38"), "four numbers"),
        (lambda: datumlink.make_tile((55, 37, 56)), "four numbers"),
        (lambda: datumlink.make_tile((55, 37, 56, 38), max_size_bytes="64k"), "an int"),
    ],
)
def test_a_wrong_type_is_named(call, words):
    with pytest.raises(TypeError, match=words) as refusal:
        call()
    assert isinstance(refusal.value, InputError)
    assert str(pickle.loads(pickle.dumps(refusal.value))) == str(refusal.value)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (([np.nan, 55, 95], 37), "latitude at index 2 is 95"),
        ((55, np.inf), "longitude is inf"),
        (([55, 56], [37, 38, 39]), r"\(2,\), \(3,\)"),
        ((55, 37, -20_000), "height"),
    ],
)
def test_a_wrong_value_is_named(values, words):
    with pytest.raises(InputError, match=words):
        Transformer().transform(*values)
