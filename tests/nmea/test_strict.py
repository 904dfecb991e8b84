"""What `--strict` lets out."""

import argparse
import re

import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st

from datumlink.cli._stream_options import add_stream_options, stream_settings
from hil.frames import rtcm, ubx
from tests.nmea.streams import GSV, MOSCOW, RMC, case, gga, nav, rewrite, warnings
from tests.nmea.test_ubx import messages
from tests.support import sentence, shared_path

ANGLES = re.compile(rb",(\d{4}\.\d+),[NS],-?(\d{5}\.\d+),[EW]")
WPL = sentence(f"GPWPL,{MOSCOW},1")
AIS = b"!" + sentence("AIVDM,1,1,,A,144FV@0P00Rd=O0Oq`400?v00000,0")[1:]
PASSED = [
    GSV,
    sentence("GNHDTH,1,T"),
    sentence("PMTK001,314,3"),
    sentence("PUBX,03," + "1" * 1015),
    b"$GPZDA,120000,21,12,2026,,\n",
    sentence("GPGGA,120000,,,,,0,00,,,M,,M,,"),
    sentence("GPRMC,120000,V,0000.0,N,00000.0,E"),
    sentence("GPRMB,A,,,,,,,,,,,,V"),
    rtcm(b"\x3e\xd0$GP"),
    ubx(b"\6\1", b"\5\1"),
    nav(lat=0, lon=0),
]
WITHHELD = [
    GSV.replace(b"05", b"06"),
    GSV[:20],
    sentence("PUBX,03," + "1" * 1016),
    sentence("PUBX,030,1"),
    sentence("PXGSV,1"),
    sentence("PFOO,55.75,37.62"),
    gga().replace(b"55", b"56"),
    gga()[:50],
    gga(heights="-2000,M,0,M"),
    sentence("GPRMC,120000,V,5545.0,N,03737.2,"),
    WPL,
    nav(lat=91),
    ubx(bytes(40), b"\1\x3b"),
]


def strict(data, *allow, **options):
    return rewrite(data, strict=True, allow=allow, **options)


@pytest.mark.parametrize("data", PASSED, ids=range(len(PASSED)))
def test_what_holds_no_position_passes(data):
    result = strict(b"noise" + data)
    assert result.output == data
    assert (result.counters.get("withheld"), result.counters["withheld_bytes"]) == (None, 5)


@pytest.mark.parametrize("data", WITHHELD, ids=range(len(WITHHELD)))
def test_all_else_is_withheld_and_counted(data):
    result = strict(data + GSV)
    assert result.output == GSV
    assert (result.counters["withheld"], result.counters["withheld_bytes"]) == (1, len(data))


def test_prefixes_and_suffixes_go_and_lines_stay_lines():
    clean = re.sub(rb"NMEA,|,1709632800000", b"", case("prefixed.nmea")).splitlines()
    assert strict(case("prefixed.nmea")).output == rewrite(b"\r\n".join([*clean, b""])).output
    assert strict(GSV.rstrip() + sentence("GPDTM,W84").rstrip() + GSV).output == 2 * GSV


@pytest.mark.parametrize(
    ("address", "data"),
    [
        ("WPL", WPL),
        ("GPWPL", WPL),
        ("!AIVDM", AIS),
        ("PSTI,032", sentence("PSTI,032,1")),
        ("PUBX", sentence("PUBX,41")),
        ("UBX-01-3B", ubx(bytes(40), b"\1\x3b")),
        ("UBX-01", ubx(b"", b"\1\7")),
    ],
)
def test_allow(address, data):
    assert strict(data).output == b""
    assert strict(data, address).output == data
    assert strict([bytes([byte]) for byte in b"x" + data], address).output == data


def test_allow_vouches_for_nothing_damaged():
    damaged = gga().replace(b"55", b"56") + gga("5545.0,X,03737.2,E") + nav(lat=91)
    damaged += sentence("GPGGA," + "1" * 300) + WPL.replace(b"55", b"56")
    assert strict(damaged, "GGA", "WPL", "UBX-01").output == b""


def test_what_is_allowed_is_still_audited():
    data = gga() + sentence("PFOO,55.7500,37.6200")
    assert warnings(data, strict=True) == {}
    assert "--allow" in warnings(data, strict=True, allow=("PFOO",))["position_leak"]


def test_allow_as_people_type_it():
    parser = argparse.ArgumentParser()
    add_stream_options(parser)
    typed = ["$pqtmepe", "PQTMEPE", "ubx-02-1a", "!aivdm", "PERC,GPavp", "pashr,att"]
    args = parser.parse_args(["--strict", *(f"--allow={address}" for address in typed)])
    allow = ("PQTMEPE", "UBX-02-1A", "!AIVDM", "PERC,GPavp", "PASHR,ATT")
    assert stream_settings(args) == {"strict": True, "allow": allow}
    assert stream_settings(parser.parse_args([])) == {}


PARTS = [*PASSED, *WITHHELD, gga(), RMC.rstrip(), nav(), AIS, b"!", b"\\", b"\r", b"\n", b"$GPTXT,"]


@hypothesis_settings(max_examples=40, deadline=None)
@given(st.lists(st.sampled_from(PARTS), max_size=8), st.integers(30, 200), st.booleans())
def test_the_output_does_not_depend_on_the_reads(parts, size, is_strict):
    data, options = b"".join(parts), {"strict": True, "allow": ("!AIVDM",)} if is_strict else {}
    chunks = [data[start : start + size] for start in range(0, len(data), size)]
    assert rewrite(chunks, **options)[:2] == rewrite(data, **options)[:2]


def coordinates(data):
    """A log's own positions as byte strings, found with nothing of the code under test."""
    found = set()
    for lat, lon in set(ANGLES.findall(data)):
        if float(lat) and float(lat[2:]) < 60:
            found.add((lat, lon))
    for message in messages(data):
        values = message.payload
        if hasattr(message, "lat"):
            at = {"NAV-POSLLH": 4, "NAV-HPPOSLLH": 8, "NAV-PVAT": 28, "HNR-PVT": 20}
            start = at.get(message.identity, 24)
        else:
            start = {"NAV-POSECEF": 4, "NAV-HPPOSECEF": 8, "NAV-SOL": 12}[message.identity]
        found.add((values[start : start + 4], values[start + 4 : start + 8]))
    return found


def leaked(data, output):
    text = set(ANGLES.findall(output))
    return [pair for pair in coordinates(data) if pair in text or b"".join(pair) in output]


def test_no_shared_log_leaks():
    logs = sorted(shared_path("receiver-logs").rglob("*.log"))
    searched = 0
    for log in logs:
        data = log.read_bytes()[:200_000]
        assert leaked(data, strict(data).output) == [], log.name
        assert "position_leak" not in warnings(data, strict=True), log.name
        searched += len(leaked(data, data)) > 0
    assert searched >= 30
