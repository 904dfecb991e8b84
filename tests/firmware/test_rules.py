"""The stream rules on the viper build, with expected values from PROJ and from arithmetic."""

import numpy as np
import pytest

from datumlink.geoid import Box, build_tile, load_grid
from datumlink.verify import compare_streams
from hil.benchmarks.accuracy import read_ggas
from hil.benchmarks.runtimes import FASTEST, Build
from hil.frames import rtcm, ubx
from tests.firmware.cores import settings, tile
from tests.firmware.samples import AT, BODIES
from tests.geoid.grids import write_gtx
from tests.pipelines import sk42_to_wgs84
from tests.support import sentence


def gga(position=AT, heights="100.0,M,10.0,M", time="120000.00"):
    return f"GPGGA,{time},{position},1,09,1.0,{heights},,"


@pytest.fixture
def run(tmp_path):
    def run(data, chosen, tiles=()):
        [(output, counters)] = Build.make(tmp_path, FASTEST, chosen, list(tiles)).stream(data)
        return output, {name: count for name, count in counters.items() if count}

    return run


@pytest.fixture
def heights(run, tmp_path):
    """WGS 84 to itself over a geoid that is 20 m everywhere near Moscow: only heights change."""
    grid = load_grid(write_gtx(tmp_path / "flat.gtx", np.full((9, 9), 20.0), 52, 34, 1, 1))
    flat = build_tile(grid, Box(54, 36, 57, 39))
    return lambda data, **options: run(data, settings(target="wgs84", **options), [flat])


@pytest.mark.parametrize(
    ("position", "begins"),
    [
        ("5559.99900000,N,03800.05000000,E", ("5600.", "N", "03759.", "E")),
        ("0000.01000000,N,01000.00000000,E", ("0000.", "S", "00959.", "E")),
        ("1000.00000000,N,17959.99000000,E", ("0959.", "N", "17959.", "W")),
        ("1000.00000000,S,00000.01000000,E", ("1000.", "S", "00000.", "W")),
    ],
    ids=["minutes past 60", "the equator", "180 degrees", "Greenwich"],
)
def test_a_shift_carries(run, position, begins):
    given = sentence(gga(position, "100.0000,M,10.0000,M"))
    output, _ = run(given, settings("sk42", "wgs84"))
    for field, start in zip(output.decode().split(",")[2:6], begins, strict=True):
        assert field.startswith(start)
    lat_deg, lon_deg, _, _ = read_ggas(given)[:, 0]
    expected_lat_deg, expected_lon_deg, expected_m = sk42_to_wgs84(lat_deg, lon_deg, 110)
    lat_deg, lon_deg, altitude_m, separation_m = read_ggas(output)[:, 0]
    assert (lat_deg, lon_deg) == pytest.approx((expected_lat_deg, expected_lon_deg), abs=2e-9)
    assert (altitude_m, separation_m) == pytest.approx((100, expected_m - 100), abs=2e-4)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("9.6,M,10.0,M", "-0.4,M,20.0,M"),
        ("-0.4,M,20.0,M", "-0.4,M,20.0,M"),
        ("9.9,M,10.06,M", "0.0,M,20.00,M"),
        ("99.9,M,20.1,M", "100.0,M,20.0,M"),
        ("999.9,M,20.05,M", "1000.0,M,20.00,M"),
        ("00258.9,M,0023.3,M", "00262.2,M,0020.0,M"),
        ("176,M,-3,M", "153,M,20,M"),
        (",M,10.0,M", ",M,10.0,M"),
    ],
)
def test_heights_keep_their_sign_and_form(heights, given, expected):
    assert heights(sentence(gga(heights=given)))[0] == sentence(gga(heights=expected))


@pytest.mark.parametrize(
    ("meaning", "expected"),
    [("keep", "100.0,M,,"), ("ellipsoidal", "80.0,M,20.0,M"), ("msl", "100.0,M,20.0,M")],
)
def test_an_empty_separation(heights, meaning, expected):
    output, counters = heights(sentence(gga(heights="100.0,M,,")), empty_separation=meaning)
    assert output == sentence(gga(heights=expected))
    assert counters == {"rewritten": 1, "empty_separation": 1}


@pytest.mark.parametrize(
    ("decimals", "position", "new_heights"),
    [
        (2, "5600.00,N,03737.12,E", "90.0,M,20.0,M"),
        (8, "5559.99600000,N,03737.12345000,E", "90.0000,M,20.0000,M"),
    ],
)
def test_decimals(heights, decimals, position, new_heights):
    output, _ = heights(sentence(gga("5559.996,N,03737.12345,E")), decimals=decimals)
    assert output == sentence(gga(position, new_heights))


def with_checksum(wanted, new_heights):
    bodies = (f"{gga(heights=new_heights)}{a:c}{b:c}" for a in range(48, 123) for b in b"0Aap")
    return next(body[-2:] for body in bodies if sentence(body).endswith(b"*%s\r\n" % wanted))


def test_a_checksum_of_00_is_read_and_written(heights):
    for which in ("100.0,M,10.0,M", "90.0,M,20.0,M"):
        station = with_checksum(b"00", which)
        output, _ = heights(sentence(gga() + station))
        assert output == sentence(gga(heights="90.0,M,20.0,M") + station)


