"""A simulated board that already runs the bridge."""

import platform
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from datumlink.sim._board import PICO_FLASH_BYTES, SimulatedBoard, copy_files
from datumlink.sim._process import BoardProcess
from datumlink.sim._runtime import find_micropython, simulated_arch

if TYPE_CHECKING:
    from datumlink.geoid import Tile
    from datumlink.settings import Settings


@dataclass(frozen=True)
class RunningBoard:
    port: str
    runtime: str  # for reports: what executes the core
    uart_ports: tuple[str, ...] = ()  # the receiver's and the consumer's; none under CPython


@contextmanager
def running_board(settings: "Settings", tiles: Sequence["Tile"]) -> Iterator[RunningBoard]:
    """A board running the files that `datumlink build` writes, as viper where possible.

    Without MicroPython or pseudo-terminals the core runs under CPython, and `runtime` says so.
    """
    from datumlink.compiler.build import build_files  # here, so that a blank board needs no numpy

    arch = simulated_arch()
    files = build_files(settings, tiles, arch)
    if find_micropython() is None:
        with _under_cpython(files) as running:
            yield running
        return
    with SimulatedBoard(files, PICO_FLASH_BYTES + sum(map(len, files.values()))) as board:
        emitter = "viper" if arch else "bytecode"
        yield RunningBoard(board.port, f"{board.runtime}, {emitter}", board.uart_ports)


@contextmanager
def _under_cpython(files: Mapping[str, bytes]) -> Iterator[RunningBoard]:
    with closing(BoardProcess("_cpython", {})) as process:
        state = process.ask()
        copy_files(files, Path(state["root"]))
        process.ask("start")
        runtime = f"CPython {platform.python_version()} in place of MicroPython"
        yield RunningBoard(state["port"], runtime)
