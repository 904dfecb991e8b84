"""The board's console: a pseudo-terminal on the outside, pipes towards MicroPython."""

import array
import fcntl
import termios

from datumlink.sim._models import ConsoleModel
from datumlink.sim._wires import Pipe, Terminal, drain, read_some, write_some


class Console:
    def __init__(self, model: ConsoleModel) -> None:
        self.terminal: Terminal | None = None
        self.stdin = Pipe()
        self.stdout = Pipe(blocking_writes=True)
        self.receipts = Pipe()  # a byte for each that has left the board's FIFO
        self.interrupt_char = -1
        self.to_board = b""
        self.to_host = b""
        self._model = model
        self._due = 0.0  # bytes that a serial chip may move each way
        self.plug()

    def plug(self) -> None:
        self.terminal = self.terminal or Terminal(senses_user=True)

    def unplug(self) -> None:
        if self.terminal:
            self.terminal.close()
        self.terminal = None

    @property
    def is_open(self) -> bool:
        return self.terminal is not None and self.terminal.has_user()

    @property
    def is_paced(self) -> bool:
        """Whether bytes wait for time to pass, and not for a pipe."""
        return bool(self._model.bytes_per_s and (self.to_board or self.to_host))

    def receive(self) -> bool:
        """Take in what the host sent. True if that held the interrupt character."""
        data = read_some(self.terminal.fd) if self.terminal else b""
        if not 0 <= self.interrupt_char < 256 or self.interrupt_char not in data:
            self.to_board += data
            return False
        drain(self.stdin.out)
        self.to_board = data[data.rindex(self.interrupt_char) + 1 :]
        return True

    def advance(self, elapsed_s: float) -> None:
        """Move bytes both ways."""
        self.to_host = self.to_host or read_some(self.stdout.out)
        if self._model.bytes_per_s:
            self._due = self._due % 1 + elapsed_s * self._model.bytes_per_s
            self._pass_serial_chip(int(self._due))
            return
        if self.to_board:
            self.to_board = self.to_board[write_some(self.stdin.into, self.to_board) :]
        if self.to_host and self.terminal and self.is_open:
            self._have_left(write_some(self.terminal.fd, self.to_host))
        elif self._model.discards_when_closed:
            self._have_left(len(self.to_host))

    def _pass_serial_chip(self, count: int) -> None:
        """Whatever either end has no room for is lost."""
        unread = array.array("i", [0])
        fcntl.ioctl(self.stdin.out, termios.FIONREAD, unread)
        room = self._model.input_ring_bytes - unread[0]
        write_some(self.stdin.into, self.to_board[: min(count, room)])
        self.to_board = self.to_board[count:]
        if self.terminal and self.is_open:
            write_some(self.terminal.fd, self.to_host[:count])
        self._have_left(count)

    def _have_left(self, count: int) -> None:
        if gone := self.to_host[:count]:
            write_some(self.receipts.into, gone)
        self.to_host = self.to_host[count:]
