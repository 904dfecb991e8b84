"""The table of heights in docs/stream.md, row by row."""

import pytest
from pytest import approx

from tests.nmea.streams import MOSCOW, RMC, gga, reprint, rewrite
from tests.pipelines import sk42_to_wgs84, wgs84_to_sk42
from tests.support import sentence

METRES = 2e-4
NORTH = "6500.00000000,N,03737.20000000,E"  # past the edge of the test geoid
PSTI = sentence(f"PSTI,030,120000,A,{MOSCOW},100.0000,0,0,0,211226,R,1.0,1.1")


def heights(result):
    return float(result.fields()[9]), float(result.fields()[11])


@pytest.mark.parametrize("target", ["wgs84", "sk42", "pz90.11", "gsk2011"])
def test_altitude_is_the_same_for_every_target(target):
    assert rewrite(gga(heights="130.0000,M,20.0000,M"), target=target).fields()[9] == "136.0000"


def test_separation_is_to_the_target_ellipsoid():
    expected_m = wgs84_to_sk42(55.75, 37.62, 150)[2] - 136
    assert heights(rewrite(gga(heights="130.0000,M,20.0000,M")))[1] == approx(
        expected_m, abs=METRES
    )


def test_outside_every_tile_the_altitude_is_the_receivers():
    result = rewrite(gga(NORTH, "130.0000,M,20.0000,M"), dtm="off")
    assert heights(result) == approx((130, wgs84_to_sk42(65, 37.62, 150)[2] - 130), abs=METRES)
    assert result.counters == {"rewritten": 1, "outside_tile": 1}


@pytest.mark.parametrize(
    ("position", "lat_deg", "mode", "outside"),
    [(MOSCOW, 55.75, "keep", {}), (NORTH, 65, "keep", {}), (NORTH, 65, "msl", {"outside_tile": 1})],
)
def test_an_altitude_of_unknown_meaning_stays(position, lat_deg, mode, outside):
    result = rewrite(gga(position, "+9000.0,M,,"), dtm="off", decimals=8, empty_separation=mode)
    assert result.fields()[9:13] == ["+9000.0", "M", "", ""]
    assert result.pieces[0].target[:2] == approx(wgs84_to_sk42(lat_deg, 37.62, 9000)[:2], abs=2e-9)
    assert result.counters == {"rewritten": 1, "empty_separation": 1, **outside}


def test_empty_separation_as_ellipsoidal():
    result = rewrite(gga(heights="150.0000,M,,"), empty_separation="ellipsoidal")
    assert heights(result) == approx((136, wgs84_to_sk42(55.75, 37.62, 150)[2] - 136), abs=METRES)
    assert result.fields()[12] == "M"


def test_empty_separation_as_msl_is_solved_on_the_source():
    result = rewrite(gga(heights="136.0000,M,,M"), "sk42", "wgs84", empty_separation="msl")
    _, lon_deg, wgs84_m = sk42_to_wgs84(*result.pieces[0].received)
    undulation_m = 14 + lon_deg - 37.62
    # EPSG adds the parameters of two sets that the route composes, which is worth 0.002 mm.
    assert wgs84_m == approx(136 + undulation_m, abs=1e-5)
    fix = result.pieces[0]
    assert fix.wgs84.ellipsoidal_height_m == approx(136 + fix.undulation_m, abs=1e-7)
    assert heights(result) == approx((136, undulation_m), abs=0.5e-4)


@pytest.mark.parametrize(
    ("given", "filled"),
    [
        (f"GPGGA,1,{MOSCOW},1,08,0.9,00136,M,", f"GPGGA,1,{MOSCOW},1,08,0.9,00136,M,14"),
        (f"GPGNS,1,{MOSCOW},A,08,0.9,136.00,,,", f"GPGNS,1,{MOSCOW},A,08,0.9,136.00,14.00,,"),
    ],
)
def test_a_filled_separation_adds_no_field(given, filled):
    assert reprint(sentence(given), empty_separation="msl").output == sentence(filled)


def test_a_separation_beside_an_empty_altitude_is_not_read():
    result = rewrite(gga(heights=",M,junk,M"), dtm="off", empty_separation="ellipsoidal")
    assert (result.fields()[9:13], result.counters) == (["", "M", "junk", "M"], {"rewritten": 1})


