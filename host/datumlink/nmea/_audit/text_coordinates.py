"""Find a fix's coordinates written as text, whatever the layout around them.

Columns pick the lines that hold a number like the latitude. Those lines, and the first few of every
kind, are then read one at a time, for a latitude and a longitude in one notation, close together.
"""

import math
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from datumlink.nmea._arrays import (
    CR,
    LF,
    Bools,
    Bytes,
    Floats,
    Ints,
    Spans,
    is_digit,
    padded,
    rows,
    windows,
)
from datumlink.nmea._audit.neighbours import LAT, LON, XYZ_TOLERANCE_M, Neighbours, X, Y, Z
from datumlink.nmea._numbers import read_digits

_TOLERANCE_DEG = 0.0005  # half a second of flight, or the way to a second antenna
_COARSEST_DEG = 0.0011  # the last digit of a number that can be told from chance
_SHORTEST, _LONGEST = len("55.75"), 24
_MAX_NUMBERS_APART = 4
_LINE_BYTES = 1024
_KIND_BYTES = 8
_LINES_OF_A_KIND = 3, 12  # read without a likely number, and with one
_NUMBER = re.compile(rb"(\d{1,20})(?:\.(\d{1,20}))?(?:[eE]([-+]?\d\d?)\b)?")


class _Notation(NamedTuple):
    write: Callable[[Floats], Floats]  # unsigned degrees as one number
    unit_deg: float  # what 1 in that number is worth


