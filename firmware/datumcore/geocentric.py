"""BLH <-> XYZ and the Helmert transformation, for users' own firmware. The bridge needs neither.

    source, helmert, target = datumcore.geocentric.load()
    source.to_xyz(position, xyz)
    helmert.forward(xyz)
    target.to_blh(xyz, position)

Only `load` and the constructors allocate. Valid everywhere from -1 km to 100 km, to 0.2 mm.
"""

import json

from .compat import Words
from .position import (
    DMM,
    ELLIPSOIDAL_HEIGHT_DMM,
    HALF_TURN,
    LAT_FRACTION,
    LAT_MINUTES,
    LON_FRACTION,
    LON_MINUTES,
)
from .wide import Wide, sine_of

_QUARTER = 1 << 12  # `high` of a Wide 1/4
_MAX_METRES = 6_500_000
_MAX_HEIGHT_M = 105_000

_INVERSE_PI = Wide(5215, 50781341)
_A, _B, _C, _D, _E, _F, _G = (Wide() for _ in range(7))  # scratch for the functions below
_X, _Y, _Z, _COS, _SIN, _N = (Wide() for _ in range(6))  # and for the methods


class Cartesian:
    """Geocentric coordinates. X is `x_m` + `x_dmm` / 10^4 metres, with 0 <= `x_dmm` < 10^4."""

    def __init__(self) -> None:
        self.x_m = self.x_dmm = self.y_m = self.y_dmm = self.z_m = self.z_dmm = 0


def _load(xyz: Cartesian) -> None:
    _X.set_length(xyz.x_m, xyz.x_dmm)
    _Y.set_length(xyz.y_m, xyz.y_dmm)
    _Z.set_length(xyz.z_m, xyz.z_dmm)


def _store(xyz: Cartesian, x: Wide, y: Wide, z: Wide) -> None:
    xyz.x_m = x.metres()
    xyz.x_dmm = x.dmm()
    xyz.y_m = y.metres()
    xyz.y_dmm = y.dmm()
    xyz.z_m = z.metres()
    xyz.z_dmm = z.dmm()


def _inverse_root(result: Wide, value: Wide) -> Wide:
    """Newton's iteration from 1, which converges in these passes for 1/16 <= value <= 2."""
    result.set_int(1)
    for _ in range(9):
        result.multiply(_A.set(value).multiply(result).multiply(result).negate().add_int(3)).over(2)
    return result


def _normalise(x: Wide, y: Wide) -> None:
    """Make (x, y), which is shorter than 1.4, a unit vector. Zero becomes (1, 0)."""
    if not (x.high or x.low or y.high or y.low):
        x.set_int(1)
    while -_QUARTER <= x.high < _QUARTER and -_QUARTER <= y.high < _QUARTER:
        x.times(2)
        y.times(2)
    _inverse_root(_C, _B.set(x).multiply(x).add(_D.set(y).multiply(y)))
    x.multiply(_C)
    y.multiply(_C)


def _angle_of(cos: Wide, sin: Wide) -> Wide:
    """From the nearest axis, add the sine of what is left: the error is cubed in each pass."""
    angle = _E.set_int(0)
    if abs(sin.high) > abs(cos.high):
        angle.set_int(1 if sin.high > 0 else -1).over(2)
    elif cos.high < 0:
        angle.set_int(1 if sin.high >= 0 else -1)
    for _ in range(4):
        miss = sine_of(_F, angle, 1).multiply(sin).subtract(sine_of(_G, angle, 0).multiply(cos))
        angle.add(miss.multiply(_INVERSE_PI))
    return angle


