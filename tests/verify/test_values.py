"""What counts as the same sentence: numbers within the tolerance, and all else exactly."""

import pyproj
import pytest

from datumlink.geoid import egm2008
from datumlink.reference.ellipsoids import get_ellipsoid
from datumlink.reference.gauss_kruger import GaussKruger
from datumlink.verify import compare_streams
from datumlink.verify._comparison import Comparison
from datumlink.verify._ground import ground_distance_m
from tests.support import sentence
from tests.verify.streams import compare, converted, edit, found, gga, plus, settings

WHERE = "4318.00000000,N,04200.00000000,E"
MINUTES_PER_MM = 1 / 1_851_600  # of latitude at 43 N
KSXT = "KSXT,20240101120000.00,42.0000000000,43.3000000000,100.0000,0,0,0,0,0,3"
DEGREES = "43.3000000000,42.0000000000,100.0000,20.0000"
DEGREES_PER_MM = MINUTES_PER_MM / 60
UNCHANGED = settings("wgs84")


@pytest.mark.parametrize(
    "start, end",
    [
        ((43.3, 42), (43.300001, 42.000002)),
        ((0, 179.9999999), (0.0000001, -179.9999999)),
        ((89.9999999, 10), (89.9999998, -170)),
        ((-90, 0), (-89.9999999, 77)),
    ],
)
def test_ground_distance_equals_the_geodesic(start, end):
    *_, expected_m = pyproj.Geod(ellps="WGS84").inv(*start[::-1], *end[::-1])
    steps = end[0] - start[0], end[1] - start[1]
    distance_m = ground_distance_m(get_ellipsoid("wgs84"), start[0], *steps)
    assert distance_m == pytest.approx(expected_m, rel=1e-5)


@pytest.mark.parametrize(
    "body, field, mm, kind",
    [
        (f"GPGGA,120000,{WHERE},4,12,0.6,100.0000,M,20.0000,M,,", 2, MINUTES_PER_MM, "position"),
        (f"GPGGA,120000,{WHERE},4,12,0.6,100.0000,M,20.0000,M,,AB", 9, 1e-3, "altitude"),
        (f"GPGGAH,120000,{WHERE},4,12,0.6,100.0000,M,20.0000,M,,", 11, 1e-3, "separation"),
        (f"GNGNS,120000,{WHERE},RR,12,0.6,100.0000,20.0000,,", 10, 1e-3, "separation"),
        (f"GPRMC,120000,A,{WHERE},0,0,010124,,", 5, MINUTES_PER_MM / 0.7303, "position"),
        (f"X9GLL,{WHERE}", 1, MINUTES_PER_MM, "position"),
        (f"PUBX,00,120000,{WHERE},120.0000,G3", 7, 1e-3, "ellipsoidal_height"),
        (f"PTNL,GGK,120000,010124,{WHERE},3,9,1,EHT120.0000,M", 11, 1e-3, "ellipsoidal_height"),
        (f"PASHR,POS,0,9,120000,{WHERE},120.0000,", 9, 1e-3, "ellipsoidal_height"),
        (f"PSTI,030,120000,A,{WHERE},100.0000,0", 4, MINUTES_PER_MM, "position"),
        (f"PSTI,030,120000,A,{WHERE},100.0000,0", 8, 1e-3, "altitude"),
        (f"PGRMF,1,2,010124,120000,18,{WHERE},A,2", 6, MINUTES_PER_MM, "position"),
        (KSXT, 2, 1 / 81.13e6, "position"),
        (KSXT, 4, 1e-3, "altitude"),
        (f"PQTMPVT,1,0,20240101,120000,,3,9,18,{DEGREES},0", 9, DEGREES_PER_MM, "position"),
        (f"PQTMPVT,1,0,20240101,120000,,3,9,18,{DEGREES},0", 12, 1e-3, "separation"),
        (f"PQTMNAV,1,1,1,120000,20240101,0,0,18,,,12,,{DEGREES},", 13, DEGREES_PER_MM, "position"),
        (f"PQTMDRPVA,1,0,120000,1,{DEGREES},0", 7, 1e-3, "altitude"),
        (f"GPRMC,120000,V,{WHERE},0,0,010124,,", 3, MINUTES_PER_MM, "position"),
        ("PGRMZ,328.0000,f,3", 1, 1 / 304.8, "pgrmz"),
    ],
)
def test_each_number_may_be_a_millimetre_off_and_no_more(body, field, mm, kind):
    data = sentence(f"GLGNS,120000,{WHERE},R,12,0.6,100.0000,20.0000,,") + sentence(body)
    address = body.partition(",")[0]
    for sign in (1, -1):
        assert compare(data, edit(address, field, plus(sign * 0.9 * mm))).passed
        result = compare(data, edit(address, field, plus(sign * 1.2 * mm)))
        assert found(result) == [(2, kind)]
        assert result.agreement[kind].worst_mm == pytest.approx(1.2, abs=0.07)


