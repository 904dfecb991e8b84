"""Link and `datumlink status`, against a simulated board."""

import json
import re
import time

import pytest

from datumlink.board.build import build_files
from datumlink.board.link import Link
from datumlink.board.ports import open_port
from datumlink.errors import BoardError
from datumlink.link import client as link_module
from datumlink.link import protocol
from datumlink.sim import SimulatedBoard
from tests.board.flashing import contents
from tests.board.streams import expected, fixes, without_dtm
from tests.support import assert_refused, run_cli


def read_until(opened, ending):
    opened.timeout = 30
    data = opened.read_until(ending)
    assert data.endswith(ending), data[-200:]
    return data


@pytest.fixture
def board(files):
    with SimulatedBoard(files) as started:
        yield started


def test_status_and_bench_beside_the_field_stream(board, settings, tile):
    receiver, consumer = map(open_port, (board.uart_ports[0], board.uart_ports[1]))
    with receiver, consumer, Link(board.port) as link:
        before = link.status()
        with link.bench() as bench:
            output = bench.feed(fixes(300) + b"$GPGGA,1")
            receiver.write(fixes(2) + b"end")
            field = read_until(consumer, b"end")
            output += bench.flush()
            assert bench.counters()["rewritten"] == 300
        with link.bench() as bench:
            assert bench.feed(b"") == b"" and not any(bench.counters().values())
        after = link.status()
    assert without_dtm(output) == expected(fixes(300) + b"$GPGGA,1", settings, tile)
    assert without_dtm(field) == expected(fixes(2) + b"end", settings, tile)
    assert (before.config.settings, before.emitter, before.simulated) == (settings, "viper", True)
    assert (before.counters["rewritten"], after.counters["rewritten"]) == (0, 2)
    assert after.traffic["sent_bytes"] == len(field)


def test_usb_output(settings, tile, arch):
    files = build_files(settings, [tile], arch, {"output": "usb"})
    with SimulatedBoard(files) as board, open_port(board.uart_ports[0]) as receiver:
        with Link(board.port) as link, link.bench() as bench:
            receiver.write(protocol.REPL_KEY + b"AAAAAAAA+\0\0\0\0\x04>" + fixes(20))
            output = b"".join(bench.feed(line) for line in fixes(100).splitlines(keepends=True))
            assert without_dtm(output) == expected(fixes(100), settings, tile)
        with open_port(board.port) as console:
            corrections = bytes(range(256)) + b"#datumlink:rep"
            console.write(corrections)
            assert read_until(receiver, b":rep") == corrections
            receiver.write(fixes(1) + b"end")
            assert read_until(console, b"end").endswith(expected(fixes(1) + b"end", settings, tile))


def test_the_way_to_the_repl_and_back(board):
    Link(board.port).close()
    with open_port(board.port) as console:
        console.write(b"\x03\x03#datumlink:repl")
        read_until(console, b">>> ")
        console.write(b"import time; print(6 * 7); time.sleep(100)\r")
        read_until(console, b"42\r\n")
        console.write(b"\x03")
        read_until(console, b"KeyboardInterrupt")
    with Link(board.port) as link:
        assert link.restarted and link.status().emitter == "viper"


def test_a_reset_in_mid_session(board):
    with Link(board.port) as link, link.bench() as bench:
        board.reset()
        with pytest.raises(BoardError, match=r"reset|unplugged"):
            bench.feed(fixes(1))


def test_an_unplugged_board(board):
    with Link(board.port) as link, link.bench() as bench:
        board.unplug()
        with pytest.raises(BoardError, match="unplugged"):
            bench.feed(fixes(1))


@pytest.mark.parametrize("way", ["read", "write"])
def test_a_flipped_bit_on_the_link(board, monkeypatch, way):
    with Link(board.port) as link, link.bench() as bench:
        real = getattr(link._serial, way)
        flipping = {
            "read": lambda size: real(size).replace(b"$", b"%"),
            "write": lambda data: real(data.replace(b"$", b"%")),
        }
        monkeypatch.setattr(link._serial, way, flipping[way])
        with pytest.raises(BoardError, match="damaged"):
            bench.feed(fixes(1))


