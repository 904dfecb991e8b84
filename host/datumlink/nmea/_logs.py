"""Read a log as it was saved: gzipped, in UTF-16 or with a byte-order mark."""

import codecs
import io
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain
from pathlib import Path
from typing import cast

from datumlink._readers.gzipped import GZIP_MAGIC, gunzipped
from datumlink._readers.text import marked_encoding
from datumlink.errors import InputError
from datumlink.nmea._arrays import Floats
from datumlink.nmea._blocks import BLOCK_BYTES, Planner
from datumlink.nmea._epochs import Fixes, FixFinder
from datumlink.settings import Settings

_ARCHIVE_MAGIC = {
    "zip": re.compile(rb"PK\x03\x04"),
    "7z": re.compile(rb"7z\xbc\xaf"),
    "xz": re.compile(rb"\xfd7zXZ"),
    "bzip2": re.compile(rb"BZh\d1AY&SY"),
    "zstd": re.compile(rb"\x28\xb5\x2f\xfd"),
    "rar": re.compile(rb"Rar!\x1a"),
    "tar": re.compile(rb".{257}ustar[\0 ]", re.DOTALL),
}
_MAGIC_BYTES = 10
_SNIFF_BYTES = 1 << 16
_SENTENCE = re.compile(rb"\$[A-Z][A-Z0-9]{3}")
_WIDE_SENTENCE = re.compile(rb"\$\0[A-Z]\0(?:[A-Z0-9]\0){3}")


class Log(Iterator[bytes]):
    """The chunks of a log, as the receiver sent them. Make one with `open_log`.

    `read_bytes` of `size_bytes` is the progress through the file as stored. A pipe has no size.
    """

    def __init__(self, stream: io.BufferedReader, name: str, size_bytes: int | None) -> None:
        self.name = name
        self.size_bytes = size_bytes
        self.read_bytes = 0
        self._chunks = _decoded(_unpacked(self._stored(stream), name))

    def __next__(self) -> bytes:
        return next(self._chunks)

    def _stored(self, stream: io.BufferedReader) -> Iterator[bytes]:
        while chunk := stream.read1(BLOCK_BYTES):  # a live pipe gives what it has
            self.read_bytes += len(chunk)
            yield chunk


@contextmanager
def open_log(path: str | Path) -> Iterator[Log]:
    """Open a file, or `-` for stdin. Gzip, a BOM and UTF-16 are undone; other bytes are kept."""
    if str(path) == "-":
        yield Log(cast(io.BufferedReader, sys.stdin.buffer), "stdin", None)
        return
    with ExitStack() as stack:
        try:
            stream = stack.enter_context(open(path, "rb"))
        except OSError as error:
            reason = "it is a folder" if os.path.isdir(path) else error.strerror
            raise InputError(f"cannot read {path}: {reason}; check the file's name") from None
        status = os.fstat(stream.fileno())
        yield Log(stream, str(path), status.st_size if stat.S_ISREG(status.st_mode) else None)


def positions(path: str | Path, settings: Settings) -> Iterator[tuple[Floats, Floats]]:
    """The WGS 84 latitudes and longitudes of a log's fixes, in batches, for `tiles_around`."""
    with open_log(path) as log:
        finder = FixFinder()
        for fixes in chain(map(finder.feed, Planner(settings, None).run(log)), _at_end(finder)):
            if len(fixes.offset):
                yield fixes.wgs84_lat_deg, fixes.wgs84_lon_deg


def _at_end(finder: FixFinder) -> Iterator[Fixes]:
    yield finder.held


def _unpacked(chunks: Iterator[bytes], name: str) -> Iterator[bytes]:
    head = b""
    while len(head) < _MAGIC_BYTES and (chunk := next(chunks, b"")):
        head += chunk
    chunks = chain([head], chunks)
    if head.startswith(GZIP_MAGIC):
        chunks = gunzipped(chunks, name)
        head = next(chunks, b"")
        chunks = chain([head], chunks)
    for kind, magic in _ARCHIVE_MAGIC.items():
        if magic.match(head):
            raise InputError(f"{name} is a {kind} archive; unpack it and give the file inside")
    yield from chunks


def _decoded(chunks: Iterator[bytes]) -> Iterator[bytes]:
    head = b""
    for chunk in chunks:
        head += chunk
        if len(head) >= _SNIFF_BYTES or _SENTENCE.search(head) or _WIDE_SENTENCE.search(head):
            break
    if encoding := _wide_encoding(head[:_SNIFF_BYTES]):
        texts = codecs.iterdecode(chain([head], chunks), encoding, "replace")
        yield from (text.encode() for text in texts)
    else:
        yield from filter(None, chain([head.removeprefix(codecs.BOM_UTF8)], chunks))


def _wide_encoding(head: bytes) -> str | None:
    """The file's encoding, if it is not one byte for each character of a sentence."""
    if _SENTENCE.search(head):
        return None  # even after FF FE, which is what a serial line's first noise can look like
    if (encoding := marked_encoding(head)) in ("utf-16", "utf-32"):
        return encoding
    if wide := _WIDE_SENTENCE.search(head):
        return "utf-16-be" if wide.start() % 2 else "utf-16-le"
    return None
