"""When a port or the board cannot keep up: what is lost is whole and counted, the rest is fresh."""

import random
import re
from itertools import cycle

import pytest

from hil.frames import rtcm, ubx
from tests.support import sentence

GSV = sentence("GPGSV,3,1,11,03,03,111,00,04,15,270,00,06,01,010,00,13,06,292,00")
# Line feeds and false starts inside, at which a careless cut would fall.
FRAMES = (ubx(b"\n\xd3\x00\x01$" * 20), rtcm(b"\x43\x50" + b"\r\n\xb5\x62" * 30))


def timed_fix(now_ms):
    """Its time field is the clock's, in hundredths of a second."""
    clock = f"{now_ms // 60_000:04}{now_ms % 60_000 / 1000:05.2f}"
    return sentence(f"GPGGA,{clock},5545.000,N,03737.000,E,1,12,0.8,150.0,M,14.0,M,,")


def talk(board, period_ms, others=GSV):
    """Have the receiver send an epoch every `period_ms`, and return the list of them."""
    epochs = []

    def on_tick():
        if board.now_ms % period_ms == 0:
            epochs.append(timed_fix(board.now_ms) + others)
            board.receiver.arrive(epochs[-1])

    board.on_tick = on_tick
    return epochs


def fall_silent(board):
    board.on_tick = lambda: None
    board.run(2500)


def ages_ms(port, start=0):
    """Of each fix that begins past `start`, as its last byte was heard."""
    return [
        port.heard_ms[fix.end() - 1] - 60_000 * int(fix[1]) - round(1000 * float(fix[2]))
        for fix in re.finditer(rb"\$GPGGA,(\d{4})([\d.]+),.*\n", port.heard)
        if fix.start() >= start
    ]


def assert_whole(heard, frames=FRAMES):
    for frame in frames:
        heard = heard.replace(frame, b"")
    for line in bytes(heard).splitlines(keepends=True):
        assert line == sentence(line[1:-5].decode("latin-1"))


def assert_accounted_for(board, epochs):
    status = board.status()
    assert status.received == sum(map(len, epochs))
    assert status.sent == len(board.consumer.heard)
    assert (status.converted, status.waiting) == (status.sent + status.dropped, 0)
    assert (status.overruns, board.receiver.lost, status.errors) == (0, 0, 0)
    return status


@pytest.mark.parametrize("like", ["rp2", "stm32"])
@pytest.mark.parametrize("pause_ms", [2000, 2013, 66_000])
@pytest.mark.parametrize("others", [GSV, b"".join(FRAMES)], ids=["text", "frames"])
def test_a_usb_reader_that_pauses(modelled_board, like, pause_ms, others):
    board = modelled_board("usb", like)
    epochs = talk(board, 50 if pause_ms < 10_000 else 1000, others)
    board.run(500)
    board.console.reading = False
    board.run(pause_ms)
    taken = len(board.console.heard) + len(board.console.fifo)
    board.console.reading = True
    board.run(1500)
    fall_silent(board)

    assert board.longest_wait_ms == 0
    assert_whole(board.console.heard)
    assert 0 < max(ages_ms(board.console, taken)) <= 1000
    status = assert_accounted_for(board, epochs)
    assert status.dropped and status.rewritten == len(epochs)


@pytest.mark.parametrize("pause_ms", [0, 300])
def test_a_stream_too_fast_for_single_bytes_goes_in_packets(modelled_board, pause_ms):
    board = modelled_board("usb", receiver={"baud": 460800})
    board.console.write_us = 35
    epochs = talk(board, 10, GSV * 5)
    board.run(700)
    board.console.reading = False
    board.run(pause_ms)
    board.console.reading = True
    board.run(300)
    fall_silent(board)
    assert board.longest_wait_ms == 0
    assert_whole(board.console.heard)
    assert bool(assert_accounted_for(board, epochs).dropped) == bool(pause_ms)


def test_a_burst_that_stalls_in_its_first_fix_is_cut_after_that_fix(modelled_board):
    board = modelled_board("usb", receiver={"baud": 2_000_000})
    board.console.reading = False
    board.console.fifo += bytes(board.model.fifo_bytes - 60)
    board.receiver.arrive(timed_fix(0) * 3)
    board.run(3000)
    board.console.reading = True
    board.run(100)
    assert [line[3:6] for line in board.console.heard.strip(b"\0").splitlines()] == [b"DTM", b"GGA"]


