"""Where a stream can be cut: between lines, UBX frames and RTCM3 frames, its *messages*.

These look at headers alone, so noise can mislead them. They only choose where a loss begins or
ends; the core, which tests checksums, decides what is a sentence or a frame.
"""

from .compat import viper

_UBX_SYNC = 0xB5
_UBX_SECOND = 0x62
_UBX_OVERHEAD = 8
_UBX_SIZE_AT = 4  # low byte, then high
_RTCM_SYNC = 0xD3
_RTCM_SECOND_MAX = 3  # six zero bits, then the top of the size
_RTCM_OVERHEAD = 6
_RTCM_SIZE_AT = 1  # high byte, then low
_HEADER_SIZE = 6  # no frame is shorter, and both have told their size by then
_MAX_FRAME_SIZE = 2304
_FIRST_BYTES = (ord("$"), _UBX_SYNC, _RTCM_SYNC)


def first_start(data: bytearray, end: int) -> int:
    """Where the first sentence or frame in data[:end] may begin; `end` if none does."""
    at = 0
    while at < end - 1 and not _begins(data[at], data[at + 1]):
        at += 1
    if at == end - 1 and data[at] not in _FIRST_BYTES:
        return end
    return at


def _begins(first: int, second: int) -> bool:
    if first == _UBX_SYNC:
        return second == _UBX_SECOND
    if first == _RTCM_SYNC:
        return second <= _RTCM_SECOND_MAX
    return first == ord("$") and ord("A") <= second <= ord("Z")


class Framer:
    """Follows a stream from the start of a message, in whatever pieces it comes."""

    def __init__(self) -> None:
        self._header = bytearray(_HEADER_SIZE)
        self.reset()

    def reset(self) -> None:
        self._header_size = 0  # bytes seen of what may be a frame's header
        self._frame_left = 0  # bytes to come of a frame whose header is in

    def next_end(self, data: bytearray, at: int, end: int) -> int:
        """Read data[at:end] up to the end of a message, and return that; 0 if none ends there."""
        while at < end:
            if self._frame_left > end - at:
                self._frame_left -= end - at
                break
            if self._frame_left:
                at += self._frame_left
                self._frame_left = 0
                return at
            if not self._header_size:
                at = _skip_text(data, at, end)
            at += 1
            if at <= end and self._is_last(data[at - 1]):
                return at
        return 0

    def _is_last(self, byte: int) -> bool:
        """Take a byte outside any frame's body. Whether it ends a message."""
        header = self._header
        if self._header_size == 1 and not _begins(header[0], byte):
            self._header_size = 0
        if not (self._header_size or byte == _UBX_SYNC or byte == _RTCM_SYNC):
            return byte == ord("\n")
        header[self._header_size] = byte
        self._header_size = (self._header_size + 1) % _HEADER_SIZE
        if self._header_size:
            return False
        self._frame_left = _body_size(header)
        return not self._frame_left


def _body_size(header: bytearray) -> int:
    """How much of a frame follows its first six bytes. 0 for a size that no frame has."""
    if header[0] == _UBX_SYNC:
        size = (header[_UBX_SIZE_AT + 1] << 8) + header[_UBX_SIZE_AT] + _UBX_OVERHEAD
    else:
        size = (header[_RTCM_SIZE_AT] << 8) + header[_RTCM_SIZE_AT + 1] + _RTCM_OVERHEAD
    return size - _HEADER_SIZE if size <= _MAX_FRAME_SIZE else 0


@viper
def _skip_text(data: bytearray, at: int, end: int) -> int:
    """The first byte from `at` on that may end a line or begin a frame; `end` if none does."""
    while at < end and data[at] != ord("\n") and data[at] < _UBX_SYNC:
        at += 1
    return at
