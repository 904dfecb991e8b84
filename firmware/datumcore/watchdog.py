"""The hardware watchdog. MicroPython can start one but not stop it, and the REPL needs that."""

import sys

import machine

_TIMEOUT_MS = 4000
_DAY_MS = 86_400_000


class Watchdog:
    """Resets the board unless `feed` is called every few seconds, until `stop`."""

    def __init__(self) -> None:
        self.feed = machine.WDT(timeout=_TIMEOUT_MS).feed

    def stop(self) -> None:
        if sys.platform == "rp2":
            is_rp2040 = "RP2040" in sys.implementation._machine
            control_register = 0x40058000 if is_rp2040 else 0x400D8000
            machine.mem32[control_register] = 0
        elif sys.platform == "pyboard":
            # Nothing stops this one, and it waits 32 s at most. A soft reset ends the timer.
            machine.Timer(-1, period=_TIMEOUT_MS // 4, callback=lambda _: self.feed())
        else:
            machine.WDT(timeout=_DAY_MS)
