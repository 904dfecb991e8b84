"""The streams in cases/, each of which 0.1.0 got wrong. The fix is 55.75 N, 37.62 E, h 150 m."""

import csv

import pytest
from pytest import approx

from datumlink.geoid import egm2008
from datumlink.reference.gauss_kruger import GaussKruger
from tests.nmea.streams import MOSCOW, RMC, case, gga, parse, reprint, rewrite, warnings
from tests.pipelines import wgs84_to_sk42
from tests.support import sentence

AT_150_M = b"5544.99744130,N,03737.31244455,E"
AT_0_M = b"5544.99744113,N,03737.31244737,E"
DTM = sentence("GNDTM,S42,,0.002559,S,0.112445,E,-4.540,W84")


@pytest.mark.parametrize(
    ("name", "position", "count"),
    [
        ("rmc-status-d.nmea", AT_150_M, 6),
        ("rmc-d-only.nmea", AT_0_M, 2),
        ("dead-reckoning.nmea", AT_150_M, 3),
        ("gll-space.nmea", AT_150_M, 2),
        ("tag-block.nmea", AT_150_M, 3),
        ("monitor.csv", AT_150_M, 2),
    ],
)
def test_every_position_is_converted_and_all_else_stays(name, position, count):
    def without_heights(data):
        lines = (line.partition(b",M,")[0].rpartition(b",")[0] for line in data.splitlines())
        return list(lines)

    result = rewrite(case(name), dtm="off")
    assert result.output.count(position) == result.counters["rewritten"] == count
    restored = result.output.replace(position, MOSCOW.encode())
    assert without_heights(restored) == without_heights(case(name))
    assert warnings(case(name)) == {}


def test_void_flags_stay_and_are_counted():
    result = rewrite(case("dead-reckoning.nmea"), dtm="off")
    first, rmc, gll = map(parse, result.output.splitlines())
    assert (first.quality, rmc.status, gll.status) == (6, "V", "V")
    assert result.counters == {"rewritten": 3, "flagged_void": 2}


@pytest.mark.parametrize(
    "body",
    [
        f"GPGGA,120000,{MOSCOW},00,00,,1,M,1,M,,",
        f"GPGGA,120000,{MOSCOW},,00,,1,M,1,M,,",
        f"GNGNS,120000,{MOSCOW},NNN,00,,1,1,,",
        f"GPRMC,120000, V ,{MOSCOW}",
        f"GPGLL,{MOSCOW},120000,V",
        f"PUBX,00,1,{MOSCOW},1,NF",
        f"PTNL,GGK,1,122126,{MOSCOW},0,10,2.9,EHT1,M",
        f"PSTI,030,1,V,{MOSCOW},1",
        f"PGRMF,290,293895,211226,1,13,{MOSCOW},A,0",
    ],
)
def test_every_kind_of_void_position(body):
    result = rewrite(sentence(body), dtm="off")
    assert b",5544.99744" in result.output
    assert result.counters["flagged_void"] == 1
    assert rewrite(sentence(body), rules=1)[:2] == (sentence(body), {"no_fix": 1})


def test_spaces_stay_where_they_are_and_small_letters_are_read():
    spaced = sentence("GPGGA, 120000 , 5545.0000 , n ,03737.2000 , e,1,08,0.9, 150.0 , m ,  , ,,")
    result = reprint(spaced, empty_separation="ellipsoidal")
    expected = "GPGGA, 120000 , 5545.0000 , N ,03737.2000 , E,1,08,0.9, 136.0 , m ,  14.0, M,,"
    assert result.output == sentence(expected)
    assert result.pieces[0].time_s == 43_200


def test_a_zero_separation():
    data, geoid = case("zero-separation.nmea"), egm2008()
    assert "by up to 43.2 m" in warnings(data, geoid=geoid)["zero_separation"]
    cure = {"zero_separation": "empty", "empty_separation": "msl", "geoid": geoid}
    result = rewrite(data, **cure)
    assert result.fields()[9:12] == ["2.0", "M", "-8.9"]
    assert result.counters["zero_separation"] == result.counters["empty_separation"] == 1
    assert "zero_separation" not in warnings(data, **cure)
    assert rewrite(data, zero_separation="empty").fields()[9:12] == ["2.0", "M", "0.0"]


def test_pgrmm_is_treated_as_dtm_is():
    pulkovo, wgs84 = case("garmin-pgrmm.nmea"), case("pgrmm-wgs.nmea")
    assert "(Pulkovo 1942)" in warnings(pulkovo)["dtm_conflict"]
    assert warnings(pulkovo, source="sk42", target="wgs84") == warnings(wgs84) == {}
    assert "dtm_conflict" in warnings(wgs84, source="sk42", target="wgs84")
    assert [line[:6] for line in rewrite(wgs84).output.splitlines()] == [b"$GNDTM", b"$GNRMC"]
    assert reprint(wgs84).output == wgs84


@pytest.mark.parametrize(
    ("source", "name", "conflicts"),
    [("wgs84", "wgs-84", 0), ("wgs84", "User", 1), ("pz90", "PZ 90", 0), ("sk95", "user", 0)],
)
def test_the_names_in_pgrmm(source, name, conflicts):
    counters = rewrite(sentence(f"PGRMM,{name}"), source, "gsk2011").counters
    assert counters.get("dtm_conflict", 0) == conflicts


def test_a_pressure_altitude():
    data = case("pgrmz-baro.nmea")
    assert "--pgrmz keep" in warnings(data)["barometric_pgrmz"]
    assert rewrite(data, pgrmz="keep").fields() == ["PGRMZ", "3000", "f", "3"]
    assert "barometric_pgrmz" not in warnings(data, pgrmz="keep")


