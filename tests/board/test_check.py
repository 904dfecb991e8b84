"""`status --check`: a receiver is played into a simulated board, and the cause must be named."""

import json
from dataclasses import replace

import pytest

from datumlink.board.build import build_files
from datumlink.board.link import Link
from datumlink.link.diagnosis import diagnose
from datumlink.sim import SimulatedBoard
from tests.board.receivers import STREAMS, faults, gga, nav_pvt, playing
from tests.board.streams import fixes
from tests.support import assert_refused, run_cli


@pytest.fixture
def board(files):
    with SimulatedBoard(files) as started:
        yield started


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


@pytest.mark.parametrize(
    ("dtm", "grown", "codes"),
    [
        ("off", {"rewritten": 3, "no_fix": 4}, []),  # a second antenna, watched from mid-epoch
        ("off", {"rewritten": 3, "no_fix": 6}, ["live_no_fix"]),  # PGRMZ, with GGA and RMC empty
        ("each", {"rewritten": 3, "no_fix": 3}, ["live_no_fix"]),  # PGRMZ, with GGA empty
        ("each", {"rewritten": 3, "no_fix": 9, "dtm_added": 3}, []),
        ("each", {"rewritten": 3, "no_fix": 9, "left_out": 3}, []),
    ],
)
def test_empty_positions_beside_converted_ones(settings, tile, arch, dtm, grown, codes):
    files = build_files(replace(settings, dtm=dtm), [tile], arch)
    with SimulatedBoard(files) as board, Link(board.port) as link:
        before = link.status()
    assert set(grown) <= set(before.counters)
    traffic = before.traffic | {"received_bytes": 900, "sent_bytes": 900}
    after = replace(before, traffic=traffic, counters=before.counters | grown)
    assert [fault.code for fault in diagnose(before, after, 3).faults] == codes
