"""The bridge's loop, on awkward ports and a clock that the test moves."""

import importlib
import json
import random
import sys
from unittest.mock import patch

import pytest

import datumcore
import datumcore.console
from datumlink.compiler.build import write_files
from datumlink.installer import headroom
from datumlink.link import protocol
from tests.board.fake_ports import FakePort, FakeSystem
from tests.board.streams import expected, fixes, without_dtm

BINARY = random.Random(1).randbytes(3000)


@pytest.fixture
def system():
    return FakeSystem()


@pytest.fixture
def relay(system, files, tmp_path, monkeypatch):
    """The module, running on `system`."""
    write_files(files, tmp_path)
    monkeypatch.chdir(tmp_path)
    with patch.dict(sys.modules, time=system, select=system, machine=system):
        return importlib.import_module("datumcore.relay")


class Rig:
    def __init__(self, relay, system, usb_output, baud=115200):
        self.system = system
        self.receiver, self.console = FakePort(), FakePort()
        self.consumer = self.console if usb_output else FakePort()
        self.relay = relay.Relay(
            datumcore.load(),
            relay.Line(self.receiver, 115200),
            None if usb_output else relay.Line(self.consumer, baud),
            relay.Usb(self.console, self.console),
            {},
        )

    def run(self, duration_ms):
        for _ in range(duration_ms):
            self.system.tick()
            self.relay.step()

    def send(self, request, tag):
        self.console.arrive(request)
        self.run(400)
        return protocol.take_reply(bytearray(self.console.sent()), tag)

    def ask(self, command, payload=b""):
        tag = protocol.new_tag()
        reply = self.send(protocol.encode_request(tag, command, payload), tag)
        assert reply.intact
        return reply

    def status(self):
        return json.loads(self.ask(protocol.STATUS).body.partition(b"\n")[0])


@pytest.fixture(params=[False, True], ids=["uart", "usb"])
def rig(relay, system, request):
    return Rig(relay, system, request.param)


@pytest.fixture
def uart_rig(relay, system):
    return Rig(relay, system, False)


@pytest.fixture
def usb_rig(relay, system):
    return Rig(relay, system, True)


def test_both_directions_survive_short_and_empty_transfers(rig, settings, tile):
    rig.receiver.arrive(fixes(30))
    rig.consumer.arrive(BINARY)
    rig.run(3000)
    sent = rig.consumer.sent()
    assert without_dtm(sent) == expected(fixes(30), settings, tile)
    assert rig.receiver.sent() == BINARY
    assert rig.status()["traffic"] == [len(fixes(30)), len(sent), 0, len(BINARY)]


def test_a_slow_sentence_is_not_cut(rig, settings, tile):
    for start in range(0, len(fixes(1)), 20):
        rig.receiver.arrive(fixes(1)[start : start + 20])
        rig.run(450)
    assert without_dtm(rig.consumer.sent()) == expected(fixes(1), settings, tile)


def test_an_idle_line_is_flushed(rig):
    rig.receiver.arrive(b"$GPGGA,1200")
    rig.run(400)
    assert rig.consumer.sent() == b""
    rig.run(200)
    assert rig.consumer.sent() == b"$GPGGA,1200"


def test_a_stalled_consumer_loses_whole_fixes_and_stops_nothing_else(rig, settings, tile):
    rig.consumer.stalled = True
    rig.receiver.arrive(fixes(200))
    rig.consumer.arrive(BINARY)
    rig.run(2000)
    assert rig.receiver.sent() == BINARY
    rig.consumer.stalled = False
    rig.run(2000)
    lines = without_dtm(rig.consumer.sent()).splitlines()
    wanted = expected(fixes(200), settings, tile).splitlines()
    assert 40 < len(lines) < 200 and set(lines) <= set(wanted) and lines[-1] == wanted[-1]
    status = rig.status()
    assert dict(status["counters"])["rewritten"] == 200
    _, sent, dropped, _ = status["traffic"]
    assert dropped == (200 - len(lines)) * sent // len(lines)


def test_the_console_answers_beside_a_stalled_uart(uart_rig):
    uart_rig.consumer.stalled = True
    uart_rig.receiver.arrive(fixes(10))
    uart_rig.run(100)
    assert uart_rig.status()["traffic"][1] == 0


def test_a_uart_is_given_no_more_than_it_can_send(relay, system):
    rig = Rig(relay, system, False, baud=4800)
    rig.receiver.arrive(fixes(30))
    rig.run(2000)
    assert 900 < rig.consumer.count <= 960


@pytest.mark.parametrize("length", range(1, 15))
@pytest.mark.parametrize("key", [protocol.TALK_KEY, protocol.REPL_KEY])
def test_what_only_begins_like_a_key_reaches_the_receiver(usb_rig, key, length):
    data = b"\x03" + key[:length] + b"\xd3" + key[:length] * 2
    usb_rig.console.arrive(data)
    usb_rig.run(150)
    assert usb_rig.receiver.sent() == data
    assert not usb_rig.relay.console.leave


