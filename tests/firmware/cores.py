"""The core under CPython with checked pointers, and the reference to set beside it."""

import tempfile
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from sys import modules
from unittest import mock

import datumcore
from datumlink.compiler.build import build_files, write_files
from datumlink.geoid import Box, build_tile, egm2008
from datumlink.reference.routes import find_route
from datumlink.settings import Settings


def settings(source="wgs84", target="sk42", **options):
    return Settings(find_route(source, target), **options)


@cache
def tile(*box):
    return build_tile(egm2008(), Box(*box))


@cache
def world():
    """A coarse tile, so that small changes of position reach other cells and blocks."""
    return build_tile(egm2008(), Box(-90, -180, 90, 180), 30_000)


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


@contextmanager
def checked_pointers():
    with ExitStack() as stack:
        for name, module in list(modules.items()):
            for cast in ("ptr8", "ptr16", "ptr32"):
                if name.startswith("datumcore.") and hasattr(module, cast):
                    stack.enter_context(mock.patch.object(module, cast, CheckedPointer))
        yield


@contextmanager
def loaded(files):
    with tempfile.TemporaryDirectory() as folder:
        write_files(files, folder)
        bridge = datumcore.load(Path(folder, "datumlink.json").as_posix())
        try:
            yield bridge
        finally:
            bridge.close()


def bridge_for(chosen, tiles):
    return loaded(build_files(chosen, tiles))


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
