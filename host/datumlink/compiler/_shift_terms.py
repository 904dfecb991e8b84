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


def _check_size(route: Route) -> None:
    """The core's freedom from overflow rests on these bounds."""
    source, target = route.source.ellipsoid, route.target.ellipsoid
    matrix, translation_m = route.affine()
    turn_m = np.linalg.norm(matrix - np.eye(3), 2) * (source.a_m + 105_000)
    sizes_m = (
        np.linalg.norm(translation_m) + turn_m,
        abs(source.a_m - target.a_m),
        abs(source.b_m - target.b_m),
        abs(source.e2 - target.e2) * source.a_m,
    )
    earthlike = all(
        abs(shape.a_m - 6_378_000) < 5000 and 0.006 < shape.e2 < 0.007 for shape in (source, target)
    )
    if max(sizes_m) > MAX_SHIFT_M or not earthlike:
        raise InputError(
            f"route {route.name} is past the board's limit (an Earth ellipsoid, and a shift of "
            f"{MAX_SHIFT_M} m); check the parameters and their units, or use `datumlink convert`"
        )
