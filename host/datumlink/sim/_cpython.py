"""The process that stands in for a board where there is no MicroPython, as on Windows.

It serves the firmware's own console protocol on a loopback socket. There is no REPL and no UART.
"""

import gc
import importlib
import json
import os
import select
import socket
import sys
import tempfile
import threading
import time
from contextlib import chdir, suppress
from typing import Any

from datumlink._resources import FIRMWARE_DIR

_POLL_S = 0.1


class _Port:
    def __init__(self, host: socket.socket) -> None:
        self._host = host

    def write(self, data: bytes, start: int, count: int) -> int:
        return self._host.send(data[start : start + count])


def _converse(host: socket.socket, console: Any, stopped: threading.Event) -> None:
    host.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    heard_s = time.monotonic()
    while not stopped.is_set():
        if not select.select([host], [], [], _POLL_S)[0]:
            console.idle(int(1000 * (time.monotonic() - heard_s)))
            continue
        data = bytearray(host.recv(console.wanted))
        if not data:
            return
        console.take(data, len(data))
        console.passed_size = 0  # there is no receiver to pass it to
        while console.replying:
            console.send(_Port(host))
        heard_s = time.monotonic()


def _serve(server: socket.socket, stopped: threading.Event) -> None:
    sys.path.insert(0, str(FIRMWARE_DIR))
    bridge = importlib.import_module("datumcore").load()
    facts = {"simulated": True}
    console = importlib.import_module("datumcore.console").Console(bridge, facts.copy)
    print("{}", flush=True)
    while not stopped.is_set():
        if select.select([server], [], [], _POLL_S)[0]:
            with suppress(ConnectionError), server.accept()[0] as host:
                _converse(host, console, stopped)
            console.idle(sys.maxsize)  # forget half a request
            console.end_reply()


def main() -> None:
    stopped = threading.Event()

    def await_end_of_stdin() -> None:
        os.read(0, 1)
        stopped.set()

    with (
        tempfile.TemporaryDirectory(prefix="datumlink-sim-") as root,
        socket.create_server(("127.0.0.1", 0)) as server,
        chdir(root),
    ):
        port = f"socket://127.0.0.1:{server.getsockname()[1]}"
        print(json.dumps({"root": root, "port": port}), flush=True)
        if os.read(0, 64):  # the files are in place
            threading.Thread(target=await_end_of_stdin, daemon=True).start()
            _serve(server, stopped)
            gc.collect()  # closes the tiles, which Windows could not remove otherwise