@pytest.mark.parametrize("baud", [4800, 9600, 38400])
@pytest.mark.parametrize(("period_ms", "others"), [(50, b"".join(FRAMES)), (1000, GSV * 70)])
def test_a_consumer_line_that_is_too_slow(modelled_board, baud, period_ms, others):
    board = modelled_board("uart", consumer={"baud": baud})
    epochs = talk(board, period_ms, others)
    board.run(8000)
    fall_silent(board)
    assert board.longest_wait_ms == 0
    assert_whole(board.consumer.heard)
    assert len(ages_ms(board.consumer)) >= 5 and max(ages_ms(board.consumer)) <= 1000
    assert len(board.consumer.heard) > 0.8 * 7 * baud / 10, "the line should be kept busy"
    assert assert_accounted_for(board, epochs).dropped


def test_a_slow_line_that_is_nearly_full_loses_nothing(modelled_board):
    board = modelled_board("uart", consumer={"baud": 4800})
    epochs = talk(board, 1000, GSV * 4)
    board.run(5000)
    fall_silent(board)
    assert assert_accounted_for(board, epochs).dropped == 0
    assert len(board.consumer.heard) > 0.8 * 480 * len(epochs)


def test_a_coarse_tick_does_not_cap_the_output(modelled_board):
    board = modelled_board("uart", "esp32", receiver={"baud": 921600}, consumer={"baud": 1_500_000})
    epochs = talk(board, 10, GSV * 12)
    board.run(1000)
    fall_silent(board)
    status = assert_accounted_for(board, epochs)
    assert status.sent > 90_000 and status.dropped == 0


@pytest.mark.parametrize("feed_ms", [25, 700])
def test_a_core_that_is_too_slow_splices_nothing(modelled_board, feed_ms):
    board = modelled_board("uart", receiver={"baud": 230400})
    bridge = board.relay._inbound._bridge
    feed = bridge.feed
    delays_ms = cycle([feed_ms] + [25] * 9)
    bridge.feed = lambda *args: board.pass_time(next(delays_ms)) or feed(*args)
    epochs = talk(board, 10, GSV * 2)
    board.on_tick, on_tick = lambda: board.now_ms < 6000 and on_tick(), board.on_tick
    board.run(6000)
    bridge.feed = feed
    fall_silent(board)
    assert_whole(board.consumer.heard)
    status = board.status()
    assert status.received + board.receiver.lost == sum(map(len, epochs))
    assert status.skipped and status.rewritten and not (status.bad_checksum or status.broken)
    assert status.overruns or not board.receiver.lost
    dtm_size = len(re.search(rb"\$GPDTM.*\n", board.consumer.heard)[0])
    assert status.received - status.skipped == status.converted - status.dtm_added * dtm_size


def corrections(count):
    rng = random.Random(4)
    return [rtcm(rng.randbytes(rng.choice((20, 200, 1000)))) for _ in range(count)]


def test_a_burst_of_corrections_outlasts_a_console_without_flow_control(modelled_board):
    board = modelled_board("usb", "esp32", receiver={"baud": 9600})
    burst = b"".join(rtcm(bytes([size]) * 494) for size in range(6))
    board.console.arrive(burst)
    board.run(3500)
    assert board.receiver.heard == burst


@pytest.mark.parametrize(("output", "like"), [("uart", "rp2"), ("usb", "esp32")])
def test_corrections_beyond_the_line_are_lost_whole_and_counted(modelled_board, output, like):
    board = modelled_board(output, like, receiver={"baud": 19200})
    frames = [*corrections(60), sentence("PUBX,40,GLL,0,0,0,0"), *FRAMES]
    random.Random(5).shuffle(frames)
    board.consumer.arrive(b"".join(frames))
    board.run(6000)
    assert_whole(board.receiver.heard, frames)
    status = board.status()
    assert status.corrections == sum(map(len, frames))
    assert status.returned == len(board.receiver.heard) > 7000
    assert status.corrections_dropped == status.corrections - status.returned > 0


def test_a_usb_host_is_made_to_wait_and_loses_no_corrections(modelled_board):
    board = modelled_board("usb", receiver={"baud": 38400})
    upload = b"".join(corrections(30))
    board.console.arrive(upload)
    board.run(len(upload) * 1000 // 3840 + 200)
    assert board.receiver.heard == upload


def test_a_flood_of_corrections_does_not_shut_the_console_out(modelled_board):
    board = modelled_board("uart", receiver={"baud": 4800})
    board.consumer.arrive(b"".join(corrections(200)))
    board.run(1000)
    assert board.status().corrections_dropped
