"""`datumlink calibrate` and `--site`."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from datumlink.sim import SimulatedBoard
from tests.pipelines import pipeline
from tests.points.oracle import rows as rows_of
from tests.reference import datum_oracle as oracle
from tests.support import assert_refused
from tests.systems.fixes import log_of, read_fixes
from tests.systems.made_up_site import (
    CONTROL,
    CORNERS,
    LEFT_OUT,
    SYSTEM,
    MadeUpSite,
    control_file,
    observed,
    plain,
)

SITE = MadeUpSite()
ON_SITE = ("--site", "site.json")


@pytest.fixture
def calibrate(cli, tmp_path):
    """The command's result, with the file that it wrote as `site`."""

    def run(rows, *options, to=SYSTEM, output="site.json"):
        (tmp_path / "control.csv").write_text(control_file(rows))
        result = cli("calibrate", "control.csv", "--to", to, "-o", output, *options)
        result.site = json.loads(Path(output).read_bytes()) if Path(output).exists() else None
        return result

    return run


@pytest.fixture
def at(point):
    """Northing, easting and elevation of one place, by `point`."""

    def run(place, *options):
        result = point(*observed([place])[0], *ON_SITE, *options)["result"]
        return [result[key] for key in ("northing_m", "easting_m", "orthometric_height_m")]

    return run


def worst_m(fixes, site=SITE):
    """Of a board's GGA, projected by a consumer that knows only the plain system, and its PDLGK."""
    known = site.known(LEFT_OUT)
    plane = plain(fixes.lat_deg, fixes.lon_deg)
    in_gga = np.column_stack([plane.imag, plane.real, fixes.altitude_m]) - known
    in_pdlgk = fixes.plane[1:].T - known[:, :2]
    return max(np.linalg.norm(each, axis=1).max() for each in (in_gga, in_pdlgk))


@pytest.mark.parametrize(
    "site",
    [SITE, MadeUpSite(40 + 30j, -20, -100, -120, 60 - 80j)],
    ids=["3 m, 10 arcsec, 25 ppm", "50 m, 20 arcsec, 100 ppm"],
)
def test_points_left_out_of_the_fit_come_through_the_boards_gga(calibrate, through_board, site):
    assert calibrate(site.rows(CORNERS)).site["warnings"] == []
    assert worst_m(through_board(observed(LEFT_OUT), *ON_SITE), site) < 0.003


def test_a_site_near_the_boards_limit_overflows_nowhere_on_earth(cli, calibrate):
    """Its scale moves the far side of the Earth by 1.4 km. `verify` compares with the reference."""
    assert calibrate(MadeUpSite(0, 20, 105).rows()).site["warnings"] == []
    far = [(-55.75, -142.38, 99_000), *np.transpose(oracle.globe(150))]
    Path("far.nmea").write_bytes(log_of(far))
    cli("tile", "build", "--bbox", 55, 37, 56, 38, "-o", "site.dlt")
    result = cli("verify", "far.nmea", *ON_SITE, "--tile", "site.dlt")
    assert result.returncode == 0 and "GGA 180" in result.stdout, result.stdout


def test_the_fit_finds_the_similarity_and_prints_each_residual(calibrate):
    result = calibrate(SITE.rows(CORNERS))
    expected = {"north_m": -2.4, "east_m": 1.8, "rotation_arcsec": 10, "scale_ppm": 25}
    assert result.site["similarity"] == pytest.approx(expected, abs=0.01)
    lines = [line.split() for line in result.stdout.splitlines()[1:5]]
    assert lines == [[f"P{n}", "+0.000", "+0.000", "+0.000"] for n in (1, 2, 3, 4)]
    assert "Vertical: +0.350 m" in result.stdout


def test_the_plane_is_applied_once_however_the_tiles_arrive(cli, calibrate, through_board):
    calibrate(SITE.rows())
    cli("tile", "build", "--bbox", 55, 37, 56.5, 38.5, "-o", "plain.dlt")
    assert cli("build", *ON_SITE, "-o", "built").returncode == 0
    (inclined,) = Path("built").glob("*.dlt")
    for tile in ("plain.dlt", inclined):
        assert worst_m(through_board(observed(LEFT_OUT), *ON_SITE, "--tile", tile)) < 0.003
        result = cli("convert", "in.nmea", *ON_SITE, "--tile", tile)
        assert worst_m(read_fixes(result.raw)) < 0.003
    # Nor does a site's tile carry its plane into another system.
    altitudes_m = [
        through_board(observed(LEFT_OUT), "--to", "sk42", "--tile", tile).altitude_m
        for tile in ("plain.dlt", inclined)
    ]
    assert altitudes_m[0] == pytest.approx(altitudes_m[1], abs=1e-4)


