"""Each warning of docs/warnings.md: when it is raised, and when it is not."""

import math
import random
import re
import struct
import tracemalloc

import pytest
from hypothesis import example, given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st

from datumlink.errors import InputError
from datumlink.geoid import FirstMatch, egm2008, tile_near, world_tile
from datumlink.nmea import Audit, convert_log, convert_nmea, counter_caveats, read_track
from datumlink.reference.gauss_kruger import GaussKruger
from datumlink.settings import Settings
from datumlink.systems import resolve
from hil.frames import ubx
from tests.nmea.streams import (
    GSV,
    MOSCOW,
    RMC,
    Slope,
    audit,
    case,
    gga,
    nav,
    rewrite,
    settings,
    warnings,
)
from tests.pipelines import pipeline
from tests.support import ROOT, sentence, shared_path

LAT, LON = 55.7558123, 37.6173456
FIX = gga("5545.3487380,N,03737.0407360,E")
FAR = gga("5645.0,N,03837.0,E", time="110000")
BAD_SUM = gga().replace(b",08", b",09")
PHONE_DTM = sentence("GPDTM,P90,,0000.000025,S,00000.000002,E,0.991,W84")
XYZ = pipeline("+proj=cart +ellps=WGS84").transform(LON, LAT, 150)


def utm(zone):
    return pipeline(f"+proj=utm +zone={zone} +ellps=WGS84")


LEAKS = {
    "PACME": [
        sentence(f"PACME,{fields},150.0")
        for fields in (
            f"{LAT},{LON}",
            f"12,{LON:.4f},{LAT:.4f}",
            f"{LAT:.3f},N,{LON:.3f},E",
            f"{LAT:.9e},{LON:.9e}",
            "5545.3487,N,03737.0407,E",
            "5545.35N,03737.04E",
            "N55 45.349,E037 37.041",
            "55,45,20.92,N,37,37,02.44,E",
            "554520.92,N,0373702.44,E",
            "55453487,037370407",
            f"{LAT * 1e7:.0f},{LON * 1e7:.0f}",
            f"{LON * 1e9:.0f},{LAT * 1e9:.0f}",
            f"{LAT * 60:.4f},{LON * 60:.4f}",
            f"{LAT * 3.6e6:.0f},{LON * 3.6e6:.0f}",
            f"{math.radians(LAT):.8f},{math.radians(LON):.8f}",
            "{:.3f},{:.3f},{:.3f}".format(*XYZ),
            ",".join(f"{100 * metres:.0f}" for metres in XYZ),
            "UTM,37U,{1:.3f},{0:.3f}".format(*utm(37).transform(LON, LAT)),
        )
    ],
    "PSTI,035": [sentence("PSTI,035,1,5545.3487,N,03737.0407,E")],
    "#BESTXYZA": [
        "#BESTXYZA,COM1;SOL_COMPUTED,{:.4f},{:.4f},{:.4f}*1091d3fc\n".format(*XYZ).encode()
    ],
    "lines that begin '+CGNSINF'": [f"+CGNSINF: 1,1,{LAT:.6f},{LON:.6f}\r\n".encode()],
    "text without an address": [f"12:00;{LAT:.6f};{LON:.6f}\n".encode()],
    "UBX-01-3B": [ubx(bytes(12) + struct.pack("<3i", *(round(100 * m) for m in XYZ)), b"\1\x3b")],
    "UBX-06-71": [
        ubx(bytes(4) + struct.pack("<2i", round(LAT * 1e7), round(LON * 1e7)), b"\6\x71")
    ],
    "binary data that begins A0 A1": [
        b"\xa0\xa1\x00\x07\x01" + payload + b"\x00\r\n"
        for payload in (
            struct.pack(">2i", round(LAT * 1e7), round(LON * 1e7)),
            struct.pack("<2i", round(LON / 180 * 2**31), round(LAT / 180 * 2**31)),
            struct.pack("<2q", round(LAT * 1e9), round(LON * 1e9)),
            struct.pack("<2f", LAT, LON),
            struct.pack("<2d", LON, LAT),
            struct.pack(">2d", math.radians(LAT), math.radians(LON)),
            struct.pack("<3d", *XYZ),
        )
    ],
}


