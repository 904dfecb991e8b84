"""Releases of MicroPython, and a desktop, that need care. None is at hand, so each is modelled."""

import sys
import time
from types import SimpleNamespace
from unittest.mock import patch

import pytest
import serial

from datumlink.board.build import build_files
from datumlink.board.config import CONFIG_NAME, BoardConfig
from datumlink.board.flash import flash_board
from datumlink.board.link import Link
from datumlink.errors import BoardError
from datumlink.installer.runtime import Runtime
from datumlink.link import _quirks, ports, repl
from datumlink.sim import SimulatedBoard
from tests.board.flashing import contents

S2 = "Generic ESP32S2 module with ESP32S2"
RESETS = 0x4000C000  # RP2040 datasheet, 2.14: bits 22 and 23 hold UART 0 and 1 in reset


def pretend(monkeypatch, platform, version, machine=""):
    read = Runtime.read
    monkeypatch.setattr(Runtime, "read", lambda r: Runtime(platform, version, machine, read(r).mpy))


def test_1_19_is_refused_and_the_board_runs_on(files, settings, tile, monkeypatch):
    pretend(monkeypatch, "rp2", (1, 19, 1))
    with SimulatedBoard(files) as board:
        with pytest.raises(BoardError, match=r"MicroPython 1\.19\.1 .* install a current"):
            flash_board(board.port, settings, [tile], bytecode=True)
        with Link(board.port) as link:
            assert not link.restarted and link.status().emitter == "viper"


def test_an_old_s2_gets_bytecode(arch, settings, tile, monkeypatch):
    pretend(monkeypatch, "esp32", (1, 24, 0), S2)
    notes = []
    with SimulatedBoard() as board:
        flashed = flash_board(board.port, settings, [tile], note=notes.append)
    assert flashed.status.emitter == "bytecode" and "upgrade" in notes[0]


@pytest.mark.parametrize(
    ("platform", "version", "machine", "chip", "crashes"),
    [
        ("esp32", (1, 24, 0), S2, "ESP32-S2", True),
        ("esp32", (1, 23, 0), "LOLIN_S2_MINI with ESP32-S2FN4R2", "ESP32-S2", True),
        ("esp32", (1, 24, 1), S2, "ESP32-S2", False),
        ("esp32", (1, 23, 0), "Generic ESP32S3 module with ESP32S3", "ESP32-S3", False),
        ("esp32", (1, 23, 0), "Generic ESP32 module with SPIRAM with ESP32", "ESP32", False),
        ("esp32", (1, 23, 0), "TinyPICO with ESP32-PICO-D4", "ESP32", False),
        ("rp2", (1, 23, 0), "Raspberry Pi Pico with RP2040", None, False),
    ],
)
def test_chips(platform, version, machine, chip, crashes):
    runtime = Runtime(platform, version, machine, 0)
    assert (runtime.esp32_chip, runtime.viper_may_crash) == (chip, crashes)


@pytest.mark.parametrize(
    ("platform", "version", "in_reset", "closed"),
    [
        ("rp2", (1, 23, 0, ""), 0, [0, 1]),
        ("rp2", (1, 20, 0), 1 << 23, [0]),
        ("rp2", (1, 23, 0, ""), 3 << 22, []),
        ("rp2", (1, 24, 0, ""), 0, []),
        ("esp32", (1, 23, 0, ""), 0, []),
    ],
)
def test_which_uarts_are_closed(platform, version, in_reset, closed):
    found = []
    modules = {
        "sys": SimpleNamespace(platform=platform, implementation=SimpleNamespace(version=version)),
        "machine": SimpleNamespace(
            mem32={RESETS: in_reset},
            UART=lambda number: SimpleNamespace(deinit=lambda: found.append(number)),
        ),
    }
    with patch.dict(sys.modules, modules):
        exec(_quirks.BEFORE_SOFT_RESET, {})
    assert found == closed


def test_uarts_are_closed_before_each_soft_reset(files, monkeypatch):
    mark = "with open('closed', 'a') as _f: _f.write('x')"
    monkeypatch.setattr(_quirks, "BEFORE_SOFT_RESET", mark)
    with SimulatedBoard(files) as board, ports.open_port(board.port) as opened:
        prompt = repl.Repl(opened, board.port)
        prompt.soft_reset()
        prompt.leave(run_main=True)
        assert (board.root / "closed").read_text() == "xx"


@pytest.mark.parametrize(
    ("like", "wiring", "fed"),
    [("stm32", {"watchdog": True}, True), ("stm32", {}, False), ("rp2", {"watchdog": True}, False)],
)
def test_only_an_stm32s_watchdog_is_fed_after_a_soft_reset(settings, arch, like, wiring, fed):
    config = {CONFIG_NAME: BoardConfig(settings, (), wiring).to_bytes()}
    with (
        patch.object(_quirks, "FEED_WATCHDOG", "open('fed', 'w').close()"),
        SimulatedBoard(config, like=like) as board,
        ports.open_port(board.port) as opened,
    ):
        repl.Repl(opened, board.port).soft_reset()
        assert (board.root / "fed").exists() == fed


def test_flashing_a_board_whose_watchdog_runs(settings, tile, arch):
    def dawdle(text):
        if text.startswith("copying"):
            time.sleep(5)  # longer than the watchdog waits

    with SimulatedBoard(build_files(settings, [tile], arch, {"watchdog": True})) as board:
        with Link(board.port) as link:
            assert link.status().watchdog
        flashed = flash_board(board.port, settings, [tile], note=dawdle)
    assert flashed.check.passed and not flashed.status.watchdog


def test_a_port_without_a_watchdog(arch, settings, tile):
    boot = {"boot.py": b"import machine\ndel machine.WDT\n"}
    with SimulatedBoard(boot) as board:
        with pytest.raises(BoardError, match="has no watchdog"):
            flash_board(board.port, settings, [tile], {"watchdog": True})
        assert contents(board.root) == boot


def test_an_open_port_is_never_set_up_again(files, settings, tile, monkeypatch):
    """On Windows that can lose bytes."""
    set_up = serial.Serial._reconfigure_port
    again = []

    def watched(port, *args, **options):
        again.append(port.is_open)
        set_up(port, *args, **options)

    monkeypatch.setattr(serial.Serial, "_reconfigure_port", watched)
    with SimulatedBoard(files) as board:
        assert flash_board(board.port, settings, [tile]).check.passed
    assert again and not any(again)


@pytest.mark.parametrize("name", ["COM3", "com3", "c3", r"\\.\com3"])
def test_a_cp210x_on_windows_is_opened_without_a_reset(name, monkeypatch):
    listed = [SimpleNamespace(device="COM3", vid=0x10C4, serial_number="A1")]
    lines = []
    port = SimpleNamespace(dtr=True, rts=True, open=lambda: lines.append((port.dtr, port.rts)))
    monkeypatch.setattr(ports.list_ports, "comports", lambda: listed)
    monkeypatch.setattr(ports.serial, "serial_for_url", lambda *_, **__: port)
    monkeypatch.setattr(ports, "os", SimpleNamespace(name="nt"))
    ports.open_port(name)
    assert lines == [(False, False)] and port.dtr and port.rts
    assert ports.lasting_name(*ports._devices(name)) == "id:A1"
