"""Lines of a large text file as publishers hand it out: plain, gzipped or in a zip archive."""

import zipfile
import zlib
from collections.abc import Iterator
from fnmatch import fnmatch
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from datumlink._readers.archives import ZIP_MAGIC
from datumlink._readers.gzipped import GZIP_MAGIC, gunzipped
from datumlink._readers.lines import line_blocks, with_endings
from datumlink._readers.text import TextDecoder
from datumlink.errors import InputError

_CHUNK_BYTES = 1 << 20


def text_blocks(path: str | Path, member: str = "*") -> Iterator[str]:
    """The text, a block at a time. The lower-case pattern `member` picks a file from a zip."""
    return TextDecoder(str(path)).decode(_chunks(path, member))


def numbered_lines(path: str | Path, member: str = "*") -> Iterator[tuple[int, str]]:
    """Lines that are not blank, numbered from 1."""
    for first, block in line_blocks(text_blocks(path, member), str(path)):
        for number, line in enumerate(with_endings(block), first):
            if not line.isspace():
                yield number, line


def _chunks(path: str | Path, member: str) -> Iterator[bytes]:
    try:
        with open(path, "rb") as file:
            head = file.peek()
            is_zip = head.startswith(ZIP_MAGIC)
            stream = _open_member(zipfile.ZipFile(file), member, path) if is_zip else file
            chunks = iter(partial(stream.read, _CHUNK_BYTES), b"")
            try:
                yield from gunzipped(chunks, str(path)) if head.startswith(GZIP_MAGIC) else chunks
            except InputError:  # part of a model is of no use, though part of a log is
                raise EOFError from None
    except (EOFError, zlib.error, zipfile.BadZipFile, RuntimeError):
        raise InputError(f"{path} is a damaged or unreadable archive; fetch it again") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from None


def _open_member(archive: zipfile.ZipFile, pattern: str, path: str | Path) -> IO[bytes]:
    names = [n for n in archive.namelist() if not n.endswith("/") and not n.startswith("__MACOSX")]
    if "[Content_Types].xml" in names or "mimetype" in names:
        raise InputError(f"{path} is a workbook or a document; save the sheet as CSV and give that")
    matching = [name for name in names if fnmatch(PurePosixPath(name).name.lower(), pattern)]
    if len(matching or names) != 1:
        raise InputError(f"{path} holds {len(names)} files; unpack it and give the one to read")
    return archive.open((matching or names)[0])
