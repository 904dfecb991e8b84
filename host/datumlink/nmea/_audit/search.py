"""Look for the fixes' own coordinates in the bytes that no rule knows, and name their messages."""

import re
from itertools import chain

import numpy as np

from datumlink.nmea._arrays import Floats, Ints, Spans, integers, padded, rows
from datumlink.nmea._audit.binary_coordinates import find_in_binary
from datumlink.nmea._audit.neighbours import Neighbours
from datumlink.nmea._audit.text_coordinates import find_in_text
from datumlink.nmea._frames import UBX_OVERHEAD, UBX_SYNC, fletcher_holds, ubx_address
from datumlink.reference.ellipsoids import Ellipsoid

Places = Floats  # rows of offsets, latitudes, longitudes and ellipsoidal heights

DAMAGED = "damaged "  # ahead of the address of a frame with a wrong checksum
MAX_NAMES = 20
_LONGEST_FIX_BYTES = 124  # NAV-PVAT
_NAMED_HITS = 20  # in each batch, of those that have no frame around them
_BATCH_BYTES = 200_000
_BATCH_PLACES = 20_000
_CONTEXT_BYTES = 8192  # kept on each side, for a message's start and for the fix that follows it

_ADDRESS = re.compile(
    rb"\$(?:PSTI|PUBX|PTNL|PASHR|PERC|PSAT|PSSN|PGPPADV),[A-Za-z0-9]{1,8}(?=,)"
    rb"|[$!#%][A-Za-z][A-Za-z0-9_]{1,23}"
)
_BINARY_ADDRESS = re.compile(rb"\$(P[A-Z]{3,8}(?:,[A-Z]{3})?),")  # as in Ashtech's PASHR,PBN
_FIRST_WORD = re.compile(rb"\W{0,2}[A-Za-z]\w{1,23}")
_COMMENT = re.compile(rb"(#+|//|;)[ \t]")
_TAIL_OF_SENTENCE = re.compile(rb"[^$!#]*\*[0-9A-Fa-f]{2}")
_CUT_SENTENCE = re.compile(rb"[^$*\0-\x1f]{0,200}\Z")
_UBX_HEADER = re.compile(rb"\xb5(?=\x62...[\0-\x08])", re.DOTALL)
_AFTER_TEXT = re.compile(rb"(?:\*[0-9A-Fa-f]{2}|\$)\r{0,2}\n")


class Search:
    """Gathers the bytes into batches, so that its cost and result hardly depend on the reads."""

    def __init__(self, ellipsoid: Ellipsoid) -> None:
        self.has_frames = False  # whether fixes come in UBX
        self._ellipsoid = ellipsoid
        self._data = bytearray()
        self._places: list[Places] = []
        self._place_count = 0
        self._searched = 0  # bytes of `_data`
        self._holds_start = True  # of the stream
        self._found: dict[str, None] = {}

    def feed(self, data: bytes, places: Places) -> None:
        """`places` are the fixes that stood among these bytes."""
        if places.size:
            places[0] += len(self._data)
            self._places.append(places)
            self._place_count += places.shape[1]
        self._data += data
        if len(self._data) >= _BATCH_BYTES or self._place_count >= _BATCH_PLACES:
            self._advance(max(len(self._data) - _CONTEXT_BYTES, self._searched))

    def addresses(self) -> list[str]:
        """Of the messages in which a fix was found, if the stream ends here."""
        return [*(self._found | self._search(len(self._data)))][:MAX_NAMES]

    def _advance(self, stop: int) -> None:
        if len(self._found) < MAX_NAMES:
            self._found |= self._search(stop)
        dropped = max(stop - _CONTEXT_BYTES, 0)
        del self._data[:dropped]
        self._searched = stop - dropped
        self._holds_start &= not dropped
        if self._places:
            places = np.hstack(self._places)
            places[0] = np.maximum(places[0] - dropped, 0)
            # Of fixes with no byte between them, only the first and the last are neighbours.
            is_apart = np.diff(places[0], prepend=-1, append=np.inf) > 0
            self._places = [places[:, is_apart[:-1] | is_apart[1:]]]
            self._place_count = 0

    def _search(self, stop: int) -> dict[str, None]:
        if not self._places:
            return {}
        data = bytes(self._data)
        neighbours = Neighbours(places := np.hstack(self._places), self._ellipsoid)
        in_text = find_in_text(data, self._searched, stop, neighbours)
        in_binary = find_in_binary(data, self._searched, stop, neighbours)
        if self._holds_start and self.has_frames and not data.startswith(UBX_SYNC):
            # Most logs begin in the middle of a message.
            in_binary = in_binary[in_binary >= min(places[0, 0], _LONGEST_FIX_BYTES)]
        names = chain(
            (self._text_name(data, *hit) for hit in in_text), _binary_names(data, in_binary)
        )
        return dict.fromkeys(name for name in names if name)

    def _text_name(self, data: bytes, line_start: int, offset: int) -> str | None:
        ahead = data[line_start:offset]
        if _COMMENT.match(ahead):
            return None
        if b"$" in ahead and _CUT_SENTENCE.match(data, offset):
            return None  # most logs end in the middle of a sentence
        if addresses := _ADDRESS.findall(ahead):
            return str(addresses[-1].removeprefix(b"$").decode())
        if self._holds_start and not line_start and _TAIL_OF_SENTENCE.match(data):
            return None  # most logs begin in the middle of a sentence
        if b"$" not in ahead and (word := _FIRST_WORD.match(ahead)) and word[0].isascii():
            return f"lines that begin {word[0].decode().strip()!r}"
        return "text without an address"


def _binary_names(data: bytes, offsets: Ints) -> list[str]:
    if not len(offsets):
        return []
    array = padded(data)
    start = np.array([header.start() for header in _UBX_HEADER.finditer(data)], np.int64)
    stop = start + UBX_OVERHEAD + integers(array, start + len(b"\xb5\x62ci"), "<u2")
    header = np.searchsorted(start, offsets) - 1
    is_framed = offsets < np.append(stop, 0)[header]
    frames = Spans(start, stop).select(header[is_framed])
    frames = frames.select(frames.stop <= len(data))  # most logs end in the middle of a message
    messages = integers(array, frames.start + len(UBX_SYNC), ">u2")
    return [
        *(
            ("" if is_intact else DAMAGED) + ubx_address(message)
            for message, is_intact in dict.fromkeys(rows(messages, fletcher_holds(array, frames)))
        ),
        *(_binary_name(data, offset) for offset in offsets[~is_framed][:_NAMED_HITS].tolist()),
    ]


def _binary_name(data: bytes, offset: int) -> str:
    earliest = max(offset - _CONTEXT_BYTES // 2, 0)
    start = max((text.end() for text in _AFTER_TEXT.finditer(data, earliest, offset)), default=0)
    if addresses := _BINARY_ADDRESS.findall(data, max(start, earliest), offset):
        return str(addresses[-1].decode())
    if not start and earliest:
        return "binary data"
    return f"binary data that begins {data[start : start + 2].hex(' ').upper()}"
