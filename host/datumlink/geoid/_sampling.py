"""From a source grid to a tile's nodes: where they go, what they hold, and what that costs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from datumlink.geoid import _bicubic
from datumlink.geoid._bicubic import Floats, Indices
from datumlink.geoid._lattice import DEGREE, MAX_STEP, MIN_STEP, TURN, Lattice
from datumlink.geoid.box import Box
from datumlink.geoid.grid import Grid

_SLACK = 1e-4  # of a hundredth of an arcsecond: above float noise, and 0.03 mm on the ground
_STRIP_POINTS = 1 << 18
_MIDPOINTS_UP_TO_NODES = 1 << 20


def _floor(angle: float) -> int:
    return math.floor(angle + _SLACK)


def _ceil(angle: float) -> int:
    return math.ceil(angle - _SLACK)


@dataclass(frozen=True)
class _Axis:
    """A grid's latitudes or longitudes, in a tile's units. An end is None if it has no edge."""

    origin: float
    step: float
    low: int | None
    high: int | None

    @property
    def finest_step(self) -> int:
        return min(max(round(self.step), MIN_STEP), MAX_STEP)

    def place(self, low: float, high: float, thinning: int) -> tuple[int, int, int]:
        """The start, step and count of cells that cover `low` to `high` and stay on the grid."""
        anchor, step = _ceil(self.origin), min(self.finest_step * thinning, MAX_STEP)
        start = anchor + (_floor(low) - anchor) // self.finest_step * self.finest_step
        if self.low is not None:
            start = max(start, self.low)
        cells = max(1, -((start - _ceil(high)) // step))
        if self.high is not None and start + cells * step > self.high:
            start = self.high - cells * step
            if self.low is not None and start < self.low:  # no room for whole steps: shorten them
                start, step = self.low, max((self.high - self.low) // cells, MIN_STEP)
                cells = min(cells, (self.high - self.low) // step)
        return start, step, cells

    def nodes_under(self, start: int, step: int) -> tuple[int, int] | None:
        """The first index and the stride, if nodes from `start` by `step` are the grid's own."""
        first, stride = round((start - self.origin) / self.step), round(step / self.step)
        on_node = abs(self.origin + first * self.step - start) < _SLACK
        return (first, stride) if on_node and abs(stride * self.step - step) < 1e-9 * step else None

    def reach(self, start: int, step: int) -> tuple[int, int]:
        """The first and last of the nodes from `start` by `step` that lie on the grid."""
        return (
            -TURN if self.low is None else -((start - self.low) // step),
            TURN if self.high is None else (self.high - start) // step,
        )

    def probes(self, start: int, span: int, per_step: int) -> Floats:
        """The grid's fractional indices, `per_step` to a step, from `start` over `span`."""
        first = math.ceil((start - self.origin - _SLACK) / self.step * per_step)
        last = math.floor((start + span - self.origin + _SLACK) / self.step * per_step)
        return np.arange(first, last + 1) / per_step


def _axes(grid: Grid, west: float) -> tuple[_Axis, _Axis]:
    """The longitudes are moved by whole turns, so that they hold `west`."""
    box, round_the_earth = grid.box, grid.box.width_deg == 360
    lat = _Axis(
        grid.south_deg * DEGREE,
        grid.lat_step_deg * DEGREE,
        None if round_the_earth and box.south_deg == -90 else _ceil(box.south_deg * DEGREE),
        None if round_the_earth and box.north_deg == 90 else _floor(box.north_deg * DEGREE),
    )
    origin = grid.west_deg * DEGREE
    origin += (west + 1 - origin) // TURN * TURN
    low, high = _ceil(origin), _floor(origin + box.width_deg * DEGREE)
    ends = (None, None) if round_the_earth else (low, high)
    return lat, _Axis(origin, grid.lon_step_deg * DEGREE, *ends)


def lattices_over(grid: Grid, box: Box) -> Iterator[Lattice]:
    """Lattices that cover `box`, which is within the grid: at its step, twice that, and so on."""
    west = box.west_deg * DEGREE
    lat, lon = _axes(grid, west)
    for thinning in range(1, MAX_STEP // max(lat.finest_step, lon.finest_step) + 1):
        south, lat_step, rows = lat.place(box.south_deg * DEGREE, box.north_deg * DEGREE, thinning)
        start, lon_step, cols = lon.place(west, west + box.width_deg * DEGREE, thinning)
        start = (start + TURN // 2) % TURN - TURN // 2
        yield Lattice(south, start, lat_step, lon_step, rows, min(cols, -(-TURN // lon_step)))


class Measured(NamedTuple):
    max_error_m: float
    rms_error_m: float
    coverage: float


class Sampler:
    """The nodes that a tile on `lattice` must hold, taken from `grid` as they are asked for."""

    def __init__(self, grid: Grid, lattice: Lattice, unit_m: float) -> None:
        self.grid, self.lattice, self.unit_m = grid, lattice, unit_m
        self._lat, self._lon = _axes(grid, lattice.west)
        self._rows = self._lat.nodes_under(lattice.south, lattice.lat_step)
        self._cols = self._lon.nodes_under(lattice.west, lattice.lon_step)
        if self._lon.low is None and TURN % self._lon.finest_step:
            self._cols = None  # past the seam of such a grid, its nodes fall between the tile's

    @property
    def is_lossless(self) -> bool:
        return all(under is not None and under[1] == 1 for under in (self._rows, self._cols))

    def counts(self, rows: Indices, cols: Indices) -> Floats:
        """Nodes as whole numbers of the unit."""
        row_reach = self._lat.reach(self.lattice.south, self.lattice.lat_step)
        col_reach = self._lon.reach(self.lattice.west, self.lattice.lon_step)

        def read_rows(inner_rows: Indices) -> Floats:
            return _bicubic.read_past_edges(
                lambda inner_cols: self._source_m(inner_rows, inner_cols), cols, *col_reach
            )

        return np.rint(_bicubic.read_past_edges(read_rows, rows, *row_reach) / self.unit_m)

    def nodes_m(self, rows: Indices, cols: Indices) -> Floats:
        return self.counts(rows, cols) * self.unit_m

    def _source_m(self, rows: Indices, cols: Indices) -> Floats:
        if self._rows and self._cols:
            (row, row_stride), (col, col_stride) = self._rows, self._cols
            return self.grid.nodes_m(row + rows * row_stride, col + cols * col_stride)
        lat_deg = (self.lattice.south + rows * self.lattice.lat_step) / DEGREE
        lon_deg = (self.lattice.west + cols * self.lattice.lon_step) / DEGREE
        past_pole = np.abs(lat_deg) > 90
        lat_deg = np.where(past_pole, np.copysign(180, lat_deg) - lat_deg, lat_deg)
        return np.asarray(self.grid.interpolate(lat_deg, lon_deg + 180 * past_pole))

    def _differences_m(self, grid: Grid) -> Iterator[tuple[Floats, Floats]]:
        """Strips of latitudes, and tile minus grid along them, at every node of the grid.

        Midpoints are taken too, unless the area is very large.
        """
        south, west, lat_step, lon_step, cell_rows, cell_cols = self.lattice
        lat, lon = _axes(grid, west)
        lat_span = min(cell_rows * lat_step, 90 * DEGREE - south)
        lon_span = min(cell_cols * lon_step, TURN)
        per_step = 2 if lat_span / lat.step * lon_span / lon.step < _MIDPOINTS_UP_TO_NODES else 1
        all_rows, cols = lat.probes(south, lat_span, per_step), lon.probes(west, lon_span, per_step)
        if not (all_rows.size and cols.size):
            return
        tile_cols = (lon.origin + cols * lon.step - west) / lon_step
        strip = max(1, _STRIP_POINTS // cols.size)
        for first in range(0, all_rows.size, strip):
            rows = all_rows[first : first + strip]
            angles = lat.origin + rows * lat.step
            tile_m = _bicubic.interpolate_mesh(self.nodes_m, (angles - south) / lat_step, tile_cols)
            yield angles / DEGREE, tile_m - _bicubic.interpolate_mesh(grid.nodes_m, rows, cols)

    def measure(self, grid: Grid) -> Measured:
        """The tile against `grid`. The rms and the coverage are weighted by area."""
        worst_m = squares = covered = area = 0.0
        for lat_deg, differences_m in self._differences_m(grid):
            weights = np.abs(np.cos(np.radians(lat_deg)))
            known = ~np.isnan(differences_m)
            differences_m[~known] = 0
            worst_m = max(worst_m, float(np.abs(differences_m).max()))
            squares += float((weights * (differences_m**2).sum(axis=1)).sum())
            covered += float((weights * known.sum(axis=1)).sum())
            area += float((weights * known.shape[1]).sum())
        if not covered:
            return Measured(0.0, 0.0, 0.0)
        coverage = max(round(covered / area, 4), 0.0001)
        return Measured(round(worst_m, 4), round(math.sqrt(squares / covered), 4), coverage)
