"""Pairs the board's output with what is expected of it, and finds its place again after a fault."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from datumlink.verify._expected import Computed, Expected

_LOOKAHEAD = 1024  # bytes that must be waiting before a fault is judged
_WINDOW = 16384  # bytes searched, on each side, for the place where the two agree again
_SURE_RUN = 3000  # more bytes than one epoch repeats of the last
_SHORTEST_RUN = 8
_OCCURRENCES = 3  # tried for each expected item
_TWINS_AHEAD = 12

_Place = tuple[int, int]  # the expected items and the bytes to skip


class Gap(NamedTuple):
    """Expected items that did not come, and the bytes that came instead. One may be empty."""

    line: int
    skipped: list[Expected]
    got: bytes
    continues: bool  # the gap before it was never closed


class Aligner:
    """Holds only what is not yet paired, so memory does not grow with the stream.

    `agrees` says whether a computed message has the right numbers, `accept` takes each such
    message with its partner, right or not, and `report` takes what has no partner.
    """

    def __init__(
        self,
        agrees: Callable[[Computed, bytes], bool],
        accept: Callable[[Computed, bytes], None],
        report: Callable[[Gap], None],
    ) -> None:
        self._accept, self._agrees, self._report = accept, agrees, report
        self._expected: deque[Expected] = deque()
        self._expected_size = 0
        self._got = bytearray()
        self._line = 1
        self._retry_size = 0
        self._adrift = False

    def feed(self, expected: Iterable[Expected], got: bytes, final: bool = False) -> None:
        for item in expected:
            self._expected.append(item)
            self._expected_size += len(item.output)
        self._got += got
        while self._expected or self._got:
            if not (self._pair_first() or self._resynchronise(final)):
                return

    def _pair_first(self) -> bool:
        if not self._expected or self._adrift:
            return False
        item = self._expected[0]
        size = item.size_at(self._got, 0)
        if size is None:
            return False
        if isinstance(item, Computed):
            message = bytes(self._got[:size])
            if twin := self._later_twin(item, message):
                self._skip(twin, 0)
                return True
            self._accept(item, message)
        self._take(1, size)
        return True

    def _later_twin(self, item: Computed, message: bytes) -> int | None:
        """Where fixes have no time, or share one, only its numbers show that a fix is the next."""
        if item.piece is item.fix and not self._agrees(item, message):
            for index, later in enumerate(islice(self._expected, 1, _TWINS_AHEAD), 1):
                if isinstance(later, Computed) and later.size_at(self._got, 0):
                    return index if self._agrees(later, message) else None
        return None

    def _resynchronise(self, final: bool) -> bool:
        """Skip to where both sides agree again. False if that has to wait for more bytes."""
        expected_size, got_size = sizes = self._expected_size, len(self._got)
        full = max(sizes) >= _WINDOW
        if not (final or full) and (min(sizes) < _LOOKAHEAD or sum(sizes) < self._retry_size):
            return False
        sure, likely = self._places(final)
        if sure:
            self._skip(*sure)
        elif not (final or full):
            self._retry_size = sum(sizes) + _LOOKAHEAD
            return False
        elif likely and abs(expected_size - got_size) < _WINDOW // 2:
            self._skip(*likely)
        elif not full:
            self._skip(len(self._expected), got_size)
        else:
            # Give up half a window of the longer side, which is how a long loss is caught up.
            items = sum(1 for _ in self._within(_WINDOW // 2))
            self._skip(*((items, 0) if expected_size >= got_size else (0, _WINDOW // 2)))
            self._adrift = True
        return True

    def _within(self, size: int) -> Iterator[tuple[int, Expected]]:
        """The expected items that begin in the next `size` bytes, each with its offset."""
        offset = 0
        for item in self._expected:
            if offset >= size:
                return
            yield offset, item
            offset += len(item.output)

    def _places(self, final: bool) -> tuple[_Place | None, _Place | None]:
        """The nearest place where the two sides surely agree, and the nearest where they may."""
        places: dict[bool, _Place] = {}
        costs = dict.fromkeys((True, False), 2 * _WINDOW)
        for index, (offset, item) in enumerate(self._within(_WINDOW)):
            if offset >= costs[True]:
                break
            start = -1
            for _ in range(_OCCURRENCES):
                start = self._got.find(item.start, start + 1, _WINDOW)
                if start < 0 or offset + start >= costs[True]:
                    break
                run, is_sure = self._run(index, start, final)
                if (is_sure or run >= _SHORTEST_RUN) and offset + start < costs[is_sure]:
                    places[is_sure], costs[is_sure] = (index, start), offset + start
        return places.get(True), places.get(False)

    def _run(self, index: int, start: int, final: bool) -> tuple[int, bool]:
        """How many bytes agree from there, and whether that settles it.

        Many lines are the same in every epoch, so little short of a fix with its time does.
        """
        end = start
        for item in islice(self._expected, index, None):
            size = item.size_at(self._got, end)
            if size is None:
                return end - start, False
            end += size
            if (isinstance(item, Computed) and item.is_timed) or end - start >= _SURE_RUN:
                return end - start, True
        return end - start, final and end == len(self._got)

    def _skip(self, items: int, size: int) -> None:
        line = self._expected[0].line if self._expected else self._line
        skipped, got = list(islice(self._expected, items)), bytes(self._got[:size])
        if items or size:
            self._report(Gap(line, skipped, got, self._adrift))
        self._take(items, size)
        self._adrift = False

    def _take(self, items: int, size: int) -> None:
        for _ in range(items):
            item = self._expected.popleft()
            self._expected_size -= len(item.output)
            self._line = item.line
        del self._got[:size]
        self._retry_size = 0
