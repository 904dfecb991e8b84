"""The reference's pieces as things to look for in the board's output."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import NamedTuple

from datumlink.nmea import Added, Fix, FrameFix, Passed, Piece
from datumlink.settings import Settings
from datumlink.verify._differences import Finding
from datumlink.verify._frames import check_frame, computed_bytes
from datumlink.verify._reading import hemispheres
from datumlink.verify._sentences import X_FIELD, Y_FIELD, ZONE_FIELD, check_sentence

_SENTENCE = re.compile(rb"\$([ -#%-)+-~]{1,400})(?:\*([0-9A-Fa-f]{2}))?(\r{0,2}\n?)")
# Noise without line endings is cut up too, so that a fault in it stays a small one.
LINE = re.compile(rb"[^\r\n]{0,255}(?:\r{0,8}\n|\r{1,8}|[^\r\n])")


class Printed(NamedTuple):
    """A sentence as it was found."""

    body: str
    checksum: str | None
    ending: bytes
    size: int


def printed_at(data: bytes | bytearray, start: int) -> Printed | None:
    found = _SENTENCE.match(data, start)
    if not found:
        return None
    checksum = found[2].decode() if found[2] else None
    return Printed(found[1].decode(), checksum, found[3], found.end() - start)


@dataclass(slots=True)
class Verbatim:
    """Bytes that must come back as they are: a line, or a binary frame."""

    output: bytes
    line: int

    @property
    def start(self) -> bytes:
        return self.output

    def size_at(self, data: bytearray, start: int) -> int | None:
        return len(self.output) if data.startswith(self.output, start) else None

    def explain(self, got: bytes) -> tuple[str, str]:
        return _first_changed_byte(got, self.output, range(len(self.output)))


def _first_changed_byte(got: bytes, wanted: bytes, offsets: Sequence[int]) -> tuple[str, str]:
    for index in offsets:
        if index < len(got) and got[index] != wanted[index]:
            where = f"byte {index + 1} of {len(wanted)} that should pass unchanged"
            return "bytes", f"{where} is 0x{got[index]:02X}, not 0x{wanted[index]:02X}"
    return "bytes", "bytes that should pass unchanged were cut short"


class Frame:
    """A UBX frame that must come back with the reference's bytes in all but its computed ones."""

    is_timed = True

    def __init__(self, fix: FrameFix) -> None:
        self.piece = self.fix = fix
        self.output, self.line, self.name = fix.output, fix.line, fix.layout.name
        computed = computed_bytes(fix)
        self._fixed = [index for index in range(len(self.output)) if index not in computed]
        self._pick_fixed = itemgetter(*self._fixed)
        self.start = self.output[: min(computed)]

    def size_at(self, data: bytearray, start: int) -> int | None:
        """The length of this frame at `start`, whatever its numbers; None if it is another."""
        size = len(self.output)
        got = data[start : start + size]
        is_same = len(got) == size and self._pick_fixed(got) == self._pick_fixed(self.output)
        return size if is_same else None

    def check(self, got: bytes, settings: Settings) -> Finding:
        return check_frame(self.fix, got, settings)

    def explain(self, got: bytes) -> tuple[str, str]:
        return _first_changed_byte(got, self.output, self._fixed)


class Sentence:
    """A sentence that must come back with the reference's text in all but its computed fields."""

    def __init__(self, piece: Fix | Added, fix: Fix) -> None:
        printed = printed_at(piece.output, 0)
        assert printed, piece
        self.piece, self.fix = piece, fix
        self.output, self.line = piece.output, piece.line
        self.name = piece.name if isinstance(piece, Added) else piece.layout.name
        self.is_timed = piece is fix and fix.time_s is not None
        self._printed = printed
        self._fields = printed.body.split(",")
        computed = {number.field for number in piece.numbers}
        computed |= {n.field + 1 for n in piece.numbers if hemispheres(n)}
        if self._fields[0] == "PDLGK":
            computed = {ZONE_FIELD, X_FIELD, Y_FIELD}
        self._computed = computed
        self.start = f"${','.join(self._fields[: min(computed)])},".encode()

    def size_at(self, data: bytearray, start: int) -> int | None:
        """The length of this sentence at `start`, whatever its numbers; None if it is another."""
        got, ending = printed_at(data, start), self._printed.ending
        if not got or self._other_text(got) or not got.ending.startswith(ending):
            return None
        return got.size - len(got.ending) + len(ending)

    def check(self, got: bytes, settings: Settings) -> Finding:
        printed = printed_at(got, 0)
        assert printed
        return check_sentence(self.piece, self.fix, printed.body, printed.checksum, settings)

    def explain(self, got: bytes) -> tuple[str, str]:
        printed = printed_at(got, 0)
        if not printed:
            return "bytes", "other bytes came in place of this sentence"
        ending = f"the line ending is {printed.ending!r}, not {self._printed.ending!r}"
        return self._other_text(printed) or ("line_ending", ending.replace("b'", "'"))

    def _other_text(self, got: Printed) -> tuple[str, str] | None:
        fields, wanted = got.body.split(","), self._fields
        if len(fields) != len(wanted):
            return "field", f"it has {len(fields) - 1} fields, not {len(wanted) - 1}"
        for index, (text, right) in enumerate(zip(fields, wanted, strict=True)):
            if text != right and (index not in self._computed or _padding(text) != _padding(right)):
                return "field", f"field {index} is {text!r}, not {right!r}"
        if (got.checksum is None) != (self._printed.checksum is None):
            return "checksum", "it gained a checksum" if got.checksum else "it has no checksum"
        return None


def _padding(field: str) -> tuple[int, int]:
    return len(field) - len(field.lstrip(" ")), len(field) - len(field.rstrip(" "))


Computed = Sentence | Frame
Expected = Verbatim | Computed


def expectations(pieces: Sequence[Piece]) -> Iterator[Expected]:
    """What was dropped or withheld gives nothing, so any of it that comes back is unexpected."""
    for index, piece in enumerate(pieces):
        if isinstance(piece, Added):
            way = range(index, -1, -1) if piece.follows else range(index, len(pieces))
            yield Sentence(piece, next(fix for i in way if isinstance(fix := pieces[i], Fix)))
        elif isinstance(piece, Fix):
            yield Sentence(piece, piece)
        elif isinstance(piece, FrameFix):
            yield Frame(piece)
        elif isinstance(piece, Passed) and piece.reason:
            yield Verbatim(piece.output, piece.line)
        elif isinstance(piece, Passed):
            line = piece.line
            for part in LINE.findall(piece.output):
                yield Verbatim(part, line)
                line += part.endswith((b"\r", b"\n"))
