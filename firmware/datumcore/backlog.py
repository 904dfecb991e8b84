"""Bytes that wait for a port. What cannot be sent is lost in whole messages, and counted.

    ring:  | batch | batch | batch | an unfinished message |
           ^ base      ^ next      ^ whole                 ^ size

A batch is some whole messages that came together, and has their time of arrival. The marks count
from `base`, which moves on when the oldest batch is done with.
"""

from time import ticks_ms

from .boundaries import Framer
from .compat import TYPE_CHECKING, Record, Words, inline, viper, writable
from .fixed import words
from .writer import put_bytes

if TYPE_CHECKING:
    from .ports import Line
    from .usb import Usb

_WRAP = 0x3FFFFFFF  # counts and times wrap while they are small integers

_BATCHES = 32
_BATCH_MS = 40  # what comes within this time may share a batch, so that the batches last a second
_BATCH_SIZE = 128  # a batch this large is not added to, so that the batches can fill the ring
_LONGEST = 1280  # past any line or RTCM3 frame: more without an end is noise, and is cut anywhere
_MAX_AGE_MS = 950  # the port's own buffer and the loop take the rest of a second
# After a loss, this is the limit until a batch meets it. Batches at the very edge of staleness
# would each get just their first sentence through, which is often a DTM.
_CAUGHT_UP_MS = 600
_FIX_SIZE = 100
_MAX_FIX_MS = 500  # so that the slowest line carries something

_copy = put_bytes  # under this name it is called; pasted in, it is slower and larger


class _Marks(Record):
    # Bytes so far. At all times, taken == sent + dropped + those that wait.
    taken = 0
    sent = 0
    dropped = 0

    base = 0
    next = 0
    whole = 0
    size = 0
    ready = 0  # bytes up to this mark may be sent
    stop = 0  # where the message ends that was under way as its batch went stale
    oldest = 0  # of the batches, which are a ring too
    batches = 0
    unfinished = 0  # bytes of the unfinished message so far, kept or not
    is_losing = False  # that message found no room
    max_age_ms = _MAX_AGE_MS

    capacity = 0  # a power of 2
    is_perishable = False
    byte_us = 0  # on the port's line


@viper
@inline
def wrapped_sum(total: int, count: int) -> int:
    return (total - _WRAP - 1 + count) & _WRAP  # no step passes 2^30, which would allocate


@inline
def _clock_ms() -> int:
    return ticks_ms() & _WRAP  # type: ignore[operator]


