"""Plate motion, against measured stations and PROJ's copy of the ITRF2020 model."""

import json
import math
from datetime import date

import numpy as np
import pytest

from datumlink.reference.plates import PLATES
from datumlink.settings import Settings
from datumlink.sim import SimulatedBoard
from datumlink.systems import Watcher, parse_epoch, resolve
from tests.pipelines import pipeline
from tests.reference import datum_oracle as oracle
from tests.support import assert_refused
from tests.systems.fixes import log_of

# ITRF2014, by the IGN: the position at 2010.0 in metres, and the velocity in millimetres a year.
STATIONS = {
    "MDVJ": ((2845455.9687, 2160954.3009, 5265993.2482), (-21.23, 12.43, 7.00)),
    "NVSK": ((433605.4443, 3655558.5468, 5191286.6947), (-26.40, 4.32, -0.18)),
    "KHAJ": ((-2995266.5874, 2990444.5358, 4755575.8215), (-28.83, -3.91, -10.53)),
    "PETS": ((-3580828.4399, 1399698.1291, 5072185.0992), (4.72, 11.36, -7.37)),
}
EURASIA = ("--to", "gsk2011", "--plate", "eurasia", "--epoch", "2026.9")
MOSCOW = oracle.MOSCOW


def xyz_at(name, epoch):
    position_m, velocity_mm = STATIONS[name]
    return np.add(position_m, np.multiply(velocity_mm, (epoch - 2010) / 1000))


def fix_at(name, epoch):
    lon_deg, lat_deg, h_m = pipeline("+inv +proj=cart +ellps=WGS84").transform(*xyz_at(name, epoch))
    return lat_deg, lon_deg, h_m


def miss_m(name, position):
    """From where the station stood at 2011.0, in GSK-2011."""
    steps = (oracle.helmert_step(oracle.parameters(code), True) for code in ("7960", "7705"))
    stood_m = pipeline(*steps).transform(*xyz_at(name, 2011.0))
    return math.dist(oracle.proj_xyz(oracle.shape("gsk2011"), position), stood_m)


def position_of(document):
    return [document["result"][key] for key in ("lat_deg", "lon_deg", "ellipsoidal_height_m")]


def test_eurasian_stations_come_through_the_board_to_where_they_stood_in_2011(through_board):
    names = ("MDVJ", "NVSK")
    fixes = through_board([fix_at(name, 2026.9) for name in names], *EURASIA)
    found = zip(fixes.lat_deg, fixes.lon_deg, fixes.ellipsoidal_height_m, strict=True)
    for name, position in zip(names, found, strict=True):
        assert miss_m(name, position) < 0.02


def test_a_flashed_board_shows_its_plate_and_takes_a_new_epoch(cli, through_board):
    with SimulatedBoard() as board:
        assert cli("flash", board.port, *EURASIA, "--near", 56, 37).returncode == 0
        assert "Eurasian plate from epoch 2026.9" in cli("status", board.port).stdout
        assert cli("flash", board.port, "--keep", "--epoch", "2031-01-01").returncode == 0
        fixes = through_board([fix_at("MDVJ", 2031)], "--board", board.port)
    assert (
        miss_m("MDVJ", (fixes.lat_deg[0], fixes.lon_deg[0], fixes.ellipsoidal_height_m[0])) < 0.02
    )


def test_no_plate_moves_a_fix_unless_it_is_named(point):
    still = point(*fix_at("MDVJ", 2026.9), "--to", "gsk2011", "--epoch", "2026.9")
    assert miss_m("MDVJ", position_of(still)) == pytest.approx(0.41, abs=0.01)
    assert "motion" not in still["route"]


@pytest.mark.parametrize(("option", "per_mm"), [("--velocity-mm", 1), ("--velocity-m", 1e-3)])
def test_a_measured_velocity_serves_at_a_plates_edge(point, option, per_mm):
    velocity = [part * per_mm for part in STATIONS["PETS"][1]]
    moved = point(*fix_at("PETS", 2026.9), "--to", "gsk2011", "--epoch", 2026.9, option, *velocity)
    assert miss_m("PETS", position_of(moved)) < 0.001


@pytest.mark.parametrize("plate", PLATES, ids=lambda plate: plate.name)
def test_every_plate_turns_as_proj_has_it_and_lifts_nothing(plate):
    place = (*plate.middle_deg, 0.0)
    route = resolve("pz90.11", "pz90.11", plate=plate.code, epoch=2030).route
    start_m = oracle.proj_xyz(oracle.shape("pz90"), place)
    model = pipeline(f"+init=ITRF2020:{plate.code}_T +t_epoch=2030")
    expected_m = np.array(model.transform(*start_m, 2010)[:3]) - start_m
    up = start_m / np.linalg.norm(start_m)
    expected_m -= up * (up @ expected_m)
    assert np.linalg.norm(route.transform_xyz(*start_m) - start_m - expected_m) < 1e-4


@pytest.mark.parametrize(
    ("name", "code", "place"),
    [("etrs89", "10586", (52.5, 13.4, 80)), ("NAD83(2011)", "10334", (42, -93.6, 270))],
)
@pytest.mark.parametrize("epoch", [2012.0, 2026.9])
def test_frames_that_turn_with_a_plate_follow_the_epoch(point, name, code, place, epoch):
    step = oracle.helmert_step(oracle.parameters(code, epoch))
    expected = oracle.proj_transform("wgs84", "itrf", place, step)
    found = position_of(point(*place, "--to", name, "--epoch", epoch))
    assert oracle.worst_mm(found, expected) < 0.1


