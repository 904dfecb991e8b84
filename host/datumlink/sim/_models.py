"""The consoles that a simulated board can have, from the source of MicroPython's ports."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ConsoleModel:
    platform: str | None  # `sys.platform`; None leaves the host's
    fifo_bytes: int  # of output
    writable_bytes: int  # the room at which the output polls as writable
    discards_when_closed: bool  # or else the output waits for a program to open the port
    bytes_per_s: int = 0  # of a serial chip, which has no flow control; 0 for USB
    input_ring_bytes: int = 0  # behind such a chip
    tick_ms: int = 1  # a poll's wait is rounded up to this


# Wide enough to verify a long log quickly.
DEFAULT_MODEL = ConsoleModel(None, 2048, 1024, discards_when_closed=True)

MODELS = {
    "rp2": ConsoleModel("rp2", 256, 1, discards_when_closed=True),
    "rp2-1.23": ConsoleModel("rp2", 256, 1, discards_when_closed=False),
    "stm32": ConsoleModel("pyboard", 1024, 512, discards_when_closed=False),
    "esp32": ConsoleModel(
        "esp32", 128, 0, True, bytes_per_s=11520, input_ring_bytes=260, tick_ms=10
    ),
}
