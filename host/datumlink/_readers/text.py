"""Text as editors and spreadsheets save it: UTF-8, UTF-16, UTF-32 or a Windows code page."""

import codecs
import re
from collections.abc import Iterable, Iterator

from datumlink.errors import InputError

_MARKS = (  # the UTF-32 mark begins with the UTF-16 one, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_NOT_TEXT = (
    (b"PK\x03\x04", "an Excel workbook (xlsx) or another zip archive"),
    (b"\xd0\xcf\x11\xe0", "an old (xls) or password-protected workbook, or another Office file"),
)
_CYRILLIC_PAIR = re.compile(rb"[\xc0-\xff]{2}")
_ACCENT_IN_WORD = re.compile(rb"[a-z][\xc0-\xff]|[\xc0-\xff][a-z]")


def quote(text: str) -> str:
    """A user's text for a one-line message."""
    shown = "".join(c if c.isprintable() else " " for c in text.strip()[:40])
    return f"`{shown}{'...' if len(text.strip()) > 40 else ''}`"


class TextDecoder:
    """Decodes a stream. Unless it is given or marked, the first non-ASCII text sets `encoding`."""

    def __init__(self, name: str, encoding: str | None = None) -> None:
        try:
            "a".encode(encoding or "ascii")
        except (LookupError, ValueError):
            raise InputError(f"unknown encoding {encoding!r}; give one like cp866") from None
        self._name = name
        # UTF-16 and UTF-32 show themselves, or have been undone already.
        is_wide = codecs.lookup(encoding or "ascii").name.startswith(("utf-16", "utf-32"))
        self.encoding = None if is_wide else encoding

    def decode(self, chunks: Iterable[bytes]) -> Iterator[str]:
        decoder = None
        line = 1
        for index, (chunk, last) in enumerate(_blocks(chunks)):
            if index == 0:
                refuse_workbook(chunk, self._name)
                self.encoding = self.encoding or marked_encoding(chunk) or _wide_encoding(chunk)
            if not self.encoding and not chunk.isascii():
                self.encoding = _unmarked_encoding(chunk)
            if self.encoding and not decoder:
                decoder = codecs.getincrementaldecoder(self.encoding)()
            try:
                text = decoder.decode(chunk, last) if decoder else chunk.decode("ascii")
            except UnicodeError as error:
                line += chunk[: getattr(error, "start", 0)].count(b"\n")
                raise InputError(
                    f"{self._name} line {line} is not {self.encoding} text; save the file as UTF-8"
                ) from None
            if "\0" in text:
                line += text.count("\n", 0, text.index("\0"))
                raise InputError(
                    f"{self._name} is not a text file (zero byte in line {line}); save it as UTF-8"
                )
            line += text.count("\n")
            # Files joined with `cat` have marks inside, and DOS's `copy` ends them in Ctrl-Z.
            yield text.replace("\ufeff", "").replace("\x1a", "")


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark at the start of `head` names."""
    return next((encoding for mark, encoding in _MARKS if head.startswith(mark)), None)


def refuse_workbook(head: bytes, name: str) -> None:
    for magic, kind in _NOT_TEXT:
        if head.startswith(magic):
            raise InputError(f"{name} is {kind}; save the sheet as CSV and give that")


def _blocks(chunks: Iterable[bytes], size: int = 1 << 16) -> Iterator[tuple[bytes, bool]]:
    """Blocks long enough to judge, cut after an ASCII byte so that UTF-8 letters stay whole."""
    held = b""
    for chunk in chunks:
        held += chunk
        if len(held) >= size:
            cut = len(held.rstrip(bytes(range(128, 256)))) or len(held)
            yield held[:cut], False
            held = held[cut:]
    yield held, True


def _wide_encoding(head: bytes) -> str | None:
    """Without a mark, UTF-16 shows in the zero halves of its digits and separators."""
    even, odd = head[0:4096:2].count(0), head[1:4096:2].count(0)
    if max(even, odd) > max(len(head[:4096]) // 16, 8 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _unmarked_encoding(data: bytes) -> str:
    letters = re.sub("[\0-\x7f]+", "", data.decode("utf-8", "replace"))
    if 2 * letters.count("\ufffd") < len(letters) or "\ufffd".encode() in data:
        return "utf-8"  # a stray byte in it is then reported, and does not garble the rest
    # Russian words are runs of high bytes; Western accents stand among ASCII letters.
    western = len(_ACCENT_IN_WORD.findall(data)) > len(_CYRILLIC_PAIR.findall(data))
    return "cp1252" if western else "cp1251"
