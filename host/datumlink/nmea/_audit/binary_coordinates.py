"""Find a fix's coordinates as binary numbers, at any offset and in either byte order.

One number matches by chance every megabyte or so, and two side by side every few gigabytes.
"""

import math
from itertools import product

import numpy as np

from datumlink.nmea._arrays import CR, LF, Bools, Bytes, Floats, Ints, padded, windows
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

_TOLERANCE_DEG = 0.0002
_RADIANS = math.pi / 180
# For each type: its units in a degree, and in a metre. 2^31 / 180 makes semicircles.
_UNITS = {
    "i4": ((1e7, 1e6, 1e5, 2**31 / 180, 3.6e6, 6e5, 6e6, 1e8 * _RADIANS), (1, 100)),
    "i8": ((1e9, 1e8), (1e3, 1e4)),
    "f4": ((1, _RADIANS), (1,)),
    "f8": ((1, _RADIANS), (1,)),
}
_WIDEST = 8
_PARTNER_STEPS = (-2, -1, 1, 2)  # numbers away from the first
_ROW_BYTES = 32


def find_in_binary(source: bytes, start: int, stop: int, neighbours: Neighbours) -> Ints:
    """The offsets, from `start` to `stop`, of a latitude or an X that has its partners by it."""
    data = padded(source)
    offsets = _near_binary(data, start, stop)
    if not len(offsets):
        return offsets
    found = [offsets[:0]]
    is_west = (neighbours.coordinates[LON] < 0).any()
    raw = windows(data, offsets, _WIDEST)
    for (kind, (per_degree, per_metre)), order in product(_UNITS.items(), "<>"):
        dtype = np.dtype(order + kind)
        values = _floats(raw.view(dtype)[:, 0])
        for axes, tolerance, scales in (
            ((LAT, LON), _TOLERANCE_DEG, per_degree),
            ((LAT, EAST_LON), _TOLERANCE_DEG, per_degree if is_west else ()),
            ((X, Y, Z), XYZ_TOLERANCE_M, per_metre),
        ):
            first = neighbours.coordinates[axes[0]]
            low, high = first.min() - tolerance, first.max() + tolerance
            for scale in scales:
                at = offsets[(values >= low * scale) & (values <= high * scale)]
                if len(at):
                    near = _Numbers(data, at, dtype, scale, tolerance)
                    found += [at[near.hold(fix, axes)] for fix in neighbours.of(at)]
    return np.unique(np.concatenate(found))


class _Numbers:
    """The numbers of one type and unit around some offsets."""

    def __init__(
        self, data: Bytes, at: Ints, dtype: np.dtype, scale: float, tolerance: float
    ) -> None:
        self._tolerance = tolerance
        self._by_step = {}
        for step in (0, *_PARTNER_STEPS):
            raw = windows(data, (at + step * dtype.itemsize).clip(0), dtype.itemsize)
            self._by_step[step] = _floats(raw.view(dtype)[:, 0]) / scale

    def hold(self, fix: Floats, axes: tuple[int, ...]) -> Bools:
        holds = self._is_at(0, fix[axes[0]])
        for axis in axes[1:]:
            holds &= np.any([self._is_at(step, fix[axis]) for step in _PARTNER_STEPS], axis=0)
        return holds

    def _is_at(self, step: int, wanted: Floats) -> Bools:
        # Data is full of zeros and of small numbers, so a coordinate near zero proves nothing.
        is_there: Bools = abs(self._by_step[step] - wanted) <= self._tolerance
        return is_there & (abs(wanted) > 2 * self._tolerance)


def _floats(values: np.ndarray) -> Floats:
    with np.errstate(invalid="ignore"):  # some bytes are signalling NaNs
        floats = values.astype(np.float64)
        return np.where(abs(floats) < 1e30, floats, 0) if values.dtype.kind == "f" else floats


def _near_binary(data: Bytes, start: int, stop: int) -> Ints:
    """The offsets in and next to the rows of bytes that are not all text."""
    part = data[start:stop]
    is_binary = (part > ord("~")) | ((part < ord(" ")) & (part != CR) & (part != LF))
    is_near = np.zeros(len(part) // _ROW_BYTES + 1, np.bool_)
    is_near[np.flatnonzero(is_binary) // _ROW_BYTES] = True
    is_near = np.convolve(is_near, np.ones(3, np.bool_))[1:-1]
    return start + np.flatnonzero(np.repeat(is_near, _ROW_BYTES)[: len(part)])