def test_coarse_digits_allow_half_a_digit_and_not_a_whole_one():
    data = gga("4318.0000,N,04200.0000,E", "100.0,M,20.0,M")
    result = compare(data, bytes)
    assert result.passed
    assert result.agreement["altitude"].rounding_mm == pytest.approx(50)
    assert "--decimals 8" in result.notes[-1]
    assert found(compare(data, edit("GPGGA", 9, plus(0.1)))) == [(1, "altitude")]
    assert found(compare(data, edit("GPGGA", 4, plus(0.0001)))) == [(1, "position")]


@pytest.mark.parametrize("decimals", [0, 2, 8])
def test_any_decimals_and_no_checksum_can_be_read(decimals):
    data = gga()[:-5] + b"\n"
    assert compare(data, bytes, settings(decimals=decimals)).passed


def test_any_longitude_will_do_at_a_pole_but_not_a_metre_from_it():
    spoil = edit("GPGGA", 4, "17000.00000000")
    assert compare(gga("9000.00000000,N,04200.00000000,E"), spoil, UNCHANGED).passed
    assert not compare(gga("8959.99950000,N,04200.00000000,E"), spoil, UNCHANGED).passed


def test_either_side_of_180_is_the_same_place():
    data = gga("1000.00000000,N,17959.99999990,E")
    assert compare(data, edit("GPGGA", 5, "W"), UNCHANGED).passed
    assert not compare(gga(), edit("GPGGA", 5, "W"), UNCHANGED).passed


@pytest.mark.parametrize(
    "spoil, kind, words",
    [
        (edit("GPGGA", 7, "11"), "field", "field 7 is '11', not '12'"),
        (edit("GPGGA", 14, ","), "field", "15 fields"),
        (edit("GPGGA", 9, lambda text: text + "0"), "format", "5 decimals"),
        (edit("GPGGA", 9, lambda text: "0" + text), "format", "digits before"),
        (edit("GPGGA", 9, "nan"), "format", "not a number"),
        (edit("GPGGA", 2, "4260.00000000"), "format", "not a possible angle"),
        (edit("GPGGA", 3, "X"), "format", "hemisphere"),
        (lambda data: data[:-4] + b"FF\r\n", "checksum", "checksum is FF"),
        (lambda data: data[:-5] + b"\r\n", "checksum", "no checksum"),
        (lambda data: data[:-2] + b"\n", "line_ending", r"'\n', not '\r\n'"),
        (edit("GPDTM", 1, "P90"), "field", "'P90', not 'S42'"),
        (edit("GPDTM", 3, plus(2e-6)), "dtm", "DTM offset"),
        (edit("GPDTM", 6, "W"), "dtm", "DTM offset"),
        (edit("GPDTM", 7, plus(0.002)), "dtm", "DTM offset"),
        (edit("PDLGK", 3, plus(0.0012)), "gauss_kruger", "off by 1.2"),
        (edit("PDLGK", 2, "7"), "gauss_kruger", "zone, x and y are 7"),
    ],
)
def test_a_misprinted_sentence_is_one_mismatch(spoil, kind, words):
    result = compare(gga(), spoil, settings(gauss_kruger=GaussKruger()))
    assert found(result) == [(1, kind)]
    assert words in result.mismatches[0].message


