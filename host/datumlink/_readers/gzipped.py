"""Gzip undone on the fly, so that a pipe serves as well as a file."""

import gzip
import io
import zlib
from collections.abc import Iterable, Iterator
from typing import cast

from datumlink.errors import InputError

GZIP_MAGIC = b"\x1f\x8b\x08"
_CHUNK_BYTES = 500_000


def gunzipped(chunks: Iterable[bytes], name: str) -> Iterator[bytes]:
    try:
        with gzip.open(cast(io.BytesIO, _ChunkFile(iter(chunks)))) as stream:
            while chunk := stream.read(_CHUNK_BYTES):
                yield chunk
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        fault = "truncated" if isinstance(error, EOFError) else "damaged"
        raise InputError(
            f"{name} is a {fault} gzip file; copy it again, or save what is left of it with `zcat`"
        ) from None


class _ChunkFile:
    """Chunks as a file to read."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = chunks
        self._current = io.BytesIO()

    def read(self, size: int, /) -> bytes:
        data = self._current.read(size)
        while len(data) < size and (chunk := next(self._chunks, b"")):
            self._current = io.BytesIO(chunk)
            data += self._current.read(size - len(data))
        return data
