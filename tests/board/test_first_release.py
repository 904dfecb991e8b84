"""A board in the field: flashed by release 0.1.0 itself, and then met by today's commands."""

import json

import pytest

from datumlink import __version__
from datumlink.board.link import Link
from datumlink.sim import SimulatedBoard
from tests.board.flashing import contents
from tests.board.receivers import STREAMS, faults, nav_pvt
from tests.board.released import run_python
from tests.board.streams import fixes
from tests.support import run_cli

OPTIONS = "--to sk42 --zone 7 --decimals 6 --receiver-baud 38400 --consumer-baud 230400"


@pytest.fixture(scope="module")
def installation(first_release, arch, tmp_path_factory):
    tile = tmp_path_factory.mktemp("tile") / "area.dlt"
    release = (first_release, "-m", "datumlink")
    run_python(*release, "tile", "build", "--bbox", 54, 35, 57, 40, "-o", tile)
    with SimulatedBoard() as board:
        run_python(*release, "flash", board.port, "--tile", tile, *OPTIONS.split())
        return contents(board.root)


@pytest.fixture
def board(installation):
    with SimulatedBoard(installation) as started:
        yield started


def status_of(board):
    return json.loads(run_cli("status", board.port, "--json").stdout)


def only_keys_of(then, now):
    return {key: only_keys_of(then[key], now[key]) for key in then} if type(then) is dict else now


def test_status_only_adds_to_what_the_release_printed(board, first_release):
    then = json.loads(run_python(first_release, "-m", "datumlink", "status", board.port, "--json"))
    now = status_of(board)
    assert (now["firmware_version"], now["stream_rules"]) == ("0.1.0", 1)
    del then["free_heap_bytes"]
    assert only_keys_of(then, now) == then and now["settings"]["ubx"] == "keep"
    text = run_cli("status", board.port).stdout
    assert "6-degree zone 7" in text and "UBX keep" in text


@pytest.mark.parametrize(
    "name", ["NMEA", "silence", "noise", "empty positions", "the last position, void", "Iowa"]
)
def test_the_check(board, name):
    data, codes = STREAMS[name]
    assert faults(board, data) == codes


def test_the_check_finds_ubx_in_the_old_datum(board):
    assert faults(board, nav_pvt()) == ["live_unconverted"]


def test_verify(board, tmp_path):
    (tmp_path / "fixes.nmea").write_bytes(fixes(20))
    result = run_cli("verify", tmp_path / "fixes.nmea", "--board", board.port, "--to", "sk42")
    assert result.returncode == 0 and "datumcore 0.1.0" in result.stdout, result.stdout


def test_keep_brings_it_up_to_date(board, installation, arch, tmp_path):
    before = status_of(board)
    (board.root / "datumcore/retired.mpy").write_bytes(b"M")
    flashed = run_cli("flash", board.port, "--keep")
    assert flashed.returncode == 0, flashed.stdout + flashed.stderr
    assert f"0.1.0 -> {__version__}" in flashed.stdout and "keep -> convert" in flashed.stdout
    after = status_of(board)
    assert after["settings"] == before["settings"] | {"ubx": "convert"}
    assert (after["tiles"], after["wiring"]) == (before["tiles"], before["wiring"])
    with Link(board.port) as link, link.bench() as bench:
        assert bench.feed(nav_pvt()) + bench.flush() not in (nav_pvt(), b"")
    (name,) = (name for name in installation if name.endswith(".dlt"))
    (tmp_path / name).write_bytes(installation[name])
    options = ("--arch", arch, "--tile", tmp_path / name, *OPTIONS.split())
    assert run_cli("build", "-o", tmp_path / "fresh", *options).returncode == 0
    assert contents(board.root).keys() == contents(tmp_path / "fresh").keys()