@pytest.mark.parametrize(
    ("address", "message"),
    [
        pytest.param(name, leak, id=f"{name}-{n}")
        for name in LEAKS
        for n, leak in enumerate(LEAKS[name])
    ],
)
def test_a_leak_is_named_before_or_after_its_fix(address, message):
    for data in (FAR + message + FIX, FIX + message + FAR):
        assert f"WGS 84, in {address};" in warnings(data)["position_leak"]
    assert warnings(FAR + message + FAR) == {}


@pytest.mark.parametrize(
    "message",
    [
        sentence("PACME,-33.90,-70.60"),
        sentence("PACME,-33.90000,289.40000"),
        sentence("PACME,{:.1f},E,{:.1f},N".format(*utm("19 +south").transform(-70.6, -33.9))),
        b"$PACME," + struct.pack("<2d", -33.9, 289.4) + b"\r\n",
    ],
    ids=["signed", "east of Greenwich", "UTM", "binary, east of Greenwich"],
)
def test_a_leak_south_and_west_of_a_ubx_fix(message):
    assert "in PACME;" in warnings(nav(lat=-33.9, lon=-70.6) + message)["position_leak"]


@pytest.mark.parametrize(
    ("address", "message"),
    [
        ("GPGLL", sentence(f"GPGLL,{LAT},N,{LON},E,120000,A")),
        ("GPGLL", sentence("GPGLL,05545.3487,N,03737.0407,E,120000,A")),
        ("GPRMC", sentence("GPRMC,120000,V,5545.3487,,03737.0407,,0,0,211226")),
        ("KSXT", sentence("KSXT,20261221120000.00,37.6173,55.7558,136.0")),
    ],
    ids=["degrees", "padded", "void, no hemispheres", "short"],
)
def test_a_position_that_its_sentence_should_not_hold_is_a_leak(address, message):
    assert f"in {address};" in warnings(FIX + message + FIX)["position_leak"]
    assert warnings(FIX + message + FIX, strict=True) == {}


@pytest.mark.parametrize("strict", [False, True])
def test_a_fix_spliced_onto_another_sentence_under_a_lucky_checksum(strict):
    spliced = GSV[:20] + FIX[16:]
    assert spliced == sentence(spliced[1:-5].decode())
    assert "in GPGSV;" in warnings(FIX + spliced + FIX, strict=strict)["position_leak"]


def test_a_ksxt_with_a_crc_is_not_blamed_on_the_wiring():
    ksxt = b"$KSXT,20191219093115.00,37.61734560,55.75581230,65.5,0,0,0,0,0,3,3,13,23*3FCF0C9B\r\n"
    assert "(KSXT)" in (message := warnings(FIX + ksxt + FIX)["damaged_fixes"])
    assert "8-digit CRC" in message and "wiring" not in message


def test_frames_that_a_board_converted_with_its_world_tile():
    converted = rewrite(nav(), geoid=world_tile(egm2008())).output
    assert list(warnings(converted, geoid=egm2008())) == ["already_converted"]


ZDA = sentence("GPZDA,120000,21,12,2016,,")
MESSAGES = [
    *(FIX, FAR, RMC, GSV, BAD_SUM, PHONE_DTM, ZDA, FIX[:50], FIX[:50] + b"\0\r\n", b"\r\n"),
    *(nav(), nav(iTOW=1000), nav("NAV-POSLLH"), nav("NAV-POSECEF"), nav()[:-1] + b"\0"),
    *(case(f"{name}.nmea") for name in ("aivdo", "llq", "pgrmz-baro", "prefixed", "rtcm1005")),
    *(leaks[0] for leaks in LEAKS.values()),
    sentence(f"GPRMC,120001.00,A,{MOSCOW},0.0,0.0,211206,,,A"),
    sentence(f"GPWPL,{MOSCOW},1"),
]


