"""Cut a stream into blocks, and find the frames and the named sentences in each."""

import re
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from datumlink.nmea._arrays import Bools, Bytes, Ints, Spans, is_capital, is_digit, padded, windows
from datumlink.nmea._frames import find_frames
from datumlink.nmea._layouts import ANY_TALKER, LAYOUTS

_MAX_SENTENCE_BYTES = 200  # from `$` to the end of the last field
_CHECKSUM_BYTES = len("*hh")
_MAX_CARRIAGE_RETURNS = 2
_CR, _LF = b"\r\n"

# A sentence that more input could still lengthen, or give a checksum or a longer line ending.
_UNFINISHED = re.compile(
    rb"\$[^\0-\x1f$*\x7f-\xff]{0,%d}(\*[0-9A-Fa-f]{0,2})?\r{0,%d}"
    % (_MAX_SENTENCE_BYTES - 1, _MAX_CARRIAGE_RETURNS)
)

_ADDRESSES = np.array([layout.address.encode() + b"," for layout in LAYOUTS])
_ALPHABETICAL = np.argsort(_ADDRESSES)
_HAS_TALKER = np.strings.startswith(_ADDRESSES, ANY_TALKER.encode())

_HEX_VALUE = np.full(256, -256)  # negative enough to spoil the other digit too
_HEX_VALUE[list(b"0123456789ABCDEFabcdef")] = [*range(16), *range(10, 16)]


@cache
def _layout_column(name: str) -> Ints:
    return np.array([getattr(layout, name) for layout in LAYOUTS], np.int64)


@dataclass
class Sentences:
    """The whole sentences of a block that docs/stream.md names, as columns."""

    data: Bytes
    kind: Ints  # index into LAYOUTS
    start: Ints  # of the `$`
    body: Spans  # address and fields
    checksum: Ints  # as stated; negative if there is none
    ending: Spans  # the line ending, which may be empty

    def __len__(self) -> int:
        return len(self.kind)

    def layout(self, name: str) -> Ints:
        """A numeric attribute of each sentence's layout."""
        return _layout_column(name)[self.kind]

    @property
    def has_talker(self) -> Bools:
        return _HAS_TALKER[self.kind]

    @cached_property
    def _commas(self) -> Ints:
        return np.flatnonzero(self.data == ord(","))

    @cached_property
    def _first_comma(self) -> Ints:
        return np.searchsorted(self._commas, self.start)

    @cached_property
    def field_count(self) -> Ints:
        return np.searchsorted(self._commas, self.body.stop) - self._first_comma

    def field(self, number: Ints | int) -> Spans:
        """One field of each sentence. Field 0, or one past the last, is empty and at the end."""
        after = self._first_comma + number
        end = self.body.stop
        is_there = (number > 0) & (number <= self.field_count)
        return Spans(
            np.where(is_there, self._commas.take(after - 1, mode="clip") + 1, end),
            np.where(
                is_there & (number < self.field_count), self._commas.take(after, mode="clip"), end
            ),
        )

    def letter(self, number: Ints | int) -> Bytes:
        """A field that should be one character: 0 if it is empty, 255 if it is longer."""
        field = self.field(number)
        length = field.length
        return np.where(length > 1, np.uint8(255), self.data[field.start] * (length == 1))


@dataclass
class Block:
    """A stretch of the stream that no later input can change the reading of."""

    source: bytes
    frames: Spans
    sentences: Sentences
    broken: Spans


class Framer:
    """Holds back the end of the input while it could be the start of a frame or a sentence."""

    def __init__(self) -> None:
        self._held = b""

    def feed(self, data: bytes, final: bool) -> Block | None:
        buffer = self._held + data
        frames, decided = find_frames(buffer, final)
        if decided == len(buffer) and not final:
            last = buffer.rfind(b"$", int(frames.stop[-1]) if len(frames.stop) else 0)
            if last >= 0 and _UNFINISHED.fullmatch(buffer, last):
                decided = last
        source, self._held = buffer[:decided], buffer[decided:]
        return _find_sentences(source, frames) if source else None


def _find_sentences(source: bytes, frames: Spans) -> Block:
    data = padded(source)
    kind, start, stop = _named_starts(data, len(source), frames)
    too_long = stop - start > _MAX_SENTENCE_BYTES
    after = data[stop]
    checksum = 16 * _HEX_VALUE[data[stop + 1]] + _HEX_VALUE[data[stop + 2]]
    checksum[after != ord("*")] = -1
    whole = ~too_long & ((checksum >= 0) | (after == _CR) | (after == _LF))
    broken = Spans(start[~whole], stop[~whole])

    kind, start, stop, checksum = kind[whole], start[whole], stop[whole], checksum[whole]
    ending = _line_endings(data, stop + _CHECKSUM_BYTES * (checksum >= 0))
    sentences = Sentences(data, kind, start, Spans(start + 1, stop), checksum, ending)
    return Block(source, frames, sentences, broken)


def _named_starts(data: Bytes, size: int, frames: Spans) -> tuple[Ints, Ints, Ints]:
    """Each `$` and named address outside a frame: its layout, offset, and the end of its text."""
    text = data[: size + 1]
    unprintable = (text < ord(" ")) | (text > ord("~"))
    marks = np.flatnonzero(unprintable | (text == ord("$")) | (text == ord("*")))
    dollars = np.flatnonzero(data[marks] == ord("$"))
    start, stop = marks[dollars], marks[dollars + 1]
    kind, is_named = _look_up(windows(data, start + 1, _ADDRESSES.itemsize))
    frames_begun = np.searchsorted(frames.start, start)
    chosen = is_named & (frames_begun == np.searchsorted(frames.stop, start, "right"))
    return kind[chosen], start[chosen], stop[chosen]


def _look_up(heads: Bytes) -> tuple[Ints, Bools]:
    """The layout whose address each row begins with, and whether there is one."""
    first, second = heads[:, 0], heads[:, 1]
    has_talker = is_capital(first) & (first != ord("P")) & (is_capital(second) | is_digit(second))
    first[has_talker], second[has_talker] = ANY_TALKER.encode()
    texts = heads.view(_ADDRESSES.dtype).ravel()
    # No address begins with another, so only the one before it in the alphabet can begin a text.
    kind = _ALPHABETICAL[np.searchsorted(_ADDRESSES[_ALPHABETICAL], texts, "right") - 1]
    return kind, np.strings.startswith(texts, _ADDRESSES[kind]) & (has_talker == _HAS_TALKER[kind])


def _line_endings(data: Bytes, start: Ints) -> Spans:
    stop = start
    for _ in range(_MAX_CARRIAGE_RETURNS):
        stop = stop + (data[stop] == _CR)
    return Spans(start, stop + (data[stop] == _LF))
