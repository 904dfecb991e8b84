"""Find a fix's coordinates written as text, whatever the layout around them.

Columns pick the lines that hold a number like the latitude. Those are then read one at a time, for
a latitude and a longitude in one notation, close together. Degrees and minutes that stand apart
make no such number, nor do UTM metres, so the first lines of every kind are read too.
"""

import math
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, pairwise, product
from typing import Any, NamedTuple

import numpy as np

from datumlink.nmea._arrays import (
    Bools,
    Bytes,
    Ints,
    Spans,
    is_digit,
    padded,
    rows,
    windows,
)
from datumlink.nmea._audit.neighbours import (
    EAST_LON,
    LAT,
    LON,
    XYZ_TOLERANCE_M,
    Neighbours,
    X,
    Y,
    Z,
)
from datumlink.nmea._numbers import read_digits
from datumlink.reference.ellipsoids import Ellipsoid
from datumlink.reference.gauss_kruger import GaussKruger

_TOLERANCE_DEG = 0.0005  # half a second of flight, or the way to a second antenna
_COARSEST_DEG = 0.0011  # the last digit of a number that can be told from chance
_SHORTEST, _LONGEST = len("55.75"), 24
_MAX_NUMBERS_APART = 8
_LINE_BYTES = 1024
_KIND_BYTES = 8
_LIKELY_LINES = 12  # read of each kind
_SAMPLED_LINES, _SAMPLED_KINDS = 2, 100
_NUMBER = re.compile(rb"(\d{1,20})(?:\.(\d{1,20}))?(?:[eE]([-+]?\d\d?)\b)?")
_PER_METRE = (1, 100, 1000, 10_000)
_UTM = GaussKruger(central_meridian_deg=3, scale=0.9996)  # every zone has the shape of this one
_UTM_EAST_M, _UTM_SOUTH_M, _LEAST_UTM_M, _UTM_TOLERANCE_M = 500_000, 10_000_000, 100_000, 50

_Forms = Iterator[
    tuple[int, object]
]  # each number that can be an angle: its index, and in what form


class _Notation(NamedTuple):
    write: Callable[[Any], Any]  # unsigned degrees, a float or an array, as one number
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
_NUDGES_DEG = (-_TOLERANCE_DEG / 2, 0, _TOLERANCE_DEG / 2)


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
    text = data[: len(source)]
    ends_line = (text < ord(" ")) & (text != ord("\t"))
    lines = Spans(*np.flatnonzero(ends_line) + np.array([[0], [1]])).gaps(len(source))
    lines = lines.select(np.searchsorted(lines.stop, numbers.start))
    signs = np.append(0, np.flatnonzero((text == ord("$")) | (text == ord("#"))))
    last_sign = signs[np.searchsorted(signs, numbers.start, "right") - 1]
    head = windows(data, np.maximum(last_sign, lines.start), _KIND_BYTES)
    kind = head.view(np.uint64).ravel() * ~is_digit(head[:, 0])  # time stamps are all one kind
    likely = np.flatnonzero(_like_a_fix(data, numbers, neighbours))
    likely = likely[_first_of_each(kind[likely], lines.start[likely], _LIKELY_LINES)]
    sampled = _first_of_each(kind, lines.start, _SAMPLED_LINES)[: _SAMPLED_LINES * _SAMPLED_KINDS]
    find_others = partial(_find_parts_or_utm, neighbours.ellipsoid)
    for read, find_fix in ((likely, _find_numbers), (sampled, find_others)):
        at = numbers.start[np.sort(read)]
        fixes = (np.abs(fix.T) for fix in neighbours.of(at))
        for offset, line_start, line_stop, *near in rows(at, *lines.select(np.sort(read)), *fixes):
            span = max(line_start, offset - _LINE_BYTES), min(line_stop, offset + _LINE_BYTES)
            found = [_number(match) for match in _NUMBER.finditer(source, *span)]
            if hit := find_fix(found, near[0]) or find_fix(found, near[1]):
                yield span[0], hit.offset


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
    decade = np.log10(read_digits(data, numbers).clip(1))
    lat_deg, x_m = np.abs(neighbours.coordinates[[LAT, X]]).clip(1e-9)
    wanted = np.log10([*(notation.write(lat_deg) for notation in _NOTATIONS), x_m])
    shares = [(_TOLERANCE_DEG + _COARSEST_DEG) / lat_deg] * len(_NOTATIONS) + [
        XYZ_TOLERANCE_M / x_m
    ]
    slacks = neighbours.of(numbers.start, np.array(shares) / math.log(10))
    likely = np.zeros(len(decade), np.bool_)
    for apart, slack in zip(neighbours.of(numbers.start, wanted), slacks, strict=True):
        apart -= decade
        apart -= np.rint(apart)
        likely |= (abs(apart) <= slack).any(axis=0)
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


