"""Ports that cannot be used each give one line that says why."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import pytest

from datumlink.errors import BoardError
from datumlink.link import ports
from tests.support import assert_refused, run_cli

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs pseudo-terminals")

# Imports first, since the unprivileged user may not be able to read the installation.
_UNPRIVILEGED = """
import os, sys, datumlink.cli.status, gettext, locale, shutil
if os.getuid() == 0:
    os.setuid(65534)
sys.exit(datumlink.cli.main(["status", sys.argv[1]]))
"""


@contextmanager
def silent_port():
    master, slave = os.openpty()
    try:
        yield os.ttyname(slave)
    finally:
        os.close(master)
        os.close(slave)


def test_a_silent_port():
    with ExitStack() as stack, ThreadPoolExecutor() as pool:
        names = [stack.enter_context(silent_port()) for _ in range(2)]
        results = list(pool.map(run_cli, ("status", "flash"), names))
    for name, result in zip(names, results, strict=True):
        assert_refused(result, "no answer", name, status=3)


def test_a_busy_port():
    with silent_port() as name, ports.open_port(name):
        assert_refused(run_cli("status", name), name, "busy", status=3)


def test_a_denied_port():
    with silent_port() as name:
        os.chmod(name, 0)
        command = [sys.executable, "-c", _UNPRIVILEGED, name]
        result = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert_refused(result, name, "denied", "dialout", status=3)


@pytest.mark.parametrize(
    ("name", "words"),
    [("absent", "there is no port"), ("file", "not a serial port"), (".", "not a serial port")],
)
def test_what_is_no_port(tmp_path, name, words):
    (tmp_path / "file").touch()
    with pytest.raises(BoardError, match=words):
        ports.open_port(str(tmp_path / name))


def test_urls():
    with ports.open_port("loop://") as opened:
        opened.write(b"x")
        assert opened.read(2) == b"x"
    with pytest.raises(BoardError, match="cannot open nonsense://"):
        ports.open_port("nonsense://")


def test_shortcuts(monkeypatch):
    assert [ports._devices(name) for name in ("a0", "u1", "c12", "port:a0")] == [
        ["/dev/ttyACM0"],
        ["/dev/ttyUSB1"],
        ["COM12"],
        ["a0"],
    ]
    with silent_port() as one, silent_port() as other:
        first, second = sorted((one, other))
        found = [
            SimpleNamespace(device="built-in", vid=None, serial_number=None),
            SimpleNamespace(device=first, vid=1, serial_number="A"),
            SimpleNamespace(device=second, vid=1, serial_number="B"),
        ]
        monkeypatch.setattr(ports.list_ports, "comports", lambda: found)
        with ports.open_port("auto") as taken, ports.open_port("auto") as next_free:
            assert (taken.port, next_free.port) == (first, second)
        with ports.open_port(ports.lasting_name(second)) as opened:
            assert opened.port == second
        with pytest.raises(BoardError, match="no USB serial port matches id:C"):
            ports.open_port("id:C")