def test_a_host_that_died_in_mid_request(board):
    with Link(board.port) as link:
        link._serial.write(protocol.encode_request(b"12345678", protocol.FEED, bytes(224))[:40])
    with Link(board.port) as link:
        assert not link.restarted


def test_a_board_without_the_firmware_is_left_clean(arch):
    with SimulatedBoard() as board:
        assert_refused(run_cli("status", board.port), "without the datumlink", "flash", status=3)
        with open_port(board.port) as console:
            console.write(b"6 * 7\r")
            assert b"#" not in read_until(console, b"42\r\n")


def test_another_program_is_not_interrupted(arch, monkeypatch):
    monkeypatch.setattr(link_module, "_KNOCK_S", 0.1)
    program = b"import time\nwhile True:\n print('tick')\n time.sleep_ms(20)\n"
    with SimulatedBoard({"main.py": program}) as board:
        with open_port(board.port) as console:
            read_until(console, b"tick")
        with pytest.raises(BoardError, match="not a datumlink bridge"):
            Link(board.port)
        time.sleep(0.1)
        with open_port(board.port) as console:
            read_until(console, b"tick")


def test_a_failed_start_is_quoted(files, settings, tile, arch):
    for broken, reason in (
        (files | {"datumlink.json": b"{"}, "datumlink.json is damaged"),
        (files | {"datumcore/relay.mpy": b"M\x05\0\0"}, "incompatible .mpy"),
        (build_files(settings, [tile], arch, {"receiver": {"uart": 9}}), "receiver.*9"),
    ):
        with SimulatedBoard(broken) as board, pytest.raises(BoardError, match=reason):
            Link(board.port)


def test_status_reports_a_damaged_tile_and_positions_still_move(files):
    name = next(name for name in files if name.endswith(".dlt"))
    with SimulatedBoard(files | {name: files[name][:-1]}) as board:
        text = run_cli("status", board.port)
        document = json.loads(run_cli("status", board.port, "--json").stdout)
        with Link(board.port) as link, link.bench() as bench:
            assert b"03737.112,E,1,12,0.8,150.0,M" in bench.feed(fixes(1))
    assert text.returncode == 0 and f"{name} (DAMAGED" in text.stdout and name in text.stderr
    assert "wgs84 -> sk42" in text.stdout and "free heap" in text.stdout
    assert all(counter in text.stdout for counter in document["counters"])
    assert (document["format"], document["version"]) == ("datumlink-status", 1)
    assert document["tile_errors"][0].startswith(name)


def test_status_shows_a_run_time_error(board):
    stored = board.root / "datumlink.json"
    with Link(board.port) as link:
        stored.rename(board.root / "hidden")
        with pytest.raises(BoardError, match=r"runs on, but met OSError"):
            link.status()  # which the board tries twice
        (board.root / "hidden").rename(stored)
    text = run_cli("status", board.port)
    assert re.search(r"errors: +2; the last was OSError", text.stdout) and "run-time" in text.stderr
    document = json.loads(run_cli("status", board.port, "--json").stdout)
    assert document["errors"] == 2 and "corrections_dropped" in document["flow"]


def test_status_shows_every_setting(arch, tmp_path):
    options = (
        "--to gsk2011 --plate eurasia --epoch 2026.9 --antenna-height 1.75 --geoid p1511 --strict "
        "--allow PSTI,032 --ubx keep --pgrmz keep --zero-separation empty --watchdog "
        "--central-meridian 38.5 --false-easting 250000 --false-northing -5000 --grid-scale 0.9999"
    )
    assert run_cli("build", "-o", tmp_path, *options.split()).returncode == 0
    with SimulatedBoard(contents(tmp_path)) as board:
        text = " ".join(run_cli("status", board.port).stdout.split())
        settings = json.loads(run_cli("status", board.port, "--json").stdout)["settings"]
    for words in (
        *("Eurasian", "2026.9", "1.75 m", "(p1511)", "strict on", "allow PSTI,032", "UBX keep"),
        *("PGRMZ keep", "zero separation empty", "watchdog: on"),
        *("meridian 38.5", "easting 250000 m", "northing -5000 m", "scale 0.9999"),
    ):
        assert words in text
    assert (settings["strict"], settings["antenna_height_m"]) == (True, 1.75)
    assert settings["route"]["motion"]["plate"] == "eurasia"
