"""UBX positions, made and read by pyubx2 and expected by PROJ."""

import datetime
import re

import numpy as np
import pytest
import pyubx2
from pytest import approx

from datumlink.nmea import FrameFix, positions, read_track
from hil.frames import ubx
from tests.nmea.streams import RMC, Slope, audit, gga, nav, reprint, rewrite, settings
from tests.pipelines import HELMERT_5044, pipeline, wgs84_to_sk42
from tests.support import sentence, shared_path

MM_IN_DEG = 1e-3 / 111_700
NAV = ["POSLLH", "PVT", "HPPOSLLH", "PVAT", "POSECEF", "SOL", "HPPOSECEF"]
NAMES = [*(f"NAV-{name}" for name in NAV), "HNR-PVT"]
CAPTURES = {  # and their epochs
    "ubx/ublox-neo-f9v.log": 4,
    "ubx/ublox-neo-m8n.log": 24,
    "ubx/ublox-neo-m8t.log": 39,
    "ubx/ublox-neo-m8u-hnr.log": 12,
    "ubx/ublox-zed-f9p-hp.log": 29,
    "ublox-zed-f9r.log": 30,
    "ublox-dtm-pubx-ubx.log": 2,
}
NOON = {"year": 2026, "month": 12, "day": 21, "hour": 12, "validDate": 1, "validTime": 1}
XYZ = ("ecefX", "ecefY", "ecefZ")
CHANGED = {"lat", "lon", "height", "hMSL", *XYZ}


def messages(data):
    """The intact frames of the navigation classes in which pyubx2 reads a position."""
    parsed = []
    for header in re.finditer(rb"\xb5\x62(?=([\x01\x28\x29].)(.)\0)", data, re.DOTALL):
        payload = data[header.start() + 6 :][: header[2][0]]
        if len(payload) <= 120 and data.startswith(
            frame := ubx(payload, header[1]), header.start()
        ):
            parsed.append(pyubx2.UBXReader.parse(frame))
    return [message for message in parsed if hasattr(message, "lat") or hasattr(message, "ecefX")]


def assert_shifted(old, new):
    """Within 1 mm of PROJ, plus half a last digit."""
    is_fine = "HPPOS" in old.identity
    if hasattr(old, "ecefX"):
        old_m, new_m = ([getattr(message, axis) / 100 for axis in XYZ] for message in (old, new))
        expected_m = pipeline(HELMERT_5044).transform(*old_m, direction="INVERSE")
        assert new_m == approx(expected_m, abs=0.001 + (0.00005 if is_fine else 0.005), rel=0)
    else:
        lat_deg, lon_deg, height_m = wgs84_to_sk42(old.lat, old.lon, old.height / 1000)
        slack_deg = MM_IN_DEG + (5e-10 if is_fine else 5e-8)
        assert (new.lat, new.lon) == approx((lat_deg, lon_deg), abs=slack_deg, rel=0)
        altitude_m = old.height / 1000 - Slope().undulation_m(old.lat, old.lon)
        slack_m = 0.001 + (0.00005 if is_fine else 0.0005)
        assert (new.height / 1000, new.hMSL / 1000) == approx((height_m, altitude_m), abs=slack_m)
    others = [name for name in vars(old) if name not in CHANGED and not name.startswith("_")]
    assert [getattr(new, name) for name in others] == [getattr(old, name) for name in others]


def track(data):
    return list(read_track([data], settings(), Slope()))


@pytest.mark.parametrize("name", NAMES)
def test_every_message(name):
    result = rewrite(nav(name))
    assert_shifted(*messages(nav(name)), *messages(result.output))
    assert result.counters == {"frames": 1, "ubx_rewritten": 1}


@pytest.mark.parametrize("name", NAV)
def test_nav2_is_read_as_nav(name):
    def as_nav2(frame):
        return ubx(frame[6:-2], b"\x29" + frame[3:4])

    frame = nav(f"NAV-{name}")
    assert rewrite(as_nav2(frame)).output == as_nav2(rewrite(frame).output)


def test_the_short_pvt_of_u_blox_7():
    assert rewrite(ubx(nav()[6:90], b"\1\7")).output == ubx(rewrite(nav()).output[6:90], b"\1\7")


@pytest.mark.parametrize("name", CAPTURES)
def test_every_position_frame_of_the_captures(name):
    data = shared_path(f"receiver-logs/{name}").read_bytes()
    result = rewrite(data)
    old, new = messages(data), messages(result.output)
    assert len(old) == len(new) == result.counters["ubx_rewritten"]
    for pair in zip(old, new, strict=True):
        assert_shifted(*pair)
    assert len(track(data)) == audit(data).fixes == CAPTURES[name]
    assert (
        rewrite([data[start : start + 509] for start in range(0, len(data), 509)])[:2] == result[:2]
    )


def test_a_piece_tells_where_its_numbers_are():
    _, _, piece = rewrite(RMC + nav("NAV-HPPOSLLH")).pieces
    lat_deg, lon_deg, height_m = wgs84_to_sk42(55.75, 37.62, 150)
    assert isinstance(piece, FrameFix)
    for number, expected in zip(piece.numbers, (lon_deg, lat_deg, height_m, 136), strict=True):
        main = np.frombuffer(piece.output, "<i4", 1, number.offset)[0]
        fine = np.frombuffer(piece.output, "i1", 1, number.fine_offset)[0] * number.fine_unit
        assert abs(fine) <= number.unit / 2 * 1.001
        assert main * number.unit + fine == approx(expected, abs=2 * number.fine_unit, rel=0)


