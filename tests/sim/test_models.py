"""The consoles of the named ports, as a program on the board meets them."""

import subprocess
import time
from unittest.mock import patch

import pytest

from datumlink.errors import InputError
from datumlink.sim import SimulatedBoard
from datumlink.sim._process import BoardProcess
from tests.sim.console import expect, opened, raw_repl

# Writes single bytes while the console polls as writable, then reports on a UART.
FILL = b"""
import machine, select, sys, time
uart = machine.UART(0, timeout=20000)
uart.read(1)
poller = select.poll()
poller.register(sys.stdout.buffer, select.POLLOUT)
count = 0
while count < 5000 and poller.poll(300):
    count += sys.stdout.buffer.write(b'x')
start = time.ticks_ms()
more = sys.stdout.buffer.write(bytes(600))
uart.write('%s %d %d %d\\n' % (sys.platform, count, more, time.ticks_diff(time.ticks_ms(), start)))
"""


@pytest.mark.parametrize(
    ("like", "platform", "writable", "more"),
    [("rp2", "rp2", 5000, 600), ("rp2-1.23", "rp2", 256, 0), ("stm32", "pyboard", 513, 511)],
)
def test_a_closed_port(datumlink_board_factory, like, platform, writable, more):
    board = datumlink_board_factory({"main.py": FILL}, like=like)
    with opened(board.uart_ports[0]) as uart:
        uart.write(b"!")
        said = uart.readline().decode().split()
    assert said[:3] == [platform, str(writable), str(more)]
    assert more == 600 or int(said[3]) >= 499, "a write beyond the room waits before it gives up"


def test_a_serial_chip_overflows_the_input_ring_and_a_wait_lasts_a_tick(datumlink_board_factory):
    with raw_repl(datumlink_board_factory(like="esp32")) as repl:
        repl.start("""
            import select, sys, time
            poller = select.poll()
            poller.register(sys.stdin, select.POLLIN)
            start = time.ticks_ms()
            poller.poll(1)
            print(time.ticks_diff(time.ticks_ms(), start) >= 9)
            poller.poll()
            time.sleep(2)
            count = 0
            while poller.poll(0):
                count += len(sys.stdin.buffer.read(1))
            print(count)
        """)
        expect(repl.serial, b"True\r\n")
        repl.serial.write(b"x" * 1000)
        assert repl.follow(20)[0].strip() == b"260"


def test_a_watchdog_outlives_a_soft_reset(datumlink_board_factory):
    board = datumlink_board_factory({"main.py": b"print('started')"})
    with raw_repl(board) as repl:
        repl.start("import machine; machine.WDT(timeout=2000); machine.soft_reset()")
        began_s = time.monotonic()
        expect(repl.serial, b"started")
        assert time.monotonic() - began_s > 1


def test_an_unknown_port_is_refused():
    with pytest.raises(InputError, match="choose rp2, "):
        SimulatedBoard(like="z80")


def test_windows_keeps_ctrl_c_from_the_helper():
    with (
        patch.object(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, create=True),
        patch.object(subprocess, "Popen") as popen,
    ):
        BoardProcess("_cpython", {})
    assert popen.call_args.kwargs["creationflags"] == 0x200
