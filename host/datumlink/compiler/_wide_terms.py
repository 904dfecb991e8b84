"""Constants for the firmware's optional pieces, in the format of `datumcore.wide`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from datumlink.errors import InputError
from datumlink.reference.ellipsoids import Ellipsoid
from datumlink.reference.gauss_kruger import MAX_MERIDIAN_OFFSET_DEG, GaussKruger
from datumlink.reference.routes import Route

_LENGTH_M = 2**23
_POWERS = 5  # of sin^2 B and of l^2, from 0
_MAX_FIT_ERROR_M = 0.02e-3


def geocentric_terms(route: Route) -> dict[str, list[list[int]]]:
    matrix, translation_m = route.affine()
    inverse = np.linalg.inv(matrix).astype(np.float64)
    return {
        "source": _ellipsoid(route.source.ellipsoid),
        "target": _ellipsoid(route.target.ellipsoid),
        "forward": _affine(matrix, translation_m),
        "inverse": _affine(inverse, -inverse @ translation_m),
    }


def gauss_kruger_terms(zones: GaussKruger, ellipsoid: Ellipsoid) -> dict[str, Any]:
    is_local = zones.central_meridian_deg is not None
    meridian_deg = -float(zones.meridian_offset_deg(0))
    arc, p, q = _fit(zones, ellipsoid)
    return {
        "zone_width_minutes": 60 * zones.zone_width_deg,
        "zone": 0 if is_local else zones.zone,
        "meridian": divmod(round(meridian_deg * 60e8), 10**8),
        "false_northing": divmod(round(zones.equator_northing_m(ellipsoid) * 1e4), 10**4),
        "false_easting": divmod(round(zones.false_easting_m * 1e4), 10**4)
        if is_local
        else (500_000, 0),
        "arc": _wide(arc),
        "p": _rows(p),
        "q": _rows(q),
    }


def _wide(value: float) -> list[int]:
    return list(divmod(round(value * 2**42), 2**28))


def _ellipsoid(ellipsoid: Ellipsoid) -> list[list[int]]:
    return [_wide(ellipsoid.a_m / _LENGTH_M), _wide(ellipsoid.e2)]


def _affine(matrix: NDArray[np.float64], translation_m: NDArray[np.float64]) -> list[list[int]]:
    return [_wide(term) for term in np.column_stack([translation_m / _LENGTH_M, matrix]).flat]


def _rows(terms: NDArray[np.float64]) -> list[list[int]]:
    rows = terms.reshape(_POWERS, _POWERS)[::-1, ::-1]
    return [[half for term in row for half in _wide(term)] for row in rows]


def _fit(
    zones: GaussKruger, ellipsoid: Ellipsoid
) -> tuple[float, NDArray[np.float64], NDArray[np.float64]]:
    """A, P and Q of `datumcore.gauss_kruger`, by least squares over a quarter of the zone."""
    lat_deg, offset = (
        grid.ravel()
        for grid in np.meshgrid(np.linspace(0, 90, 46), np.sin(np.linspace(0, np.pi / 2, 24)))
    )
    centred = GaussKruger(central_meridian_deg=0, scale=zones.scale)
    x_m, y_m, _ = centred.forward(ellipsoid, lat_deg, offset * MAX_MERIDIAN_OFFSET_DEG)
    sin_lat, cos_lat = np.sin(np.radians(lat_deg)), np.cos(np.radians(lat_deg))
    powers = np.polynomial.polynomial.polyvander2d(offset**2, sin_lat**2, [_POWERS - 1] * 2)
    x_terms = _solve(np.column_stack([lat_deg / 180, powers * (sin_lat * cos_lat)[:, None]]), x_m)
    return x_terms[0], x_terms[1:], _solve(powers * (offset * cos_lat)[:, None], y_m)


def _solve(basis: NDArray[np.float64], values_m: NDArray[np.float64]) -> NDArray[np.float64]:
    terms = np.linalg.lstsq(basis, values_m)[0]
    if np.abs(basis @ terms - values_m).max() > _MAX_FIT_ERROR_M:
        raise InputError("the board's Gauss-Kruger series does not fit this ellipsoid; check it")
    return (terms / _LENGTH_M).astype(np.float64)
