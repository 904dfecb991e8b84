"""A route as the integers that `datumcore.shift` works from. Its docstring has the formats."""

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray

from datumlink.errors import InputError
from datumlink.reference.ellipsoids import Ellipsoid
from datumlink.reference.routes import Route

MAX_SHIFT_M = 1500

_DISPLACEMENT = 2**18  # units in a metre
_RADIUS = 2**6
_ONE = 2**29
_SIN2 = (1 - np.cos(np.linspace(0, np.pi, 33))) / 2  # Chebyshev points, for an even fit


def shift_terms(route: Route) -> list[int] | None:
    """None for a route that moves nothing."""
    if route.is_identity:
        return None
    _check_size(route)
    source, target = route.source.ellipsoid, route.target.ellipsoid
    matrix, translation_m = route.affine()
    rows = np.column_stack([translation_m, (matrix - np.eye(3)) * _ONE / _RADIUS]) * _DISPLACEMENT
    source_w, target_w = _w(source), _w(target)
    north_m = target.a_m * target.e2 / target_w - source.a_m * source.e2 / source_w
    terms = [
        *rows.flat,
        *_cubic(source.a_m / source_w * _RADIUS),
        *_cubic(target.a_m * (1 - target.e2) / target_w**3 * _RADIUS),
        *_cubic((source.a_m * source_w - target.a_m * target_w) * _DISPLACEMENT),
        *_cubic(north_m * _DISPLACEMENT),
        source.e2 * _ONE,
    ]
    return [round(term) for term in terms]


def _w(ellipsoid: Ellipsoid) -> NDArray[np.float64]:
    return np.asarray(np.sqrt(1 - ellipsoid.e2 * _SIN2))


def _cubic(values: NDArray[np.float64]) -> NDArray[np.float64]:
    terms = Polynomial.fit(_SIN2, values, 3).convert().coef
    return np.pad(terms, (0, 4 - len(terms))).astype(np.float64)


def _greatest_move_m(route: Route, radius_m: float) -> float:
    """An upper bound on how far the route moves any point within `radius_m` of the centre."""
    matrix, translation_m = route.affine()
    turn = matrix - np.eye(3)
    turn_m = float(np.linalg.norm(turn, 2)) * radius_m
    # A site's scale and rotation peak at different places, so their sum would overstate it.
    # The move is greatest on the sphere, where no point is over 1 degree from a node of this mesh.
    lat, lon = np.radians(np.mgrid[-90:91, 0:360].reshape(2, -1))
    nodes = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    sampled_m = np.linalg.norm(radius_m * nodes @ turn.T + translation_m, axis=1).max()
    return float(min(np.linalg.norm(translation_m) + turn_m, sampled_m + turn_m * np.radians(1)))


def _check_size(route: Route) -> None:
    """The core's freedom from overflow rests on these bounds."""
    source, target = route.source.ellipsoid, route.target.ellipsoid
    sizes_m = (
        _greatest_move_m(route, source.a_m + 105_000),
        abs(source.a_m - target.a_m),
        abs(source.b_m - target.b_m),
        abs(source.e2 - target.e2) * source.a_m,
    )
    earthlike = all(
        abs(shape.a_m - 6_378_000) < 5000 and 0.006 < shape.e2 < 0.007 for shape in (source, target)
    )
    if route.site and sizes_m[0] > MAX_SHIFT_M:
        raise InputError(
            f"site {route.site.name} is past the board's limit, which is about 100 ppm of scale "
            "and 40 arcseconds of rotation; `datumlink calibrate` says how to bring it within that"
        )
    if max(sizes_m) > MAX_SHIFT_M or not earthlike:
        raise InputError(
            f"route {route.name} is past the board's limit (an Earth ellipsoid, and a shift of "
            f"{MAX_SHIFT_M} m); check the parameters and their units, or use `datumlink convert`"
        )