def test_the_repl_key_can_be_typed_slowly_after_a_false_start(rig):
    for byte in b"#data#datumlink:repl":
        assert not rig.relay.console.leave
        rig.console.arrive(bytes([byte]))
        rig.run(1200)
    assert rig.relay.console.leave


def test_keys_on_a_uart_are_only_data(uart_rig):
    keys = protocol.encode_request(b"12345678", protocol.STATUS) + protocol.REPL_KEY
    uart_rig.receiver.arrive(keys)
    uart_rig.consumer.arrive(keys)
    uart_rig.console.arrive(b"AT\r\x03")
    uart_rig.run(200)
    assert uart_rig.receiver.sent() == uart_rig.consumer.sent() == keys
    assert uart_rig.console.sent() == b"" and not uart_rig.relay.console.leave


def test_the_bench_and_the_field_stream_do_not_mix(uart_rig, settings, tile):
    uart_rig.receiver.arrive(fixes(2)[:-30])
    uart_rig.console.arrive(protocol.encode_request(b"12345678", protocol.BEGIN))
    body = uart_rig.ask(protocol.FEED, fixes(3)).body
    uart_rig.receiver.arrive(fixes(2)[-30:])
    assert without_dtm(body) == expected(fixes(3), settings, tile)
    assert uart_rig.ask(protocol.COUNT).body[:4] == b"\3\0\0\0"
    assert without_dtm(uart_rig.consumer.sent()) == expected(fixes(2), settings, tile)
    assert dict(uart_rig.status()["counters"])["rewritten"] == 2
    assert uart_rig.receiver.sent() == b""


def test_a_reply_is_never_split_by_receiver_data(usb_rig):
    usb_rig.receiver.arrive(fixes(40))
    assert usb_rig.status()["firmware"] == datumcore.VERSION
    assert usb_rig.receiver.sent() == b""


def test_a_host_that_dies_in_mid_request_leaves_the_bridge_working(usb_rig, settings, tile):
    usb_rig.console.arrive(protocol.encode_request(b"12345678", protocol.FEED, fixes(2))[:60])
    usb_rig.receiver.arrive(fixes(2))
    usb_rig.run(300)
    assert without_dtm(usb_rig.console.sent()) == expected(fixes(2), settings, tile)
    usb_rig.run(900)
    usb_rig.console.arrive(b"\xd3\x00")
    assert usb_rig.ask(protocol.BEGIN).result == protocol.DONE
    assert usb_rig.receiver.sent() == b"\xd3\x00"


def test_bad_requests_are_named(uart_rig):
    assert uart_rig.ask(protocol.FEED, b"x").result == protocol.NO_SESSION
    uart_rig.ask(protocol.BEGIN)
    assert uart_rig.ask(b"Z").result == b"U"
    damaged = protocol.encode_request(b"aaaaaaaa", protocol.FEED, b"abc")[:-1] + b"d"
    assert uart_rig.send(damaged, b"aaaaaaaa").result == protocol.DAMAGED
    newer = protocol.TALK_KEY + b"bbbbbbbb2S000000"
    assert uart_rig.send(newer, b"bbbbbbbb").result == protocol.OTHER_VERSION


@pytest.mark.parametrize(
    ("platform", "wiring", "receiver", "consumer"),
    [
        ("rp2", {}, (0, 0, 1), (1, 4, 5)),
        ("esp32", {}, (1, 33, 32), (2, 26, 27)),
        ("pyboard", {}, (1,), (6,)),
        ("rp2", {"receiver": {"rx": 13}}, (0, 0, 13), (1, 4, 5)),
        ("esp32", {"receiver": {"uart": 2}, "consumer": {"uart": 1}}, (2, 33, 32), (1, 26, 27)),
        ("rp2", {"receiver": {"uart": 1}, "consumer": {"uart": 0}}, (1,), (0,)),
    ],
)
def test_wiring_defaults(relay, system, platform, wiring, receiver, consumer):
    system.Pin = int
    system.UART = lambda number, baudrate, rxbuf, **pins: (baudrate, number, *pins.values())
    with patch.object(sys, "platform", platform):
        lines = relay.open_lines(wiring)
    assert lines[0].uart == (headroom.RECEIVER_BAUD, *receiver)
    assert lines[1].uart == (headroom.CONSUMER_BAUD, *consumer)


@pytest.mark.parametrize("given", [{"uart": 1}, {"rx": 5}])
def test_wiring_that_clashes_with_a_default_is_refused(relay, system, given):
    system.Pin = int
    system.UART = lambda *_, **__: None
    with patch.object(sys, "platform", "rp2"), pytest.raises(ValueError, match="used twice"):
        relay.open_lines({"receiver": given})
