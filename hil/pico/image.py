"""What is in the emulated Pico's flash: MicroPython, and a file system after it."""

import os
import subprocess
from collections.abc import Mapping
from pathlib import Path
from random import Random
from typing import NamedTuple

FOLDER = Path(os.environ.get("DATUMLINK_PICO") or Path(__file__).parents[2] / "build" / "pico")
NOT_BUILT = "the emulated Pico is not built; run `make pico`"

_FLASH_BYTES = 2 << 20
_BLOCK_BYTES = 4096
_BLOCKS = 352
_ERASED = b"\xff"


def is_built() -> bool:
    return (FOLDER / "built-by").exists()


def flash_image(files: Mapping[str, bytes] | None = None, firmware: bytes | None = None) -> bytes:
    """The flash of a board that holds `files`. Without any, MicroPython formats it as it starts."""
    firmware = firmware or (FOLDER / "firmware.bin").read_bytes()
    volume = _littlefs(files) if files else b""
    return firmware.ljust(_FLASH_BYTES - len(volume), _ERASED) + volume


def _littlefs(files: Mapping[str, bytes]) -> bytes:
    from littlefs import LittleFS  # here, so that the bench loads without it

    volume = LittleFS(block_size=_BLOCK_BYTES, block_count=_BLOCKS, prog_size=256)
    for name, content in sorted(files.items()):
        if folder := name.rpartition("/")[0]:
            volume.makedirs(folder, exist_ok=True)
        with volume.open(name, "wb") as file:
            file.write(content)
    return bytes(volume.context.buffer)


def frozen_firmware(manifest: Path, scratch: Path) -> bytes:
    """MicroPython, built again with the modules of `manifest` frozen in."""
    image = scratch / "frozen.bin"
    subprocess.run([Path(__file__).with_name("build.sh"), FOLDER, manifest, image], check=True)
    return image.read_bytes()


class Write(NamedTuple):
    """One erasing (no data) or programming of the flash."""

    offset: int
    size: int
    data: bytes | None

    def apply(self, flash: bytearray, torn: Random | None = None) -> None:
        """If `torn`, power fails meanwhile: some bytes are done, and random bits of a few more."""
        done = torn.randrange(self.size) if torn else self.size
        reached = _ERASED * done + (torn.randbytes(32) if torn else b"")
        for index, bits in enumerate(reached[: self.size]):
            if self.data is None:
                flash[self.offset + index] |= bits
            else:
                flash[self.offset + index] &= self.data[index] | ~bits
