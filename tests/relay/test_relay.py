"""The bridge's loop and its console, on modelled ports."""

import json
import random
import sys
from unittest.mock import Mock, patch

import pytest

import datumcore
from datumlink.link import protocol, wiring
from tests.board.streams import expected, fixes, without_dtm

BINARY = random.Random(1).randbytes(3000)


@pytest.fixture(params=["uart", "usb"])
def board(modelled_board, request):
    return modelled_board(request.param)


@pytest.fixture
def uart_board(modelled_board):
    return modelled_board("uart")


@pytest.fixture
def usb_board(modelled_board):
    return modelled_board("usb")


@pytest.mark.parametrize("like", ["rp2", "stm32", "esp32"])
@pytest.mark.parametrize("output", ["uart", "usb"])
def test_both_directions_at_once(modelled_board, like, output, settings, tile):
    board = modelled_board(output, like)
    board.receiver.arrive(fixes(30))
    board.consumer.arrive(BINARY)
    board.run(1500)
    sent = bytes(board.consumer.heard)
    assert without_dtm(sent) == expected(fixes(30), settings, tile)
    assert board.receiver.heard == BINARY
    status = board.status()
    assert status.traffic == [len(fixes(30)), len(sent), 0, len(BINARY)]
    assert (status.simulated, status.errors, status.last_error) == (False, 0, None)
    assert board.longest_wait_ms <= 21


def test_a_slow_sentence_is_not_cut(board, settings, tile):
    for start in range(0, len(fixes(1)), 20):
        board.receiver.arrive(fixes(1)[start : start + 20])
        board.run(450)
    assert without_dtm(board.consumer.heard) == expected(fixes(1), settings, tile)


def test_an_idle_line_is_flushed(board):
    board.receiver.arrive(b"$GPGGA,1200")
    board.run(400)
    assert board.consumer.heard == b""
    board.run(200)
    assert board.consumer.heard == b"$GPGGA,1200"


def test_a_message_of_another_protocol_is_not_held_back(board):
    acknowledgement = bytes.fromhex("bace04000501060200000a020501")  # CASIC
    board.receiver.arrive(acknowledgement)
    board.run(30)
    assert board.consumer.heard == acknowledgement


@pytest.mark.parametrize("length", range(1, 15))
@pytest.mark.parametrize("key", [protocol.TALK_KEY, protocol.REPL_KEY])
def test_what_only_begins_like_a_key_reaches_the_receiver(usb_board, key, length):
    data = b"\x03" + key[:length] + b"\xd3" + key[:length] * 2
    usb_board.console.arrive(data)
    usb_board.run(150)
    assert usb_board.receiver.heard == data
    assert not usb_board.relay.console.leave


def test_the_repl_key_can_be_typed_slowly_after_a_false_start(board):
    for byte in b"#data#datumlink:repl":
        assert not board.relay.console.leave
        board.console.arrive(bytes([byte]))
        board.run(1200)
    assert board.relay.console.leave


@pytest.mark.parametrize("before", range(0, 20, 3))
def test_what_follows_the_repl_key_is_left_for_the_repl(board, before):
    board.console.arrive(b"x" * before + protocol.REPL_KEY + b"\r\x01")
    board.run(100, whole=True)
    assert board.console.ring == b"\r\x01"
    assert not any(uart.is_open for uart in board.uarts)


def test_keys_on_a_uart_are_only_data(uart_board):
    keys = protocol.encode_request(b"12345678", protocol.STATUS) + protocol.REPL_KEY
    uart_board.receiver.arrive(keys)
    uart_board.consumer.arrive(keys)
    uart_board.console.arrive(b"AT\r\x03")
    uart_board.run(200)
    assert uart_board.receiver.heard == uart_board.consumer.heard == keys
    assert uart_board.console.heard == b"" and not uart_board.relay.console.leave


