"""The process that plays a board's hardware around MicroPython: ports, flash, reset line.

It takes commands on stdin and answers each with a line of JSON. When stdin ends, however its
owner died, it stops MicroPython and removes the flash folder.
"""

import ctypes
import json
import math
import os
import select
import signal
import socket
import struct
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

from datumlink.sim._console import Console
from datumlink.sim._models import ConsoleModel
from datumlink.sim._wires import LineClock, Uart, drain

# From onboard/sim_hardware.py. Kinds: Booted, Keyboard interrupt character, start of a File, End of
# a program, Listening, UART settings, Watchdog, Reset, Soft reset.
_REQUEST = struct.Struct("<cBBxii")
_TICK_S = 0.002
_IDLE_S = 0.25
_CLOSED_S = 0.01  # between looks at a console that nobody has open
_FIRST_LINES_S = 0.25
_SETTLE_S = 1.0
_SIMULATOR_HEAP_BYTES = 46 * 1024  # what onboard/ itself takes
_PR_SET_PDEATHSIG = 1


def _die_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))


class _Board:
    def __init__(self, root: str, options: dict[str, Any]) -> None:
        self._root = root
        self._options = options
        self._console = Console(ConsoleModel(**options["console"]))
        self._uarts = [Uart(), Uart()]
        self._wires = [wire for uart in self._uarts for wire in (uart.rx, uart.tx)]
        self._process: subprocess.Popen[bytes] | None = None
        self._control: socket.socket | None = None
        self._clock = LineClock(os.getpid())
        self._interrupt_signal: int = signal.SIGINT
        self._listen_at_s = math.inf  # console input waits while MicroPython starts
        self._bite_at_s = math.inf  # of the watchdog, which outlives a soft reset
        self._answer_at_s: float | None = None

    def power_off(self) -> None:
        if self._process and self._control:
            self._process.kill()
            self._process.wait()
            self._control.close()
        self._process = self._control = None
        self._console.interrupt_char = -1
        for uart in self._uarts:
            uart.reset()

    def _start(self, raw_repl: bool = False) -> None:
        self.power_off()
        self._listen_at_s = math.inf
        drain(self._console.receipts.out)
        self._control, board_end = socket.socketpair()
        uart_fds = [uart.board_fds for uart in self._uarts]
        board = {
            "root": self._root,
            "flash_bytes": self._options["flash_bytes"],
            "control_fd": board_end.fileno(),
            "uart_fds": uart_fds,
            "receipts_fd": self._console.receipts.out,
            "console": self._options["console"],
            "raw_repl": raw_repl,
        }
        heap = f"heapsize={self._options['heap_bytes'] + _SIMULATOR_HEAP_BYTES}"
        program = ["-X", heap, "-c", "import sim_startup; sim_startup.start()"]
        passed_fds = [board_end.fileno(), self._console.receipts.out, *chain(*uart_fds)]
        variables = {
            "MICROPYPATH": str(Path(__file__).with_name("onboard")),
            "DATUMLINK_BOARD": json.dumps(board, ensure_ascii=False),  # too long for an argument
        }
        with board_end:
            self._process = subprocess.Popen(
                [*self._options["command"], *program],
                stdin=self._console.stdin.out,
                stdout=self._console.stdout.into,
                stderr=subprocess.STDOUT,
                pass_fds=passed_fds,
                env=os.environ | variables,
                cwd=self._root,
                preexec_fn=_die_with_parent,
            )
        self._clock = LineClock(self._process.pid)

    def _hard_reset(self) -> None:
        self.power_off()
        self._bite_at_s = math.inf
        self._console.to_board = b""
        drain(self._console.stdin.out)
        self._start()

    def answer(self, error: str | None = None) -> None:
        terminal = self._console.terminal
        state = {
            "root": self._root,
            "port": terminal and terminal.name,
            "uart_ports": [uart.terminal.name for uart in self._uarts],
            "error": error,
        }
        with suppress(BrokenPipeError):
            os.write(1, json.dumps(state).encode() + b"\n")
        self._answer_at_s = None

    def _obey(self, command: bytes) -> None:
        if command == b"reset":
            self._hard_reset()
            self._answer_at_s = math.inf
            return
        if command == b"unplug":
            self._console.unplug()
        elif command == b"plug":
            self._console.plug()
        self.answer()

    def _lock_up(self) -> None:
        """MicroPython crashed. Like a hard fault, that lasts until the next reset."""
        assert self._process
        message = f"MicroPython ended with status {self._process.wait()}"
        self.power_off()
        self._listen_at_s = 0
        self._console.to_host += f"\r\nFATAL: {message}\r\n".encode()
        if self._answer_at_s is not None:
            self.answer(message)

    def _serve(self, control: socket.socket) -> None:
        request = b""
        with suppress(ConnectionError):
            request = control.recv(_REQUEST.size, socket.MSG_WAITALL)
        if len(request) < _REQUEST.size:
            return self._lock_up()
        kind, serial, uart, first, second = _REQUEST.unpack(request)
        if kind == b"R":
            return self._hard_reset()
        if kind == b"S":
            return self._start(raw_repl=bool(first))
        if kind == b"B":
            self._interrupt_signal = first or signal.SIGINT
        elif kind == b"U":
            self._uarts[uart].configure(first, second)
        elif kind == b"W":
            self._bite_at_s = time.monotonic() + first / 1000 if first else math.inf
        elif kind == b"F":
            # A board gets through a file's first lines in microseconds, and the host may not.
            # So what was typed meanwhile arrives as late as it can: at the first `kbd_intr`.
            self._console.interrupt_char = first
            self._listen_at_s = time.monotonic() + _FIRST_LINES_S
        elif kind in (b"K", b"E"):
            if kind == b"K" and not self._listening and self._console.interrupt_char >= 0:
                self._receive()
            self._console.interrupt_char = first
            self._listen_at_s = 0
        if self._answer_at_s is not None and kind in (b"L", b"F"):
            # A reset is over when the REPL or a program looks for input, or after a while.
            settled_s = time.monotonic() + (0 if kind == b"L" else _SETTLE_S)
            self._answer_at_s = min(self._answer_at_s, settled_s)
        with suppress(ConnectionError):
            control.send(bytes([serial]))

    @property
    def _listening(self) -> bool:
        return time.monotonic() >= self._listen_at_s

    def _receive(self) -> None:
        if self._console.receive() and self._process:
            self._process.send_signal(self._interrupt_signal)

    def _wait(self) -> list[int]:
        console = self._console
        readers = [0, *(wire.source for wire in self._wires if not wire.busy)]
        writers = [console.stdin.into] if console.to_board and not console.is_paced else []
        timeout_s = _CLOSED_S
        if self._control:
            readers.append(self._control.fileno())
        if not console.to_host:
            readers.append(console.stdout.out)
        if console.terminal and console.is_open:
            timeout_s = _IDLE_S
            if console.to_host and not console.is_paced:
                writers.append(console.terminal.fd)
            if self._listening and not console.to_board:
                readers.append(console.terminal.fd)
        if console.is_paced or any(wire.busy for wire in self._wires):
            timeout_s = _TICK_S
        return select.select(readers, writers, [], timeout_s)[0]

    def _move_bytes(self, ready: list[int]) -> None:
        console = self._console
        busy = [wire for wire in self._wires if wire.busy]
        was_moving = bool(busy) or console.is_paced
        elapsed_s = self._clock.step_s() if was_moving else 0
        if self._listening and not console.to_board:
            self._receive()
        console.advance(elapsed_s)
        for wire in busy:
            wire.advance(elapsed_s)
        for wire in self._wires:
            wire.busy |= wire.source in ready
        if not was_moving and (console.is_paced or any(wire.busy for wire in self._wires)):
            self._clock.step_s()

    def run(self) -> None:
        owner = os.getppid()
        while os.getppid() == owner:  # a fork of the owner may hold stdin open
            ready = self._wait()
            if self._control and self._control.fileno() in ready:
                self._serve(self._control)
            self._move_bytes(ready)
            if time.monotonic() >= self._bite_at_s:
                self._hard_reset()
            if self._answer_at_s is not None and time.monotonic() >= self._answer_at_s:
                self.answer()
            if 0 in ready:
                if not (command := os.read(0, 64).strip()):
                    return
                self._obey(command)


def main() -> None:
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, lambda *_: sys.exit())
    with tempfile.TemporaryDirectory(prefix="datumlink-sim-") as root:
        board = _Board(root, json.loads(sys.argv[1]))
        try:
            board.answer()
            board.run()
        finally:
            board.power_off()