def test_a_dtm_follows_a_line_with_a_tag_block():
    result = rewrite([bytes([byte]) for byte in case("tag-block.nmea")])
    lines = result.output.splitlines(keepends=True)
    assert lines[1] == lines[4] == DTM
    tags = [line.partition(b"$")[0] for line in case("tag-block.nmea").splitlines()]
    assert [lines[index].partition(b"$")[0] for index in (0, 2, 3)] == tags


def test_a_line_keeps_its_prefix_and_suffix():
    result = rewrite(case("prefixed.nmea"))
    assert result.counters == {"rewritten": 6, "left_out": 6}
    for line in result.output.splitlines():
        assert line.startswith(b"NMEA,$GN")
        assert line.endswith(b",1709632800000")
    fix = parse(result.output.splitlines()[1][5:-14])
    assert (fix.lat, fix.lon) == approx(wgs84_to_sk42(55.7558, 37.6173, 150.2)[:2], abs=1e-7)


def test_a_table_stays_a_table():
    output = rewrite(case("monitor.csv"), gauss_kruger=GaussKruger()).output
    old, new = (list(csv.reader(d.decode().splitlines())) for d in (case("monitor.csv"), output))
    assert [(row[:4], len(row)) for row in new] == [(row[:4], len(row)) for row in old]


@pytest.mark.parametrize(
    ("data", "names", "left_out"),
    [
        (b"12:00 " + RMC + gga(), [b"GPRMC", b"GPDTM", b"GPGGA"], 1),  # still due
        (b"\x00\x01text" + RMC, [b"GPDTM", b"GPRMC"], 0),  # binary data is no prefix
        (b"\t" + RMC, [b"GPRMC"], 1),
        (b"\\c:1\\" + RMC.rstrip() + b",x\n", [b"GPRMC"], 1),  # nowhere to follow
        (b"text\r" + RMC, [b"GPDTM", b"GPRMC"], 0),
    ],
)
@pytest.mark.parametrize("size", [1, 999])
def test_where_a_dtm_goes(data, names, left_out, size):
    result = rewrite([data[start : start + size] for start in range(0, len(data), size)])
    assert [text[:5] for text in result.output.split(b"$")[1:]] == names
    assert result.counters.get("left_out", 0) == left_out


def test_a_dropped_dtm_leaves_its_prefix_a_line():
    assert rewrite(b"12:00 " + sentence("GPDTM,W84") + b"next").output == b"12:00 \r\nnext"


def test_ksxt_and_pqtmpvt():
    lat_deg, lon_deg, height_m = wgs84_to_sk42(55.75, 37.62, 150)
    lat, lon = f"{lat_deg:.8f}", f"{lon_deg:.8f}"
    assert rewrite(case("unicore-ksxt-bestnav.nmea")).fields(2)[2:5] == [lon, lat, "136.0000"]
    result = rewrite(case("quectel-pqtmpvt.nmea"))
    assert result.fields()[9:13] == [lat, lon, "136.000", f"{height_m - 136:.3f}"]
    assert result.counters["dtm_added"] == 1
    assert warnings(case("quectel-pqtmpvt.nmea")) == {}


@pytest.mark.parametrize(
    "layout",
    [
        "PQTMNAV,1,1,1,120000.000,20260615,1,2423,18,,,12,,{},,,0.1,0.1,0.1,,,0,,,1,1,,,,,,,1,1,1,1,1,1,,,1",
        "PQTMDRPVA,1,75000,120000.000,2,{},0.1,0.1,0.1,0.1,0.1,0.1,0.1",
    ],
)
def test_quectel_sentences_south_and_west(layout):
    data = sentence(layout.format("-33.9000000,-070.6000000,500.000,30.000"))
    output = rewrite(data, decimals=8).output.splitlines()[-1]
    fix, (lat_deg, lon_deg, height_m) = parse(output), wgs84_to_sk42(-33.9, -70.6, 530)
    assert (float(fix.lat), float(fix.lon)) == approx((lat_deg, lon_deg), abs=2e-9)
    assert fix.alt + fix.sep == approx(height_m, abs=3e-4)
    assert f",{lon_deg:014.9f},".encode() in output


@pytest.mark.parametrize(
    ("name", "code", "address"),
    [
        ("unicore-ksxt-bestnav.nmea", "position_leak", "in #BESTNAVA;"),
        ("llq.nmea", "position_leak", "in GNLLQ;"),
        ("aivdo.nmea", "position_leak", "in !AIVDO;"),
        ("rtcm1005.nmea", "base_position", "in RTCM 1005,"),
    ],
)
def test_what_cannot_be_converted_is_named(name, code, address):
    found = warnings(case(name))
    assert list(found) == [code]
    assert address in found[code]
    assert rewrite(case(name)).output.endswith(case(name)[-25:])


def test_a_base_station_is_counted():
    assert rewrite(case("rtcm1005.nmea")).counters["left_alone"] == 1


def test_the_antenna_height_comes_off_every_height():
    lat_deg, lon_deg, height_m = wgs84_to_sk42(55.75, 37.62, 148)
    data = gga() + sentence("PGRMZ,446,f,3") + sentence(f"PUBX,00,120000,{MOSCOW},150.000,G3")
    result = rewrite(data, antenna_height_m=2, dtm="off")
    fix = parse(result.output.splitlines()[0])
    assert (fix.lat, fix.lon) == approx((lat_deg, lon_deg), abs=2e-9)
    assert (fix.alt, fix.sep) == approx((134, height_m - 134), abs=2e-4)
    assert result.fields(1)[1] == "439"
    assert result.fields(2)[7] == f"{height_m:.3f}"
    bare = rewrite(gga(heights="136.0,M,,"), antenna_height_m=2)
    assert bare.fields()[9:13] == ["134.0", "M", "", ""]
