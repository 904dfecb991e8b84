"""The whole firmware on real MicroPython, on simulated boards with each port's console."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from datumlink.compiler.build import build_files
from datumlink.link import protocol
from datumlink.link.client import Link
from hil.frames import rtcm
from tests.board.streams import expected, fixes, without_dtm
from tests.sim.console import expect, opened, raw_repl

USB = {"output": "usb"}


@pytest.fixture
def flashed(datumlink_board_factory, settings, tile, arch):
    def start(wiring=None, like=None, extra=None):
        files = build_files(settings, [tile], arch, wiring) | (extra or {})
        return datumlink_board_factory(files, like=like)

    return start


def status_of(board):
    with Link(board.port) as link:
        assert not link.restarted, "the bridge had stopped"
        return link.status().to_dict()


def read_until_quiet(port):
    port.timeout = 1
    return b"".join(iter(lambda: port.read(100_000), b""))


@pytest.mark.parametrize("like", [None, "rp2"])
def test_a_reader_that_pauses_gets_whole_sentences(flashed, like, settings, tile):
    board = flashed(USB | {"receiver": {"baud": 230400}}, like)
    log = fixes(600)  # more than the host's own buffer takes
    with opened(board.port) as console, opened(board.uart_ports[0]) as receiver:
        receiver.write(log)
        time.sleep(2)
        heard = read_until_quiet(console)
    lines = without_dtm(heard).splitlines(keepends=True)
    assert set(lines) < set(expected(log, settings, tile).splitlines(keepends=True))
    status = status_of(board)
    assert status["traffic"]["received_bytes"] == len(log)
    assert status["traffic"]["sent_bytes"] == len(heard)
    assert status["flow"]["converted"] == len(heard) + status["traffic"]["dropped_bytes"]


@pytest.mark.parametrize(("like", "fifo_bytes"), [("rp2-1.23", 256), ("stm32", 1024)])
def test_a_late_reader_gets_no_backlog(flashed, like, fifo_bytes, settings, tile):
    board = flashed(USB, like)
    old, new = fixes(101)[: -len(fixes(1))], fixes(101)[-len(fixes(1)) :]
    with opened(board.uart_ports[0]) as receiver:
        receiver.write(old)
        time.sleep(3)
        with opened(board.port) as console:
            late = read_until_quiet(console)
            receiver.write(new)
            fresh = read_until_quiet(console)
    assert len(late) < fifo_bytes + len(new)
    assert without_dtm(fresh) == expected(new, settings, tile)


def test_corrections_outrun_a_slow_receiver_behind_a_serial_chip(flashed):
    board = flashed(USB | {"receiver": {"baud": 9600}}, "esp32")
    burst = rtcm(bytes(range(250)) * 4)
    with opened(board.port) as console, opened(board.uart_ports[0]) as receiver:
        console.write(burst)
        assert receiver.read(len(burst)) == burst


def test_ctrl_c_in_corrections_does_not_stop_a_board_that_is_starting(flashed):
    board = flashed(USB)
    with opened(board.port) as console, ThreadPoolExecutor() as pool:
        for _ in range(3):
            reset = pool.submit(board.reset)
            while not reset.done():
                console.write(b"\x03")
                time.sleep(0.002)
    assert status_of(board)["errors"] == 0


def test_a_users_own_main_still_starts_the_bridge(flashed):
    main = b"import micropython\nfrom datumcore import relay\nmicropython.kbd_intr(-1)\n"
    board = flashed(extra={"main.py": main + b"relay.start().run()\nprint('mine')\n"})
    assert status_of(board)["simulated"]
    with opened(board.port) as console:
        console.write(protocol.REPL_KEY)
        expect(console, b"mine\r\n")


def test_a_full_heap_fails_the_status_and_not_the_stream(flashed, settings, tile):
    main = b"""
import gc, micropython
from datumcore import relay
bridge = relay.start()
gc.collect()
ballast = []
try:
    while True:
        ballast.append(bytearray(900))
except MemoryError:
    micropython.kbd_intr(-1)
bridge.run()
"""
    board = flashed(extra={"main.py": main})
    with (
        opened(board.port) as console,
        opened(board.uart_ports[0]) as receiver,
        opened(board.uart_ports[1]) as consumer,
    ):
        console.write(protocol.encode_request(b"12345678", protocol.STATUS))
        assert expect(console, b"12345678") and console.read(1) == b"X"
        receiver.write(fixes(1))
        heard = consumer.readline() + consumer.readline()
    assert without_dtm(heard) == expected(fixes(1), settings, tile)


@pytest.mark.parametrize("like", [None, "rp2"])
def test_the_watchdog_leaves_a_working_bridge_and_the_repl_alone(flashed, like):
    board = flashed({"watchdog": True}, like)
    assert status_of(board)["watchdog"]
    with opened(board.port) as console:
        console.write(protocol.REPL_KEY)
        expect(console, b">>> ")
    with raw_repl(board, soft_reset=True) as repl:
        assert repl.run("import time; time.sleep(4.5); print(1)") == 1


def test_the_watchdog_restarts_a_bridge_that_hangs(flashed):
    main = b"""
import micropython, time
from datumcore import relay
print('started')
micropython.kbd_intr(-1)
bridge = relay.start()
bridge.console.begin = lambda: time.sleep(999)
bridge.run()
"""
    board = flashed({"watchdog": True}, extra={"main.py": main})
    with opened(board.port) as console:
        console.write(protocol.encode_request(b"12345678", protocol.BEGIN))
        began_s = time.monotonic()
        while time.monotonic() - began_s < 3:  # it may still have been starting
            expect(console, b"started")
