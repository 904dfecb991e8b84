"""What counts as the same UBX frame: numbers within the tolerance, and all else exactly."""

import pytest

from tests.verify.streams import compare, converted, found, gga, settings
from tests.verify.ublox import FIELDS, drive, frame, place, plus, with_bytes

KINDS = {"lon": "position", "lat": "position", "height": "ellipsoidal_height", "hMSL": "altitude"}
UNCHANGED = settings("wgs84")


@pytest.mark.parametrize("name", FIELDS)
def test_any_one_field_left_unconverted_fails(name):
    data = frame(name)
    result = compare(data, bytes)
    assert (result.passed, result.to_dict()["frames"]) == (True, {name: 1})
    for field in FIELDS[name]:
        where = place(name, field)
        result = compare(data, lambda right, where=where: with_bytes(right, where, data[where]))
        assert found(result) == [(1, KINDS.get(field, "xyz"))], field


@pytest.mark.parametrize(
    "name, field, within, beyond",
    [
        ("NAV-HPPOSLLH", "_HPlat", 9, 10),  # of 0.111 mm
        ("NAV-HPPOSLLH", "_HPlon", 12, 13),  # of 0.081 mm
        ("NAV-HPPOSECEF", "_HPecefX", 10, 11),
        ("NAV-HPPOSECEF", "_HPecefY", 10, 11),
        ("NAV-HPPOSECEF", "_HPecefZ", 10, 11),
        ("NAV-HPPOSLLH", "height", 1, 2),
        ("NAV-PVT", "lat", 0, 1),
        ("NAV-POSECEF", "ecefZ", 0, 1),
    ],
)
def test_each_number_may_be_a_millimetre_off_and_no_more(name, field, within, beyond):
    for sign in (1, -1):
        assert compare(frame(name), plus(name, **{field: sign * within}), UNCHANGED).passed
        assert not compare(frame(name), plus(name, **{field: sign * beyond}), UNCHANGED).passed


def test_the_main_part_must_be_right_by_itself():
    same_sum = plus("NAV-HPPOSLLH", lat=-1, _HPlat=100)
    assert found(compare(frame("NAV-HPPOSLLH"), same_sum, UNCHANGED)) == [(1, "format")]


def test_every_byte_of_a_frame_is_checked():
    data = frame("NAV-PVT")
    right = converted(data, settings())
    for index in range(6, len(data) - 2):
        wrong = with_bytes(right, slice(index, index + 1), [right[index] ^ 0x10])
        assert compare(data, lambda _, wrong=wrong: wrong).mismatch_count == 1, index
    assert found(compare(data, lambda right: right[:-2] + data[-2:])) == [(1, "checksum")]


@pytest.mark.parametrize("index", [0, 17, 39])
def test_a_lost_frame_is_one_mismatch(index):
    size = len(frame("NAV-POSLLH"))
    result = compare(
        drive(40, "NAV-POSLLH"), lambda data: data[: index * size] + data[(index + 1) * size :]
    )
    assert (dict(result.mismatch_kinds), result.fixes) == ({"missing": 1}, 39)
    assert result.mismatches[0].message == "NAV-POSLLH: the frame did not come back"
    assert result.mismatches[0].expected.startswith("B5620102 1C00")


def test_a_kept_frame_must_come_back_as_it_was():
    data = gga() + frame("NAV-PVT")
    kept = settings(ubx="keep")
    assert compare(data, bytes, kept).passed
    assert not compare(data, lambda _: converted(data, settings()), kept).passed


def test_the_rounding_of_a_frame_asks_for_no_more_decimals():
    assert compare(frame("NAV-PVT"), bytes).notes == []
