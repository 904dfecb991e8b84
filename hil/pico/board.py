"""The emulated Pico, driven from Python."""

import json
import os
import subprocess
import threading
import time
from base64 import b64decode, b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal, NamedTuple, Self
from unittest.mock import patch

from datumlink.link import protocol
from datumlink.link.status import Status
from hil.pico.image import FOLDER, NOT_BUILT, Write, flash_image, is_built

# USB, UART 0 and UART 1, by what the default wiring has there.
Port = Literal["console", "receiver", "consumer"]

_ENUMERATED_S = 0.3
_CLOCK_READ_S = 0.05


class EmulatorError(RuntimeError):
    """The emulator is missing, or the firmware crashed or did not do what was awaited."""


class Meters(NamedTuple):
    """What the emulator has seen since it started, whatever the firmware says."""

    time_s: float
    asleep_s: float  # the processor waited for an interrupt
    resets: int
    overruns: int  # bytes that met a full UART FIFO
    last_input_s: float  # when a byte last reached a UART
    last_output_s: float  # when one last left any port
    sending: bool  # the UARTs have not yet been given all that `send` was


class EmulatedPico:
    """A Pico that has just been given power. Use it in a `with` block.

    Its time passes only in `run`, so an experiment repeats exactly, however busy the machine is.
    After `go_live` it runs by itself instead, behind three sockets.
    """

    def __init__(self, flash: bytes | None = None) -> None:
        if not is_built():
            raise EmulatorError(NOT_BUILT)
        self._lock = threading.Lock()
        self._node = subprocess.Popen(
            ["node", Path(__file__).with_name("board.js"), FOLDER / "bootrom.bin"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"NODE_PATH": str(FOLDER.resolve() / "node_modules")},
        )
        self.power_cycle(flash or flash_image())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self._node.kill()
        self._node.communicate()

    def call(self, name: str, *values: Any) -> Any:
        """One of the `calls` of board.js."""
        assert self._node.stdin and self._node.stdout
        line = json.dumps([name, *values], default=lambda data: b64encode(data).decode())
        with self._lock:
            self._node.stdin.write(line.encode() + b"\n")
            self._node.stdin.flush()
            if not (answer := self._node.stdout.readline()):
                raise EmulatorError("the emulator has stopped; its standard error says why")
        return json.loads(answer)

    def power_cycle(self, flash: bytes | None = None) -> None:
        """Cut the power and restore it, with other contents in the flash if they are given."""
        self.call("powerOn", flash)

    def flash(self) -> bytes:
        return b64decode(self.call("flash"))

    def take_writes(self) -> list[Write]:
        """Each change to the flash since the last call."""
        return [Write(at, size, data and b64decode(data)) for at, size, data in self.call("writes")]

    def meters(self) -> Meters:
        said = self.call("meters")
        return Meters(
            time_s=said["ns"] / 1e9,
            asleep_s=said["asleepNs"] / 1e9,
            resets=said["resets"],
            overruns=said["overruns"],
            last_input_s=said["lastInputNs"] / 1e9,
            last_output_s=said["lastOutputNs"] / 1e9,
            sending=said["sending"],
        )

    def time_s(self) -> float:
        return self.meters().time_s

    def go_live(self) -> tuple[str, str, str]:
        """The ports of the console, the receiver and the consumer, as pyserial URLs."""
        self.run(_ENUMERATED_S)
        console, receiver, consumer = (f"socket://127.0.0.1:{n}" for n in self.call("goLive"))
        self.port, self.uart_ports = console, (receiver, consumer)  # as a simulated board has
        return console, receiver, consumer

    @contextmanager
    def sharing_its_clock(self) -> Iterator[None]:
        """Make a live board's time our `time.monotonic`, and stop the board when the block ends.

        The host's time-outs are then as long as beside a real Pico, however slow the emulator is.
        """
        wall_clock = time.monotonic
        asked_s, board_s = wall_clock(), self.time_s()
        offset_s = asked_s - board_s

        def board_clock() -> float:
            nonlocal asked_s, board_s
            if time.monotonic is not board_clock:  # a library imported meanwhile has kept us
                return time.monotonic()
            if wall_clock() - asked_s > _CLOCK_READ_S:
                board_s, asked_s = self.time_s(), wall_clock()
            return board_s + offset_s

        self.call("hold", False)
        with patch("time.monotonic", board_clock):
            try:
                yield
            finally:
                self.call("hold", True)

    def set_console(self, *, is_open: bool = True, reading: bool = True) -> None:
        """Whether a program has the USB port open, and whether it reads. At first one does."""
        self.call("setConsole", {"open": is_open, "reading": reading})

    def send(self, port: Port, data: bytes, at_s: float = 0, bytes_per_s: float = 1e9) -> None:
        """Queue bytes for the board. A UART gets them from `at_s` on, at its baud rate at most."""
        self.call("send", port, data, at_s * 1e9, 1e9 / bytes_per_s)

    def run(self, seconds: float) -> None:
        self.call("run", seconds * 1e9, None)

    def run_until(self, text: bytes, limit_s: float = 10) -> bytes:
        """Run until the console says `text`, and take all that it has said."""
        self.call("run", limit_s * 1e9, text)
        if text not in (said := self.take("console")):
            raise EmulatorError(f"no {text!r} in {limit_s} s; the console said {said[-500:]!r}")
        return said

    def take(self, port: Port) -> bytes:
        """What the board has sent since the last call."""
        return self.take_timed(port)[0]

    def take_timed(self, port: Port) -> tuple[bytes, list[float]]:
        """The same, and when each byte had arrived."""
        data, times_ns = self.call("take", port)
        return b64decode(data), [ns / 1e9 for ns in times_ns]

    def execute(self, code: str, limit_s: float = 10) -> str:
        """What `code` prints at the REPL, where the board must be."""
        self.send("console", b"\x01")
        self.run_until(b"raw REPL; CTRL-B to exit\r\n>")
        self.send("console", code.encode() + b"\x04")
        output, error, _ = self.run_until(b"\x04>", limit_s).removeprefix(b"OK").split(b"\x04")
        if error:
            raise EmulatorError(error.decode())
        return output.decode().replace("\r\n", "\n")

    def status(self, limit_s: float = 10) -> Status:
        """Ask the bridge, which may still be starting. Other console output is discarded."""
        tag = protocol.new_tag()
        self.send("console", protocol.encode_request(tag, protocol.STATUS))
        heard = bytearray()
        for _ in range(round(limit_s / 0.02)):
            self.run(0.02)
            heard += self.take("console")
            if b">>> " in heard:
                break
            if not isinstance(reply := protocol.take_reply(heard, tag), int):
                return Status._from_reply(reply.body)
        raise EmulatorError(f"no status from the bridge; the console said {bytes(heard[-500:])!r}")
