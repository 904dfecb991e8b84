"""Logs as people save them, tracks, and advice."""

import codecs
import datetime
import gzip
import io
import re
import sys
import zipfile

import numpy as np
import pytest
from pytest import approx

from datumlink.errors import InputError
from datumlink.nmea import COUNTERS, advice, open_log, positions, read_track
from hil.frames import ubx
from tests.nmea.streams import GSV, MOSCOW, RMC, Slope, gga, rewrite, settings
from tests.pipelines import sk42_to_wgs84, wgs84_to_sk42
from tests.support import ROOT, receiver_logs, sentence

CLEAN = RMC + gga() + GSV + gga("5546.0,N,03738.0,E", time="120001")
TEXT = CLEAN.decode()

SAME_BYTES = {
    "bom": codecs.BOM_UTF8 + CLEAN,
    "utf-16-le bom": codecs.BOM_UTF16_LE + TEXT.encode("utf-16-le"),
    "utf-16-be bom": codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    "utf-16-le": TEXT.encode("utf-16-le"),
    "utf-16-be": TEXT.encode("utf-16-be"),
    "utf-32": TEXT.encode("utf-32"),
    "gzip": gzip.compress(CLEAN),
    "gzip of utf-16": gzip.compress(TEXT.encode("utf-16")),
    "two gzip members": gzip.compress(CLEAN[:99]) + gzip.compress(CLEAN[99:]),
}
SAME_FIXES = {
    "lf": CLEAN.replace(b"\r\n", b"\n"),
    "cr": CLEAN.replace(b"\r\n", b"\r"),
    "cr cr lf": CLEAN.replace(b"\r\n", b"\r\r\n"),
    "no last ending": CLEAN.rstrip(),
    "stamp before": CLEAN.replace(b"$", b"[2026-12-21 12:00:00.123] $"),
    "stamp after": CLEAN.replace(b"\r\n", b" 12:00:00.123\r\n"),
    "android": CLEAN.replace(b"$", b"NMEA,$").replace(b"\r\n", b",1797854400123\n"),
    "utf-16 under a heading": ("Съёмка\r\n" + TEXT).encode("utf-16-be"),
    "noise like a bom": codecs.BOM_UTF16_LE + CLEAN,
}


class Trickle(io.RawIOBase):
    """A pipe that gives one byte at a time."""

    def __init__(self, data):
        self._data = io.BytesIO(data)

    def readable(self):
        return True

    def readinto(self, buffer):
        return self._data.readinto(memoryview(buffer)[:1])


@pytest.fixture
def saved(tmp_path):
    def save(data):
        (tmp_path / "saved.log").write_bytes(data)
        return tmp_path / "saved.log"

    return save


def read(path):
    with open_log(path) as log:
        return b"".join(log)


def track(data, **options):
    return list(read_track([data], settings(**options), Slope()))


@pytest.mark.parametrize("form", SAME_BYTES)
def test_encodings_are_undone(form, saved, monkeypatch):
    assert read(saved(SAME_BYTES[form])) == CLEAN
    monkeypatch.setattr(
        sys, "stdin", io.TextIOWrapper(io.BufferedReader(Trickle(SAME_BYTES[form])))
    )
    assert read("-") == CLEAN


@pytest.mark.parametrize("form", SAME_FIXES)
def test_the_fixes_are_those_of_a_clean_log(form, saved):
    def sentences(data):
        return re.findall(rb"\$[^*]*\*..", rewrite(data, dtm="off").output)

    assert sentences(read(saved(SAME_FIXES[form]))) == sentences(CLEAN)


@pytest.mark.parametrize("log", receiver_logs())
def test_real_logs_are_read_untouched(log):
    assert read(log) == log.read_bytes()


def test_progress_is_through_the_stored_file(saved):
    packed = gzip.compress(CLEAN * 5000)
    with open_log(saved(packed)) as log:
        assert (log.read_bytes, log.size_bytes) == (0, len(packed))
        assert b"".join(log) == CLEAN * 5000
        assert log.read_bytes == len(packed)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (gzip.compress(CLEAN)[:-20], "truncated gzip"),
        (gzip.compress(CLEAN)[:5], "truncated gzip"),
        (gzip.compress(CLEAN)[:-8] + bytes(8), "damaged gzip"),
        (gzip.compress(CLEAN)[:10] + b"\xff" * 99, "damaged gzip"),
    ],
    ids=range(4),
)
def test_a_bad_gzip_is_refused(data, words, saved):
    with pytest.raises(InputError, match=f"saved.log is a {words}"):
        read(saved(data))


