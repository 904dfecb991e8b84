"""DTM, the Gauss-Kruger sentence, and the epochs that they go by."""

import pyproj
import pytest
from pytest import approx

from datumlink.nmea import Added, Dropped
from datumlink.reference.gauss_kruger import GaussKruger
from tests.nmea.streams import MOSCOW, RMC, gga, parse, reprint, rewrite
from tests.pipelines import wgs84_to_sk42
from tests.support import sentence

W84 = sentence("GPDTM,W84,,0.0,N,0.0,E,0.0,W84")


def names(result):
    return " ".join(line[3:6].decode() for line in result.output.splitlines())


def test_dtm_holds_target_minus_wgs84():
    lat_deg, lon_deg, target_m = wgs84_to_sk42(55.75, 37.62, 150)
    south, east = 60 * (55.75 - lat_deg), 60 * (lon_deg - 37.62)
    dtm = sentence(f"GPDTM,S42,,{south:.6f},S,{east:.6f},E,{target_m - 150:.3f},W84")
    assert rewrite(gga()).output.startswith(dtm + b"$GPGGA")


def test_dtm_is_against_wgs84_whatever_the_source():
    dtm = parse(rewrite(gga(), "sk42", "pz90.11").pieces[0].output)
    assert (dtm.datum, dtm.NS, dtm.EW, dtm.refDatum) == ("P90", "N", "E", "W84")
    assert float(dtm.latOfset) == approx(60 * (55.750043090 - 55.750042613), abs=1e-6)
    assert float(dtm.alt) == approx(155.5081 - 154.5422, abs=1e-3)


def test_dtm_offset_is_short_across_180_degrees():
    offset, letter = rewrite(gga("1000.0,S,17959.99,W")).fields(0)[5:7]
    expected = 60 * (180 - wgs84_to_sk42(-10, -180 + 0.01 / 60, 150)[1]) + 0.01
    assert (float(offset), letter) == (approx(expected, abs=1e-6), "W")


@pytest.mark.parametrize(("target", "code"), [("pz90", "P90"), ("sk95", "S95"), ("gsk2011", "999")])
def test_dtm_codes(target, code):
    assert rewrite(gga(), target=target).fields(0)[1] == code


@pytest.mark.parametrize(
    ("fix", "begins", "ends"),
    [
        (sentence(f"GAGLL,{MOSCOW}", b"\r\r\n"), b"$GADTM", b"\r\r\n"),
        (sentence(f"GNGLL,{MOSCOW}", b""), b"$GNDTM", b"\r\n"),
        (f"$PUBX,00,1,{MOSCOW},1,G3\n".encode(), b"$GPDTM", b"\n"),
    ],
)
def test_dtm_takes_the_fixs_talker_and_ending(fix, begins, ends):
    dtm = rewrite(fix).pieces[0].output
    assert dtm.startswith(begins)
    assert dtm == sentence(dtm[1 : dtm.index(b"*")].decode(), ends)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, "DTM GGA RMC DTM GGA"),
        ({"dtm": "each"}, "DTM GGA DTM RMC DTM GGA"),
        ({"dtm": "off"}, "GGA RMC GGA"),
        ({"source": "sk42", "target": "wgs84"}, "GGA RMC GGA"),
        ({"target": "wgs84"}, "DTM GGA RMC GGA"),
        ({"dtm": "each", "gauss_kruger": GaussKruger()}, "DTM LGK GGA DTM RMC DTM LGK GGA"),
    ],
)
def test_when_dtm_is_sent(options, expected):
    assert names(rewrite([W84, gga(), RMC, gga(time="120000.10")], **options)) == expected


@pytest.mark.parametrize(
    ("times", "starts"),
    [
        (["120000", "120000.00", "120000.0009", "120000.001"], [1, 0, 0, 1]),
        (["", "", "1"], [1, 1, 1]),
        (["1", "", "", "1", "2"], [1, 0, 1, 0, 1]),
        (["0", "1200000", "-1", "12:00"], [1, 0, 1, 1]),
    ],
)
def test_epochs(times, starts):
    pieces = rewrite([gga(time=time) for time in times], dtm="off").pieces
    assert [piece.begins_epoch for piece in pieces] == starts


@pytest.mark.parametrize(
    ("source", "code", "conflicts"),
    [
        ("wgs84", "W84", False),
        ("wgs84", "", False),
        ("wgs84", "P90", True),
        ("wgs84", "999", True),
        ("wgs84", "W840", True),
        ("pz90.11", "P90", False),
        ("pz90.11", "999", False),
        ("pz90.11", "W84", True),
    ],
)
def test_incoming_dtm(source, code, conflicts):
    dtm = sentence(f"GPDTM,{code},C")
    assert rewrite(dtm, source).pieces == [Dropped(dtm, b"", 1, conflicts)]
    assert rewrite(dtm, source, source)[:2] == (dtm, {"dtm_conflict": 1} if conflicts else {})


def test_a_damaged_dtm_stays():
    damaged = W84.replace(b"W84", b"P90", 1)
    assert rewrite(damaged)[:2] == (damaged, {"bad_checksum": 1})


@pytest.mark.parametrize(
    ("zones", "zone", "projection"),
    [
        (GaussKruger(), "7", "+lon_0=39 +x_0=7500000"),
        (GaussKruger(zone_width_deg=3), "13", "+lon_0=39 +x_0=13500000"),
        (GaussKruger(central_meridian_deg=38, false_northing_m=-7e6), "0", "+lon_0=38 +y_0=-7e6"),
    ],
)
def test_gauss_kruger_sentence(zones, zone, projection):
    result = rewrite(gga(), dtm="off", gauss_kruger=zones)
    lat_deg, lon_deg, _ = wgs84_to_sk42(55.75, 37.62, 150)
    y_m, x_m = pyproj.Proj(f"+proj=tmerc +ellps=krass {projection}")(lon_deg, lat_deg)
    fields, added = result.fields(0), result.pieces[0]
    assert fields[:3] == ["PDLGK", "120000.00", zone]
    assert [float(text) for text in fields[3:]] == approx([x_m, y_m], abs=3e-4)
    assert fields[3:] == [f"{number.expected:.4f}" for number in added.numbers]
    assert added.output == sentence(",".join(fields))


@pytest.mark.parametrize(
    ("time", "copied"), [("120000.123456789",) * 2, ("120000.1234567890", ""), ("noon", "")]
)
def test_gauss_kruger_far_from_the_meridian(time, copied):
    added = reprint(gga(time=time), gauss_kruger=GaussKruger(zone=9)).pieces[0]
    assert added == Added(b"", sentence(f"PDLGK,{copied},9,,"), 1, "PDLGK", ())