@pytest.mark.parametrize(
    ("counter", "frame"),
    [
        ("no_fix", nav(lat=0, lon=0)),
        ("no_fix", nav("NAV-SOL", ecefX=637_813_700, ecefY=0, ecefZ=0)),
        ("bad_field", nav(lat=90.000001)),
        ("bad_field", nav(lon=-180.000001)),
        ("out_of_range", nav(height=-1_000_001)),
        ("out_of_range", nav(hMSL=104_000_001)),
        ("out_of_range", nav("NAV-POSECEF", ecefX=5, ecefY=5, ecefZ=5)),
        ("out_of_range", nav("NAV-POSECEF", ecefX=-(2**31), ecefY=-(2**31), ecefZ=-(2**31))),
        ("left_alone", ubx(nav()[6:-3], b"\1\7")),
        ("left_alone", ubx(b"", b"\1\7")),
    ],
    ids=range(10),
)
def test_frames_that_stay(counter, frame):
    assert rewrite(frame)[:2] == (frame, {"frames": 1, counter: 1})


def test_a_wrong_checksum_is_not_mended():
    frame = nav()[:-1] + b"\0"
    assert rewrite(frame)[:2] == (frame, {})


@pytest.mark.parametrize("options", [{"ubx": "keep"}, {"rules": 1}])
def test_the_old_behaviour(options):
    assert rewrite(nav(), **options)[:2] == (nav(), {"frames": 1, "left_alone": 1})


def test_outside_the_geoid_hmsl_is_the_receivers():
    result = rewrite(nav(lat=65), antenna_height_m=1.5)
    assert messages(result.output)[0].hMSL == 134_000
    assert result.counters["outside_tile"] == 1


def test_the_antenna_height_moves_xyz_down_the_normal():
    (new,) = messages(reprint(nav("NAV-POSECEF"), antenna_height_m=2).output)
    expected_m = pipeline("+proj=cart +ellps=WGS84").transform(37.62, 55.75, 148)
    assert [getattr(new, axis) / 100 for axis in XYZ] == approx(expected_m, abs=0.011, rel=0)


@pytest.mark.parametrize("join", [b"".join, list])
def test_a_sentence_without_a_height_takes_a_frames(join):
    *_, fix = rewrite(join([nav(height=9_000_000), nav("NAV-POSECEF"), RMC])).pieces
    assert fix.received.ellipsoidal_height_m == 9000


def test_a_track_of_frames():
    (point,) = track(nav("NAV-POSECEF") + nav(**NOON, numSV=21, carrSoln=2))
    lat_deg, lon_deg, height_m = wgs84_to_sk42(55.75, 37.62, 150)
    assert (point.lat_deg, point.lon_deg) == approx((lat_deg, lon_deg), abs=2e-9)
    assert (point.ellipsoidal_height_m, point.orthometric_height_m) == approx((height_m, 136))
    assert (point.date, point.time) == (datetime.date(2026, 12, 21), datetime.time(12))
    assert (point.quality, point.satellites) == (4, 21)


def test_the_second_solution_does_not_overrule_the_first():
    for second in (nav("NAV2-PVT", lat=50), nav("NAV2-PVT", lat=50, gnssFixOk=0)):
        assert [round(point.lat_deg, 2) for point in track(second + nav())] == [55.75]
        assert audit(second + nav()).fixes == 1


def test_nav_sol_gives_utc():
    """GPS week 2000 began on 6 May 2018, when GPS time was 18 s ahead."""
    (point,) = track(nav("NAV-SOL", week=2000, iTOW=20_000, wknSet=1, towSet=1))
    assert (point.date, point.time) == (datetime.date(2018, 5, 6), datetime.time(0, 0, 2))


def test_a_fix_that_comes_both_ways_is_one_point():
    def pvt(second):
        return nav(**NOON, second=second, iTOW=1000 * second)

    data = gga() + pvt(0) + pvt(1) + gga(time="120001") + pvt(2) + pvt(3) + gga(time="120004")
    assert [point.time.second for point in track(data)] == [0, 1, 2, 3, 4]
    assert audit(data).fixes == 5


@pytest.mark.parametrize(
    "void",
    [
        [nav("NAV-POSLLH", iTOW=5), nav(iTOW=5, gnssFixOk=0)],
        [nav("NAV-POSLLH", iTOW=5), ubx(b"\5" + bytes(15), b"\1\3")],
        [ubx(b"\5" + bytes(15), b"\1\3"), nav("NAV-POSECEF", iTOW=5)],
        [sentence("GPRMC,110000,V,5545.0,N,03737.2,E")],
    ],
    ids=range(4),
)
def test_a_void_position_is_no_fix(void, tmp_path):
    good = nav("NAV-POSLLH", iTOW=6, lat=50)
    assert [round(point.lat_deg) for point in track(b"".join(void) + good)] == [50]
    assert audit([*void, good]).fixes == 1
    (tmp_path / "log").write_bytes(b"".join(void) + good)
    assert np.hstack(list(positions(tmp_path / "log", settings()))).ravel() == approx([50, 37.62])