@hypothesis_settings(max_examples=40, deadline=None)
@given(st.lists(st.sampled_from(MESSAGES), max_size=8), st.integers(10, 150), st.booleans())
@example([case("aivdo.nmea")], 20, False)
@example([FIX, GSV, ZDA], 30, False)
@example([FIX, FIX[:50] + b"\0\r\n"], 1, False)
@example([RMC, MESSAGES[-2], RMC], 30, False)
def test_warnings_do_not_depend_on_the_reads(messages, size, is_strict):
    route = resolve(target="gsk2011", plate="eurasia", epoch=2026.9).route
    chosen, geoid = Settings(route, strict=is_strict), world_tile(egm2008())

    def caveats(chunks):
        watcher = Audit(chosen)
        convert_nmea(chunks, len, chosen, geoid, watcher)
        return watcher.summary().caveats

    data = b"".join(messages)
    assert caveats(data[at : at + size] for at in range(0, len(data), size)) == caveats([data])


def test_a_loggers_own_columns_leak():
    data = f"{LAT},{LON},".encode() + FIX
    assert "in text without an address;" in warnings(data)["position_leak"]


@pytest.mark.filterwarnings("error")
def test_bytes_that_are_no_numbers_raise_nothing():
    assert warnings(FIX + struct.pack("<dQd", LAT, 0x7FF0000000000001, 1e308)) == {}


@pytest.mark.parametrize("size", [4099, 10**7])
def test_one_leak_in_a_long_log(size):
    chatter = (FIX + GSV * 9 + sentence("GPTXT,01,01,02,up 123456.789 s")) * 700
    data = chatter + sentence(f"GPTXT,01,01,02,at {LAT} {LON}") + chatter
    chunks = [data[start : start + size] for start in range(0, len(data), size)]
    assert "in GPTXT;" in warnings(chunks)["position_leak"]


def test_chance_raises_nothing():
    dice = random.Random(0)

    def noise():
        numbers = (f"{dice.uniform(-1, 1) * 10 ** dice.randrange(5):.4f}" for _ in range(12))
        return sentence("PIMU," + ",".join(numbers)) + dice.randbytes(300) + b"\n"

    assert warnings(b"".join(FIX + noise() for _ in range(3000))) == {}


@pytest.mark.parametrize(
    "data",
    [
        f"# Location: {LAT} {LON}\n".encode() + FIX,
        FIX[10:] + FIX + FIX[:60],
        nav()[10:] + nav() + nav()[:60],
        FIX + sentence(f"PACME,{LAT},150.0"),
        FIX + sentence("PACME,55.8,37.6"),
        FIX + ubx(b"", b"\1\7"),
        FIX + b"$KSXT,20261221120000.00,37.6173456,55.755",
        nav("NAV-POSECEF") + nav(),
        sentence("PGRMZ,446,f,3") + FIX + sentence("PGRMZ,446,f,3"),
        sentence("GPGGA,1,6500.0,N,03700.0,E,0,00,,0.0,M,0.0,M,,") + FIX,
        FIX + sentence("GPGGA,120001,0000.0,N,00000.0,E,0,00,,0,M,0,M,,").replace(b"01,", b"02,"),
    ],
    ids=[
        "comment",
        "cut ends",
        "cut frames",
        "one angle",
        "coarse",
        "poll",
        "cut degrees",
        "xyz too",
        "pgrmz",
        "void",
        "damaged zeros",
    ],
)
def test_a_clean_log_raises_none(data):
    assert warnings(data) == {}


def test_nothing_leaks_without_a_change_of_datum():
    assert warnings(case("unicore-ksxt-bestnav.nmea"), target="wgs84") == {}


def test_kept_frames_are_a_leak():
    message = warnings(gga() + nav(), ubx="keep")["position_leak"]
    assert "in UBX-01-07; leave out --ubx keep" in message


def test_what_the_first_firmware_lets_through():
    data = case("dead-reckoning.nmea") + case("quectel-pqtmpvt.nmea") + nav() + nav("HNR-PVT")
    message = warnings(data, rules=1)["position_leak"]
    for words in ("void GNRMC", "void GNGLL", "PQTMPVT", "UBX-01-07", "UBX-28-00", "flash --keep"):
        assert words in message


