"""MicroPython's real rp2 port on an emulated RP2040. `make pico` builds it. See docs/bench.md."""

from hil.pico.board import EmulatedPico
from hil.pico.image import NOT_BUILT, flash_image, is_built

__all__ = ["NOT_BUILT", "EmulatedPico", "flash_image", "is_built"]