@pytest.mark.parametrize(
    "template",
    ["PUBX,00,1,{},{},G3", "PASHR,POS,0,03,1,{},{}", "PTNL,GGK,1,122126,{},3,10,2.9,EHT{},M"],
)
def test_an_ellipsoidal_height_moves_to_the_target(template):
    result = rewrite(sentence(template.format(NORTH, "-2.0000")), dtm="off")
    (number,) = result.pieces[0].numbers[2:]
    printed = result.fields()[number.field].removeprefix(number.prefix)
    assert float(printed) == approx(wgs84_to_sk42(65, 37.62, -2)[2], abs=METRES)
    assert result.counters == {"rewritten": 1}


def test_a_sentence_without_a_height_is_shifted_at_the_last_one():
    high, too_high = gga(heights="8986,M,14,M"), gga(heights="100001,M,0,M")
    pieces = rewrite([RMC, high, too_high, RMC, gga(heights=",,,")], dtm="off").pieces
    for piece, shifted_at_m in ((pieces[0], 0), (pieces[3], 9000), (pieces[4], 9000)):
        assert piece.target[:2] == approx(wgs84_to_sk42(55.75, 37.62, shifted_at_m)[:2], abs=2e-9)


@pytest.mark.parametrize(
    ("before", "altitude", "empty"),
    [
        ([], "100.0000", 1),
        ([gga(heights="1,M,20,M")], "106.0000", None),
        ([gga(heights="1,M,20,M"), gga(heights=",M,30,M")], "106.0000", None),
        ([gga(heights="1,M,20,M"), gga(heights="-2000,M,30,M")], "106.0000", None),
        ([gga(heights="1,M,20,M"), gga(heights="1,M,,M")], "100.0000", 2),
    ],
)
def test_psti_borrows_the_receivers_separation(before, altitude, empty):
    result = rewrite([*before, PSTI])
    assert (result.fields()[8], result.counters.get("empty_separation")) == (altitude, empty)


def test_pgrmz_moves_with_the_altitude():
    feet, metres = sentence("PGRMZ,427,f,3"), sentence("PGRMZ,130,m,3")
    result = rewrite([feet, gga(heights="130.0,M,20.0,M"), metres, feet], decimals=8, dtm="each")
    lines = result.output.splitlines(keepends=True)
    assert (lines[0], *lines[3:]) == (feet, metres, sentence("PGRMZ,447,f,3"))  # 6 m is 19.7 ft
    assert result.counters == {"rewritten": 2, "left_alone": 2, "dtm_added": 1}


@pytest.mark.parametrize(("altitude", "counter"), [("x", "bad_field"), ("80001", "out_of_range")])
def test_pgrmz_is_read_only_if_it_can_be_moved(altitude, counter):
    line = sentence(f"PGRMZ,{altitude},f")
    assert reprint([line, gga(), line]).counters == {"left_alone": 1, "rewritten": 1, counter: 1}


@pytest.mark.parametrize(
    ("given", "counter"),
    [
        ("-1000.3,M,0.3,M", "rewritten"),
        ("-1000.0001,M,0,M", "out_of_range"),
        ("99999.9,M,0.1,M", "rewritten"),
        ("99999.9,M,0.1001,M", "out_of_range"),
        ("0,M,3000,M", "rewritten"),
        ("5000,M,-3000.1,M", "out_of_range"),
        ("999999999.999999999999,M,0,M", "out_of_range"),
        ("-1001,M,,M", "out_of_range"),
    ],
)
def test_range(given, counter):
    result = rewrite(gga(heights=given), dtm="off")
    assert result.counters == {counter: 1}
    assert (result.output == gga(heights=given)) == (counter == "out_of_range")


@pytest.mark.parametrize(
    ("heights", "counter"),
    [
        ("100000.00009,M,0.00009,M", "rewritten"),
        ("100000.0001,M,0,M", "out_of_range"),
        ("100000.0001,M,-0.00009,M", "out_of_range"),
        ("100000.00011,M,-0.00019,M", "rewritten"),
        ("100000.0002,M,-0.000199999999,M", "out_of_range"),
        ("-1000.000099999999,M,,M", "rewritten"),
        ("-1000.0001,M,0.00009,M", "out_of_range"),
        ("0,M,3000.00009,M", "rewritten"),
        ("0,M,3000.0001,M", "out_of_range"),
    ],
)
def test_the_range_is_judged_on_four_decimals(heights, counter):
    assert rewrite(gga(heights=heights)).counters.get(counter) == 1
