"""Where fixes go, and how their numbers are printed."""

import pytest
from pytest import approx

from datumlink.geoid import Box, build_tile, p1511
from datumlink.nmea import Fix
from tests.nmea.streams import MOSCOW, RMC, gga, parse, reprint, rewrite
from tests.pipelines import wgs84_to_sk42
from tests.support import receiver_logs, sentence

DEGREES = 2e-9  # 0.2 mm
METRES = 2e-4


def test_the_standards_check_value():
    fix = parse(rewrite(gga(heights="150.0000,M,0.0000,M"), "sk42", "pz90.11", dtm="off").output)
    assert (fix.lat, fix.lon) == approx((55.750043090, 37.618128662), abs=1e-9)
    assert fix.alt + fix.sep == approx(155.5081, abs=METRES)
    assert fix.alt == approx(154.5422 - (14 + 37.618125892 - 37.62), abs=METRES)


@pytest.mark.parametrize(
    ("template", "ellipsoidal_height_m"),
    [
        ("GNGGA{},120000,{},4,12,0.7,136.0000,M,14.0000,M,1.0,0000", 150),
        ("GNGNS{},120000,{},NAN,12,0.7,136.0000,14.0000,,,V", 150),
        ("G1RMC{},120000,A,{},0.0,0.0,211226,,,A", 0),
        ("IIGLL{},{},120000,A,A", 0),
        ("GPGLL{},{}", 0),
    ],
)
@pytest.mark.parametrize("suffix", ["", "H"])
def test_standard_sentences(template, suffix, ellipsoidal_height_m):
    _check_position_only_moves(template.format(suffix, "{}"), ellipsoidal_height_m)


@pytest.mark.parametrize(
    ("template", "ellipsoidal_height_m"),
    [
        ("PUBX,00,120000,{},150.0000,G3,49,31,0.2,0.00,-0.1,,4.39,2.76,2.33,4,0,0", 150),
        ("PTNL,GGK,120000,122126,{},3,10,2.9,EHT150.0000,M", 150),
        ("PASHR,POS,0,03,120000,{},150.0000,,359.4,000.0,+000.0,2.2,2.2,0.0,1.0,BQ00", 150),
        ("PSTI,030,120000,A,{},150.0000,-0.00,-0.01,0.02,211226,R,1.0,1.1", 150),
        ("PGRMF,290,293895,211226,120000,13,{},A,2,0,226,2,1", 0),
    ],
)
def test_proprietary_sentences(template, ellipsoidal_height_m):
    _check_position_only_moves(template, ellipsoidal_height_m)


def _check_position_only_moves(template, ellipsoidal_height_m):
    body = template.format(MOSCOW)
    result = rewrite(sentence(body), dtm="off")
    old, new = body.split(","), result.fields()
    assert result.output == sentence(",".join(new))
    at = old.index("N") - 1
    lat_deg, lon_deg, _ = wgs84_to_sk42(55.75, 37.62, ellipsoidal_height_m)
    assert 55 + float(new[at][2:]) / 60 == approx(lat_deg, abs=DEGREES)
    assert 37 + float(new[at + 2][3:]) / 60 == approx(lon_deg, abs=DEGREES)
    changed = {i for i, (a, b) in enumerate(zip(old, new, strict=True)) if a != b}
    assert changed <= {number.field for number in result.pieces[0].numbers}
    assert all(old[i].endswith("0000") for i in changed)


@pytest.mark.parametrize(
    ("position", "start", "printed"),
    [
        ("5545.00000000,N,03759.99000000,E", (55.75, 37 + 59.99 / 60), ("5544", "N", "03800", "E")),
        ("0000.00000000,N,18000.00000000,E", (0, 180), ("0000", "N", "17959", "E")),
        ("0000.01000000,S,03000.00000000,E", (-0.01 / 60, 30), ("0000", "N", "03000", "E")),
        ("1000.00000000,S,17959.99000000,W", (-10, -180 + 0.01 / 60), ("0959", "S", "17959", "E")),
        ("5000.00000000,N,00000.01000000,W", (50, -0.01 / 60), ("5000", "N", "00000", "E")),
        ("9000.00000000,N,00000.00000000,E", (90, 0), ("8959", "N", "10341", "E")),
    ],
    ids=["past 60 minutes", "on 180", "equator", "across 180", "across 0", "pole"],
)
def test_shifts_across_boundaries(position, start, printed):
    result = rewrite(gga(position, "150.0000,M,0.0000,M"), dtm="off")
    fix, expected = parse(result.output), wgs84_to_sk42(*start, 150)
    assert fix.lat == approx(expected[0], abs=DEGREES)
    assert fix.lon == approx(expected[1], abs=1e-4 if start[0] == 90 else DEGREES)
    assert all(map(str.startswith, result.fields()[2:6], printed))