def test_a_flashed_board_keeps_its_site_without_the_file(cli, calibrate, through_board):
    calibrate(SITE.rows())
    other = MadeUpSite(offset_m=-2, scale_ppm=-5)
    calibrate(other.rows(), output="other.json")
    with SimulatedBoard() as board:
        on_board = ("--board", board.port)

        def flash(*options):
            result = cli("flash", board.port, *options)
            assert result.returncode == 0, result.stdout + result.stderr
            return through_board(observed(LEFT_OUT), *on_board)

        assert worst_m(flash(*ON_SITE, "--near", 55.7, 37.6)) < 0.003
        through_board(observed(LEFT_OUT), *on_board, *ON_SITE)
        assert_refused(cli("verify", "in.nmea", *on_board, "--site", "other.json"), "--site")
        Path("site.json").unlink()
        assert "similarity on 7 points" in cli("status", board.port).stdout

        lowered = flash("--keep", "--antenna-height", 2)
        assert worst_m(lowered._replace(altitude_m=lowered.altitude_m + 2)) < 0.003
        assert (
            worst_m(flash("--keep", "--site", "other.json", "--antenna-height", 0), other) < 0.003
        )
        uncalibrated = MadeUpSite(0, 0, 0, 0, 0)
        assert worst_m(flash("--keep", "--to", SYSTEM), uncalibrated) < 0.003


def test_a_table_is_calibrated_too(cli, calibrate, tmp_path):
    calibrate(SITE.rows())
    (tmp_path / "in.csv").write_text(
        control_file(np.add(observed(LEFT_OUT), [0, 0, 1.5]), "name,lat,lon,h")
    )
    result = cli("convert", "in.csv", *ON_SITE, "--antenna-height", 1.5)
    keys = ("northing_m", "easting_m", "orthometric_height_m")
    found = [[float(row[key]) for key in keys] for row in rows_of(result.stdout)]
    assert np.abs(found - SITE.known(LEFT_OUT)).max() < 0.001


def test_a_height_above_the_geoid_becomes_the_sites_elevation(calibrate, at):
    calibrate(SITE.rows())
    above_geoid_m = MadeUpSite(offset_m=0, tilt_ppm=0).known(LEFT_OUT)[0, 2]
    found = at((*LEFT_OUT[0][:2], above_geoid_m), "--height", "orthometric")
    assert found == pytest.approx(SITE.known(LEFT_OUT)[0], abs=0.001)


def test_a_site_holds_only_on_the_geoid_that_it_was_fitted_to(cli, calibrate, at):
    calibrate(SITE.rows(), "--geoid", "p1511")
    assert at(CONTROL[4], "--geoid", "p1511") == pytest.approx(SITE.known(CONTROL)[4], abs=0.05)
    Path("in.nmea").write_bytes(log_of(observed(LEFT_OUT)))
    for command in ("point 55.75 37.62 150", "convert in.nmea", "verify in.nmea", "build -o out"):
        assert_refused(cli(*command.split(), *ON_SITE), "--geoid p1511")


def test_a_coarse_tile_is_refused_for_a_site(cli, calibrate):
    calibrate(SITE.rows())
    cli("tile", "build", "--bbox", 50, 30, 60, 45, "--max-size", "4k", "-o", "coarse.dlt")
    for command in ("point 55.75 37.62 150", "build -o out"):
        assert_refused(cli(*command.split(), *ON_SITE, "--tile", "coarse.dlt"), "full detail")


@pytest.mark.parametrize(
    ("count", "site", "fit"),
    [
        (1, MadeUpSite(rotation_arcsec=0, scale_ppm=0, tilt_ppm=0), "shift on 1 point, unchecked"),
        (2, MadeUpSite(tilt_ppm=0), "similarity on 2 points, unchecked; height offset on 2"),
        (3, SITE, "height tilt on 3 points, unchecked"),
    ],
)
def test_fewer_points_fit_less(calibrate, at, count, site, fit):
    result = calibrate(site.rows(CORNERS[:count]))
    assert fit in result.stdout and "prove nothing" in result.stderr
    assert at(LEFT_OUT[0]) == pytest.approx(site.known(LEFT_OUT)[0], abs=0.001)


def test_a_point_may_have_only_a_position_or_only_an_elevation(calibrate, at):
    rows = SITE.rows()
    rows[:2, 5] = rows[2:4, 3:5] = np.nan
    result = calibrate(rows)
    assert "similarity on 5 points" in result.stdout and "tilt on 5 points" in result.stdout
    assert at(LEFT_OUT[0]) == pytest.approx(SITE.known(LEFT_OUT)[0], abs=0.001)


