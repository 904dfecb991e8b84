"""A user's file, opened: its format, its bytes, and how far they have been read."""

import shutil
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO

from datumlink._readers.archives import ZIP_MAGIC, checked_archive
from datumlink._readers.rows import Table
from datumlink._readers.tables import read_table
from datumlink._readers.text import TextDecoder, marked_encoding, quote, refuse_workbook
from datumlink._readers.workbooks import Workbook
from datumlink.errors import InputError
from datumlink.nmea import open_log
from datumlink.points._formats import MESSAGE, input_format
from datumlink.points._options import Reading
from datumlink.points._table import rtklib
from datumlink.points._table.head import header_rank

_PEEK_BYTES = 1 << 18
_MOST_EMPTY_BYTES = 1 << 26


class Input:
    """Make one with `open_input`."""

    def __init__(self, path: str | Path, reading: Reading, stack: ExitStack) -> None:
        self.name = "stdin" if str(path) == "-" else str(path)
        self.notes: list[str] = []
        self.head = b""  # the start of `chunks`
        self.chunks: Iterator[bytes] = iter(())
        self.fraction: Callable[[], float | None] = lambda: None
        self._reading = reading
        self._decoder = TextDecoder(self.name, reading.encoding)
        self._workbook: Workbook | None = None
        stored = _stored_head(path)
        self._had_mark = marked_encoding(stored) is not None
        if stored.startswith(ZIP_MAGIC):
            self.format = self._open_archive(stack.enter_context(_seekable(path)))
        else:
            refuse_workbook(stored, self.name)
            log = stack.enter_context(open_log(path))
            self.fraction = lambda: log.read_bytes / log.size_bytes if log.size_bytes else None
            self._peek(log)
            self.format = reading.format or input_format(self.head, self.name)
            if self.format == "nmea":
                self.chunks = self._log_chunks(self.chunks)
        if reading.format not in (None, self.format) or (self.format == "xlsx") != bool(
            self._workbook
        ):
            raise InputError(f"{self.name} is not {reading.format}; leave out --input-format")

    def texts(self) -> Iterator[str]:
        return self._decoder.decode(self.chunks)

    def table(self) -> Table:
        is_header = partial(header_rank, choices=self._reading.choices)
        if self._workbook:
            sheet = None if self._reading.sheet is None else str(self._reading.sheet)
            title, table = self._workbook.table(sheet, is_header)
            if sheet is None and self._workbook.sheet_count > 1:
                self.notes.append(f"sheet {quote(title)} is read; --sheet names another")
            return table
        if rtklib.HEADER.search(self.head.decode(errors="replace")):
            return rtklib.read_solution(self.texts(), self.name)
        return read_table(self.texts(), self.name, is_header)

    @property
    def needs_mark(self) -> bool:
        """Whether its text, as UTF-8, needs a byte-order mark to open where the file came from."""
        encoding = self._decoder.encoding  # None for ASCII
        return bool(encoding and (self._had_mark or encoding != "utf-8"))

    def encoding_notes(self) -> list[str]:
        encoding = self._decoder.encoding
        is_guess = encoding in ("cp1251", "cp1252") and not self._reading.encoding
        return [f"the text is read as {encoding}; --encoding names another"] * is_guess

    def _open_archive(self, stream: IO[bytes]) -> str:
        archive = checked_archive(stream, self.name)
        names = archive.namelist()
        if any(name.endswith("workbook.xml") for name in names):
            self._workbook = workbook = Workbook(stream, self.name)
            self.fraction = lambda: workbook.fraction
            return "xlsx"
        if maps := [name for name in names if name.lower().endswith(".kml")]:
            self._peek(_unpacked(archive, maps[0], self.name))  # a KMZ's own map is its first
            return "kml"
        if "mimetype" in names or "[Content_Types].xml" in names:
            raise InputError(f"{self.name} is a document, but not xlsx; save it as xlsx or CSV")
        raise InputError(f"{self.name} is a zip archive; unpack it and give the file inside")

    def _peek(self, chunks: Iterator[bytes]) -> None:
        held: list[bytes] = []
        size = 0
        for chunk in chunks:
            held.append(chunk)
            size += len(chunk)
            if self.head or not _is_empty(chunk):
                self.head += chunk
            elif size > _MOST_EMPTY_BYTES:
                raise self._too_empty()
            if len(self.head) >= _PEEK_BYTES or MESSAGE.search(self.head):
                break  # a live pipe must not be kept waiting
        self.head = self.head or b"".join(held[:1])
        self.chunks = chain(held, chunks)

    def _log_chunks(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        """A log passes whatever it holds, so nothing else would stop zeros after a banner."""
        empty_bytes = 0
        for chunk in chunks:
            yield chunk
            if _is_empty(chunk):
                if (empty_bytes := empty_bytes + len(chunk)) > _MOST_EMPTY_BYTES:
                    raise self._too_empty()
            elif MESSAGE.search(chunk):
                break
        yield from chunks

    def _too_empty(self) -> InputError:
        return InputError(
            f"{self.name} has over 64 MB of zeros or empty lines before any point; "
            "check that it is the right file"
        )


@contextmanager
def open_input(path: str | Path, reading: Reading) -> Iterator[Input]:
    """`-` is stdin."""
    with ExitStack() as stack:
        yield Input(path, reading, stack)


def _is_empty(chunk: bytes) -> bool:
    return not chunk.translate(None, b"\0 \t\r\n")


def _stored_head(path: str | Path) -> bytes:
    """The first bytes before any decoding, if they can be read twice."""
    if str(path) == "-":
        peek = getattr(sys.stdin.buffer, "peek", None)
        return bytes(peek(8)) if peek else b""
    with suppress(OSError):  # reported when the file is opened for good
        if Path(path).is_file():
            with open(path, "rb") as stream:
                return stream.read(8)
    return b""


@contextmanager
def _seekable(path: str | Path) -> Iterator[IO[bytes]]:
    with tempfile.TemporaryFile() if str(path) == "-" else open(path, "rb") as stream:
        if str(path) == "-":
            shutil.copyfileobj(sys.stdin.buffer, stream)
        yield stream


def _unpacked(archive: zipfile.ZipFile, member: str, name: str) -> Iterator[bytes]:
    try:
        with archive.open(member) as stream:
            yield from iter(partial(stream.read, _PEEK_BYTES), b"")
    except (EOFError, zlib.error, zipfile.BadZipFile, RuntimeError):
        raise InputError(f"{name} is a damaged or locked archive; save it again") from None