def test_degrees_carry_their_own_sign():
    data = sentence("PQTMDRPVA,1,0,120000,1,-33.50000000,-70.50000000,100.0,20.0,0")
    assert compare(data, bytes).passed
    assert found(compare(data, edit("PQTM", 6, lambda text: text[1:]))) == [(1, "position")]
    assert found(compare(data, edit("PQTM", 5, "-93.50000000"))) == [(1, "format")]


def test_spaces_in_a_field_must_stay():
    data = gga(" 4318.00000000,N ,04200.00000000 ,E", "100.0000 ,M,20.0000,M")
    assert compare(data, bytes).passed
    for field in (2, 3, 4, 9):
        assert found(compare(data, edit("GPGGA", field, str.strip))) == [(1, "field")]


def test_a_dtm_after_a_tagged_line_belongs_to_that_line():
    tag = b"\\s:GP0001*5F\\"
    data = tag + gga() + tag + gga("6918.00000000,N,04200.00000000,E", time="120001")
    chosen = settings(gauss_kruger=GaussKruger())
    assert compare(data, bytes, chosen).passed
    assert found(compare(data, edit("GPDTM", 5, plus(2e-6)), chosen)) == [(1, "dtm")]

    def ahead(output):
        fix, dtm, *rest = output.splitlines(keepends=True)
        return b"".join([tag, dtm, fix.removeprefix(tag), *rest])

    assert not compare(data, ahead, chosen).passed


def test_strict_output_may_hold_nothing_more_and_nothing_less():
    unknown, harmless = sentence("PACME,43.3,42.0"), sentence("GPHDT,1.0,T")
    data, strict = gga() + unknown + harmless + gga(time="120001")[:-2], settings(strict=True)
    assert compare(data, bytes, strict).passed
    leaky = compare(data, lambda out: out.replace(harmless, unknown + harmless), strict)
    assert [kind for _, kind in found(leaky)] == ["unexpected"]
    assert found(compare(data, lambda out: out.replace(harmless, b""), strict)) == [(3, "missing")]
    assert found(compare(data, bytes.rstrip, strict)) == [(4, "line_ending")]


def test_minus_zero_is_a_misprint():
    data = gga(heights="0.0,M,,M")
    assert compare(data, bytes).passed
    zero = sentence(f"PUBX,00,120000,{WHERE},0.0,G3")
    assert found(compare(zero, edit("PUBX", 7, "-0.0"), UNCHANGED)) == [(1, "format")]


@pytest.mark.parametrize("minutes, passes", [("00.00000050", True), ("00.00000100", False)])
def test_either_zone_within_a_millimetre_of_the_boundary(minutes, passes):
    data = gga(f"4318.00000000,N,042{minutes},E")  # 0.7 and 1.4 mm into zone 8
    other = converted(data, settings("wgs84", gauss_kruger=GaussKruger(zone=7)))
    assert b"PDLGK,120000,7," in other
    zones = settings("wgs84", gauss_kruger=GaussKruger())
    assert compare_streams(data, other, zones, egm2008()).passed == passes
    assert not compare_streams(data, edit("PDLGK", 4, plus(0.002))(other), zones, egm2008()).passed


@pytest.mark.parametrize("minutes, passes", [("59.99999950", True), ("59.99999900", False)])
def test_x_and_y_may_be_empty_only_at_the_edge_of_a_forced_zone(minutes, passes):
    def emptied(data):
        return edit("PDLGK", 4, "")(edit("PDLGK", 3, "")(data))

    forced = settings("wgs84", gauss_kruger=GaussKruger(zone=7))
    assert compare(gga(f"4318.00000000,N,047{minutes},E"), emptied, forced).passed == passes


def test_counters_are_compared():
    comparison = Comparison(settings(), egm2008())
    comparison.feed(gga() + b"\n", converted(gga(), settings()) + b"\n")
    result = comparison.finish(comparison.result.counters | {"no_fix": 3})
    assert [str(mismatch) for mismatch in result.mismatches] == [
        "the board's counter no_fix is 3, not 0"
    ]