class Backlog:
    """If `perishable`, a message is dropped rather than reach the far end over a second old."""

    def __init__(self, port: "Line | Usb", capacity: int, perishable: bool) -> None:
        self._port = port
        self._marks = writable(
            _Marks(capacity=capacity, is_perishable=perishable, byte_us=port.byte_us)
        )
        self._ring = bytearray(capacity)
        self._sizes = words(_BATCHES)
        self._times_ms = words(_BATCHES)
        self._framer = Framer()

    def counts(self) -> "tuple[int, int, int, int]":
        """Bytes taken, sent, dropped and waiting."""
        marks: _Marks = self._marks
        return marks.taken, marks.sent, marks.dropped, marks.size - marks.next

    def room(self) -> int:
        marks: _Marks = self._marks
        return marks.capacity - marks.size

    def put(self, data: bytearray, count: int, whole: int) -> None:
        """Add data[:count], in which a message ends at `whole` unless that is 0."""
        if whole:
            self._append(data, 0, whole)
            self.end_message()
        if whole < count and self._append(data, whole, count) > _LONGEST:
            self.end_message()

    def release(self) -> None:
        """Let the unfinished message go as far as it has come."""
        marks: _Marks = self._marks
        marks.ready = marks.size

    def take_back(self, more: int) -> None:
        """Drop what has not been sent of the unfinished message, and count `more` bytes with it."""
        marks: _Marks = self._marks
        marks.ready = max(marks.next, marks.whole)
        marks.dropped = wrapped_sum(marks.dropped, marks.size - marks.ready + more)
        marks.size = marks.ready

    @viper
    def end_message(self) -> None:
        marks: _Marks = self._marks
        marks.unfinished = 0
        marks.is_losing = False
        if marks.size == marks.whole:
            return
        sizes: Words = self._sizes
        times_ms: Words = self._times_ms
        now_ms = _clock_ms()
        newest = (marks.oldest + marks.batches - 1) & (_BATCHES - 1)
        is_old = marks.is_perishable and (now_ms - times_ms[newest]) & _WRAP > _BATCH_MS
        is_closed = is_old or sizes[newest] >= _BATCH_SIZE or not marks.batches
        if is_closed and marks.batches < _BATCHES:
            newest = (newest + 1) & (_BATCHES - 1)
            sizes[newest] = 0
            times_ms[newest] = now_ms
            marks.batches += 1
        sizes[newest] += marks.size - marks.whole
        marks.whole = marks.size
        marks.ready = marks.size

    @viper
    def send(self) -> int:
        """Give the port what it takes now. Returns how many bytes have stopped waiting."""
        marks: _Marks = self._marks
        if not marks.ready:
            return 0
        sizes: Words = self._sizes
        times_ms: Words = self._times_ms
        end = marks.ready
        left = sizes[marks.oldest] - marks.next  # of the oldest batch
        is_stale = False
        if marks.is_perishable and marks.batches:
            # How old a fix that is begun now would be at its last byte.
            age_ms = min(min(left, _FIX_SIZE) * marks.byte_us >> 10, _MAX_FIX_MS)
            age_ms += (_clock_ms() - times_ms[marks.oldest]) & _WRAP
            is_stale = marks.stop > 0 or age_ms > marks.max_age_ms
            marks.max_age_ms = _CAUGHT_UP_MS if is_stale else _MAX_AGE_MS
        if is_stale:
            if marks.next and not marks.stop:
                marks.stop = self._end_of_message()
            end = marks.stop

        count = 0
        if marks.next < end:
            at = (marks.base + marks.next) & (marks.capacity - 1)
            count = min(end - marks.next, marks.capacity - at)
            count = self._port.write(self._ring, at, count)
            marks.sent = wrapped_sum(marks.sent, count)
        elif is_stale:
            count = left
            marks.dropped = wrapped_sum(marks.dropped, count)
        marks.next += count

        while marks.batches and sizes[marks.oldest] <= marks.next:
            _free_oldest(marks, sizes[marks.oldest])
        return count

    @viper
    def _append(self, data: bytearray, start: int, end: int) -> int:
        """Returns the size of the unfinished message, of which these bytes are part."""
        marks: _Marks = self._marks
        count = end - start
        marks.taken = wrapped_sum(marks.taken, count)
        marks.unfinished += count
        if marks.is_losing or marks.size + count > marks.capacity:
            marks.is_losing = True
            self.take_back(count)
        else:
            at = (marks.base + marks.size) & (marks.capacity - 1)
            marks.size += count
            turn = min(end, start + marks.capacity - at)  # where the ring comes round
            _copy(self._ring, at, data, start, turn)
            if turn < end:
                _copy(self._ring, 0, data, turn, end)
        return marks.unfinished

    def _end_of_message(self) -> int:
        """The first boundary in the oldest batch that is not before the next byte to send."""
        marks: _Marks = self._marks
        size = self._sizes[marks.oldest]
        self._framer.reset()
        done = 0
        while done < size:
            at = (marks.base + done) % marks.capacity
            end = min(at + size - done, marks.capacity)
            found = self._framer.next_end(self._ring, at, end)
            done += (found or end) - at
            if found and done >= marks.next:
                break
        return done


@inline
def _free_oldest(marks: _Marks, size: int) -> None:
    marks.oldest = (marks.oldest + 1) & (_BATCHES - 1)
    marks.batches -= 1
    marks.base = (marks.base + size) & (marks.capacity - 1)
    marks.next -= size
    marks.ready -= size
    marks.whole -= size
    marks.size -= size
    marks.stop = 0