@pytest.mark.parametrize(
    ("code", "words", "data", "options"),
    [
        ("other_positions", "in GPWPL;", gga() + sentence(f"GPWPL,{MOSCOW},1"), {}),
        ("damaged_fixes", "2 damaged fixes (GPGGA)", gga()[:60] + BAD_SUM + 2 * gga(), {}),
        ("damaged_fixes", "damaged UBX-01-07", nav() + nav()[:-1] + b"\0" + nav(), {}),
        ("mostly_damaged", "converted and 9 could not", gga() + 9 * BAD_SUM, {"strict": True}),
        ("only_void", "every position", sentence(f"GPRMC,1,V,{MOSCOW}"), {}),
        ("xyz_only", "108.0 m off", nav("NAV-SOL") + nav("NAV-POSECEF"), {}),
        ("xyz_only", "latitudes up to 2.7 m", nav("NAV-SOL"), {}),
        ("position_leak", "UBX-01-07", gga() + nav(), {"target": "wgs84", "ubx": "keep",
                                                       "antenna_height_m": 2}),
        ("out_of_range", "1 fix had", gga() + gga(heights="-2000,M,1,M"), {}),
        ("outside_tile", "2 altitudes", gga("6500,N,03700,E") + nav(lat=65), {}),
        ("empty_separation", "1 altitude", gga(heights="136,M,,"), {}),
        ("empty_pdlgk", "1 PDLGK", gga(), {"gauss_kruger": GaussKruger(zone=12)}),
        ("pdlgk_left_out", "3 fixes", case("prefixed.nmea"), {"gauss_kruger": GaussKruger()}),
        ("dtm_conflict", "(P90)", PHONE_DTM + gga(), {}),
        ("outside_area", "SK-42", gga("4200.0,N,09330.0,W"), {}),
        ("outside_area", "SK-42", nav(lat=42, lon=-93.5), {}),
        ("barometric_pgrmz", "glider", gga() + sentence("PFLAU,0") + sentence("PGRMZ,446,f,3"), {}),
        ("barometric_pgrmz", "not the fix's", gga() + sentence("PGRMZ,600,f,3"), {}),
        ("zero_separation", "by up to 14.0 m", 5 * gga() + gga(heights="150,M,0.0,M"), {}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)  # fmt: skip
def test_each_warning_alone(code, words, data, options):
    found = warnings(data, **options)
    assert list(found) == [code]
    assert words in found[code]


@pytest.mark.parametrize(
    ("data", "options", "sign"),
    [
        (RMC, {}, "own DTM sentences, for S42"),
        (RMC, {"target": "gsk2011"}, "own DTM sentences, for 999"),
        (gga(), {"dtm": "off"}, "separations are those of SK-42"),
        (nav(), {}, "separations are those of SK-42"),
        (RMC, {"dtm": "off", "gauss_kruger": GaussKruger()}, "PDLGK"),
    ],
    ids=range(5),
)
def test_a_log_that_was_converted_already(data, options, sign):
    converted = rewrite(data, **options).output
    found = warnings(converted)
    assert list(found) == ["already_converted"]
    assert sign in found["already_converted"]
    assert warnings(converted, source=options.get("target", "sk42"), target="wgs84") == {}


@pytest.mark.parametrize(
    "dated",
    [
        RMC,
        gga() + sentence("GPZDA,120000,21,12,2026,,"),
        nav(year=2026, month=12, day=21, validDate=1, validTime=1),
    ],
    ids=["RMC", "ZDA", "UBX"],
)
def test_the_logs_date_is_held_against_the_epoch(dated):
    def codes(epoch):
        chosen = Settings(resolve(target="gsk2011", plate="eurasia", epoch=epoch).route)
        return [caveat.code for caveat in convert_log([dated], len, chosen, egm2008()).caveats]

    assert (codes(2026.9), codes(2020.0)) == ([], ["epoch_mismatch"])


def test_a_coarse_tile_is_judged_on_the_track():
    grid = egm2008()
    world, lat_deg, lon_deg = world_tile(grid), 43.35, 42.44  # Elbrus
    data = gga("4321.0,N,04226.4,E")
    error_m = abs(world.undulation_m(lat_deg, lon_deg) - grid.undulation_m(lat_deg, lon_deg))
    assert f"up to {error_m:.2f} m" in warnings(data, geoid=world)["coarse_tile"]
    assert warnings(data, geoid=FirstMatch([tile_near(grid, lat_deg, lon_deg), world])) == {}
    assert warnings(sentence("GPGLL,4321.0,N,04226.4,E"), geoid=world) == {}


@pytest.mark.parametrize(("error_m", "codes"), [(0.099, []), (0.101, ["coarse_tile"])])
def test_coarse_begins_at_a_decimetre(error_m, codes):
    class Off(Slope):
        def undulation_m(self, lat_deg, lon_deg):
            return super().undulation_m(lat_deg, lon_deg) + error_m

    assert list(warnings(gga(), geoid=Off(), grid=Slope())) == codes


def test_the_shared_logs_raise_only_what_is_in_them():
    found = {}
    for log in shared_path("receiver-logs").rglob("*.log"):
        codes = warnings(log.read_bytes(), geoid=egm2008()).keys() - {"outside_area"}
        found |= {log.stem: codes} if codes else {}
    assert found == {
        "ac12_binary": {"position_leak"},  # XYZ in PASHR,PBN
        "ais-nmea": {"other_positions"},
        "garmin38": {"dtm_conflict"},  # NAD83
        "magellan315": {"empty_separation"},
        "quectel-l76k-dual": {"position_leak"},  # CASIC frames
        "saab-r4": {"position_leak", "other_positions"},  # AIS
        "ublox-neo-m8t": {"xyz_only"},
        "ublox-zed-f9r": {"base_position"},
        "unicore-um621": {"empty_separation"},
    }


def test_fixes_and_sentences_are_counted_apart():
    summary = audit(RMC + gga() + gga(time="120001") + sentence("PACME,55.7500,37.6200"))
    counts, warning = summary.lines()
    assert counts == "Fixes: 2; sentences rewritten: 3; DTM sentences added: 2"
    assert re.fullmatch(r"warning: .*PACME.* \[position_leak\]", warning)


def test_a_log_without_a_position_is_refused():
    with pytest.raises(InputError, match=r"^a\.log: no fix was found"):
        convert_log([GSV], len, settings(), Slope(), name="a.log")


def test_a_track_is_told_only_of_its_fixes():
    def summary(data):
        watcher = Audit(settings(), track=True)
        list(read_track([data], settings(), Slope(), watcher))
        return watcher.summary()

    assert summary(case("llq.nmea")).caveats == ()
    assert "never had a fix" in summary(sentence(f"GPRMC,1,V,{MOSCOW}")).no_fix


def test_a_boards_counters_give_codes():
    counters = {"rewritten": 1, "broken": 5, "left_alone": 1, "tile_read_error": 1}
    codes = [caveat.code for caveat in counter_caveats(counters, settings())]
    assert codes == ["mostly_damaged", "damaged_fixes", "left_alone", "tile_read_error"]


@pytest.mark.parametrize("chunk", [(FIX + GSV) * 1000, nav() * 1000], ids=["text", "one UBX epoch"])
def test_memory_is_flat(chunk):
    def peak_bytes(count):
        tracemalloc.start()
        audit([chunk] * count)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    assert peak_bytes(48) < 1.2 * peak_bytes(22)


def test_every_code_is_documented():
    page = (ROOT / "docs" / "warnings.md").read_text(encoding="utf-8")
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "host").rglob("*.py"))
    codes = set(re.findall(r'Caveat\(\s*"(\w+)"', source))
    assert len(codes) > 10
    boards = (ROOT / "docs" / "boards.md").read_text(encoding="utf-8")
    missing = [c for c in codes if f"`{c}`" not in (boards if c.startswith("live_") else page)]
    assert missing == []
