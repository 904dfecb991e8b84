"""The standard streams as a board has them: text is cooked, `.buffer` is not."""

import io
import sys

from sim_hardware import listen, watch
from sim_output import output

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_GET_FILENO = 10
_WAKE_MS = 200  # a Ctrl-C that lands just before a wait is noticed when the wait ends

_print = print
raw_in = sys.stdin.buffer  # non-blocking
_poller = watch(raw_in)
_byte = bytearray(1)
write = output.write


def read_byte() -> int:
    listen()
    while not raw_in.readinto(_byte):
        _poller.ipoll(_WAKE_MS)
    return _byte[0]


class _BinaryInput(io.IOBase):
    """Reads block until every byte asked for is in."""

    def ioctl(self, request: int, _argument: int) -> int:
        return 0 if request == _GET_FILENO else -1

    def readinto(self, buffer: bytearray, size: int = -1) -> int:
        if not 0 <= size <= len(buffer):
            size = len(buffer)
        for at in range(raw_in.readinto(buffer, size) or 0, size):
            buffer[at] = read_byte()
        return size

    def read(self, size: int) -> bytes:
        data = bytearray(size)
        self.readinto(data)
        return bytes(data)

    def readline(self) -> bytes:
        line = bytearray()
        while not line or line[-1] != 10:
            line.append(read_byte())
        return bytes(line)


class _TextInput(io.IOBase):
    buffer = _BinaryInput()

    def ioctl(self, request: int, argument: int) -> int:
        return self.buffer.ioctl(request, argument)

    def read(self, size: int) -> str:
        return self.buffer.read(size).replace(b"\r", b"\n").decode()

    def readline(self) -> str:
        line = ""
        while not line.endswith("\n"):
            line += self.read(1)
        return line


class _TextOutput(io.IOBase):
    buffer = output

    def ioctl(self, request: int, _argument: int) -> int:
        return 1 if request == _GET_FILENO else -1

    def write(self, text: "str | bytes") -> int:
        data = text.encode() if isinstance(text, str) else bytes(text)
        write(data.replace(b"\n", b"\r\n"))
        return len(data)


stdin = _TextInput()
stdout = _TextOutput()


def print_text(*values: object, sep: str = " ", end: str = "\n", file: "Any" = stdout) -> None:
    _print(*values, sep=sep, end=end, file=file)


def print_result(value: object) -> None:
    if value is not None:
        print_text(repr(value))


def print_exception(error: BaseException, file: io.IOBase = stdout) -> None:
    """A traceback without the simulator's own frames."""
    text = io.StringIO()
    sys.print_exception(error, text)
    for line in text.getvalue().split("\n")[:-1]:
        if not (line.startswith("  File") and "onboard/sim_" in line):
            file.write(line + "\n")
