"""The three things that can run the core, and the fixtures that users get."""

import os
import subprocess
import sys
import tempfile
from importlib.util import find_spec

import pytest

from datumlink.errors import BoardError
from datumlink.geoid import Box, build_tile, egm2008
from datumlink.link.client import Link
from datumlink.reference.routes import find_route
from datumlink.settings import Settings
from datumlink.sim import SimulatedBoard, running_board, simulated_arch
from datumlink.sim._runtime import find_micropython
from datumlink.verify import quick_check
from tests.sim.console import expect, raw_repl


@pytest.fixture
def on_path(monkeypatch, tmp_path):
    """Hides the packaged MicroPython, and gives the only place where another is looked for."""
    monkeypatch.setitem(sys.modules, "micropython_run", None)
    monkeypatch.setenv("PATH", str(tmp_path))
    find_micropython.cache_clear()
    yield tmp_path / "micropython"
    find_micropython.cache_clear()


def write_script(path, line):
    path.write_text(f"#!/bin/sh\n{line}\n")
    path.chmod(0o755)


def run_the_bridge():
    tile = build_tile(egm2008(), Box(55, 37, 56, 38))
    with running_board(Settings(find_route("wgs84", "sk42")), [tile]) as board:
        assert quick_check(board.port).passed
        with Link(board.port) as link:
            return board.runtime, link.status()


def test_the_packaged_micropython_runs_viper(datumlink_board):
    runtime, status = run_the_bridge()
    assert status.emitter == ("viper" if simulated_arch() else "bytecode")
    assert runtime.startswith("MicroPython 1.") and runtime.endswith(status.emitter)


@pytest.mark.skipif(
    not find_spec("micropython_unix"), reason="no packaged MicroPython to put there"
)
def test_a_micropython_on_path_serves(on_path):
    write_script(on_path, f'exec "{sys.executable}" -m micropython_unix "$@"')
    with SimulatedBoard() as board, raw_repl(board) as repl:
        assert find_micropython().command == (str(on_path),)
        repl.start("print('in')\nwhile 1: pass")
        expect(repl.serial, b"in\r\n")
        repl.serial.write(b"\x03")
        assert b"KeyboardInterrupt" in repl.follow(20)[1]


@pytest.mark.parametrize("lack", ["no MicroPython", "an old MicroPython", "no pty"])
def test_cpython_stands_in_and_says_so(on_path, monkeypatch, tmp_path, lack):
    if lack == "an old MicroPython":
        write_script(on_path, "echo ImportError; exit 1")
    if lack == "no pty":
        monkeypatch.undo()
        monkeypatch.delattr(os, "openpty", raising=False)
    temp = tempfile.mkdtemp(dir=tmp_path)
    monkeypatch.setenv("TMPDIR", temp)
    runtime, status = run_the_bridge()
    assert runtime.startswith("CPython") and status.implementation.startswith("cpython")
    assert status.simulated and simulated_arch() is None
    assert os.listdir(temp) == []
    with pytest.raises(BoardError, match="on PATH"):
        SimulatedBoard()


def imported_by(modules):
    program = f"import sys, {modules}; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", program], text=True).split())


def test_the_cpython_path_imports_nothing_that_windows_lacks():
    assert not imported_by("datumlink.sim._cpython") & {"termios", "tty", "pty", "resource"}


def test_the_plugin_is_cheap_to_import():
    added = imported_by("datumlink.pytest_plugin") - imported_by("pytest")
    assert added == {"datumlink", "datumlink.pytest_plugin"}


def test_users_get_the_fixture_without_any_set_up(tmp_path, datumlink_board):
    (tmp_path / "test_mine.py").write_text(
        "def test(datumlink_board):\n    assert not list(datumlink_board.root.iterdir())\n"
    )
    output = subprocess.check_output([sys.executable, "-m", "pytest"], cwd=tmp_path, text=True)
    assert "1 passed" in output
