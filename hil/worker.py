"""What the cable and the adapters share: a serial port that a thread of its own attends to."""

import threading
from abc import ABC, abstractmethod
from typing import Self

from datumlink.link.ports import open_port


class PortWorker(ABC):
    """Calls `_step` over and over for the length of a `with` block."""

    def __init__(self, port: str, baud: int = 115200) -> None:
        self.serial = open_port(port, baud)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_error: object) -> None:
        self._closing.set()
        self._thread.join()
        self.serial.close()

    def _run(self) -> None:
        while not self._closing.is_set():
            self._step()

    @abstractmethod
    def _step(self) -> None: ...