def marks(result, kind):
    return {row["name"]: row[kind] for row in result.site["residuals"] if row[kind]}


def test_outliers_are_marked_and_can_be_left_out(calibrate, at):
    rows = SITE.rows()
    rows[:, 3:] += np.random.default_rng(7).normal(0, 0.005, (len(rows), 3))
    clean = calibrate(rows)
    assert not marks(clean, "horizontal") and not marks(clean, "vertical") and not clean.stderr
    rows[0, 3] += 0.3
    rows[5, 4] -= 0.1
    rows[2, 5] += 0.2
    result = calibrate(rows)
    assert marks(result, "horizontal") == {"P1": "outlier", "P6": "outlier"}
    assert marks(result, "vertical") == {"P3": "outlier"}
    assert result.stdout.count("OUTLIER") == 3 and "control_outlier" in result.stderr

    mended = calibrate(rows, "--exclude", "P1", "--exclude", "P3", "--exclude", "P6")
    assert mended.site["residuals"][0]["north_m"] == pytest.approx(0.3, abs=0.02)
    assert mended.site["residuals"][2]["up_m"] == pytest.approx(0.2, abs=0.03)
    assert at(LEFT_OUT[4]) == pytest.approx(SITE.known(LEFT_OUT)[4], abs=0.015)


def test_four_heights_show_an_error_but_not_whose_it_is(calibrate):
    rows = SITE.rows(CORNERS)
    rows[1, 4:] += 0.2
    result = calibrate(rows)
    assert marks(result, "horizontal") == {"P2": "outlier"}
    assert list(marks(result, "vertical").values()) == ["suspect"] * 4


def test_collinear_points_give_no_tilt(calibrate):
    rows = SITE.rows([(-5, -5, 150), (0, 0.02, 160), (2, 2, 140), (5, 5, 170)])
    refused = calibrate(rows)
    assert_refused(refused, "collinear", "--vertical offset")
    assert refused.site is None
    assert calibrate(rows, "--vertical", "offset").returncode == 0


def changed(rows, where, values):
    rows[where] = values(rows[where])
    return rows


# Longitude first, at 43.48 N, 43.61 E, where the other order is in the same UTM zone.
NALCHIK = np.array([[43.61, 43.48, 500, 4815057, 387583, 483]])


