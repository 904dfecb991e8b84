"""The board's raw REPL through mpremote, on a port that we opened and with no endless wait."""

import ast
import struct
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import serial
from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport

from datumlink.errors import BoardError
from datumlink.link import _quirks
from datumlink.link.ports import port_errors
from datumlink.link.protocol import REPL_KEY

_BANNER = b"raw REPL; CTRL-B to exit\r\n"
_WAKE_ATTEMPTS = 4
_WAKE_S = 1.2  # longer than the bridge waits for the rest of a request, which would swallow a key
_ANSWER_S = 5.0
_BOOT_S = 30.0  # boot.py may join a network


class SilenceError(BoardError):
    """The board does not answer, so there is no use in trying to tidy up."""


class BoardCodeError(BoardError):
    """Code that we ran on the board raised an exception. `reason` is its last line."""

    def __init__(self, port: str, traceback: bytes) -> None:
        self.reason = traceback.decode(errors="replace").strip().splitlines()[-1]
        super().__init__(f"the board on {port} reports {self.reason}; reset it and try again")


class _PatientPort:
    """A port whose reads wait for an answer, as mpremote takes a short read for a failure.

    Changing pyserial's own timeout would, on Windows, set the line up anew and lose bytes.
    """

    def __init__(self, opened: serial.Serial) -> None:
        self.opened = opened

    def __getattr__(self, name: str) -> Any:
        return getattr(self.opened, name)

    def read(self, size: int) -> bytes:
        deadline = time.monotonic() + _ANSWER_S
        data = b""
        while len(data) < size and time.monotonic() < deadline:
            data += self.opened.read(size - len(data))
        return data


class _Transport(SerialTransport):  # type: ignore[misc]
    def __init__(self, opened: serial.Serial) -> None:
        # The base class would open the port itself, and hide why it could not.
        self.serial = _PatientPort(opened)
        self.in_raw_repl = self.mounted = False
        self.use_raw_paste = True

    def read_until(self, _: int, ending: bytes, timeout: float = 0, *_a: Any, **_k: Any) -> bytes:
        """As the base class, but a board that babbles times out too, and nothing is printed."""
        deadline = time.monotonic() + (timeout or _ANSWER_S)
        data = bytearray()
        while not data.endswith(ending):
            if time.monotonic() > deadline:
                raise TransportError
            data += self.serial.opened.read(1)
        return bytes(data)


class Repl:
    """Stops whatever the board runs, the bridge included. The caller closes the port."""

    def __init__(self, opened: serial.Serial, port: str) -> None:
        self.port = port
        self.device = str(opened.port)
        self._serial = opened
        self._transport = _Transport(opened)
        self._feeds_watchdog = False
        with port_errors(port):
            if not any(self._wake() for _ in range(_WAKE_ATTEMPTS)):
                raise SilenceError(
                    f"no answer from a REPL on {port}; check that it is the board's console port, "
                    "that MicroPython is installed, and that no program there ignores Ctrl-C"
                )

    def soft_reset(self) -> None:
        """Free the heap and close the files of the program that ran. main.py does not start."""
        self._prepare_for_reset()
        with self._talking():
            self._serial.write(b"\x04")
            self._transport.read_until(1, b"soft reboot\r\n")
            self._transport.read_until(1, _BANNER, _BOOT_S)
        if self._feeds_watchdog:
            self.run(_quirks.FEED_WATCHDOG)

    def run(self, code: str, timeout_s: float = _ANSWER_S) -> str:
        with self._talking():
            output, traceback = self._transport.exec_raw(code, timeout=timeout_s)
        if traceback.strip():
            raise BoardCodeError(self.port, traceback)
        return str(output.decode(errors="replace"))

    def value(self, expression: str, timeout_s: float = _ANSWER_S) -> Any:
        output = self.run(f"print(repr({expression}))", timeout_s)
        try:
            return ast.literal_eval(output.strip())
        except (ValueError, SyntaxError):
            raise BoardError(f"{self.port} gave a garbled answer; check the cable") from None

    def start(self, code: str) -> None:
        """Run code that does not return."""
        with self._talking():
            self._transport.exec_raw_no_follow(code)

    def leave(self, run_main: bool = False) -> None:
        """Go to the ordinary prompt, and from there start main.py by a soft reset."""
        if run_main:
            self._prepare_for_reset()
        with self._talking():
            self._transport.exit_raw_repl()
            self._transport.read_until(1, b">>> ")
            if run_main:
                self._serial.write(b"\x04")
                self._transport.read_until(1, b"soft reboot")

    def _prepare_for_reset(self) -> None:
        with suppress(BoardCodeError):  # a full heap must not bar the reset that frees it
            self._feeds_watchdog |= _quirks.NEEDS_FEEDING in self.run(_quirks.BEFORE_SOFT_RESET)

    def _wake(self) -> bool:
        # To a REPL the key is a comment, and the first Ctrl-C erases it.
        self._serial.write(REPL_KEY + b"\x03")
        time.sleep(0.1)
        self._serial.write(b"\x03\x01")
        try:
            self._transport.read_until(1, _BANNER, _WAKE_S)
        except TransportError:
            return False
        # A slow board may answer an earlier attempt too: find the end of all that it has to say.
        with self._talking():
            self._serial.write(b"print(6*7,end='!')\x04")
            self._transport.read_until(1, b"42!\x04\x04")
        return True

    @contextmanager
    def _talking(self) -> Iterator[None]:
        with port_errors(self.port):
            try:
                yield
            except (TransportError, struct.error):
                raise SilenceError(
                    f"the board on {self.port} stopped answering; reset it and try again"
                ) from None
