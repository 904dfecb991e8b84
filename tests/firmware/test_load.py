"""What `load` and `feed` do with what they cannot use, and the stored configuration format."""

import json
from pathlib import Path

import pytest

import datumcore
from datumlink.compiler.build import build_files, write_files
from datumlink.compiler.config import parse_config
from datumlink.errors import InputError
from hil.benchmarks.accuracy import read_ggas
from tests.firmware.cores import bridge_for, loaded, settings, stream, tile
from tests.support import sentence

MOSCOW = sentence("GPGGA,120000,5545.00000000,N,03737.20000000,E,1,9,1,135.0000,M,15.0000,M,,")


@pytest.fixture
def files():
    return build_files(settings(), [tile(55, 37, 56, 38)])


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda data: data[:-1], "is truncated"),
        (lambda data: data[:20], "is truncated"),
        (lambda data: data[:-9] + bytes([data[-9] ^ 1]) + data[-8:], "is corrupt"),
        (lambda data: data[:4] + b"\2" + data[5:], "has a newer format version"),
        (lambda data: b"$GPGGA" * 20, "is not a tile"),
        (None, "cannot be read"),
    ],
)
def test_a_damaged_tile_is_named_and_positions_still_shift(files, damage, reason):
    [name] = (name for name in files if name.endswith(".dlt"))
    data = files.pop(name)
    with loaded(files | ({name: damage(data)} if damage else {})) as bridge:
        assert bridge.tile_errors == [f"{name} {reason}"]
        output, counters = stream(bridge, MOSCOW)
    assert counters["outside_tile"] == 1
    _, lon_deg, altitude_m, _ = read_ggas(output)[:, 0]
    assert lon_deg > 37.6218 and altitude_m == 135


@pytest.mark.parametrize(
    ("change", "board_says", "host_says"),
    [
        (lambda text: text[:100], "damaged", "damaged"),
        (lambda text: b"[]", "damaged", "damaged"),
        (lambda text: text.replace(b'"version":1', b'"version":2', 1), "newer", "upgrade"),
    ],
)
def test_a_configuration_that_cannot_be_used(files, change, board_says, host_says):
    text = change(files["datumlink.json"])
    with pytest.raises(ValueError, match=board_says), loaded(files | {"datumlink.json": text}):
        pass
    with pytest.raises(InputError, match=host_says):
        parse_config(text)


def test_too_few_terms_are_refused_before_viper_reads_them(files):
    config = json.loads(files["datumlink.json"])
    config["core"]["to_target"].pop()
    files["datumlink.json"] = json.dumps(config).encode()
    with pytest.raises(ValueError, match="damaged"), loaded(files):
        pass


def test_a_version_1_configuration_still_opens():
    """SK-42 to WGS 84 by EPSG:5044. Never regenerate this file."""
    stored = Path(__file__).with_name("config-v1.json").read_bytes()
    assert parse_config(stored).settings.route.name == "EPSG:5044"
    with loaded({"datumlink.json": stored}) as bridge:
        lat_deg, lon_deg, altitude_m, separation_m = read_ggas(stream(bridge, MOSCOW)[0])[:, 0]
    assert (lat_deg, lon_deg) == pytest.approx((55.750042613, 37.618125892), abs=2e-9)
    assert altitude_m + separation_m == pytest.approx(154.5422, abs=2e-4)


@pytest.mark.parametrize(
    ("src_size", "n", "dst_size"),
    [(300, 257, datumcore.OUT_SIZE), (10, 11, datumcore.OUT_SIZE), (10, -1, 9999), (10, 1, 100)],
)
def test_buffers_that_viper_would_overrun_are_refused(src_size, n, dst_size):
    with bridge_for(settings(), []) as bridge, pytest.raises(ValueError, match="IN_SIZE"):
        bridge.feed(bytearray(src_size), n, bytearray(dst_size))


def test_counters_wrap_within_a_small_int():
    with bridge_for(settings(), []) as bridge:
        bridge.counters[0] = 2**30 - 1
        bridge.feed(bytearray(MOSCOW), len(MOSCOW), bytearray(datumcore.OUT_SIZE))
        assert bridge.counters[0] == 0


def test_a_build_replaces_an_earlier_one_and_nothing_else(tmp_path, files):
    (tmp_path / "notes.txt").write_text("mine")
    write_files(build_files(settings(), [tile(0, 0, 1, 1)], geocentric=True), tmp_path)
    write_files(files, tmp_path)
    there = {
        path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*") if path.is_file()
    }
    assert there == {*files, "notes.txt"}


def test_a_build_does_not_overwrite_someones_main(tmp_path, files):
    (tmp_path / "main.py").write_text("print('mine')")
    with pytest.raises(InputError, match="would be lost"):
        write_files(files, tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["main.py"]


def test_a_rebuild_does_not_overwrite_someones_main(tmp_path, files):
    write_files(files, tmp_path)
    (tmp_path / "main.py").write_text("print('mine')")
    with pytest.raises(InputError, match="would be lost"):
        write_files(files, tmp_path)
    assert (tmp_path / "main.py").read_text() == "print('mine')"
