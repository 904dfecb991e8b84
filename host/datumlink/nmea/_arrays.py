"""Array types, and the few operations on spans of bytes that every stage uses.

A stream is handled a block at a time and in columns: each rule is written once, as an operation
on arrays that have one element for each sentence of the block.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Bools = NDArray[np.bool_]
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

CR, LF = b"\r\n"

_PADDING = 256  # more than a sentence, so that looking ahead never leaves the array


class Spans(NamedTuple):
    """Half-open ranges of byte offsets."""

    start: Ints
    stop: Ints

    @property
    def length(self) -> Ints:
        return self.stop - self.start

    def where(self, chosen: Bools) -> "Spans":
        """The same spans, with those not chosen made empty."""
        return Spans(self.start, np.where(chosen, self.stop, self.start))

    def select(self, chosen: Bools | Ints) -> "Spans":
        return Spans(self.start[chosen], self.stop[chosen])

    def contain(self, offsets: Ints) -> Bools:
        """Which offsets lie in one of the spans. Those are in order and do not overlap."""
        begun = np.searchsorted(self.start, offsets, "right")
        inside: Bools = begun > np.searchsorted(self.stop, offsets, "right")
        return inside

    def gaps(self, size: int) -> "Spans":
        """What lies before, between and after them."""
        return Spans(np.append(0, self.stop), np.append(self.start, size))

    def mask(self, size: int) -> Bools:
        """`contain` for every offset up to `size`."""
        return ~runs(self.gaps(size).length, self.length)


NO_SPANS = Spans(np.empty(0, np.int64), np.empty(0, np.int64))


def runs(true_lengths: Ints, false_lengths: Ints) -> Bools:
    """Alternating runs of True and False, which begin and end with True."""
    lengths = np.empty(len(true_lengths) + len(false_lengths), np.int64)
    lengths[0::2], lengths[1::2] = true_lengths, false_lengths
    values = np.ones(len(lengths), np.bool_)
    values[1::2] = False
    return np.repeat(values, lengths)


def rows(*columns: NDArray[Any], chosen: Bools | None = None) -> Iterator[Any]:
    """Columns as tuples of plain Python values."""
    picked = columns if chosen is None else (column[chosen] for column in columns)
    return zip(*(column.tolist() for column in picked), strict=True)


def padded(buffer: bytes) -> Bytes:
    """The buffer as an array, followed by zeros."""
    return np.frombuffer(buffer + bytes(_PADDING), np.uint8)


def windows(data: Bytes, start: Ints, width: int) -> Bytes:
    """The `width` bytes from each start, as one row each."""
    # Overlapping strings are gathered with one copy each, several times faster than by index.
    strings: NDArray[Any] = np.ndarray(len(data) - width + 1, f"S{width}", data, strides=1)
    return strings[start].view(np.uint8).reshape(len(start), width)


def integers(data: Bytes, start: Ints, dtype: str) -> Ints:
    """The binary number, of a type such as `<i4`, at each offset."""
    return windows(data, start, np.dtype(dtype).itemsize).view(dtype).ravel().astype(np.int64)


def characters(data: Bytes, spans: Spans) -> Bytes:
    """Each span as one column, filled up with zeros."""
    length = spans.length
    width = int(length.max(initial=1))
    inside = np.arange(width, dtype=np.uint8)[:, None] < length.astype(np.uint8)
    return np.ascontiguousarray(windows(data, spans.start, width).T) * inside


def count(flags: Bools) -> Ints:
    """How many are set in each column. A column is shorter than 256."""
    totals: Bytes = np.add.reduce(flags.view(np.uint8), axis=0, dtype=np.uint8)
    return totals.astype(np.int64)


def checksums(data: Bytes, spans: Spans) -> Bytes:
    """The XOR of each span. The spans are in order, and none is empty."""
    return np.bitwise_xor.reduceat(data, np.column_stack(spans).ravel())[::2]


def is_capital(chars: Bytes) -> Bools:
    return (chars >= ord("A")) & (chars <= ord("Z"))


def is_digit(chars: Bytes) -> Bools:
    return (chars >= ord("0")) & (chars <= ord("9"))


class Last:
    """The last value given, remembered from one sentence and one block to the next."""

    def __init__(self, initial: float) -> None:
        self._value = initial

    def before(self, values: Floats, given: Bools) -> Floats:
        """For each sentence, the value of the latest earlier one that gave one."""
        history = np.concatenate(([self._value], values[given]))
        self._value = history[-1]
        return history[np.cumsum(given) - given]