_NOTATIONS = (
    _Notation(lambda deg: deg, 1),
    _Notation(lambda deg: 60 * deg + 40 * (deg // 1), 1 / 60),  # ddmm.m
    _Notation(
        lambda deg: 3600 * deg + 40 * (60 * deg // 1) + 4000 * (deg // 1), 1 / 3600
    ),  # ddmmss.s
    _Notation(lambda deg: 60 * deg, 1 / 60),
    _Notation(lambda deg: 3600 * deg, 1 / 3600),
    _Notation(lambda deg: deg * (math.pi / 180), 180 / math.pi),
)
# So that a fix just under a whole minute matches a number just over it.
_NUDGES_DEG = np.array([-_TOLERANCE_DEG, 0, _TOLERANCE_DEG]) / 2


class _Number(NamedTuple):
    offset: int
    value: float
    last_digit: float
    is_scaled: bool  # a whole number, which may count millionths or any other power of ten


def find_in_text(
    source: bytes, start: int, stop: int, neighbours: Neighbours
) -> Iterator[tuple[int, int]]:
    """Where lines that hold a fix begin, and where they hold it: a few of each kind of line."""
    data = padded(source)
    numbers = _long_numbers(data, start, stop)
    if not len(numbers.start):
        return
    breaks = np.flatnonzero((data == CR) | (data == LF))
    lines = Spans(np.append(0, breaks + 1), np.append(breaks, len(source)))
    lines = lines.select(np.searchsorted(breaks, numbers.start))
    marks = np.union1d(lines.start, np.flatnonzero((data == ord("$")) | (data == ord("#"))))
    head = windows(data, marks[np.searchsorted(marks, numbers.start, "right") - 1], _KIND_BYTES)
    kind = head.view(np.uint64).ravel() * ~is_digit(head[:, 0])  # time stamps are all one kind
    likely = np.flatnonzero(_like_a_fix(data, numbers, neighbours))
    read = np.union1d(
        _first_of_each(kind, lines.start, _LINES_OF_A_KIND[0]),
        likely[_first_of_each(kind[likely], lines.start[likely], _LINES_OF_A_KIND[1])],
    )
    at = numbers.start[read]
    fixes = (fix.T for fix in neighbours.of(at))
    for offset, line_start, line_stop, *near in rows(at, *lines.select(read), *fixes):
        span = max(line_start, offset - _LINE_BYTES), min(line_stop, offset + _LINE_BYTES)
        found = [_number(match) for match in _NUMBER.finditer(source, *span)]
        for fix in dict.fromkeys(map(tuple, near)):
            if (hit := _find_fix(found, np.abs(fix))) is not None:
                yield span[0], hit
                break


def _long_numbers(data: Bytes, start: int, stop: int) -> Spans:
    is_numeric = is_digit(data) | (data == ord("."))
    in_long = is_numeric[: 1 - _SHORTEST].copy()
    for step in range(1, _SHORTEST):
        in_long &= is_numeric[step : len(in_long) + step]
    edges = np.flatnonzero(np.diff(in_long, prepend=False))
    numbers = Spans(edges[::2], edges[1::2] + _SHORTEST - 1)
    is_wanted = (numbers.start >= start) & (numbers.start < stop) & (numbers.length <= _LONGEST)
    return numbers.select(is_wanted)


def _like_a_fix(data: Bytes, numbers: Spans, neighbours: Neighbours) -> Bools:
    """Whether each number has the digits of the latitude or of X, wherever its point is."""
    digits = read_digits(data, numbers)
    likely = np.zeros(len(digits), np.bool_)
    lat_deg, x_m = np.abs(neighbours.coordinates[[LAT, X]])
    slack_deg = _TOLERANCE_DEG + _COARSEST_DEG
    bounds_deg = np.array([lat_deg.min() - slack_deg, lat_deg.max() + slack_deg]).clip(1e-9)
    bounds_m = np.array([x_m.min() - XYZ_TOLERANCE_M, x_m.max() + XYZ_TOLERANCE_M]).clip(1e-9)
    decade = np.log10(digits.clip(1))
    for bounds in (*(notation.write(bounds_deg) for notation in _NOTATIONS), bounds_m):
        low, high = np.log10(bounds)
        above = decade - low
        likely |= above - np.floor(above) <= high - low
    return likely


def _first_of_each(kind: np.ndarray, line: Ints, most: int) -> Ints:
    """The indices of one number in each of the first lines of each kind."""
    first = np.flatnonzero(np.diff(line, prepend=-1) | (np.diff(kind, prepend=kind[:1]) != 0))
    first = first[np.argsort(kind[first], kind="stable")]
    rank = np.arange(len(first)) - np.searchsorted(kind[first], kind[first])
    chosen: Ints = first[rank < most]
    return chosen


def _number(match: re.Match[bytes]) -> _Number:
    _, decimals, exponent = match.groups(b"")
    last_digit = 10.0 ** (int(exponent or 0) - len(decimals))
    return _Number(match.start(), float(match[0]), last_digit, not decimals and not exponent)


def _find_fix(numbers: list[_Number], fix: Floats) -> int | None:
    """The offset of the latitude, or of X. Signs and hemispheres are not read."""
    lat_forms, lon_forms = (set(_angle_forms(numbers, fix[axis])) for axis in (LAT, LON))
    for index, form in sorted(lat_forms):
        if any(0 < abs(at - index) <= _MAX_NUMBERS_APART and f == form for at, f in lon_forms):
            return numbers[index].offset
    for x, y, z in zip(numbers, numbers[1:], numbers[2:], strict=False):
        for scale in (1, 100, 1000, 10_000) if x.is_scaled else (1,):
            apart_m = math.dist((x.value / scale, y.value / scale, z.value / scale), fix[[X, Y, Z]])
            if apart_m <= XYZ_TOLERANCE_M:
                return x.offset
    return None


def _angle_forms(numbers: list[_Number], angle_deg: float) -> Iterator[tuple[int, tuple[int, int]]]:
    """Each number that can be this angle: its index, and its notation and power of ten."""
    for kind, notation in enumerate(_NOTATIONS):
        written = notation.write(abs(angle_deg + _NUDGES_DEG)).tolist()
        for index, number in enumerate(numbers):
            power = 0
            if number.is_scaled and number.value and written[1]:
                power = max(round(math.log10(number.value / written[1])), 0)
            step_deg = number.last_digit / 10**power * notation.unit_deg
            error_deg = min(abs(number.value / 10**power - w) for w in written) * notation.unit_deg
            if step_deg <= _COARSEST_DEG:
                if error_deg <= _TOLERANCE_DEG / 2 + step_deg:
                    yield index, (kind, power)
            elif not number.is_scaled and error_deg <= _TOLERANCE_DEG / 2:  # its zeros are cut off
                yield index, (kind, power)
    # Degrees and minutes, or seconds too, as numbers of their own.
    for index, number in enumerate(numbers):
        if number.is_scaled and abs(number.value - angle_deg) < 1 + _TOLERANCE_DEG:
            total_deg = number.value
            for parts, part in enumerate(numbers[index + 1 : index + 3], 1):
                total_deg += part.value / 60**parts
                is_fine = part.last_digit / 60**parts <= _COARSEST_DEG
                if is_fine and abs(total_deg - angle_deg) <= _TOLERANCE_DEG:
                    yield index, (-1, parts)
                if not part.is_scaled:
                    break
