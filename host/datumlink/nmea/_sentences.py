"""Cut a stream into blocks, and find the frames and the named sentences in each."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from datumlink.nmea._arrays import CR, LF, Bools, Bytes, Ints, Spans, padded, windows
from datumlink.nmea._frames import Frames, find_frames
from datumlink.nmea._rules import Rules

_MAX_NAMED_BYTES = 200  # from `$` to the end of the last field
MAX_PASSED_BYTES = 1024  # the same, of a sentence that `--strict` lets through
_CHECKSUM_BYTES = len("*hh")
_MAX_CARRIAGE_RETURNS = 2
_SPACE = ord(" ")

_UPPER_CASE = np.frombuffer(bytes(range(256)).upper(), np.uint8)
_HEX_VALUE = np.full(256, -256)  # negative enough to spoil the other digit too
_HEX_VALUE[list(b"0123456789ABCDEFabcdef")] = [*range(16), *range(10, 16)]


@dataclass
class Sentences:
    """The whole sentences of a block that docs/stream.md names, as columns."""

    data: Bytes
    rules: Rules
    kind: Ints  # index into the rules' layouts
    start: Ints  # of the `$`
    body: Spans  # address and fields
    checksum: Ints  # as stated; negative if there is none
    ending: Spans  # the line ending, which may be empty

    def __len__(self) -> int:
        return len(self.kind)

    def layout(self, name: str) -> Ints:
        """A numeric attribute of each sentence's layout."""
        return self.rules.column(name)[self.kind]

    @property
    def spans(self) -> Spans:
        """Each sentence with its line ending."""
        return Spans(self.start, self.ending.stop)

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
        field = Spans(
            np.where(is_there, self._commas.take(after - 1, mode="clip") + 1, end),
            np.where(
                is_there & (number < self.field_count), self._commas.take(after, mode="clip"), end
            ),
        )
        return self._trimmed(field) if self._has_spaces else field

    def letter(self, field: Spans) -> Bytes:
        """A field that should be one character: 0 if it is empty, 255 if it is longer."""
        length, first = field.length, self.data[field.start]
        if self.rules.forgives_spelling:
            first = _UPPER_CASE[first]
        return np.where(length > 1, np.uint8(255), first * (length == 1))

    @cached_property
    def _has_spaces(self) -> bool:
        spaces = np.flatnonzero(self.data == _SPACE)
        return self.rules.forgives_spelling and bool(self.body.contain(spaces).any())

    def _trimmed(self, field: Spans) -> Spans:
        start, stop = field
        while (is_space := (self.data[start] == _SPACE) & (start < stop)).any():
            start = start + is_space
        while (is_space := (self.data[stop - 1] == _SPACE) & (start < stop)).any():
            stop = stop - is_space
        return Spans(start, stop)


@dataclass
class Block:
    """A stretch of the stream that no later input can change the reading of."""

    source: bytes
    frames: Frames
    sentences: Sentences
    broken: Spans
    unnamed: Spans  # from each other `$` to the end of its fields

    @cached_property
    def vendors_addresses(self) -> set[bytes]:
        """Of the unnamed sentences that no GNSS talker sent: five characters, as `PFLAU`."""
        data, start = self.sentences.data, self.unnamed.start + 1
        heads = windows(data, start[data[start] != ord("G")], len("PFLAU"))
        return set(heads.view(f"S{heads.shape[1]}").ravel().tolist())


class Framer:
    """Holds back the end of the input while it could be the start of a frame or a sentence."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._held = b""
        is_strict = rules.settings.strict
        starts, longest = (b"$!", MAX_PASSED_BYTES) if is_strict else (b"$", _MAX_NAMED_BYTES)
        self._reach = longest + _CHECKSUM_BYTES + _MAX_CARRIAGE_RETURNS
        # A sentence that more input could still lengthen, or give a checksum or a longer ending.
        self._unfinished = re.compile(
            rb"[%s][^\0-\x1f$*\x7f-\xff]{0,%d}+(\*[0-9A-Fa-f]{0,2})?\r{0,%d}\Z"
            % (starts, longest - 1, _MAX_CARRIAGE_RETURNS)
        )

    def feed(self, data: bytes, final: bool) -> Block | None:
        buffer = self._held + data
        frames, decided = find_frames(buffer, final)
        if decided == len(buffer) and not final:
            earliest = int(frames.stop.max(initial=max(0, decided - self._reach)))
            if unfinished := self._unfinished.search(buffer, earliest):
                decided = unfinished.start()
        source, self._held = buffer[:decided], buffer[decided:]
        return _find_sentences(source, frames, self._rules) if source else None


def find_texts(data: Bytes, size: int, frames: Spans, also: bytes = b"") -> Spans:
    """From each `$` outside a frame, and each byte of `also`, to the end of its fields."""
    text = data[: size + 1]
    unprintable = (text < ord(" ")) | (text > ord("~"))
    marks = np.flatnonzero(unprintable | (text == ord("$")) | (text == ord("*")))
    dollars = np.flatnonzero(data[marks] == ord("$"))
    start, stop = marks[dollars], marks[dollars + 1]
    if also:
        start = np.union1d(start, np.flatnonzero(np.isin(text, list(also))))
        stop = marks[np.searchsorted(marks, start, "right")]
    return Spans(start, stop).select(~frames.contain(start))


def whole_texts(data: Bytes, texts: Spans, max_bytes: int) -> tuple[Bools, Ints, Spans]:
    """Which end as a sentence must; their stated checksums, or less than 0; their line endings."""
    stop, after = texts.stop, data[texts.stop]
    checksum = 16 * _HEX_VALUE[data[stop + 1]] + _HEX_VALUE[data[stop + 2]]
    checksum[after != ord("*")] = -1
    whole = (texts.length <= max_bytes) & ((checksum >= 0) | (after == CR) | (after == LF))
    return whole, checksum, _line_endings(data, stop + _CHECKSUM_BYTES * (checksum >= 0))


def _find_sentences(source: bytes, frames: Spans, rules: Rules) -> Block:
    data = padded(source)
    texts = find_texts(data, len(source), frames)
    kind, is_named = rules.addresses.find(data, texts.start)
    kind, unnamed, texts = kind[is_named], texts.select(~is_named), texts.select(is_named)
    whole, checksum, ending = whole_texts(data, texts, _MAX_NAMED_BYTES)
    start, stop = texts.select(whole)
    sentences = Sentences(
        data, rules, kind[whole], start, Spans(start + 1, stop), checksum[whole],
        ending.select(whole),
    )  # fmt: skip
    return Block(source, Frames(data, frames), sentences, texts.select(~whole), unnamed)


def _line_endings(data: Bytes, start: Ints) -> Spans:
    stop = start
    for _ in range(_MAX_CARRIAGE_RETURNS):
        stop = stop + (data[stop] == CR)
    return Spans(start, stop + (data[stop] == LF))
