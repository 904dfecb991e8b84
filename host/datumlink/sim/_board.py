"""A whole MicroPython board, seen from the host."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path, PurePosixPath
from typing import Self

from datumlink.errors import BoardError, InputError
from datumlink.sim._models import DEFAULT_MODEL, MODELS
from datumlink.sim._process import BoardProcess
from datumlink.sim._runtime import find_micropython

# About what MicroPython leaves to the user on a Raspberry Pi Pico.
PICO_FLASH_BYTES = 1408 * 1024
PICO_HEAP_BYTES = 224 * 1024

_BLOCK_BYTES = 4096  # as in onboard/sim_flash.py
_SMALLEST_BYTES = 16 * 1024
_LARGEST_BYTES = 1024**3


def _check_files(files: Mapping[str, bytes], flash_bytes: int) -> None:
    paths = [PurePosixPath(name) for name in files]
    for name, path in zip(files, paths, strict=True):
        if path.is_absolute() or ".." in path.parts or not path.parts:
            raise InputError(f"{name!r} is not a file on the board; give a path like lib/x.py")
    folders = {folder for path in paths for folder in path.parents}
    blocks = 2 * len(folders) + sum(-(-len(data) // _BLOCK_BYTES) for data in files.values())
    if blocks * _BLOCK_BYTES > flash_bytes:
        raise InputError(
            f"the files take {blocks * _BLOCK_BYTES} bytes and the simulated flash has "
            f"{flash_bytes}; raise flash_bytes"
        )


def copy_files(files: Mapping[str, bytes], root: Path) -> None:
    for name, data in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(data)


class SimulatedBoard:
    """The MicroPython unix port as a board, powered for the length of a `with` block.

    `files` maps paths on the board to their contents. `like` gives it the console and platform
    name of one of MicroPython's ports. Inside the block, `port` is the console, `uart_ports` are
    the far ends of UART 0 and 1, and `root` is the folder that holds the flash.
    """

    port: str
    uart_ports: tuple[str, ...]
    root: Path

    def __init__(
        self,
        files: Mapping[str, bytes] | None = None,
        flash_bytes: int = PICO_FLASH_BYTES,
        heap_bytes: int = PICO_HEAP_BYTES,
        *,
        like: str | None = None,
    ) -> None:
        if like is not None and like not in MODELS:
            raise InputError(f"cannot simulate a board like {like!r}; choose {', '.join(MODELS)}")
        for memory, size in (("flash", flash_bytes), ("heap", heap_bytes)):
            if not _SMALLEST_BYTES <= size <= _LARGEST_BYTES:
                raise InputError(
                    f"cannot simulate a {memory} of {size} bytes; give 16 KiB to 1 GiB"
                )
        self._files = dict(files or {})
        _check_files(self._files, flash_bytes)
        micropython = find_micropython()
        if micropython is None:
            raise BoardError(
                "a whole simulated board needs pseudo-terminals and the MicroPython unix port; "
                "on Linux, macOS or WSL, put `micropython` 1.24 or later on PATH"
            )
        self.runtime = f"MicroPython {micropython.version} unix port, {heap_bytes // 1024} KiB heap"
        self._options = {
            "command": micropython.command,
            "flash_bytes": flash_bytes,
            "heap_bytes": heap_bytes,
            "console": asdict(MODELS[like] if like else DEFAULT_MODEL),
        }
        self._hardware: BoardProcess | None = None

    def __enter__(self) -> Self:
        self._hardware = BoardProcess("_hardware", self._options)
        try:
            self._ask(None)
            copy_files(self._files, self.root)
            self.reset()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_error: object) -> None:
        if self._hardware:
            self._hardware.close()
        self._hardware = None

    def _powered(self) -> BoardProcess:
        if self._hardware is None:
            raise BoardError("the simulated board is off; use it inside `with SimulatedBoard()`")
        return self._hardware

    def _ask(self, command: str | None) -> None:
        state = self._powered().ask(command)
        self.port = state["port"] or self.port
        self.uart_ports = tuple(state["uart_ports"])
        self.root = Path(state["root"])

    def reset(self) -> None:
        """Press the reset button. Files and ports stay.

        Returns when the REPL or `main.py` looks for input, or `main.py` has run for a second.
        """
        self._ask("reset")

    def unplug(self) -> None:
        """Pull the console's cable: `port` fails and vanishes. The board and its UARTs run on."""
        self._ask("unplug")

    def plug(self) -> None:
        """Put the console's cable back. As with USB, `port` may have a new name."""
        self._ask("plug")

    def wait(self) -> None:
        """Block for as long as the board is powered."""
        self._powered().wait()
