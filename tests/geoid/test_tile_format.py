"""The bytes of a tile: the documented layout, old files, and damage."""

import struct
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from datumlink.errors import InputError
from datumlink.geoid import (
    Box,
    Grid,
    build_tile,
    cut_from,
    egm2008,
    expected_geoid,
    grid_of,
    p1511,
    parse_tile,
    read_tile,
)
from tests.geoid.grids import points_in, with_right_checksum

# Written by the first release. Never make it again: users' tiles must keep opening.
VERSION_1 = Path(__file__).with_name("version-1.dlt")
DATA = VERSION_1.read_bytes()


def test_a_version_1_tile_still_opens():
    tile = read_tile(VERSION_1)
    assert (tile.info.model, tile.info.box) == ("EGM2008", Box(55, 37, 56, 38))
    assert tile.undulation_m(55.75, 37.62) == pytest.approx(14.51348, abs=6e-6)
    assert grid_of(tile.info) is p1511() and cut_from(tile.info, egm2008())
    for grid in (p1511(), egm2008()):
        expected_m = expected_geoid(tile.info, grid).undulation_m(55.75, 37.62)
        assert expected_m == pytest.approx(14.51348, abs=6e-6)


def test_itus_grid_still_gives_that_tile_byte_for_byte():
    assert build_tile(p1511(), Box(55, 37, 56, 38)).data == DATA


def documented_node_m(data, row, col):
    """One node, read with nothing but the tables of docs/tiles.md."""
    *_, cell_cols, unit, directory, _ = struct.unpack_from("<4sHHIiiIIIIIII", data)
    entry = directory + 3 * (row // 8 * ((cell_cols + 11) // 8) + col // 8)
    at = int.from_bytes(data[entry : entry + 3], "little")
    width, has_gaps, size = data[at] & 31, data[at] & 32, data[at] >> 6
    fields, at = [], at + 1
    for length in (min(size + 1, 3), size, size, 8 * width):
        fields.append(int.from_bytes(data[at : at + length], "little", signed=True))
        at += length
    base, row_slope, col_slope, bits = fields
    i, j, ones = row % 8, col % 8, (1 << width) - 1
    offset = bits >> (8 * i + j) * width & ones
    count = base + ((row_slope * i + col_slope * j) >> 2) + offset
    return np.nan if has_gaps and offset == ones else count * unit / 10_000


@pytest.mark.parametrize("gap_share", [0, 0.03, 0.9])
@pytest.mark.parametrize("roughness_m", [0, 0.002, 1, 500])
def test_any_nodes_are_stored_as_documented(roughness_m, gap_share):
    random = np.random.default_rng(3)
    values = (random.uniform(-1, 1, (40, 40)) * roughness_m).round(3)
    gaps = random.random(values.shape) < gap_share
    gaps[4:9, 4:9] = False
    values[gaps] = values[17:25, 17:25] = np.nan  # one block has no data at all
    tile = build_tile(Grid("rough", values, 0, 0, 1, 1), Box(2, 2, 33, 35))
    stored_m = [[documented_node_m(tile.data, row, col) for col in range(37)] for row in range(35)]
    np.testing.assert_allclose(stored_m, values[1:36, 1:38], atol=1e-9, rtol=0)
    points = points_in(tile.info.box)
    expected_m = Grid("rough", values, 0, 0, 1, 1).undulation_m(*points)
    np.testing.assert_allclose(tile.undulation_m(*points), expected_m, atol=1e-9, rtol=0)


def test_every_truncation_is_refused_by_name():
    for length in range(1, len(DATA)):
        with pytest.raises(InputError, match=r"^my\.dlt is truncated"):
            parse_tile(DATA[:length], "my.dlt")


def test_every_flipped_bit_is_refused_by_name():
    for bit in range(8 * len(DATA)):
        damaged = bytearray(DATA)
        damaged[bit // 8] ^= 1 << bit % 8
        with pytest.raises(InputError, match=r"^my\.dlt is "):
            parse_tile(bytes(damaged), "my.dlt")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"$GPGGA," * 20, "not a geoid tile"),
        (DATA + b"\n", "corrupt: its length"),
        (DATA[:-9] + bytes(9), "corrupt: its checksum"),
        (with_right_checksum(DATA[:4] + b"\2" + DATA[5:]), r"newer version \(2\)"),
        (with_right_checksum(DATA[:20] + bytes(4) + DATA[24:]), "header is impossible"),
        (with_right_checksum(DATA.replace(b"EGM2008", rb"\u001bc")), "no usable model"),
    ],
    ids=range(7),
)
def test_the_cause_is_named(data, cause):
    with pytest.raises(InputError, match=cause):
        parse_tile(data, "my.dlt")


_DIRECTORY = struct.unpack_from("<I", DATA, 40)[0]
_PLACES = st.integers(12, 47) | st.integers(_DIRECTORY, len(DATA) - 1) | st.integers(0, _DIRECTORY)


@settings(max_examples=600, deadline=None, derandomize=True)
@given(st.dictionaries(_PLACES, st.integers(0, 255), min_size=1, max_size=4))
@pytest.mark.filterwarnings("error")
def test_damage_behind_a_right_checksum_gives_an_error_or_sane_values(changes):
    damaged = bytearray(DATA)
    for place, value in changes.items():
        damaged[place] = value
    try:
        tile = parse_tile(with_right_checksum(damaged), "my.dlt")
    except InputError as error:
        assert str(error).startswith("my.dlt is ")
    else:
        values_m = tile.undulation_m(*points_in(tile.info.box, 200))
        assert not (np.abs(values_m) > 800).any()  # 500 m, and the kernel's overshoot
        assert str(tile.info).isprintable()
