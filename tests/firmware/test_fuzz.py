"""Damaged sentences and tiles: no crash, no access out of bounds, no difference from the reference.

DATUMLINK_FUZZ_SEEDS sets how many seeded streams and tiles are tried.
"""

import os
import random

import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st

import datumcore
from datumlink.compiler.build import build_files
from datumlink.geoid import FirstMatch
from datumlink.reference.gauss_kruger import GaussKruger
from datumlink.verify import compare_streams
from hil.benchmarks import tracks
from hil.benchmarks.runtimes import FASTEST, Build
from tests.firmware.cores import bridge_for, checked_core, loaded, settings, stream, tile
from tests.firmware.samples import BODIES, damaged_stream
from tests.geoid.grids import with_right_checksum
from tests.support import sentence

SEEDS = int(os.environ.get("DATUMLINK_FUZZ_SEEDS", "300"))
GOOD = sentence(BODIES[0])


@pytest.mark.parametrize(
    "chosen",
    [
        settings(),
        settings("sk42", "pz90.11", decimals=8, dtm="each", empty_separation="msl"),
        settings(
            target="gsk2011", empty_separation="ellipsoidal", gauss_kruger=GaussKruger(zone=7)
        ),
        settings(target="wgs84", decimals=2, ubx="keep", pgrmz="keep"),
        settings(strict=True, allow=("WPL", "!AIVDM", "UBX-0D"), gauss_kruger=GaussKruger()),
        settings(antenna_height_m=2.0475, zero_separation="empty", decimals=7),
    ],
    ids=["defaults", "msl", "gauss-kruger", "same-datum", "strict", "antenna"],
)
def test_the_core_and_the_reference_agree_on_damaged_streams(chosen):
    tiles = [tile(55, 37, 56, 38), tile(-40, -20, 0, 0)]
    with bridge_for(chosen, tiles, checked_core()) as bridge:
        for seed in range(SEEDS):
            data = damaged_stream(seed)
            output, counters = stream(bridge, data)
            assert stream(bridge, data, 1 + seed % 40) == (output, counters), seed
            result = compare_streams(data, output, chosen, FirstMatch(tiles))
            assert not result.mismatches, seed
            assert counters == {name: n for name, n in result.counters.items() if n}, seed


@pytest.fixture(scope="module")
def bridge():
    with bridge_for(settings(), [tile(55, 37, 56, 38)], checked_core()) as bridge:
        yield bridge


fragments = st.sampled_from(
    [b"$GPGGA,", b"$PGRMZ,", b"\xb5b", b"\xd3\0", b"*00", b",", b"\r", b"\n"]
)


@hypothesis_settings(deadline=None, derandomize=True)
@given(st.lists(st.binary(max_size=12) | fragments, max_size=40).map(b"".join), st.integers(1, 256))
def test_noise_passes_and_never_hides_the_next_sentence(bridge, noise, chunk_size):
    output, counters = stream(bridge, noise + GOOD, chunk_size)
    assert compare_streams(noise + GOOD, output, settings(), tile(55, 37, 56, 38)).passed
    assert counters["rewritten"] == 1


def test_the_most_that_one_call_can_put_out_fits():
    """The longest false frame, filled with the sentences that grow most, then a block of them."""
    shortest, heights = b"$GPGLL,000,S,001,W\r", b"$GPGNS,,001,S,001,W,A,,,0,0,,\r"
    held = b"\xb5b\0\0\xf8\x08".ljust(2303 - 8 * len(heights), b"x") + 8 * heights
    zones = GaussKruger(central_meridian_deg=0, false_easting_m=-1e8, false_northing_m=-1e8)
    with bridge_for(settings(decimals=8, dtm="each", gauss_kruger=zones), []) as bridge:
        dst = bytearray(datumcore.OUT_SIZE)
        for byte in held:
            assert bridge.feed(bytearray([byte]), 1, dst) == 0
        src = bytearray(shortest * 14)[: datumcore.IN_SIZE]
        assert dst[: bridge.feed(src, len(src), dst)].count(b"$PDLGK") == 8 + 13


def mutated_tile(data, seed):
    seeded, damaged = random.Random(seed), bytearray(data)
    for _ in range(seeded.choice([1, 3, 40])):
        at = seeded.randrange(6, 48) if seeded.random() < 0.1 else seeded.randrange(48, len(data))
        damaged[at] = seeded.choice([0, 0x7F, 0x80, 0xFF, 0xF6, seeded.randrange(256)])
    return with_right_checksum(damaged)


def test_damaged_tiles_with_a_right_checksum(tmp_path):
    whole = tile(42, 42, 45, 45)
    files = build_files(settings(), [whole])
    [name] = (name for name in files if name.endswith(".dlt"))
    given = b"".join(tracks.ggas(tuple(axis[::250] for axis in tracks.drive(6000))))
    builds = [Build.make(tmp_path / r, r, settings(), [whole]) for r in (FASTEST, "32-bit")]
    outcomes = set()
    for seed in range(SEEDS):
        damaged = {name: mutated_tile(whole.data, seed)}
        with loaded(files | damaged, checked_core()) as bridge:
            output, counters = stream(bridge, given)
            outcomes.add((bool(bridge.tile_errors), "outside_tile" in counters))
        assert counters["rewritten"] == 24
        for build in builds if seed % 40 == 0 else ():
            (build.folder / name).write_bytes(damaged[name])
            assert build.stream(given)[0][0] == output
    assert outcomes == {(False, False), (False, True), (True, True)}
