"""Live runs, with a pseudo-terminal for the receiver."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import pytest

from datumlink.errors import BoardError
from datumlink.verify import _receiver
from tests.support import run_cli
from tests.verify.streams import SHORT

tty = pytest.importorskip("tty", reason="there are no pseudo-terminals here")

FIRST = SHORT[: SHORT.index(b"$GNRMC,093020")]
SECOND = SHORT[len(FIRST) :]


@contextmanager
def plugged_in(name):
    """A receiver under a name that stays the same when it is plugged in again."""
    master, slave = os.openpty()
    tty.setraw(slave)
    name.symlink_to(os.ttyname(slave))
    try:
        yield master
    finally:
        name.unlink()
        os.close(slave)
        os.close(master)


@contextmanager
def live_run(folder, *options):
    command = [sys.executable, "-m", "datumlink", "verify", "--receiver", folder / "gnss", *options]
    pipe = subprocess.PIPE
    with subprocess.Popen(
        command, cwd=folder, stdout=pipe, stderr=pipe, text=True, start_new_session=True
    ) as process:
        try:
            assert "recording to" in process.stderr.readline()
            yield process
        finally:
            process.terminate()


def send(master, data, record):
    size = record.stat().st_size + len(data)
    while data:
        data = data[os.write(master, data) :]
    deadline = time.monotonic() + 60
    while record.stat().st_size < size:
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_run_survives_unplugging_and_ctrl_c_writes_the_reports(tmp_path):
    with ExitStack() as stack:
        with plugged_in(tmp_path / "gnss") as master:
            options = "--json", "live.json", "--report", "live.html", "--out", "live.out"
            process = stack.enter_context(live_run(tmp_path, *options))
            [record] = tmp_path.glob("datumlink-*.nmea")
            send(master, FIRST, record)
        assert "lost the receiver" in process.stderr.readline()
        with plugged_in(tmp_path / "gnss") as master:
            assert "is back" in process.stderr.readline()
            send(master, SECOND, record)
            os.killpg(process.pid, signal.SIGINT)  # as a terminal sends it
            stdout, stderr = process.communicate(timeout=120)
    assert (process.returncode, stderr) == (0, "")
    assert "PASS: 40 fixes in 80 sentences" in stdout
    document = json.loads((tmp_path / "live.json").read_text())
    assert document["input"]["receiver_outages"] == 1
    assert [tile["lossless"] for tile in document["tiles"]] == [True, False]
    assert "receiver lost 1 time" in (tmp_path / "live.html").read_text()
    assert record.read_bytes() == SHORT
    assert run_cli("verify", record, "--out", "-").raw == (tmp_path / "live.out").read_bytes()


def test_duration_ends_a_run_that_never_gets_a_fix(tmp_path):
    with plugged_in(tmp_path / "gnss") as master:
        with live_run(tmp_path, "--duration", "1", "--record", "raw") as process:
            os.write(master, b"\xfe\x80" * 50)
            _, stderr = process.communicate(timeout=120)
        assert process.returncode == 2
    assert "nothing was compared" in stderr and "--baud" in stderr


def test_a_silent_receiver_is_a_link_failure_and_leaves_no_recording(tmp_path, monkeypatch):
    monkeypatch.setattr(_receiver, "_FIRST_BYTE_S", 0.1)
    port, record = tmp_path / "gnss", tmp_path / "raw"
    with (
        plugged_in(port),
        pytest.raises(BoardError, match="sends nothing"),
        _receiver.Receiver(str(port), 9600, record, None, print) as receiver,
    ):
        list(receiver)
    assert not record.exists()
