"""Run by MicroPython, in an installation: the bridge's loop under a locked heap.

The clock, the poll objects and the console (stdin and stdout) are real; the UARTs are fakes.
"""

import sys
import time

import micropython
from fake_ports import FakePort

sys.modules["machine"] = FakePort  # the loop needs nothing of it
sys.path.insert(0, "")

import datumcore  # noqa: E402
from datumcore import boards, relay  # noqa: E402

RUN_MS = 1500  # past the flush of an idle line, and the dropping of stale output


class TimedUsb(relay.Usb):
    """Ends the loop once the receiver has been silent for a while."""

    def wait(self, timeout_ms):
        if self.receiver.any():
            self.heard_ms = time.ticks_ms()
        self.console.leave = time.ticks_diff(time.ticks_ms(), self.heard_ms) > RUN_MS
        relay.Usb.wait(self, timeout_ms)


def read(name):
    with open(name, "rb") as file:
        return file.read()


def main(usb_output, bulk, locked, baud):
    receiver, consumer = FakePort(read("receiver.in")), FakePort(read("consumer.in"))
    traits = boards.board_traits()
    traits["bulk_input"] = sys.stdin.buffer if bulk else None
    console = TimedUsb(sys.stdin.buffer, sys.stdout.buffer, traits)
    lines = [relay.Line(receiver, 4_000_000, 4096, 1024), relay.Line(consumer, baud, 4096, 1024)]
    bridge = relay.Relay(datumcore.load(), lines[:1] if usb_output else lines, console, {})
    bridge.console.begin()
    console.receiver, console.console, console.heard_ms = receiver, bridge.console, time.ticks_ms()
    allocated = micropython.mem_total()
    if locked:
        micropython.heap_lock()
    bridge.loop()
    if locked:
        micropython.heap_unlock()
    else:  # a lock hides large call frames, as it sends them to the stack
        allocated = micropython.mem_total() - allocated
        assert allocated < 300, f"the loop took {allocated} bytes of call frames, beyond its own"
    status = bytes(bridge.console.status())
    assert b'"errors": 0' in status, status
    for name, port in (("receiver.out", receiver), ("consumer.out", consumer)):
        with open(name, "wb") as file:
            file.write(port.sent())


main(sys.argv[1] == "usb", sys.argv[2] == "bulk", sys.argv[3] == "locked", int(sys.argv[4]))
