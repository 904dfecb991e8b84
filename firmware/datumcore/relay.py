"""The bridge's loop: receiver to consumer through the core, and back untouched.

No job waits for a port, so one that stalls does not hold up the others. No job allocates.
The field stream's functions keep their frames within 11 words, as larger ones come from the heap.
"""

import sys
from time import sleep_ms, ticks_diff, ticks_ms, time

import machine

from . import IN_SIZE, load
from .backlog import Backlog
from .compat import TYPE_CHECKING
from .console import Console
from .ports import Line, close_lines
from .streams import MORE, MOVED, NOTHING, Corrections, Inbound
from .usb import Usb

if TYPE_CHECKING:
    from typing import Any

__all__ = ("Line", "Relay", "Usb", "start")

_BACKLOG_SIZE = 4096
_ROUND_MS = 6  # while the receiver talks, the other jobs get their turn this often
_PATIENCE_MS = 40
_REPLY_MS = 5000  # a host that takes nothing of a reply for so long has given up
_QUIET_ROUNDS = 2000  # after these with nothing to move, rests are longer
_LONG_REST_MS = 10


class Relay:
    """`lines` are the receiver's and the consumer's. With one line, the console is the consumer."""

    def __init__(
        self,
        bridge: "Any",
        lines: "list[Line]",
        usb: Usb,
        facts: "dict[str, Any]",
        path: str = "datumlink.json",
    ) -> None:
        receiver = lines[0]
        self._consumer = lines[1] if len(lines) > 1 else None
        port = self._consumer or usb
        self._lines = lines
        self._usb = usb
        self._facts = facts
        self._wiring = bridge.wiring
        self._piece = bytearray(IN_SIZE)  # each job is done with it when it returns
        self._output = Backlog(port, _BACKLOG_SIZE, perishable=True)
        # Corrections pile up only ahead of a slower line.
        size = _BACKLOG_SIZE if port.byte_us < receiver.byte_us else _BACKLOG_SIZE // 2
        self._returned = Backlog(receiver, size, perishable=False)
        self.console = Console(bridge, self._report, path)
        self._inbound = Inbound(receiver, bridge, self._output, self._piece, self.console.scratch)
        self._corrections = Corrections(self._consumer, self._returned, self._piece)
        self._watchdog: "Any" = None
        self._started_s = time()
        self._typed_ms = self._replied_ms = self._round_ms = self._served_ms = ticks_ms()
        self._is_listening = True  # input on the console would be read at once
        self._outcome = NOTHING  # of this turn's jobs so far
        self._quiet_rounds = 0
        stream: "list[Any]" = [self._inbound.step, self._forward]
        others = [self._corrections.step, self._serve, self._end_round]
        self._stream_jobs = stream + [self._rest]
        self._all_jobs = stream + others + [self._rest]

    def run(self) -> None:
        """Run until the REPL key arrives. The caller switches Ctrl-C off, as main.py does."""
        try:
            if self._wiring.get("watchdog"):
                from .watchdog import Watchdog

                self._watchdog = Watchdog()
            self.loop()
        finally:
            self.close()

    def close(self) -> None:
        """Give up the UARTs and the watchdog."""
        close_lines(self._lines)
        if self._watchdog:
            self._watchdog.stop()
            self._watchdog = None

    def loop(self) -> None:
        """Take turns at the jobs. One that raises is counted, and the next goes on."""
        while not self.console.leave:
            self._outcome = NOTHING
            jobs = self._due_jobs()
            for job in jobs:
                try:
                    self._outcome |= job()
                except Exception as error:
                    self.console.note_error(error)

    def _due_jobs(self) -> "list[Any]":
        """A turn of all jobs costs as much as 100 bytes do, which a busy line cannot afford."""
        is_busy = self._inbound.piece_size and ticks_diff(ticks_ms(), self._round_ms) < _ROUND_MS
        return self._stream_jobs if is_busy else self._all_jobs

    def _end_round(self) -> int:
        if self._watchdog:
            self._watchdog.feed()
        # The next round is due at once if there is more for it, and the receiver can spare it.
        if self._outcome != MORE or self._inbound.piece_size > IN_SIZE // 2:
            self._round_ms = ticks_ms()
        self._quiet_rounds = 0 if self._outcome else min(self._quiet_rounds + 1, _QUIET_ROUNDS)
        return NOTHING

    def _rest(self) -> int:
        piece_size = self._inbound.piece_size
        if self._outcome == MORE:
            pass
        elif piece_size or not self._is_listening:
            sleep_ms(2 if IN_SIZE // 4 < piece_size < IN_SIZE else 1)  # to gather a full piece
        else:
            self._usb.wait(_LONG_REST_MS if self._quiet_rounds == _QUIET_ROUNDS else 1)
        return NOTHING

    def _forward(self) -> int:
        if self._consumer:
            return MOVED if self._output.send() else NOTHING
        self._usb.is_pressed = self._output.room() < _BACKLOG_SIZE // 2
        if self.console.replying:
            return NOTHING  # receiver data must not get inside a reply
        return self._after_usb(self._output.send())

    def _serve(self) -> int:
        """The console's bytes are dear, so it waits for a receiver that is ahead of the core."""
        if self._inbound.piece_size == IN_SIZE and self._usb.flow_control:
            if ticks_diff(ticks_ms(), self._served_ms) < _PATIENCE_MS:
                return NOTHING
        receiver = self._lines[0]
        if self._consumer:
            self._usb.is_pressed = receiver.left > receiver.rxbuf // 2
        outcome = self._listen() | self._reply()
        self._served_ms = ticks_ms()
        return outcome

    def _reply(self) -> int:
        count = self.console.send(self._usb) if self.console.replying else 0
        if count or not self.console.replying:
            self._replied_ms = ticks_ms()
        elif ticks_diff(ticks_ms(), self._replied_ms) > _REPLY_MS:
            self.console.end_reply()
        return self._after_usb(count)

    def _after_usb(self, count: int) -> int:
        return NOTHING if not count else MOVED if self._usb.is_full else MORE

    def _listen(self) -> int:
        self._is_listening = False  # stays so if the console raises, so that rests avoid it
        # A host that cannot be made to wait is read until its ring is empty.
        count = self._take(self._usb.turn if self._usb.flow_control else 2 * IN_SIZE)
        if count or not self._is_listening:
            self._typed_ms = ticks_ms()
        else:
            self.console.idle(ticks_diff(ticks_ms(), self._typed_ms))
        self._pass_on()
        return MORE if count else NOTHING

    def _take(self, limit: int) -> int:
        """Give the console up to `limit` bytes of input, and return how many there were."""
        left = limit
        while left and self._can_take():
            count = self._usb.read(self._piece, min(self.console.wanted, left))
            if not count:
                self._is_listening = True
                break
            self.console.take(self._piece, count)
            left -= count
            if self.console.passed_size > IN_SIZE // 2:
                self._pass_on()
        return limit - left

    def _can_take(self) -> bool:
        if self.console.leave:
            return False
        if self.console.in_request:
            return not self.console.replying
        if self._consumer or not self._usb.flow_control:
            return True
        return self._returned.room() >= IN_SIZE  # a host that can wait loses no corrections

    def _pass_on(self) -> None:
        count = self.console.passed_size
        self.console.passed_size = 0
        if count and not self._consumer:  # stray typing must not get into a UART's corrections
            self._corrections.put(self.console.passed, count)

    def _report(self) -> "dict[str, Any]":
        converted, sent, dropped, waiting = self._output.counts()
        corrections, returned, corrections_dropped, corrections_waiting = self._returned.counts()
        report = {
            "wiring": self._wiring,
            "unique_id": machine.unique_id().hex() if hasattr(machine, "unique_id") else None,
            "uptime_s": int(time() - self._started_s),
            "watchdog": bool(self._watchdog),
            "traffic": (self._inbound.received, sent, dropped, returned),
            "flow": {
                "skipped": self._inbound.skipped,
                "converted": converted,
                "waiting": waiting,
                "corrections": corrections,
                "corrections_dropped": corrections_dropped,
                "corrections_waiting": corrections_waiting,
                "overruns": sum(line.overruns for line in self._lines),
            },
        }
        report.update(self._facts)
        return report


def start(path: str = "datumlink.json") -> Relay:
    """Load the core and open the ports."""
    from .boards import board_traits, open_lines

    del sys.modules["datumcore.boards"]  # so that its heap is freed when it has done its work
    delattr(sys.modules["datumcore"], "boards")
    bridge = load(path)
    traits = board_traits()
    lines = open_lines(bridge.wiring, traits)
    try:
        usb = Usb(sys.stdin.buffer, sys.stdout.buffer, traits)
        return Relay(bridge, lines, usb, traits["facts"], path)
    except BaseException:
        close_lines(lines)
        raise
