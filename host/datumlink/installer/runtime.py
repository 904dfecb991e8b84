"""The MicroPython on a board, and what it is known to get wrong."""

import re
from dataclasses import dataclass
from typing import Self

from datumlink.compiler.mpy import decode_mpy
from datumlink.errors import BoardError
from datumlink.link.repl import Repl

__all__: list[str] = []

_OLDEST = (1, 20)  # 1.19 loads the files, but never reports that a port can be written
_S2_NATIVE_SINCE = (1, 24, 1)  # until then, native code that did not fit crashed the board


@dataclass(frozen=True)
class Runtime:
    platform: str
    version: tuple[int, ...]
    machine: str  # "Generic ESP32S3 module with ESP32S3"
    mpy: int

    @classmethod
    def read(cls, repl: Repl) -> Self:
        repl.run("from sys import implementation as _it, platform as _platform")
        facts = "_platform, _it.version[:3], getattr(_it, '_machine', ''), getattr(_it, '_mpy', 0)"
        return cls(*repl.value(f"({facts})"))

    @property
    def release(self) -> str:
        return ".".join(map(str, self.version))

    @property
    def esp32_chip(self) -> str | None:
        """Such as `ESP32` or `ESP32-S3`; None on another platform."""
        if self.platform != "esp32":
            return None
        variant = re.search(r"ESP32-?([SCHP]\d+)", self.machine.rpartition(" with ")[2].upper())
        return f"ESP32-{variant[1]}" if variant else "ESP32"

    @property
    def mpy_version(self) -> tuple[int, int]:
        return decode_mpy(self.mpy)[1]

    @property
    def viper_arch(self) -> str | None:
        return decode_mpy(self.mpy)[0]

    @property
    def viper_may_crash(self) -> bool:
        return self.esp32_chip == "ESP32-S2" and self.version < _S2_NATIVE_SINCE

    def refuse_if_too_old(self, port: str) -> None:
        if self.version < _OLDEST:
            raise BoardError(
                f"the bridge does not run on the MicroPython {self.release} of {port}, so nothing "
                "was replaced; install a current release from micropython.org"
            )
