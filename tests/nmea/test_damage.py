"""Framing, damage and noise: what must come out unchanged, and what must not be hidden."""

import tracemalloc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from datumlink.nmea import Fix, Rewriter, convert_nmea
from datumlink.reference.gauss_kruger import GaussKruger
from hil.frames import crc24q, rtcm, ubx
from tests.nmea import streams
from tests.nmea.streams import GSV, MOSCOW, RMC, gga, rewrite
from tests.support import receiver_logs, sentence

GGA = gga()
SHIFTED = rewrite(GGA, dtm="off").output


def long_gga(size):
    """A GGA of `size` bytes from its `$` to its last field."""
    return sentence(GGA[1:-5].decode().ljust(size - 1, "0"))


UNCHANGED = {
    "no_fix": [
        sentence("GPGGA,120000,,,,,0,00,,,M,,M,,"),
        sentence("GPGGA,120000,,,,,1,00,,,M,,M,,"),
        sentence("GPGGA,120000,0000.0000,N,00000.0000,E,1,04,,1,M,1,M,,"),
        sentence("GPRMC,120000,A,0.0,,-0,,,,,,"),
        sentence("GPRMC,120000,V,36000.0000,N,72000.0000,E,,,,,"),
        sentence("GPGLL, , , , ,120000,A"),
        sentence("KSXT,20260615120000.00,0.00000000,0.00000000,0.0,0,0,0,0,0,0"),
        sentence("PGRMZ,,f,3"),
    ],
    "bad_checksum": [
        GGA.replace(b"5545", b"5546"),
        sentence("GPGGA,").replace(b",", b",,"),
        sentence(f"GPWPL,{MOSCOW},A").replace(b",A", b",B"),
    ],
    "bad_field": [
        sentence("GPGGA,120000,,,,,0"),
        sentence(f"GPGGA,120000,{MOSCOW},1,08,0.9,136.0,M"),
        f"$GPGGA,120000,{MOSCOW},1,08,0.9,136.0,M,14.0,M\r\n".encode(),
        f"$GPGNS,120000,{MOSCOW},A,08,0.9,136.0,14.0,\r\n".encode(),
        sentence(f"PTNL,GGK,1,122126,{MOSCOW},3,10,2.9,150.0,M"),
        *(
            gga(f"{lat},03737.2,E")
            for lat in [
                "9000.00000001,N",
                "5560.0,N",
                "45.0,N",
                "05545.0,N",
                "5545.0,E",
                "55 45.0,N",
                "5545.0,",
                "5545.0,NN",
                "-5545.0,N",
                ",N",
                "55.45.0,N",
                "5545.0000000000000,N",
                "nan,N",
                "55e2,N",
            ]
        ),
        *(gga(f"5545.0,N,{lon}") for lon in ["18000.1,E", "003737.2,E", "03737.2,S", ",E"]),
        *(
            gga(heights=heights)
            for heights in [
                "1,F,1,M",
                "1,M,1,f",
                "1,MM,1,M",
                "-,M,1,M",
                ".,M,1,M",
                "1-,M,1,M",
                "inf,M,1,M",
                "1,M,--1,M",
                "0000000001,M,1,M",
                "1,M,x,M",
            ]
        ),
        sentence("GPRMC,120000,A,36000.0000,N,72000.0000,E,,,,,"),
        sentence("PQTMDRPVA,1,1,120000,1,90.000000001,37.62,135.5,14.5"),
        b"$PQTMDRPVA,1,1,120000,1,55.75,37.62,135.5,14.5,0\r\n",
    ],
    "broken": [
        GGA[:30],
        GGA[:-5] + b"*\r\n",
        GGA[:-3] + b"G\r\n",
        GGA[:-3],
        GGA.replace(b",1,", b",\x001,"),
        GGA.replace(b",1,", b",\x7f1,"),
        long_gga(201),
        b"$GPGGA," + b"1" * 5000,
    ],
    "left_alone": [
        sentence(f"GPRMB,A,0.66,L,003,004,{MOSCOW},001.3,052.5,000.5,V"),
        *(sentence(f"GP{name},1,{MOSCOW}") for name in ("BWC", "BWR", "BEC", "TLL")),
        sentence(f"GPWPL,{MOSCOW},003"),
        sentence(f"PERC,GPavp,{MOSCOW},150,M"),
        sentence("GNLLQ,120000.00,061526,413377.100,M,6179112.200,M,3,12,0.010,135.500,M"),
        sentence("PTNL,PJK,120000.00,061526,+6179112.200,N,+413377.100,E,3,12,1.0,EHT+150.0,M"),
    ],
    None: [
        GSV,
        GSV.replace(b"05", b"06"),
        sentence("GPRMB,A,,,,,,,,,,,,V"),
        sentence("GPBWC,1"),
        sentence("PUBX,00"),
        *(GGA.replace(b"GPGGA", other) for other in (b"PXGGA", b"--GGA", b"gpGGA", b"GPGGAX")),
        b"!" + GGA[1:],
        b"$$\r\n$",
        b"",
    ],
}


@pytest.mark.parametrize(
    ("counter", "data"), [(name, data) for name, cases in UNCHANGED.items() for data in cases]
)
def test_passes_unchanged_and_hides_nothing(counter, data):
    counted = {counter: 1} if counter else {}
    alone = rewrite(data)
    assert alone[:2] == (data, counted)
    assert [piece.reason for piece in alone.pieces if piece.reason] == list(counted)
    assert rewrite(data + GGA, dtm="off")[:2] == (data + SHIFTED, {"rewritten": 1, **counted})