def test_a_plate_is_not_counted_twice_in_nad83(point):
    """The set turns with North America already, so the model adds only what is left over."""
    options = (42, -93.6, 270, "--to", "nad83-2011", "--epoch", 2026.9)
    plain, moved = point(*options), point(*options, "--plate", "north-america")
    assert oracle.worst_mm(position_of(plain), position_of(moved)) < 80  # the plate moves 280


@pytest.mark.parametrize(
    ("given", "year"),
    [
        ("2026.9", 2026.9),
        ("2026,9", 2026.9),
        ("2026", 2026),
        ("2026-01-01", 2026),
        ("2024-07-02", 2024.5),
        ("02.07.2024", 2024.5),
        ("2024/7/2", 2024.5),
        ("2024-07-02T09:30:00Z", 2024.5),
        (date(2024, 7, 2), 2024.5),
    ],
)
def test_an_epoch_is_a_year_or_a_date(given, year):
    assert parse_epoch(given) == year


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--to gsk2011 --plate eurasia", "--epoch"),
        ("--to gsk2011 --velocity-mm 1 2 3", "--epoch"),
        ("--to sk42 --plate eurasia --epoch 2026", "SK-42 has no epoch"),
        ("--to wgs84 --plate eurasia --epoch 2026", "WGS 84 has no epoch"),
        ("--to etrs89 --plate eurasia --epoch 2026", "--epoch alone"),
        ("--from sk42 --to gsk2011 --plate eurasia --epoch 2026", "stay with the ground"),
        ("--plate okhotsk --epoch 2026", "measured velocity"),
        ("--plate amur --velocity-mm 1 2 3 --epoch 2026", "not allowed with"),
        ("--velocity-m -21 12 7 --epoch 2026", "not mm"),
        ("--velocity-mm -0.021 0.012 0.007 --epoch 2026", "--velocity-m"),
        ("--plate amur --epoch 2026-02-30", "not an epoch"),
        ("--plate amur --epoch 01/02/2026", "2026-11-25"),
    ],
)
def test_motion_that_means_nothing_is_refused(cli, options, words):
    assert_refused(cli("point", *MOSCOW, *options.split()), words)


def test_users_are_told_to_leave_rtk_fixes_alone(cli):
    assert "RTK" in cli("point", *MOSCOW, *EURASIA).stderr


CITIES = {
    "eurasia": [(55.8, 37.6), (38.7, -9.1), (62, 129.7), (69.3, 88.2), (40.2, 44.5), (52.3, 104.3)],
    "amur": [(43.1, 131.9), (48.5, 135.1), (52, 113.5), (37.6, 127)],
    "north-america": [(42, -93.6), (19.4, -99.1), (64.7, 177.5), (64.2, -51.7), (61.2, -149.9)],
    "australia": [(-33.9, 151.2), (-32, 115.9), (-36.8, 174.8), (-18.1, 178.4)],
    "pacific": [(21.3, -157.9), (-17.5, -149.6), (-43.5, 172.6), (7.1, 171.4)],
    "south-america": [(-23.6, -46.6), (-34.6, -58.4), (-12, -77)],
    "nubia": [(30, 31.2), (6.5, 3.4), (-33.9, 18.4)],
    "somalia": [(2, 45.3), (-18.9, 47.5)],
    "arabia": [(24.7, 46.7)],
    "india": [(28.6, 77.2), (6.9, 79.9)],
    "antarctica": [(-77.8, 166.7), (-90, 0), (-67, -68)],
    "caribbean": [(18.4, -66.1)],
    "nazca": [(-0.9, -89.6)],
}


def codes_at(plate, places):
    watcher = Watcher(resolve(plate=plate, epoch=2026).route)
    watcher.see(*np.transpose(places))
    return [caveat.code for caveat in watcher.caveats()]


@pytest.mark.parametrize("plate", CITIES)
def test_a_plates_own_cities_raise_no_warning(plate):
    assert codes_at(plate, CITIES[plate]) == []


@pytest.mark.parametrize(
    ("plate", "place"),
    [
        ("eurasia", (53, 158.6)),
        ("eurasia", (43.1, 131.9)),
        ("eurasia", (42, -93.6)),
        ("eurasia", (24.7, 46.7)),
        ("amur", (55.8, 37.6)),
        ("north-america", (55.8, 37.6)),
        ("pacific", (-33.9, 151.2)),
        ("antarctica", (-33.9, 18.4)),
    ],
)
def test_a_place_on_another_plate_is_warned_of(plate, place):
    assert codes_at(plate, [place]) == ["far_from_plate"]


@pytest.mark.parametrize(
    ("options", "day", "is_warned"),
    [
        (EURASIA, "251126", False),
        (EURASIA, "011027", False),
        (EURASIA, "010128", True),
        (EURASIA, "010625", True),
        (("--to", "etrs89"), "010120", True),
        (("--to", "itrf2020"), "010120", False),
    ],
)
def test_a_log_from_another_year_is_warned_of(cli, tmp_path, options, day, is_warned):
    (tmp_path / "in.nmea").write_bytes(log_of([MOSCOW] * 3, day))
    result = cli("convert", "in.nmea", *options)
    assert result.returncode == 0 and ("epoch_mismatch" in result.stderr) == is_warned


@pytest.mark.parametrize("motion", [{"plate": "amur"}, {"velocity_m_per_year": (0.01, 0, -0.02)}])
def test_motion_survives_storage(motion):
    settings = Settings(resolve(None, "gsk2011", epoch="2026-11-25", **motion).route)
    assert Settings.from_dict(json.loads(json.dumps(settings.to_dict()))) == settings