def _find_numbers(numbers: list[_Number], fix: list[float]) -> _Number | None:
    """The latitude, or X. Signs and hemispheres are not read."""
    for x, y, z in zip(numbers, numbers[1:], numbers[2:], strict=False):
        for scale in _PER_METRE if x.is_scaled else (1,):
            xyz_m = x.value / scale, y.value / scale, z.value / scale
            if math.dist(xyz_m, (fix[X], fix[Y], fix[Z])) <= XYZ_TOLERANCE_M:
                return x
    return _paired(numbers, fix, _as_one_number)


def _find_parts_or_utm(
    ellipsoid: Ellipsoid, numbers: list[_Number], fix: list[float]
) -> _Number | None:
    return _paired(numbers, fix, _in_parts) or _find_utm(ellipsoid, numbers, fix)


def _find_utm(ellipsoid: Ellipsoid, numbers: list[_Number], fix: list[float]) -> _Number | None:
    """Side by side. The fix has lost its signs, so each of its mirror images counts."""
    pairs = [
        (one, sorted((one.value, other.value)))
        for one, other in pairwise(numbers)
        if min(one.value, other.value) > _LEAST_UTM_M
    ]
    if not pairs:
        return None
    north_m, east_m, _ = _UTM.forward(ellipsoid, fix[LAT], fix[LON] % 6)
    images = product(
        (north_m, _UTM_SOUTH_M - north_m), (_UTM_EAST_M + east_m, _UTM_EAST_M - east_m)
    )
    for image in map(sorted, images):
        for number, pair in pairs:
            if math.dist(image, pair) <= _UTM_TOLERANCE_M:
                return number
    return None


def _paired(
    numbers: list[_Number], fix: list[float], forms: Callable[[list[_Number], float], _Forms]
) -> _Number | None:
    for index, form in forms(numbers, fix[LAT]):
        for other, other_form in chain(forms(numbers, fix[LON]), forms(numbers, fix[EAST_LON])):
            if other_form == form and 0 < abs(other - index) <= _MAX_NUMBERS_APART:
                return numbers[index]
    return None


def _as_one_number(numbers: list[_Number], angle_deg: float) -> _Forms:
    """The form is a notation and a power of ten."""
    for notation in _NOTATIONS:
        written = [notation.write(abs(angle_deg + nudge)) for nudge in _NUDGES_DEG]
        for index, number in enumerate(numbers):
            scale = 1
            if number.is_scaled and number.value > written[1] > 0:
                scale = 10 ** round(math.log10(number.value / written[1]))
            slack_deg = number.last_digit / scale * notation.unit_deg
            if slack_deg > _COARSEST_DEG:
                if number.is_scaled:
                    continue
                slack_deg = 0  # it counts only if it is exact, with its zeros cut off
            error = min(abs(number.value / scale - value) for value in written)
            if error * notation.unit_deg <= _TOLERANCE_DEG / 2 + slack_deg:
                yield index, (notation, scale)


def _in_parts(numbers: list[_Number], angle_deg: float) -> _Forms:
    """Degrees and minutes, or seconds too, as numbers of their own. The form is how many follow."""
    for index, number in enumerate(numbers):
        if number.is_scaled and abs(number.value - angle_deg) < 1 + _TOLERANCE_DEG:
            total_deg = number.value
            for parts, part in enumerate(numbers[index + 1 : index + 3], 1):
                total_deg += part.value / 60**parts
                is_fine = part.last_digit / 60**parts <= _COARSEST_DEG
                if is_fine and abs(total_deg - angle_deg) <= _TOLERANCE_DEG:
                    yield index, parts
                if not part.is_scaled:
                    break
