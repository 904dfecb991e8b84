"""datumlink point."""

import pytest

from tests.points import oracle
from tests.points.oracle import ROUTE, assert_near, position
from tests.support import assert_refused
from tests.systems.conftest import point

__all__ = ["point"]

WGS84 = (55.75, 37.625, 150.0)
SK42 = oracle.sk42(*WGS84)
BACK = ("--from", "sk42", "--to", "wgs84", *ROUTE)


@pytest.mark.parametrize(
    "typed",
    [
        ["55.75", "37.625", "150"],
        ["55,75", "37,625", "150,0"],
        ["55.75,", "37.625,", "150m"],
        ["55.75,37.625,150"],
        ["55,75; 37,625; 150"],
        ["55°45'N", "37°37'30\"E", "150"],
        ["55°45'00\"N,37°37'30\"E", "150"],
        ["37°37'30\" в.д.", "55°45' с.ш.", "150"],
        ["55", "45", "0", "N", "37", "37", "30", "E", "150"],
        ["N", "55", "45", "E", "37", "37,5", "150"],
        ["55.75", "N", "37.625", "E", "150"],
    ],
    ids=" ".join,
)
def test_typed_forms(point, typed):
    assert_near(position(point(*typed, "--to", "СК-42", *ROUTE)["result"]), SK42)


@pytest.mark.parametrize("typed", [("-0,5", "-70,25"), ("-0°30'", "-70°15'"), ("0.5S", "289.75")])
def test_south_and_west(point, typed):
    result = point("--to", "sk42", *typed, "-20", *ROUTE)["result"]
    assert_near(position(result), oracle.sk42(-0.5, -70.25, -20))


def test_xyz_and_plane_out(point):
    answer = point(*WGS84, "--to", "sk42", *ROUTE, "--gauss-kruger")
    found = [answer["result"][key] for key in ("x_m", "y_m", "z_m", "northing_m", "easting_m")]
    expected = [*oracle.krasovsky_xyz(*SK42), *oracle.krasovsky_plane(*SK42[:2], 39, 7_500_000)]
    assert found == pytest.approx(expected, abs=0.001, rel=0)
    assert (answer["format"], answer["version"]) == ("datumlink-point", 1)
    assert (answer["result"]["zone"], answer["route"]["accuracy_m"]) == (7, 3)


def test_xyz_in(point):
    assert_near(position(point("--xyz", *oracle.krasovsky_xyz(*SK42), *BACK)["result"]), WGS84)


@pytest.mark.parametrize(
    ("meridian_deg", "easting_m", "grid"),
    [
        (39, 7_500_000, []),
        (39, 13_500_000, ["--input-grid", "zone-width=3"]),
        (37.5, 250_000, ["--input-grid", "central-meridian=37,5,false-easting=250000"]),
    ],
)
def test_plane_in(point, meridian_deg, easting_m, grid):
    plane = oracle.krasovsky_plane(*SK42[:2], meridian_deg, easting_m)
    assert_near(position(point("--gk", *plane, SK42[2], *grid, *BACK)["result"]), WGS84)


def test_both_kinds_of_height(point):
    above_sea_m = 150 - oracle.undulation_m(*WGS84[:2])
    options = (*BACK, "--geoid", "plane.gtx")
    for given in ([SK42[2]], [above_sea_m, "--height", "orthometric"]):
        answer = point(*SK42[:2], *given, *options)
        assert_near(position(answer["input"]), SK42)
        assert_near(position(answer["result"]), WGS84)
        assert answer["result"]["orthometric_height_m"] == pytest.approx(above_sea_m, abs=0.001)


def test_unknown_heights_are_not_invented(point):
    bare = point(55, 37)["result"]
    assert [bare[key] for key in ("ellipsoidal_height_m", "orthometric_height_m", "x_m")] == [
        None
    ] * 3
    outside = point(10, 10, 5, "--geoid", "plane.gtx")
    assert outside["result"]["orthometric_height_m"] is None
    assert "does not reach" in outside["notes"][-1]
    outside = point(10, 10, 5, "--geoid", "plane.gtx", "--height", "orthometric")["result"]
    assert (outside["ellipsoidal_height_m"], outside["orthometric_height_m"]) == (None, 5)


