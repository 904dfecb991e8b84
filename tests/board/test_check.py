"""`status --check`: a receiver is played into a simulated board, and the cause must be named."""

import json
import random
import struct
import threading
from contextlib import contextmanager
from dataclasses import replace

import pytest

from datumlink.board.build import build_files
from datumlink.board.link import Link
from datumlink.board.ports import open_port
from datumlink.link.diagnosis import check_stream, diagnose
from datumlink.sim import SimulatedBoard
from tests.board.streams import fixes
from tests.support import assert_refused, run_cli, sentence


def ubx(message, payload):
    body = bytes.fromhex(message) + struct.pack("<H", len(payload)) + payload
    first = sum(body)
    second = sum(byte * (len(body) - index) for index, byte in enumerate(body))
    return b"\xb5\x62" + body + bytes([first & 255, second & 255])


def nav_pvt(fix_ok=True):
    position = struct.pack("<4i", 376_200_000, 557_500_000, 164_000, 150_000)
    return ubx("0107", (bytes(20) + bytes([3, fix_ok, 0, 12]) + position).ljust(92, b"\0"))


def gga(place="5545.000,N,03737.000,E", quality=1, heights="150.0,M,14.0,M"):
    return sentence(f"GPGGA,120000,{place},{quality},12,0.8,{heights},,")


NAV_POSLLH = ubx("0102", struct.pack("<7i", 0, 376_200_000, 557_500_000, 164_000, 150_000, 0, 0))
NOISE = random.Random(8).randbytes(200)


@contextmanager
def playing(board, data, period_s=0.1):
    """A receiver that sends `data` again and again, and a consumer that reads."""
    done = threading.Event()
    with open_port(board.uart_ports[0]) as receiver, open_port(board.uart_ports[1]) as consumer:

        def play():
            while not done.is_set():
                receiver.write(data)
                consumer.read(consumer.in_waiting)
                done.wait(period_s)

        thread = threading.Thread(target=play)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()


def faults(board, data, duration_s=1):
    with playing(board, data), Link(board.port) as link:
        return [fault.code for fault in check_stream(link, duration_s).faults]


@pytest.fixture
def board(files):
    with SimulatedBoard(files) as started:
        yield started


STREAMS = {
    "NMEA": (gga(), []),
    "UBX alone": (nav_pvt(), []),
    "a second antenna without a fix": (gga() + sentence("GPGGAH,120000,,,,,0,00,,,,,,,"), []),
    "silence": (b"", ["live_no_receiver"]),
    "noise": (NOISE, ["live_wrong_baud"]),
    "satellites in UBX": (ubx("0135", bytes(8)), ["live_no_position"]),
    "empty positions": (gga(",,,", 0, ",,,"), ["live_no_fix"]),
    "the last position, void": (gga(quality=0), ["live_no_fix"]),
    "void UBX beside a frame without a flag": (nav_pvt(False) + NAV_POSLLH, ["live_no_fix"]),
    "wrong checksums": (gga().replace(b"150", b"151"), ["live_damaged"]),
    "impossible heights": (gga(heights="-5000.0,M,14.0,M"), ["live_unconverted"]),
    "Iowa": (gga("4200.000,N,09300.000,W"), ["live_outside_tile"]),
}


@pytest.mark.parametrize("name", STREAMS)
def test_each_cause(board, name):
    data, codes = STREAMS[name]
    assert faults(board, data) == codes


def test_the_command(board):
    with playing(board, gga()):
        good = run_cli("status", board.port, "--check", "--duration", 1)
    assert good.returncode == 0 and good.stdout.splitlines()[-1].startswith("OK"), good.stderr
    # The totals now look healthy, but the receiver has stopped.
    silent = run_cli("status", board.port, "--check", "--duration", 1, "--json")
    assert_refused(silent, "no receiver", "TX", status=3)
    document = json.loads(silent.stdout)
    assert document["counters"]["rewritten"] and not document["check"]["passed"]
    assert document["check"]["faults"][0]["code"] == "live_no_receiver"


@pytest.mark.parametrize("options", ["--duration 3", "--check --duration 0"])
def test_bad_durations(options):
    assert_refused(run_cli("status", "absent", *options.split()), "--duration")


def test_a_consumer_that_is_too_slow(settings, tile, arch):
    files = build_files(settings, [tile], arch, {"consumer": {"baud": 1200}})
    with SimulatedBoard(files) as board:
        assert faults(board, fixes(10), duration_s=3) == ["live_output_dropped"]


def test_the_check_itself_is_the_usb_consumer(settings, tile, arch):
    with SimulatedBoard(build_files(settings, [tile], arch, {"output": "usb"})) as board:
        assert faults(board, fixes(5), duration_s=3) == []


def test_ubx_that_is_kept(settings, tile, arch):
    with SimulatedBoard(build_files(replace(settings, ubx="keep"), [tile], arch)) as board:
        assert faults(board, nav_pvt()) == ["live_unconverted"]


def test_what_only_counters_can_stage(board):
    with Link(board.port) as link:
        blank = link.status()

    def status(count, **more):
        traffic = blank.traffic | {"received_bytes": count, "sent_bytes": count}
        counters = blank.counters | {"rewritten": count}
        return replace(blank, **{"traffic": traffic, "counters": counters} | more)

    def messages(before, after):
        return " ".join(fault.message for fault in diagnose(before, after, 3).faults)

    wrapped = diagnose(status(2**30 - 5), status(5), 3)
    assert wrapped.passed and wrapped.positions == 10
    assert "restarted" in messages(status(1000), status(5))
    assert "restarted" in messages(status(5, uptime_s=9), status(50, uptime_s=2))
    assert "OSError(5)" in messages(status(0), status(9, errors=1, last_error="OSError(5)"))
    assert "input lost" in messages(status(0), status(9, flow={"overruns": 1}))
    assert not messages(status(0, flow={"waiting": 80}), status(9, flow={"waiting": 0}))
