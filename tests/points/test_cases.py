"""Layouts that the first release misread or refused. The files are in cases/."""

from pathlib import Path

import pytest
from pyproj import Transformer

from tests.pipelines import sk42_to_wgs84
from tests.points import oracle
from tests.points.advice import follow
from tests.points.oracle import assert_read, rows
from tests.support import assert_refused

CASES = Path(__file__).with_name("cases")
WGS84 = ("--to", "wgs84")
SPLIT = (55 + 45 / 60 + 21 / 3600, 37 + 37 / 60 + 2 / 3600)
MOSCOW = (55.7558, 37.6173)
SANTIAGO = [(-33.9012, -70.6021, None)]

ELLIPSOIDAL = {
    "merged-dms.csv": [
        (*SPLIT, 150),
        (55 + 46 / 60 + 11.5 / 3600, 37 + 38 / 60 + 12.4 / 3600, 151),
    ],
    "merged-dms-one-header.csv": [(*SPLIT, 150)],
    "m-s-columns.csv": [(*SPLIT, None)],
    "latd-latm.csv": [(*SPLIT, None)],
    "lat-min-after-lon.csv": [(55.755, 37 + 37.1 / 60, None)],
    "ns-ew-after-both.csv": SANTIAGO,
    "ns-ew-before.csv": SANTIAGO,
    "deg-w.csv": SANTIAGO,
    "longitude-west.csv": [(33.9012, -70.6021, None)],
    "lon-w.csv": [(33.9012, -70.6021, None)],
    "negative-minutes.csv": [(51.5, -0.1275, None)],
    "space-in-name.txt": [(*MOSCOW, 150), (55.7658, 37.6173, 151)],
    "blank-height.txt": [(*MOSCOW, 150), (55.7658, 37.6173, None)],
    "ditto-marks.csv": [(lat, 37.6173, 150) for lat in (55.7558, 55.7658, 55.7758, 55.7758)],
    "column-numbers-row.csv": [(*MOSCOW, 135.486)],
    "ellip-height.csv": [(*MOSCOW, 150.25)],
    "ortho-height.csv": [(*MOSCOW, 150.25)],
    "units-row-ft.csv": [(*MOSCOW, 150.236)],
    "units-row-ddmmss.csv": [(*SPLIT, 150)],
    "global.csv": [(*MOSCOW, 150.25)],
    "height-with-unit.csv": [(57.7, 12, 98.47)],
    "wkt.csv": [(*MOSCOW, 150.25)],
    "units-row.csv": [(*MOSCOW, 49)],
}
ORTHOMETRIC = {
    "sft.csv": [(*MOSCOW, 150.236)],
    "asl.csv": [(*MOSCOW, 135.486)],
    "bsv77.csv": [(*MOSCOW, 135.486)],
    "rtklib-geodetic.pos": [(55.75, 37.62, 135.4865), (55.7500001, 37.6200001, 135.4875)],
}
PLANE = {
    "pnezd-header.csv": ([], [(6181691.999, 7413462.197, 135.486)]),
    "plane-with-wgs-height.csv": (
        ["--columns", "northing=Northing,easting=Easting"],
        [(6181691.999, 7413462.197, 135.5)],
    ),
    "thousands.csv": (
        [],
        [
            (6181691.999, 7413462.197, 135.486),
            (6182344.875, 7413300.745, 1135.459),
            (6182944.125, 7414300.705, 140.4),
        ],
    ),
}


@pytest.mark.parametrize("name", ELLIPSOIDAL | ORTHOMETRIC)
def test_geographic_cases(cli, name):
    kind = "orthometric" if name in ORTHOMETRIC else "ellipsoidal"
    assert_read(cli("convert", CASES / name, *WGS84), (ELLIPSOIDAL | ORTHOMETRIC)[name], kind)


@pytest.mark.parametrize("name", PLANE)
def test_plane_cases(cli, name):
    options, points = PLANE[name]
    zone_7 = Transformer.from_pipeline("+proj=tmerc +ellps=krass +lon_0=39 +x_0=7500000")
    expected = [(*zone_7.transform(y, x, direction="INVERSE")[::-1], h) for x, y, h in points]
    result = cli("convert", CASES / name, "--from", "sk42", "--to", "sk42", *options)
    assert_read(result, expected, "orthometric")


@pytest.mark.parametrize(
    ("name", "header", "cells"),
    [
        ("space-in-name.txt", "name", ["Rp1", "Rp 2"]),
        ("blank-height.txt", "code", ["101", "102"]),
        ("ditto-marks.csv", "note", ["pipe", '"', '"', "ok"]),
        ("ellip-height.csv", "Elevation", ["0"]),
        ("ortho-height.csv", "Ortho. Height [m]", ["135.0"]),
    ],
)
def test_other_columns_keep_their_cells(cli, name, header, cells):
    assert [row[header] for row in rows(cli("convert", CASES / name).stdout)] == cells


def test_the_header_in_use_is_not_said_to_be_left_out(cli):
    assert "left out" not in cli("convert", CASES / "longitude-west.csv").stderr


def test_a_first_row_without_coordinates_is_a_bad_row(cli):
    args = (CASES / "first-row-no-coords.csv", "--columns", "name=1,lat=2,lon=3,height=4", *WGS84)
    assert_refused(cli("convert", *args), "line 1", "--skip-bad-rows")
    result = cli("convert", *args, "--skip-bad-rows")
    assert_read(result, [(55.7658, 37.6173, 150)] * 2)
    assert "1 skipped" in result.stderr


def test_local_coordinates_taken_for_sk42_raise_a_warning(cli):
    args = ("convert", CASES / "msk.csv", "--from", "sk42", *WGS84)
    result = cli(*args)
    assert result.returncode == 0 and "[outside_area]" in result.stderr
    assert cli(*args, "--fail-on-warning").returncode == 1
    assert cli("convert", CASES / "asl.csv", "--to", "sk42", "--fail-on-warning").returncode == 0


def test_a_datum_above_the_header_asks_for_from(convert):
    table = (CASES / "datum-above-header.csv").read_bytes()
    assert_refused(convert(table, "--to", "gsk2011"), "--from sk42")
    result, _ = follow(convert, table, *WGS84, "--geoid", "plane.gtx")
    lat_deg, lon_deg, _ = sk42_to_wgs84(*MOSCOW, 145)
    assert_read(result, [(lat_deg, lon_deg, 135.486)], "orthometric")
    assert_read(result, [(lat_deg, lon_deg, 135.486 + oracle.undulation_m(lat_deg, lon_deg))])


def test_a_markdown_fence_is_passed_over(cli):
    result = cli("gravity", "interpolate", CASES / "garbled-message.csv", 55.75, 37.62)
    south, north = 10.5 + 0.62 * 10, -30.5 + 0.62 * 1071
    assert float(result.stdout.split()[1]) == pytest.approx(south + 0.75 * (north - south))


def test_a_table_of_sentences_stays_a_table(cli):
    before = rows((CASES / "monitor.csv").read_text())
    after = rows(cli("convert", CASES / "monitor.csv", "--to", "sk42").stdout)
    assert [row["timestamp"] for row in after] == [row["timestamp"] for row in before]
    assert [row[None][1] for row in after] == ["5544.99744130"] * 2
