"""Faults on the host's cable: the right answer or an error, and a bridge that lives on."""

import time
from random import Random

import pytest

from datumlink.errors import BoardError
from datumlink.link.client import Link
from hil import faults
from hil.adapters import play
from hil.benchmarks import tracks
from hil.cable import Cable, once
from hil.rig import reset_board


@pytest.fixture
def log(rig):
    return b"".join(tracks.epochs(rig.points(20, seed=10)))


def through_cable(rig, log, **cable_faults):
    with Cable(rig.port) as cable, Link(cable.url) as link, link.bench() as session:
        vars(cable).update(cable_faults)
        return session.feed(log) + session.flush()


def assert_recovers(rig, log):
    assert rig.check(log, rig.through_console(log)).fixes == 40


def test_split_writes(rig, log):
    random = Random(11)

    def trickle(data):
        for piece in faults.split(data, random):
            yield piece
            time.sleep(0.0005)

    assert rig.check(log, through_cable(rig, log, to_board=trickle, to_host=trickle)).fixes == 40


def test_a_stalled_reader(rig, log):
    def stall(data):
        time.sleep(2)
        yield data

    assert rig.check(log, through_cable(rig, log, to_host=once(stall, 2000))).fixes == 40


@pytest.mark.parametrize("direction", ["to_board", "to_host"])
@pytest.mark.parametrize(
    "damage",
    [lambda data: [data[:-1], bytes([data[-1] ^ 4])], lambda data: [data[:-1]]],
    ids=["flipped bit", "lost byte"],
)
def test_damage_is_an_error_and_never_an_answer(rig, log, damage, direction):
    with pytest.raises(BoardError, match="cable"):
        through_cable(rig, log, **{direction: once(damage, 2000)})
    assert_recovers(rig, log)


def test_a_burst_of_noise_does_not_reach_the_repl(rig, log):
    noise = b"\r\x03\x03\x01\x04" + Random(12).randbytes(2000)
    with Cable(rig.port) as cable, Link(cable.url) as link, link.bench() as session:
        cable.to_board = once(lambda request: [noise, request], 0)
        link.status()
        assert rig.check(log, session.feed(log) + session.flush()).fixes == 40


def test_a_cable_cut_in_mid_request(rig, log):
    def cut(data):
        yield data[:-20]
        raise ConnectionError

    with pytest.raises(BoardError, match="unplugged"):
        through_cable(rig, log, to_board=once(cut, 2000))
    assert_recovers(rig, log)


def test_a_reset_in_mid_session(rig, log):
    with Cable(rig.port) as cable, Link(cable.url) as link, link.bench() as session:
        session.feed(log)

        def reset(request):
            reset_board(cable.serial)
            yield request

        cable.to_board = once(reset, 0)
        # A USB port vanishes with its board; one behind a serial converter stays.
        with pytest.raises(BoardError, match=r"reset|unplugged"):
            session.feed(log)
    assert_recovers(rig, log)


def test_the_field_stream_outlives_an_unplugged_console(rig, log, simulator, adapters):
    if simulator is None:
        pytest.skip(
            "only the bench's own simulated board can be unplugged; leave out --board and --pico"
        )
    try:
        with rig.link() as link, link.bench() as session:
            session.feed(log)
            simulator.unplug()
            with pytest.raises(BoardError, match="unplugged"):
                session.feed(log)
        assert rig.check(log, play(rig, *adapters, log.splitlines(keepends=True))).fixes == 40
    finally:
        simulator.plug()
        rig.port = simulator.port
    assert_recovers(rig, log)