def test_the_longest_sentence():
    assert rewrite(long_gga(200), dtm="off").counters == {"rewritten": 1}


@pytest.mark.parametrize("ending", [b"\r\n", b"\n", b"\r", b"\r\r\n"])
def test_a_sentence_without_a_checksum_still_has_none(ending):
    assert rewrite(GGA[:-5] + ending, dtm="off").output == SHIFTED[:-5] + ending


def test_the_test_crc_is_crc24q():
    assert crc24q(b"123456789") == 0xCDE703  # the catalogued check value


@pytest.mark.parametrize("frame", [ubx, rtcm])
@pytest.mark.parametrize(
    "payload",
    [b"", b"\x03$\x03\r\n", GGA, GGA * 8, rtcm(GGA), ubx(GGA), bytes(range(255)) * 4],
    ids=range(7),
)
def test_a_frame_passes_whole(frame, payload):
    data = frame(payload)
    result = rewrite(GGA + data + GGA, dtm="off")
    assert result[:2] == (SHIFTED + data + SHIFTED, {"rewritten": 2, "frames": 1})


@pytest.mark.parametrize("frame", [ubx, rtcm])
def test_what_is_no_frame_hides_nothing(frame):
    for data, inside in ((frame(GGA)[:-1] + b"?", 1), (frame(GGA)[:-1], 1), (frame(GGA * 9), 9)):
        result = rewrite(data, dtm="off")
        assert result[:2] == (data.replace(GGA, SHIFTED), {"rewritten": inside})


def test_the_longest_ubx_frame():
    assert rewrite(ubx(bytes(2296))).counters == {"frames": 1}
    assert rewrite(ubx(bytes(2297))).counters == {}


def test_a_live_stream_is_held_back_little():
    rewriter = Rewriter(streams.settings(dtm="off"), streams.Slope())
    assert [piece.output for piece in rewriter.feed(GGA)] == [SHIFTED]
    assert rewriter.feed(b"\xb5\x62\x02\x15\x00\x08" + GGA * 8) == []
    assert sum(isinstance(piece, Fix) for piece in rewriter.feed(b"$G")) == 8


@pytest.mark.parametrize(
    "flood", [b"1", b"$", b"$GPGGA,", b"\xd3\x03", b"\xb5\x62\x00\x00\x00\x08", b"\r"]
)
def test_memory_is_flat_on_a_line_that_never_ends(flood):
    def peak_bytes(blocks):
        chunks = [b"$GPGGA,", *[flood * (100_000 // len(flood))] * blocks, GGA]
        tracemalloc.start()
        counters = convert_nmea(chunks, len, streams.settings(), streams.Slope())
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert counters["rewritten"] == 1
        return peak

    assert peak_bytes(2) + 200_000 > peak_bytes(12)


def test_a_feed_of_many_blocks():
    result = rewrite((GGA + rtcm(GGA * 8)) * 1500, dtm="off")
    assert result[:2] == ((SHIFTED + rtcm(GGA * 8)) * 1500, {"rewritten": 1500, "frames": 1500})


_PARTS = st.sampled_from(
    [
        *(
            GGA,
            RMC,
            GGA[:-5],
            GGA[:-2],
            gga(time="120001", heights="09000.5,M,,"),
            ubx(GGA),
            rtcm(GGA),
        ),
        *(
            sentence("GPDTM,P90", b""),
            sentence("PGRMZ,125,f"),
            sentence(f"PSTI,030,1,A,{MOSCOW},9"),
        ),
        *(b"\r", b"\n", b"$", b"*", b"\xb5", b"\xb5\x62\x01\x07\x50\x00", b"\xd3", b"\xd3\x00\x60"),
    ]
) | st.sampled_from([data for cases in UNCHANGED.values() for data in cases])
_OPTIONS = st.fixed_dictionaries(
    {
        "decimals": st.none() | st.integers(0, 8),
        "empty_separation": st.sampled_from(["keep", "ellipsoidal", "msl"]),
        "gauss_kruger": st.sampled_from([None, GaussKruger(zone=7)]),
    }
)


@settings(max_examples=100, deadline=None, derandomize=True)
@given(st.lists(_PARTS | st.binary(max_size=8), max_size=12), _OPTIONS, st.randoms())
def test_output_does_not_depend_on_chunking(parts, options, random):
    data = b"".join(parts)
    cuts = sorted(random.randint(0, len(data)) for _ in range(12))
    chunks = [data[start:stop] for start, stop in zip([0, *cuts], [*cuts, None], strict=True)]
    assert rewrite(chunks, **options)[:2] == rewrite(data, **options)[:2]


@pytest.mark.parametrize("log", receiver_logs())
def test_real_logs_a_byte_at_a_time(log):
    data = log.read_bytes()[:2500]
    assert rewrite([bytes([byte]) for byte in data])[:2] == rewrite(data)[:2]


def test_no_flipped_bit_gains_a_valid_checksum():
    damaged = [
        GGA[:at] + bytes([GGA[at] ^ 1 << bit]) + GGA[at + 1 :]
        for at in range(len(GGA) - 5)
        for bit in range(8)
    ]
    result = rewrite(b"".join(damaged), dtm="off")
    assert result.output == b"".join(damaged)
