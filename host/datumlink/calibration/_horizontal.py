"""The plane similarity from computed to known coordinates, and the seven parameters equal to it.

Plane coordinates are complex here: easting + i northing.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from datumlink.errors import InputError
from datumlink.reference.ellipsoids import Ellipsoid
from datumlink.reference.gauss_kruger import GaussKruger
from datumlink.reference.geocentric import blh_to_xyz
from datumlink.reference.helmert import Helmert

Plane = NDArray[np.complex128]

_MAX_SHIFT_M = 1000
_MAX_ROTATION_ARCSEC = 90
_MAX_SCALE_PPM = 490
_LEAST_SPREAD_M = 1
_LEAST_REACH_M = 1000


@dataclass(frozen=True)
class Similarity:
    """known = `centre` + `shift` + `factor` (computed - `centre`)."""

    centre: complex = 0j
    shift: complex = 0j
    factor: complex = 1 + 0j

    def __call__(self, computed: Plane) -> Plane:
        return self.centre + self.shift + self.factor * (computed - self.centre)

    @property
    def rotation_arcsec(self) -> float:
        """Counterclockwise, as on a map."""
        return math.degrees(cmath.phase(self.factor)) * 3600

    @property
    def scale_ppm(self) -> float:
        return (abs(self.factor) - 1) * 1e6

    def keys_text(self, grid: GaussKruger) -> str:
        """The keys with which `grid` itself would make the shift and the scale."""
        origin = complex(grid.false_easting_m, grid.false_northing_m)
        if grid.zone:
            origin = complex(grid.zone * 1e6 + 500_000)
        moved = self.centre + self.shift + abs(self.factor) * (origin - self.centre)
        return (
            f"scale {grid.scale * abs(self.factor):.9f}, false easting {moved.real:.3f} and "
            f"false northing {moved.imag:.3f}"
        )


def design(computed: Plane, turns: bool) -> Plane:
    columns = [np.ones_like(computed), *([computed - computed.mean()] if turns else [])]
    return np.column_stack(columns)


def fit_similarity(computed: Plane, known: Plane, turns: bool) -> Similarity:
    """Unless it `turns`, a shift alone."""
    if turns and np.abs(computed - computed.mean()).max() < _LEAST_SPREAD_M:
        raise InputError(
            "the control points lie in one place, which gives no rotation or scale; "
            "add a distant one, or give --horizontal shift"
        )
    shift, *change = np.linalg.lstsq(design(computed, turns), known - computed)[0]
    return Similarity(complex(computed.mean()), complex(shift), 1 + complex(sum(change)))


def check_axes(computed: Plane, known: Plane, names: Sequence[str]) -> None:
    """Refuse northings and eastings that have changed places, in all rows or in some."""
    swapped = 1j * known.conj()
    is_nearer = 10 * np.abs(swapped - computed) + 100 < np.abs(known - computed)
    if is_nearer.any() and not is_nearer.all():
        listed = ", ".join(np.array(names)[is_nearer][:5])
        raise InputError(f"northing and easting are swapped at {listed}; correct the file")
    if is_nearer.all() or 10 * _misfit_m(computed, swapped) + 1 < _misfit_m(computed, known):
        raise InputError(
            "northing and easting are swapped; exchange their headers, or name the columns "
            "with --columns northing=...,easting=..."
        )


def _misfit_m(computed: Plane, known: Plane) -> float:
    columns = design(computed, turns=True)
    return float(np.abs(columns @ np.linalg.lstsq(columns, known)[0] - known).max())


def check_size(similarity: Similarity, grid: GaussKruger) -> None:
    """A calibration trims a system that is nearly right. It cannot stand in for one."""
    rotation_arcsec, scale_ppm = similarity.rotation_arcsec, similarity.scale_ppm
    if abs(rotation_arcsec) > _MAX_ROTATION_ARCSEC:
        raise InputError(
            f"the control points are turned by {rotation_arcsec:.0f} arcseconds from the grid, and "
            f"the limit is {_MAX_ROTATION_ARCSEC}; check the central meridian, and that northing "
            "and easting are not swapped, or give --horizontal shift if the points are close"
        )
    if abs(scale_ppm) > 10_000:
        raise InputError(
            f"the control points' distances are {abs(similarity.factor):.4f} times those measured; "
            "check the points, and that their unit is metres"
        )
    if abs(similarity.shift) > _MAX_SHIFT_M or abs(scale_ppm) > _MAX_SCALE_PPM:
        raise InputError(
            f"the control points are {abs(similarity.shift):.0f} m and {scale_ppm:.0f} ppm from "
            f"the grid, and the limits are {_MAX_SHIFT_M} m and {_MAX_SCALE_PPM} ppm; check --to, "
            f"or if the site has an origin of its own, give the grid {similarity.keys_text(grid)}"
        )


def equal_helmert(
    similarity: Similarity, grid: GaussKruger, ellipsoid: Ellipsoid, reach_m: float, h_m: float
) -> Helmert:
    """What moves points at height `h_m` within `reach_m` as `similarity` does, and no higher."""
    steps = np.linspace(-1, 1, 5) * max(reach_m, _LEAST_REACH_M)
    lattice = (similarity.centre + steps + 1j * steps[:, None]).ravel()
    before, after = (
        np.column_stack(blh_to_xyz(ellipsoid, *grid.inverse(ellipsoid, z.imag, z.real), h_m))
        for z in (lattice, similarity(lattice))
    )
    # after - before = shift + m before + before x turn, where turn = (1 + m) w; see GOST (20).
    middle, mean_move = before.mean(axis=0), (after - before).mean(axis=0)
    columns = [before - middle, *(np.cross(before - middle, axis) for axis in np.eye(3))]
    system = np.column_stack([column.ravel() for column in columns])
    m, *turn = np.linalg.lstsq(system, (after - before - mean_move).ravel())[0]
    shift_m = mean_move - m * middle - np.cross(middle, turn)
    rotation_mas = np.degrees(turn) * 3.6e6 / (1 + m)
    return Helmert(*np.round([*shift_m, *rotation_mas, m * 1e6], 7).tolist())