class Ellipsoid:
    def __init__(self, terms: list[list[int]]) -> None:
        self._a = Wide(*terms[0])
        self._e2 = Wide(*terms[1])

    def to_xyz(self, position: Words, xyz: Cartesian) -> None:
        """GOST R 51794 (1)."""
        angle = _E.set_angle(position[LAT_MINUTES], position[LAT_FRACTION])
        n = self._prime_vertical(sine_of(_SIN, angle, 0))
        height_dmm = position[ELLIPSOIDAL_HEIGHT_DMM]
        _X.set_length(height_dmm // DMM, height_dmm % DMM).add(n)
        _Z.set(_X).subtract(n.multiply(self._e2)).multiply(_SIN)
        _Y.set(_X.multiply(sine_of(_COS, angle, 1)))
        angle.set_angle(position[LON_MINUTES], position[LON_FRACTION])
        _store(xyz, _X.multiply(sine_of(_COS, angle, 1)), _Y.multiply(sine_of(_SIN, angle, 0)), _Z)

    def to_blh(self, xyz: Cartesian, position: Words) -> bool:
        """The inverse. False, with `position` untouched, if the point is not within 105 km of the
        ellipsoid."""
        if max(abs(xyz.x_m), abs(xyz.y_m), abs(xyz.z_m)) > _MAX_METRES:
            return False
        _load(xyz)
        _normalise(_COS.set(_X), _SIN.set(_Y))
        axial = _X.multiply(_COS).add(_Y.multiply(_SIN))
        lon = _Y.set(_angle_of(_COS, _SIN))

        # tan B = (Z + e^2 N sin B) / axial: each pass gains two digits.
        _normalise(_COS.set(axial), _SIN.set(_Z))
        for _ in range(6):
            _SIN.multiply(self._prime_vertical(_SIN)).multiply(self._e2).add(_Z)
            _normalise(_COS.set(axial), _SIN)
        surface = self._prime_vertical(_SIN).multiply(_B)  # N W^2, as `_B` is left holding W^2
        height = axial.multiply(_COS).add(_Z.multiply(_SIN)).subtract(surface)
        if abs(height.metres()) >= _MAX_HEIGHT_M:
            return False

        position[ELLIPSOIDAL_HEIGHT_DMM] = height.metres() * DMM + height.dmm()
        lat = _angle_of(_COS, _SIN)
        position[LAT_MINUTES] = lat.take_minutes()
        position[LAT_FRACTION] = lat.take_fraction()
        if not -HALF_TURN // 2 <= position[LAT_MINUTES] < HALF_TURN // 2:  # only by rounding
            position[LAT_MINUTES] = HALF_TURN // 2 if position[LAT_MINUTES] > 0 else -HALF_TURN // 2
            position[LAT_FRACTION] = 0
        position[LON_MINUTES] = (lon.take_minutes() + HALF_TURN) % (2 * HALF_TURN) - HALF_TURN
        position[LON_FRACTION] = lon.take_fraction()
        return True

    def _prime_vertical(self, sin_lat: Wide) -> Wide:
        w2 = _B.set(sin_lat).multiply(sin_lat).multiply(self._e2).negate().add_int(1)
        return _inverse_root(_N, w2).multiply(self._a)


class Helmert:
    """The configured route, GOST R 51794 (20), and its exact inverse. Both work in place."""

    def __init__(self, forward: list[list[int]], inverse: list[list[int]]) -> None:
        self._forward = [Wide(*term) for term in forward]
        self._inverse = [Wide(*term) for term in inverse]

    def forward(self, xyz: Cartesian) -> None:
        _transform(self._forward, xyz)

    def inverse(self, xyz: Cartesian) -> None:
        _transform(self._inverse, xyz)


def _transform(terms: list[Wide], xyz: Cartesian) -> None:
    _load(xyz)
    _store(xyz, _row(_B, terms, 0), _row(_C, terms, 4), _row(_D, terms, 8))


def _row(total: Wide, terms: list[Wide], first: int) -> Wide:
    total.set(terms[first]).add(_A.set(terms[first + 1]).multiply(_X))
    return total.add(_A.set(terms[first + 2]).multiply(_Y)).add(
        _A.set(terms[first + 3]).multiply(_Z)
    )


def load(path: str = "datumlink.json") -> tuple[Ellipsoid, Helmert, Ellipsoid]:
    """The source ellipsoid, the route and the target ellipsoid of a configuration."""
    with open(path) as file:
        terms = json.load(file)["geocentric"]
    helmert = Helmert(terms["forward"], terms["inverse"])
    return Ellipsoid(terms["source"]), helmert, Ellipsoid(terms["target"])