@pytest.mark.parametrize(
    ("rows", "options", "words"),
    [
        (SITE.rows()[:, [0, 1, 2, 4, 3, 5]], "", "northing and easting are swapped"),
        (SITE.rows()[:1, [0, 1, 2, 4, 3, 5]], "", "northing and easting are swapped"),
        (SITE.rows()[:, [0, 1, 2, 4, 3, 5]] % 100_000, "", "northing and easting are swapped"),
        (changed(SITE.rows(), np.s_[2, 3:5], np.flip), "", "swapped at P3"),
        (SITE.rows()[:, [1, 0, 2, 3, 4, 5]], "", "latitude and longitude are not swapped"),
        (NALCHIK, "--to EPSG:32638", "latitude and longitude are swapped"),
        (changed(SITE.rows(), np.s_[4, 3], lambda m: m + 10_000), "", "P5 disagrees"),
        (changed(SITE.rows(), np.s_[:, 3:5], lambda m: m / 0.3048), "", "unit is metres"),
        (changed(SITE.rows(), np.s_[:, 5], lambda m: m + 1000), "", "two height columns"),
        (MadeUpSite(rotation_arcsec=3600).rows(), "", "turned by 3600"),
        (SITE.rows([CORNERS[0]] * 2), "", "one place"),
        (SITE.rows(CORNERS[:2]), "--vertical tilt", "needs 3"),
        (SITE.rows(), "--exclude P9", "no control point `P9`"),
        (SITE.rows(), "--to sk42", "projected system"),
        (SITE.rows(), "--tolerance 0", "positive"),
        (SITE.rows(), "-o control.csv", "also an input"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_control_points_that_cannot_be_right_are_refused(calibrate, rows, options, words):
    result = calibrate(rows, *options.split())
    assert_refused(result, words)
    assert result.site is None


@pytest.mark.parametrize(
    "site", [MadeUpSite(-7.4e6 - 6.1e6j), MadeUpSite(scale_ppm=400)], ids=["origin", "scale"]
)
def test_the_keys_that_a_complaint_offers_cure_it(calibrate, at, site):
    complaint = calibrate(site.rows()).stderr
    keys = re.search(r"scale (\S+), false easting (\S+) and false northing (\S+)", complaint)
    options = "--grid-scale {} --false-easting {} --false-northing {}".format(*keys.groups())
    cured = calibrate(site.rows(), "--central-meridian", 39, *options.split(), to="sk42")
    assert (cured.returncode, cured.stderr) == (0, "")
    assert at(LEFT_OUT[0]) == pytest.approx(site.known(LEFT_OUT)[0], abs=0.001)


def test_a_position_outside_the_control_points_is_warned_of(calibrate, point):
    calibrate(SITE.rows())
    for place, codes in (((5, 5, 0), []), ((0, 5.5, 0), []), ((0, 8, 0), ["outside_site"])):
        warnings = point(*observed([place])[0], *ON_SITE)["warnings"]
        assert [each["code"] for each in warnings] == codes


def test_the_antenna_is_taken_off_the_control_points(calibrate, at):
    calibrate(np.add(SITE.rows(), [0, 0, 2, 0, 0, 0]), "--antenna-height", 2)
    assert at(LEFT_OUT[0]) == pytest.approx(SITE.known(LEFT_OUT)[0], abs=0.001)


@pytest.mark.parametrize(
    ("to", "when_fitted", "later"),
    [
        (SYSTEM, "--epoch 2024", "--epoch 2030 --plate eurasia"),
        ("EPSG:20907", "--epoch 2024 --plate eurasia", "--epoch 2030"),
        ("EPSG:20907", "--epoch 2024 --velocity-mm -21.2 12.6 6.3", "--epoch 2030"),
    ],
)
def test_a_plate_carries_later_fixes_back_to_the_sites_epoch(
    calibrate, point, to, when_fitted, later
):
    site = MadeUpSite(rotation_arcsec=0)
    assert "--epoch" not in calibrate(site.rows(), *when_fitted.split(), to=to).stderr
    then = observed(LEFT_OUT)[0]
    drift = pipeline(
        "+proj=cart +ellps=WGS84",
        "+init=ITRF2020:EURA +t_epoch=2024",
        "+inv +proj=cart +ellps=WGS84",
    )
    lon_deg, lat_deg, h_m, _ = drift.transform(then[1], then[0], then[2], 2030)
    for position, options in ((then, ""), ((lat_deg, lon_deg, h_m), later)):
        result = point(*position, *ON_SITE, *options.split())["result"]
        found = result["northing_m"], result["easting_m"]
        assert found == pytest.approx(site.known(LEFT_OUT)[0, :2], abs=0.002)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--to sk42", "takes the place of --to"),
        ("--route 5044", "takes the place of --route"),
        ("--from pz90.11", "calibrated for positions on WGS 84"),
        ("--zone 8", "grid of its own"),
        ("--plate eurasia --epoch 2027", "calibrate it again with --epoch"),
    ],
)
def test_options_that_clash_with_a_site_are_refused(cli, calibrate, options, words):
    calibrate(SITE.rows())
    assert_refused(cli("point", *oracle.MOSCOW, *ON_SITE, *options.split()), words)


def test_a_version_1_site_file_opens(at):
    """Never regenerate this file."""
    shutil.copy(Path(__file__).with_name("site-v1.json"), "site.json")
    assert at(LEFT_OUT[0]) == pytest.approx(SITE.known(LEFT_OUT)[0], abs=0.001)


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda text: text.replace('"version": 1', '"version": 2'), "upgrade datumlink"),
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: text.replace('"offset_m"', '"offset"'), "damaged"),
        (lambda text: re.sub(r'"north_ppm": \S+', "", text), "damaged"),
        (lambda text: text.replace('"zone": 7,', ""), "damaged"),
        (lambda text: text.replace('"WGS 84"', '"GPS"'), "damaged"),
        (lambda text: "[]", "not a site file"),
        (lambda text: "", "empty"),
    ],
)
def test_a_damaged_or_newer_site_file_is_refused(cli, edit, words):
    Path("site.json").write_text(edit(Path(__file__).with_name("site-v1.json").read_text()))
    assert_refused(cli("point", *oracle.MOSCOW, *ON_SITE), words)


def test_an_altitude_cannot_be_both_kept_and_calibrated(cli, calibrate):
    calibrate(SITE.rows())
    result = cli("build", "-o", "out", *ON_SITE, "--empty-separation", "msl")
    assert_refused(result, "msl keeps the receiver's altitude", "--vertical none")


def test_convert_names_the_site_and_the_antenna(cli, calibrate, tmp_path):
    calibrate(SITE.rows())
    (tmp_path / "one.csv").write_text("lat,lon,ellipsoidal height\n55.75,37.62,150\n")
    said = cli("convert", "one.csv", *ON_SITE, "--antenna-height", 2).stderr
    assert "Site: site.json" in said and "Antenna: 2 m above the mark" in said