def test_a_lower_case_checksum_and_none(heights):
    station = with_checksum(b"5E", "100.0,M,10.0,M")
    given, expected = gga() + station, gga(heights="90.0,M,20.0,M") + station
    assert heights(f"${given}*5e\n".encode())[0] == sentence(expected, b"\n")
    assert heights(f"${given}\r\r\n".encode())[0] == f"${expected}\r\r\n".encode()


def test_a_94_byte_gga(heights):
    body = "GPGGA,003840.000,5504.1271062,N,03718.8438377,E,5,14,0.8,{},M,1.000,0000"
    given = sentence(body.format("1127.630,M,-20.300"))
    assert len(given) == 94
    assert heights(given)[0] == sentence(body.format("1087.330,M,20.000"))


@pytest.mark.parametrize("frame", [ubx, rtcm])
def test_frames_pass_whatever_is_inside(heights, frame):
    inside = frame(b"$\x03\r\n" + sentence(gga()) + b"\x03$GPGGA,")
    output, counters = heights(inside + sentence(gga()))
    assert output == inside + sentence(gga(heights="90.0,M,20.0,M"))
    assert counters == {"frames": 1, "rewritten": 1}


@pytest.mark.parametrize("noise", [b"\xb5b\x01\x07\xff\x07", b"\xd3\x03\xff", b"$GPGGA,12", b"$"])
def test_a_false_start_hides_nothing(heights, noise):
    output, _ = heights(noise + sentence(gga()) * 3)
    assert output == noise + sentence(gga(heights="90.0,M,20.0,M")) * 3


def test_a_line_that_never_ends(heights):
    endless = b"$GPGGA," + b"1," * 100_000
    output, counters = heights(endless + sentence(gga()))
    assert output == endless + sentence(gga(heights="90.0,M,20.0,M"))
    assert counters == {"broken": 1, "rewritten": 1}


@pytest.mark.parametrize(
    ("given", "counter"),
    [
        (sentence(gga()).replace(b"100.0", b"101.0"), "bad_checksum"),
        (sentence(gga("5560.0,N,03737.0,E")), "bad_field"),
        (sentence(gga("9000.1,N,03737.0,E")), "bad_field"),
        (sentence(gga(heights="100.0,F,10.0,F")), "bad_field"),
        (sentence(gga(",,,")), "no_fix"),
        (sentence(gga("0000.0000,N,00000.0000,E")), "no_fix"),
        (sentence(gga("8960.0,N,03737.0,E").replace(",1,09", ",0,09")), "no_fix"),
        (sentence(gga(heights="99990.1,M,10.0,M")), "out_of_range"),
        (sentence(gga(heights="-1010.1,M,10.0,M")), "out_of_range"),
        (sentence("GPWPL,4917.16,N,12310.64,W,003"), "left_alone"),
    ],
)
def test_what_passes_unchanged_is_counted(run, given, counter):
    assert run(given, settings()) == (given, {counter: 1})


def test_a_tile_from_175_e_to_175_w(run):
    across = tile(60, 175, 70, -175)
    angles = ["17459.99,E", "17500.00,E", "18000.00,E", "18000.00,W", "17500.00,W", "17459.99,W"]
    given = b"".join(sentence(gga(f"6500.00,N,{angle}")) for angle in angles)
    output, counters = run(given, settings(target="wgs84", decimals=8), [across])
    assert counters == {"rewritten": 6, "outside_tile": 2}
    # Nodes of the 5' grid at 65 N, so no interpolation is involved.
    nodes_m = across.undulation_m(65, [175, 180, -180, -175]).round(1)
    assert list(read_ggas(output)[3]) == [10, *nodes_m, 10]


def test_dtm(run):
    """The offsets are those of the check value for EPSG:5044 at Moscow, read backwards."""
    at = "5545.00255678,N,03737.08755352,E"
    epoch = sentence(gga(at, "154.5422,M,0,M")) + sentence(f"GPRMC,120000,A,{at},,,,,")
    output, counters = run(sentence("GPDTM,P90,,0,N,0,E,0,W84") + epoch, settings())
    assert output.startswith(sentence("GPDTM,S42,,0.002557,S,0.112446,E,-4.542,W84") + b"$GPGGA")
    assert output.count(b"$") == 3
    assert [counters[name] for name in ("dtm_dropped", "dtm_added", "dtm_conflict")] == [1, 1, 1]


@pytest.mark.parametrize(
    ("feet", "expected"), [("125", "9899"), ("80000", "89774"), ("80001",) * 2]
)
def test_pgrmz_moves_with_the_altitude(heights, feet, expected):
    """The altitude rises by 2,979 m, which is 9,773.6 ft."""
    given = sentence(gga(heights="100.0,M,2999.0,M")) + sentence(f"PGRMZ,{feet},f,3")
    assert heights(given)[0].endswith(sentence(f"PGRMZ,{expected},f,3"))


def test_every_kind_of_sentence(run):
    given = b"".join(map(sentence, BODIES))
    output, counters = run(given, settings(), [tile(55, 37, 56, 38)])
    assert compare_streams(given, output, settings(), tile(55, 37, 56, 38)).passed
    assert counters["rewritten"] == 19
    assert AT.encode() not in output