def test_text_names_heights_and_route_and_carries_seconds(cli):
    result = cli("point", "55.9999999999", "-0.5", "150", "--to", "wgs84")
    for words in ("56°00'00.00000\"N", "0°30'00.00000\"W", "ellipsoidal", "orthometric", "Route"):
        assert words in result.stdout
    assert "--height orthometric" in result.stderr


@pytest.mark.parametrize(
    ("typed", "word"),
    [
        ("91 37", "latitude"),
        ("55,75", "LAT LON"),
        ("55.1 37.1 150 20", "LAT LON"),
        ("55 37 nan", "not a number"),
        ("55 37 1e12", "height"),
        ("55 37E 10 --input-grid zone=7", "--gk"),
        ("6181691 7413462", "--gk"),
        ("--xyz 55 37 150", "geocentric metres"),
        ("--xyz 2845456 2160954", "X Y Z"),
        ("--gk 6181691 7413462", "--from"),
        ("--gk 6181691 413462 --from sk42", "--input-grid"),
        ("--gk 6181691 13413462 --from sk42 --zone-width 3", "--input-grid"),
        ("--gk 6181691 7413462 --from sk42 --input-grid width=3", "zone-width=3"),
        ("55 37 --zone 20", "central meridian"),
    ],
)
def test_refusals(cli, typed, word):
    assert_refused(cli("point", *typed.split()), word)


def test_a_bad_quoted_angle_is_not_cut_anew(cli):
    assert_refused(cli("point", "55 61", "37"), "under 60")


def test_swapped_plane_coordinates_that_leave_their_zone_are_refused(cli, point):
    swapped = ("--gk", 7413300.7, 6182344.9, *BACK)
    assert_refused(cli("point", *swapped), "x is the northing", "--input-grid zone=6")
    assert point(*swapped, "--input-grid", "zone=6")["input"]["lon_deg"] < 26


@pytest.mark.parametrize(("lat_deg", "lon_deg"), [(55.75, 43.9), (0, 35), (90, 39)])
def test_a_zone_may_overlap_its_neighbour(point, lat_deg, lon_deg):
    plane_m = oracle.krasovsky_plane(lat_deg, lon_deg, 39, 7_500_000)
    assert point("--gk", *plane_m, *BACK)["input"]["lat_deg"] == pytest.approx(lat_deg, abs=1e-8)


@pytest.mark.parametrize("typed", ["0,15km", "150м", "15000cm"])
def test_a_height_may_name_its_unit(point, typed):
    assert point(55, 37, typed)["input"]["ellipsoidal_height_m"] == pytest.approx(150)


def test_a_geoid_that_tiles_override_is_mentioned(cli):
    cli("tile", "build", "--bbox", 55, 37, 56, 38, "-o", "a.dlt")
    result = cli("point", *WGS84, "--tile", "a.dlt", "--geoid", "plane.gtx")
    assert "leave it out to use plane.gtx" in result.stderr


@pytest.mark.parametrize("kind", ["ellipsoidal", "orthometric"])
def test_the_antennas_height_is_taken_off_both_heights(point, kind):
    options = ("--to", "sk42", *ROUTE, "--geoid", "plane.gtx", "--height", kind)
    given_m = 152.05 - (oracle.undulation_m(*WGS84[:2]) if kind == "orthometric" else 0)
    result = point(*WGS84[:2], given_m, *options, "--antenna-height", "2,05")["result"]
    assert_near(position(result), SK42)
    expected_m = 150 - oracle.undulation_m(*WGS84[:2])
    assert result["orthometric_height_m"] == pytest.approx(expected_m, abs=1e-4)


def test_an_antenna_height_in_the_wrong_unit_is_refused(cli):
    assert_refused(cli("point", *WGS84, "--antenna-height", 2050), "--antenna-height")