def test_the_bench_and_the_field_stream_do_not_mix(uart_board, settings, tile):
    uart_board.receiver.arrive(fixes(2)[:-30])
    uart_board.console.arrive(protocol.encode_request(b"12345678", protocol.BEGIN))
    body = uart_board.ask(protocol.FEED, fixes(3)).body
    uart_board.receiver.arrive(fixes(2)[-30:])
    assert without_dtm(body) == expected(fixes(3), settings, tile)
    assert uart_board.ask(protocol.COUNT).body[:4] == b"\3\0\0\0"
    assert uart_board.status().rewritten == 2
    assert without_dtm(uart_board.consumer.heard) == expected(fixes(2), settings, tile)
    assert uart_board.receiver.heard == b""


def test_a_reply_is_never_split_by_receiver_data(usb_board, settings, tile):
    usb_board.receiver.arrive(fixes(40))
    usb_board.run(50)
    assert usb_board.status().firmware == datumcore.VERSION
    usb_board.run(500)
    assert without_dtm(usb_board.console.heard) == expected(fixes(40), settings, tile)
    assert usb_board.receiver.heard == b""


def test_a_host_that_dies_in_mid_request_leaves_the_bridge_working(usb_board, settings, tile):
    usb_board.console.arrive(protocol.encode_request(b"12345678", protocol.FEED, fixes(2))[:60])
    usb_board.receiver.arrive(fixes(2))
    usb_board.run(300)
    assert without_dtm(usb_board.console.heard) == expected(fixes(2), settings, tile)
    usb_board.run(900)
    usb_board.console.arrive(b"\xd3\x00")
    assert usb_board.ask(protocol.BEGIN).result == protocol.DONE
    assert usb_board.receiver.heard == b"\xd3\x00"


def test_a_reply_that_nobody_reads_is_given_up(usb_board):
    usb_board.console.reading = False
    usb_board.console.arrive(protocol.encode_request(b"12345678", protocol.STATUS) * 2 + BINARY)
    usb_board.run(11_000)
    assert usb_board.receiver.heard == BINARY
    usb_board.console.reading = True
    usb_board.run(100)
    assert len(usb_board.console.heard) == usb_board.model.fifo_bytes


def test_bad_requests_are_named(uart_board):
    assert uart_board.ask(protocol.FEED, b"x").result == protocol.NO_SESSION
    uart_board.ask(protocol.BEGIN)
    assert uart_board.ask(b"Z").result == b"U"
    damaged = protocol.encode_request(b"aaaaaaaa", protocol.FEED, b"abc")[:-1] + b"d"
    assert uart_board.send(damaged, b"aaaaaaaa").result == protocol.DAMAGED
    newer = protocol.TALK_KEY + b"bbbbbbbb2S000000"
    assert uart_board.send(newer, b"bbbbbbbb").result == protocol.OTHER_VERSION


def fail_once(monkeypatch, owner, name, error, when=lambda *_: True):
    original = getattr(owner, name)

    def failing(*args):
        if not when(*args):
            return original(*args)
        monkeypatch.setattr(owner, name, original)
        raise error

    monkeypatch.setattr(owner, name, failing)


def test_an_error_in_the_core_loses_one_sentence_and_counts_it(board, monkeypatch, settings, tile):
    first, *others = fixes(3).splitlines(keepends=True)
    board.receiver.arrive(first[:30])
    board.run(10)
    fail_once(monkeypatch, board.relay._inbound._bridge, "feed", OSError(5))
    board.receiver.arrive(first[30:] + b"".join(others))
    board.run(100)
    assert without_dtm(board.consumer.heard) == expected(b"".join(others), settings, tile)
    status = board.status()
    assert (status.errors, status.last_error, status.skipped) == (1, "OSError(5)", len(first))


@pytest.mark.parametrize(
    ("port", "call"), [("receiver", "any"), ("consumer", "write"), ("console", "is_ready")]
)
def test_an_error_in_a_port_loses_nothing(board, monkeypatch, port, call, settings, tile):
    fail_once(monkeypatch, getattr(board, port), call, OSError(5))
    board.receiver.arrive(fixes(3))
    board.run(100)
    assert without_dtm(board.consumer.heard) == expected(fixes(3), settings, tile)
    assert board.status().errors == 1