@pytest.mark.parametrize(
    ("given", "decimals", "printed"),
    [
        ("5559.99996,N,03759.99995,E", 4, "5600.0000,N,03800.0000,E"),
        ("5545.12345,S,03737.00005,W", 4, "5545.1235,S,03737.0001,W"),
        ("5545.12344999,S,17959.99996,W", 4, "5545.1234,S,18000.0000,W"),
        ("0000.00004,S,00000.00004,W", 4, "0000.0000,N,00000.0000,E"),
        ("5545.5,N,03737.4,E", 0, "5546,N,03737,E"),
        ("5545.12,N,03737.20,E", 8, "5545.12000000,N,03737.20000000,E"),
        ("5545.12,N,03737.12345678,E", None, "5545.12,N,03737.12345678,E"),
        ("545.,N,737,E", None, "0545,N,00737,E"),
        ("+5545.10,N,-03737.20,W", None, "5545.10,N,03737.20,W"),
    ],
)
def test_printed_angles(given, decimals, printed):
    result = reprint(sentence(f"GPGLL,{given}"), decimals=decimals)
    assert result.output == sentence(f"GPGLL,{printed}")


@pytest.mark.parametrize(
    ("given", "decimals", "printed"),
    [
        ("3.6,M,10.0,M", None, "-0.4,M,14.0,M"),
        ("3.96,M,10.0,M", 4, "0.0,M,14.0,M"),
        ("3.95,M,10.0,M", 0, "-0.1,M,14.0,M"),
        ("4.05,M,10.0,M", 5, "0.1,M,14.0,M"),
        ("99.9,M,14.2,M", None, "100.1,M,14.0,M"),
        ("100.1,M,13.8,M", None, "99.9,M,14.0,M"),
        ("00258.9,M,0023.3,M", None, "00268.2,M,0014.0,M"),
        ("003,M,-05.25,M", None, "-016,M,14.00,M"),
        ("+.5,M,14.,M", None, "0.5,M,14,M"),
        ("136.1,M,14.0,M", 8, "136.1000,M,14.0000,M"),
        ("136.123456789,,14.0,", None, "136.123456789,,14.0,"),
    ],
)
def test_printed_heights(given, decimals, printed):
    assert ",".join(reprint(gga(heights=given), decimals=decimals).fields()[9:13]) == printed


def test_checksum_of_00_is_read_and_written():
    stations = (f"{a}{b}" for a in "@ABCDEFGHIJKLMNO0123456789" for b in "@P`p0 ")
    bodies = [f"GPGGA,1,{MOSCOW},1,08,0.9,136.0,M,14.0,M,,{station}" for station in stations]
    zero = next(line for line in map(sentence, bodies) if line.endswith(b"*00\r\n"))
    assert reprint(zero)[:2] == (zero, {"rewritten": 1})
    assert reprint(zero.replace(b"*00", b"*01")).counters == {"bad_checksum": 1}


def test_lower_case_checksum_is_read_and_written_in_capitals():
    line = b"$GPGLL,4916.45,N,12311.12,W,225444,A,*1d\r\n"
    assert reprint(line)[:2] == (line.upper(), {"rewritten": 1})


def test_a_94_byte_gga():
    line = sentence(
        "GNGGA,003832.000,4404.1271062,N,12118.8438377,W,5,28,0.5,1127.630,M,-19.6000,M,1.000,0000"
    )
    assert len(line) >= 94
    fix = parse(rewrite(line, dtm="off").output)
    expected = wgs84_to_sk42(44 + 4.1271062 / 60, -121 - 18.8438377 / 60, 1127.630 - 19.6)
    assert (fix.lat, fix.lon) == approx(expected[:2], abs=DEGREES)
    assert fix.alt + fix.sep == approx(expected[2], abs=0.001)


