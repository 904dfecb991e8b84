"""The bridge under CPython, on ports modelled on MicroPython's and a clock that the test moves."""

import importlib
import json
import sys
from collections import deque
from types import SimpleNamespace
from unittest.mock import patch

from datumlink.link import protocol
from datumlink.sim._models import MODELS

_TICKS = 1 << 30


class _TimeIsUp(BaseException):
    pass


class _Port:
    """`heard` is what the far end has had, and `heard_ms` when it had each byte."""

    def __init__(self, board):
        self._board = board
        self.coming = deque()  # on the far side of the wire
        self.ring = bytearray()
        self.fifo = bytearray()
        self.heard = bytearray()
        self.heard_ms = []
        self.lost = 0  # in silence, as nothing on the board can know
        self._due = 0

    def arrive(self, data):
        self.coming.extend(data)

    def _bytes_in_a_ms(self, bytes_per_s):
        count, self._due = divmod(self._due + bytes_per_s, 1000)
        return count

    def _receive(self, count, ring_size):
        for _ in range(min(count, len(self.coming))):
            byte = self.coming.popleft()
            if len(self.ring) < ring_size:
                self.ring.append(byte)
            else:
                self.lost += 1

    def _transmit(self, count):
        self.heard += self.fifo[:count]
        self.heard_ms += [self._board.now_ms] * len(self.fifo[:count])
        del self.fifo[:count]

    def readinto(self, buffer, count=1):
        assert count <= len(self.ring), "a real port would wait here"
        buffer[:count] = self.ring[:count]
        del self.ring[:count]
        return count


class Uart(_Port):
    def __init__(self, board, number, baudrate, rxbuf, txbuf=256, **pins):
        super().__init__(board)
        self.settings = (baudrate, number, *pins.values())
        self._rxbuf = rxbuf
        self._txbuf = 0 if sys.platform == "pyboard" else txbuf
        self.is_open = True

    def tick(self):
        count = self._bytes_in_a_ms(self.settings[0] // 10)
        self._receive(count, self._rxbuf)
        self._transmit(count)

    def any(self):
        return len(self.ring)

    def write(self, data, start, count):
        self.fifo += data[start : start + count]
        self._board.block_while(lambda: len(self.fifo) > self._txbuf)
        return count

    def deinit(self):
        self.is_open = False


class UsbConsole(_Port):
    """The host takes nothing while `reading` is false."""

    reading = True
    write_us = 0  # the processor's time for each write

    def __init__(self, board, model):
        super().__init__(board)
        self._model = model
        self._busy_us = 0

    def tick(self):
        if self._model.bytes_per_s:
            count = self._bytes_in_a_ms(self._model.bytes_per_s)
            self._receive(count, self._model.input_ring_bytes)
            self._transmit(count)
        else:
            self._receive(512 - len(self.ring), 512)
            self._transmit(len(self.fifo) if self.reading else 0)

    def _room(self):
        return self._model.fifo_bytes - len(self.fifo)

    def is_ready(self, event):
        if event == Board.POLLIN:
            return bool(self.ring)
        return self._room() >= self._model.writable_bytes

    def write(self, data, start, count):
        busy_ms, self._busy_us = divmod(self._busy_us + self.write_us, 1000)
        self._board.pass_time(busy_ms)
        self._board.block_while(lambda: self._room() < count, timeout_ms=500)
        count = min(count, self._room())
        self.fifo += data[start : start + count]
        if self.write_us and self.reading:
            self._transmit(len(self.fifo))
        return count


class _Poll:
    def __init__(self, board):
        self._board = board

    def register(self, port, event):
        self._is_ready = lambda: port.is_ready(event)

    def ipoll(self, timeout_ms):
        if timeout_ms and not self._is_ready():
            self._board.sleep_ms(timeout_ms + -timeout_ms % self._board.model.tick_ms)
        return (1,) if self._is_ready() else ()


class Board:
    """Stands in for the modules time, select and machine, and runs `relay.start()` on them."""

    POLLIN, POLLOUT = 1, 4
    Pin = int

    def __init__(self, monkeypatch, like, wiring):
        self.model = MODELS[like]
        self.now_ms = self._until_ms = 0
        self.longest_wait_ms = 0  # in a write
        self.on_tick = lambda: None
        self.uarts = []
        self.console = UsbConsole(self, self.model)
        self._monkeypatch = monkeypatch
        with open("datumlink.json") as file:
            config = json.load(file) | {"wiring": wiring}
        with open("datumlink.json", "w") as file:
            json.dump(config, file)

    def start(self):
        importlib.import_module("datumcore.console")  # before its built-ins are replaced
        streams = SimpleNamespace(buffer=self.console)
        with (
            patch.dict(sys.modules, time=self, select=self, machine=self),
            patch.multiple(sys, platform=self.model.platform, stdin=streams, stdout=streams),
        ):
            watchdog = importlib.import_module("datumcore.watchdog")
            self.relay = importlib.import_module("datumcore.relay").start()
        self._monkeypatch.setitem(sys.modules, "datumcore.watchdog", watchdog)
        self.receiver, self.consumer = [*self.uarts, self.console][:2]
        return self

    def UART(self, number, **options):
        self.uarts.append(Uart(self, number, **options))
        return self.uarts[-1]

    def poll(self):
        return _Poll(self)

    def time(self):
        return self.now_ms // 1000

    def ticks_ms(self):
        return (self.now_ms - 700) % _TICKS  # about to wrap

    def ticks_add(self, ticks, delta):
        return (ticks + delta) % _TICKS

    def ticks_diff(self, later, earlier):
        return (later - earlier + _TICKS // 2) % _TICKS - _TICKS // 2

    def pass_time(self, duration_ms):
        for _ in range(duration_ms):
            self.now_ms += 1
            self.on_tick()
            for port in (*self.uarts, self.console):
                port.tick()

    def sleep_ms(self, duration_ms):
        self.pass_time(duration_ms)
        if self.now_ms >= self._until_ms:
            raise _TimeIsUp

    def block_while(self, condition, timeout_ms=10_000):
        waited_ms = 0
        while condition() and waited_ms < timeout_ms:
            self.pass_time(1)
            waited_ms += 1
        self.longest_wait_ms = max(self.longest_wait_ms, waited_ms)

    def run(self, duration_ms, whole=False):
        """With `whole`, from arming the watchdog to closing the ports."""
        self._until_ms = self.now_ms + duration_ms
        try:
            with patch.object(sys, "platform", self.model.platform):
                self.relay.run() if whole else self.relay.loop()
        except _TimeIsUp:
            pass

    def send(self, request, tag):
        """The reply, which is taken out of what the console has heard."""
        self.console.arrive(request)
        heard = self.console.heard
        for _ in range(100):
            self.run(20)
            rest = bytearray(heard)
            if not isinstance(reply := protocol.take_reply(rest, tag), int):
                start, end = heard.index(tag), len(heard) - len(rest)
                del heard[start:end], self.console.heard_ms[start:end]
                return reply
        raise AssertionError("no reply")

    def ask(self, command, payload=b""):
        tag = protocol.new_tag()
        reply = self.send(protocol.encode_request(tag, command, payload), tag)
        assert reply.intact
        return reply

    def status(self):
        """With `traffic`, `flow` and `counters` as fields of their own."""
        status = json.loads(self.ask(protocol.STATUS).body.partition(b"\n")[0])
        traffic = zip(("received", "sent", "dropped", "returned"), status["traffic"], strict=True)
        return SimpleNamespace(**status | status["flow"] | dict(traffic) | dict(status["counters"]))
