"""The core under CPython: as written, and as lowered for viper with its pointers checked."""

import importlib
import sys
import tempfile
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import datumcore
from datumlink._resources import FIRMWARE_DIR
from datumlink.compiler._lowering import lower
from datumlink.compiler.build import build_files, write_files
from datumlink.compiler.mpy import module_names
from datumlink.geoid import Box, build_tile, p1511
from datumlink.reference.routes import find_route
from datumlink.settings import Settings


def settings(source="wgs84", target="sk42", **options):
    return Settings(find_route(source, target), **options)


@cache
def tile(*box):
    return build_tile(p1511(), Box(*box))


@cache
def world():
    """A coarse tile, so that small changes of position reach other cells and blocks."""
    return build_tile(p1511(), Box(-90, -180, 90, 180), 30_000)


class CheckedPointer:
    """Viper's pointers have no bounds. Python checks the upper one; this adds the lower."""

    def __init__(self, buffer):
        self._buffer = buffer

    def __getitem__(self, index):
        assert index >= 0
        return self._buffer[index]

    def __setitem__(self, index, value):
        assert index >= 0
        assert -(2**30) <= value < 2**30
        self._buffer[index] = value


_PRELUDE = """
from __future__ import annotations
from types import SimpleNamespace
from tests.firmware.cores import CheckedPointer as ptr8, CheckedPointer as ptr32


def viper(function):
    if "state_pointer" not in function.__annotations__:
        return function
    return lambda state, *others: function(ptr32(state), *others)


micropython = SimpleNamespace(viper=viper)
"""


@cache
def checked_core():
    """The text that mpy-cross gets for a Pico, imported here."""
    folder = tempfile.TemporaryDirectory()
    package = Path(folder.name, "checked_datumcore")
    package.mkdir()
    for name in module_names():
        text = lower(FIRMWARE_DIR / "datumcore" / f"{name}.py", "armv6m")
        (package / f"{name}.py").write_text(_PRELUDE + text, "utf-8")
    sys.path.append(folder.name)
    core = importlib.import_module(package.name)
    core.folder = folder  # optional modules are imported later
    return core


@contextmanager
def loaded(files, core=datumcore):
    with tempfile.TemporaryDirectory() as folder:
        write_files(files, folder)
        bridge = core.load(Path(folder, "datumlink.json").as_posix())
        try:
            yield bridge
        finally:
            bridge.close()


def bridge_for(chosen, tiles, core=datumcore):
    return loaded(build_files(chosen, tiles), core)


def stream(bridge, data, chunk_size=datumcore.IN_SIZE):
    """The output for a new stream, and the counters that are not zero."""
    bridge.reset()
    dst, output = bytearray(datumcore.OUT_SIZE), b""
    for start in range(0, len(data), chunk_size):
        src = bytearray(data[start : start + chunk_size])
        output += dst[: bridge.feed(src, len(src), dst)]
    output += dst[: bridge.flush(dst)]
    counts = zip(datumcore.COUNTERS, bridge.counters, strict=True)
    return output, {name: count for name, count in counts if count}