@pytest.mark.parametrize(("longitude", "undulation"), [("17930,E", "21.7"), ("17930,W", "21.0")])
def test_a_tile_from_175_east_to_175_west(longitude, undulation):
    """The undulations are P.1511's nodes on either side of 180 degrees."""
    tile = build_tile(p1511(), Box(-5, 175, 5, -175))
    positions = ("0000,N,17400,E", f"0000,N,{longitude}", "0000,N,17400,W")
    result = reprint([gga(position, "100.0,M,0.0,M") for position in positions], geoid=tile)
    assert [result.fields(line)[11] for line in range(3)] == ["0.0", undulation, "0.0"]
    assert result.counters == {"rewritten": 3, "outside_tile": 2, "zero_separation": 3}


def test_a_fix_tells_what_was_computed():
    _, fix = rewrite(gga(heights="0130.00,M,20.0,M")).pieces
    target = wgs84_to_sk42(55.75, 37.62, 150)
    assert fix.received == fix.wgs84 == approx((55.75, 37.62, 150))
    assert fix.target[:2] == approx(target[:2], abs=DEGREES)
    assert (fix.time_s, fix.receiver_separation_m, fix.undulation_m) == approx((43200, 20, 14))
    assert [(n.field, n.quantity, n.decimals, n.min_whole_digits) for n in fix.numbers] == [
        (2, "lat_deg", 8, 4),
        (4, "lon_deg", 8, 5),
        (9, "orthometric_height_m", 2, 4),
        (11, "separation_m", 1, 1),
    ]
    assert [n.expected for n in fix.numbers[2:]] == approx([136, target[2] - 136], abs=METRES)
    assert [n.received for n in fix.numbers] == approx([55.75, 37.62, 130, 20])


@pytest.mark.parametrize("ending", [b"\r\n", b"\n", b"\r", b"\r\r\n"])
def test_pieces_know_their_lines(ending):
    data = (b"# a comment\r\n" + RMC + b"noise\r\n" + gga()).replace(b"\r\n", ending)
    pieces = rewrite([bytes([byte]) for byte in data]).pieces
    assert [piece.line for piece in pieces if isinstance(piece, Fix)] == [2, 4]


@pytest.mark.parametrize("log", receiver_logs())
def test_real_logs_against_pynmeagps_and_proj(log):
    data = log.read_bytes()
    result = rewrite(data, decimals=8, dtm="off")
    fixes = [p for p in result.pieces if isinstance(p, Fix) and p.layout.name == "GGA"]
    lines = (b"$" + rest.splitlines()[0] for rest in data.split(b"$")[1:] if rest[2:6] == b"GGA,")
    whole = [line for line in lines if sentence(line[1:-3].decode("latin-1"), b"") == line]
    with_fix = [line for line in whole if b"".join(line.split(b",")[2:5:2]).strip(b"0.")]
    with_fix = [line for line in with_fix if b",8960.0" not in line]  # a placeholder
    fixes = [fix for fix in fixes if b"*" in fix.source]
    assert [fix.source.rstrip() for fix in fixes] == with_fix
    for fix in fixes[:: len(fixes) // 20 + 1]:
        old, new = parse(fix.source), parse(fix.output)
        expected = wgs84_to_sk42(old.lat, old.lon, (old.alt or 0) + (old.sep or 0))
        assert (new.lat, new.lon) == approx(expected[:2], abs=DEGREES)
        if old.alt != "" and old.sep != "":
            assert new.alt + new.sep == approx(expected[2], abs=2 * METRES)


@pytest.mark.parametrize(
    ("beyond", "on_limit"),
    [
        ("9000.000000009999,N,03737.2,E", "9000.000000000000,N,03737.2,E"),
        ("5545.0,N,18000.000000009999,W", "5545.0,N,18000.000000000000,W"),
    ],
)
def test_digits_that_the_board_does_not_read_break_no_limit(beyond, on_limit):
    result = rewrite(gga(beyond))
    assert result.counters["rewritten"] == 1
    assert result.output == rewrite(gga(on_limit)).output