def test_what_is_no_log_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "logs.zip", "w") as archive:
        archive.writestr("a.log", CLEAN)
    for name, words in (("logs.zip", "zip archive"), ("absent", "No such file"), ("", "folder")):
        with pytest.raises(InputError, match=words):
            read(tmp_path / name)


def test_positions_are_on_wgs84(saved):
    batches = list(positions(saved(GSV + gga() + sentence("GPGLL,,,,")), settings("sk42", "sk95")))
    assert np.hstack(batches).ravel() == approx(sk42_to_wgs84(55.75, 37.62, 150)[:2], abs=2e-9)
    assert list(positions(saved(GSV), settings())) == []


def test_a_track_merges_each_epoch():
    first, second = track(CLEAN)
    lat_deg, lon_deg, target_m = wgs84_to_sk42(55.75, 37.62, 150)
    assert (first.lat_deg, first.lon_deg) == approx((lat_deg, lon_deg), abs=2e-9)
    assert (first.ellipsoidal_height_m, first.orthometric_height_m) == approx(
        (target_m, 136), abs=2e-4
    )
    assert (first.line, first.quality, first.satellites) == (2, 1, 8)
    assert (first.date, first.time) == (datetime.date(2026, 12, 21), datetime.time(12))
    assert (second.date, second.time) == (first.date, datetime.time(12, 0, 1))


@pytest.mark.parametrize(
    "dated",
    [
        sentence(f"GPRMC,235959,A,{MOSCOW},0,0,311299,,") + gga(time="235959"),
        sentence(f"PTNL,GGK,235959,123199,{MOSCOW},3,10,2.9,EHT150,M"),
        sentence("GPZDA,235959.00,31,12,1999,00,00") + gga(time="235959"),
        gga(time="235959") + sentence("GPZDA,000000.00,01,01,2000,,"),
    ],
)
def test_a_track_follows_the_date_past_midnight(dated):
    dates = [point.date for point in track(dated + gga(time="000000.5"))]
    assert dates == [datetime.date(1999, 12, 31), datetime.date(2000, 1, 1)]


def test_a_track_invents_nothing():
    damaged_zda = sentence("GPZDA,120000,21,12,2026,,").replace(b"21,12", b"22,12")
    impossible = sentence(f"GPRMC,120000,A,{MOSCOW},0,0,300226,,")
    bare, odd = track(damaged_zda + impossible + gga(heights="136,M,,", time="256100"))
    assert (bare.date, bare.orthometric_height_m, bare.quality, bare.satellites) == (None,) * 4
    assert (odd.time, odd.orthometric_height_m, odd.ellipsoidal_height_m) == (None,) * 3


def test_a_track_has_an_altitude_from_an_ellipsoidal_height():
    (point,) = track(sentence(f"PUBX,00,1,{MOSCOW},150,G3"))
    assert point.orthometric_height_m == approx(136)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "the input is empty;"),
        (b"\x00\x01vendor", "no NMEA position sentence"),
        (ubx(b"") * 2, "2 binary UBX or RTCM3 frames"),
        (sentence("GPGLL,,,,") + ubx(b""), "never had a fix (1 sentence)"),
        (gga().replace(b"55", b"65") * 3, "checksums are wrong (3 sentences)"),
        (gga(heights="136,M,,"), "--empty-separation"),
        (gga() + sentence("GPDTM,P90"), "--from"),
        (gga() + sentence(f"GPWPL,{MOSCOW},1"), "still on WGS 84"),
        (gga("6500,N,03700,E"), "--tile"),
        (gga() + gga(heights="-2000,M,0,M") * 2, "2 fixes had a height outside -1 km to 100 km"),
        (gga() + gga()[:20], "1 damaged sentence"),
    ],
)
def test_advice(data, words):
    (note,) = advice(rewrite(data).counters, settings(), input_bytes=len(data))
    assert words in note


def test_no_advice_where_none_is_needed():
    assert advice(rewrite(CLEAN).counters, settings()) == []
    chosen = {"empty_separation": "msl"}
    assert advice(rewrite(gga(heights="136,M,,"), **chosen).counters, settings(**chosen)) == []


def test_every_counter_is_documented():
    page = (ROOT / "docs" / "stream.md").read_text(encoding="utf-8")
    assert [name for name in COUNTERS if f"`{name}`" not in page] == []
