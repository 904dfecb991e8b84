"""Finds a MicroPython unix port to be the simulated board's processor."""

import functools
import importlib.util
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

# RingIO, which the UARTs need, came with 1.24.
_PROBE = (
    "import sys; from micropython import RingIO; i = sys.implementation;"
    "print('%d.%d.%d' % i.version[:3] + ('-preview' if i.version[3] else ''), i._mpy)"
)


@dataclass(frozen=True)
class MicroPython:
    command: tuple[str, ...]
    version: str
    mpy: int  # sys.implementation._mpy


def _commands() -> Iterator[tuple[str, ...]]:
    packaged = importlib.util.find_spec("micropython_run")
    if packaged and packaged.origin:
        launcher = Path(__file__).with_name("_launcher.py")
        yield (sys.executable, "-I", "-S", str(launcher), packaged.origin)
    if on_path := shutil.which("micropython"):
        yield (os.path.abspath(on_path),)


@functools.cache
def find_micropython() -> MicroPython | None:
    """The first one that starts and is new enough; None also where there are no ptys."""
    if not hasattr(os, "openpty"):
        return None
    for command in _commands():
        try:
            answer = subprocess.check_output(
                [*command, "-c", _PROBE],
                stdin=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                timeout=30,
            )
            version, mpy = answer.decode().split()
            return MicroPython(command, version, int(mpy))
        except (OSError, ValueError, subprocess.SubprocessError):
            continue
    return None


def simulated_arch() -> str | None:
    """The `--arch` whose native code the simulated board loads; None if it takes only bytecode."""
    # Imported here, as a blank board needs no compiler.
    from datumlink.compiler.mpy import decode_mpy

    micropython = find_micropython()
    return decode_mpy(micropython.mpy)[0] if micropython else None
