"""The inclined plane by which a site's elevations differ from heights above the geoid."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from datumlink.errors import InputError
from datumlink.geoid import InclinedPlane
from datumlink.reference._arrays import wrapped_deg

Array = NDArray[np.float64]

_MAX_OFFSET_M = 300  # with the geoid and the tilt, a tile's nodes then stay within their 500 m
_MAX_TILT_PPM = 1000
_LEAST_WIDTH = 0.03  # of the points' spread across their best line, against that along it


def design(lat_deg: Array, lon_deg: Array, tilts: bool) -> Array:
    north_m, east_m = _level_at_middle(lat_deg, lon_deg).north_east_m(lat_deg, lon_deg)
    return np.column_stack([np.ones_like(north_m), *([north_m, east_m] if tilts else [])])


def fit_plane(lat_deg: Array, lon_deg: Array, rise_m: Array, tilts: bool) -> InclinedPlane:
    """To `rise_m`, at positions on WGS 84. Unless it `tilts`, an offset alone."""
    columns = design(lat_deg, lon_deg, tilts)
    if tilts:
        length_m, width_m = np.linalg.svd(columns[:, 1:] - columns[:, 1:].mean(axis=0))[1]
        if width_m < _LEAST_WIDTH * length_m + 1:
            raise InputError(
                "the points with elevations are collinear, or nearly, so the tilt across their "
                "line is unknown; add a point to one side, or give --vertical offset"
            )
    offset_m, *slopes = np.linalg.lstsq(columns, rise_m)[0].tolist()
    north_ppm, east_ppm = (round(1e6 * slope, 4) for slope in slopes or (0.0, 0.0))
    level = _level_at_middle(lat_deg, lon_deg)
    return replace(level, offset_m=round(offset_m, 5), north_ppm=north_ppm, east_ppm=east_ppm)


def check_size(plane: InclinedPlane) -> None:
    if abs(plane.offset_m) > _MAX_OFFSET_M:
        raise InputError(
            f"the elevations are {abs(plane.offset_m):.0f} m from sea level as measured, and the "
            f"limit is {_MAX_OFFSET_M} m; check the two height columns and their unit"
        )
    if (tilt_ppm := math.hypot(plane.north_ppm, plane.east_ppm)) > _MAX_TILT_PPM:
        raise InputError(
            f"the elevations tilt by {tilt_ppm:.0f} ppm, and the limit is {_MAX_TILT_PPM}; "
            "check the heights, or give --vertical offset"
        )


def _level_at_middle(lat_deg: Array, lon_deg: Array) -> InclinedPlane:
    middle_deg = wrapped_deg(lon_deg[0] + wrapped_deg(lon_deg - lon_deg[0]).mean())
    return InclinedPlane(round(float(lat_deg.mean()), 6), round(float(middle_deg), 6))