def test_an_error_in_mid_write_repeats_no_byte(usb_board, monkeypatch, settings, tile):
    console = usb_board.console
    fail_once(monkeypatch, console, "write", OSError(5), lambda *_: len(console.fifo) == 70)
    usb_board.receiver.arrive(fixes(3))
    usb_board.run(100)
    assert without_dtm(console.heard) == expected(fixes(3), settings, tile)


def test_a_console_that_always_fails_does_not_stop_the_stream(uart_board, settings, tile):
    uart_board.console.is_ready = Mock(side_effect=OSError(5))
    uart_board.receiver.arrive(fixes(3))
    uart_board.run(100)
    assert without_dtm(uart_board.consumer.heard) == expected(fixes(3), settings, tile)


def test_a_status_reply_that_fails_once_tells_of_it(board, monkeypatch):
    fail_once(monkeypatch, json, "dumps", MemoryError("allocating 900 bytes"))
    status = board.status()
    assert (status.errors, status.last_error) == (1, "MemoryError('allocating 900 bytes')")


def test_a_request_that_keeps_failing_is_answered_so(board, settings, tile):
    with patch.object(json, "dumps", side_effect=MemoryError):
        board.receiver.arrive(fixes(9))
        reply = board.ask(protocol.STATUS)
        board.run(100)
    assert (reply.result, reply.body) == (b"X", b"MemoryError()")
    assert without_dtm(board.consumer.heard) == expected(fixes(9), settings, tile)


@pytest.mark.parametrize(
    ("like", "chip", "register"),
    [("rp2", "RP2040", 0x40058000), ("rp2", "RP2350", 0x400D8000), ("stm32", "STM32F405", None)],
)
def test_the_watchdog_is_fed_and_then_leaves_the_repl_alone(modelled_board, like, chip, register):
    board = modelled_board("uart", like, watchdog=True)
    board.WDT, board.Timer, board.mem32 = Mock(), Mock(), {}
    fed_ms = [0]
    board.WDT().feed = lambda: fed_ms.append(board.now_ms)
    with patch.object(sys.implementation, "_machine", f"A board with {chip}", create=True):
        board.run(5000, whole=True)
    assert max(map(int.__sub__, [*fed_ms[1:], 5000], fed_ms)) < 100
    assert board.mem32 == ({register: 0} if register else {})
    if not register:
        fed_ms.clear()
        board.Timer.call_args.kwargs["callback"](board.Timer)
        assert fed_ms


@pytest.mark.parametrize(
    ("like", "given", "receiver", "consumer"),
    [
        ("rp2", {}, (0, 0, 1), (1, 4, 5)),
        ("esp32", {}, (1, 33, 32), (2, 26, 27)),
        ("stm32", {}, (1,), (6,)),
        ("rp2", {"receiver": {"rx": 13}}, (0, 0, 13), (1, 4, 5)),
        ("esp32", {"receiver": {"uart": 2}, "consumer": {"uart": 1}}, (2, 33, 32), (1, 26, 27)),
        ("rp2", {"receiver": {"uart": 1}, "consumer": {"uart": 0}}, (1,), (0,)),
    ],
)
def test_wiring_defaults(modelled_board, like, given, receiver, consumer):
    board = modelled_board("uart", like, **{"receiver": {}} | given)
    assert board.receiver.settings == (wiring.RECEIVER_BAUD, *receiver)
    assert board.consumer.settings == (wiring.CONSUMER_BAUD, *consumer)


@pytest.mark.parametrize("given", [{"uart": 1}, {"rx": 5}])
def test_wiring_that_clashes_with_a_default_is_refused(modelled_board, given):
    with pytest.raises(ValueError, match="used twice"):
        modelled_board("uart", receiver=given)
