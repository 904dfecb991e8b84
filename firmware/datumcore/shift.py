"""The datum shift: BLH -> XYZ -> Helmert -> BLH, worked as a small displacement.

XYZ to a millimetre takes 34 bits, but a route moves a point by 1.5 km at most (`datumlink build`
refuses more), and that takes 29. So the displacement is computed from a rough XYZ, split into east,
north and up, and turned into angles that are added to the exact input. Unlike the differential
formulas of GOST R 51794 (23), this keeps the higher orders, and so it holds at the poles.

    Quantity        Unit       Largest value
    sine, ratio     Q29        1            2^29
    displacement    2^-18 m    1,500 m      0.74 * 2^29
    its upward part 2^-18 m    3,400 m      0.83 * 2^30 (the ellipsoids differ by 1.5 km at most)
    radius, XYZ     2^-6 m     6,510 km     0.78 * 2^29

Valid everywhere from -1 km to 100 km; docs/performance.md has the measured error.
"""

from .compat import Record, inline, viper
from .fixed import ONE, SineAndCosine, div, mul, sine_and_cosine
from .position import AXES, FRACTION, HALF_TURN, LATITUDE, LONGITUDE, QUARTER_TURN, TURN, Position

_RADIUS_BITS = 12  # a radius unit is 2^12 displacement units
_QUARTERS = 400_000_000  # angles are summed in quarters of a fraction, then rounded
_QUARTERS_PER_Q41_RADIAN = 335717458  # Q29
_EIGHTH_Q41_RADIANS_PER_FRACTION = 429275227  # Q29
_SIXTEENTH_DMM_PER_UNIT = 327680000  # Q29
_ROOT_HALF = 379625062  # Q29
_POLAR_MINUTES = 86 * 60
_SMALL_TANGENT = 1 << 17  # up to here t stands for atan t within 2e-8 of itself

# `datumlink build` writes seven rows of four terms, then the source's e^2. Rows 0-2 give the
# displacement from (1, X, Y, Z). Rows 3-6 are cubics in sin^2 B: _UP, and _NORTH times sin B cos B,
# lead from the target ellipsoid to the source's point of the same latitude.
_DX = 0
_DY = 1
_DZ = 2
_SOURCE_N = 3
_TARGET_M = 4
_UP = 5
_NORTH = 6
_ROWS = 7
_ROW_SIZE = 4
_SOURCE_E2 = _ROWS * _ROW_SIZE


class Shift(Record):
    is_needed = False
    terms = [0] * (_SOURCE_E2 + 1)


class Workroom(Record):
    """Room to work a shift in."""

    values = [0] * _ROWS
    latitude = SineAndCosine()
    longitude = SineAndCosine()


def load_shift(shift: Shift, terms: list[int]) -> None:
    if len(terms) != _SOURCE_E2 + 1:
        raise ValueError
    for index in range(len(terms)):
        shift.terms[index] = int(terms[index])
    shift.is_needed = True


@viper
def _evaluate(
    shift: Shift, room: Workroom, first_row: int, last_row: int, x: int, y: int, z: int
) -> None:
    for row in range(first_row, last_row + 1):
        at = _ROW_SIZE * row
        room.values[row] = (
            shift.terms[at]
            + mul(shift.terms[at + 1], x)
            + mul(shift.terms[at + 2], y)
            + mul(shift.terms[at + 3], z)
        )


@inline
def _to_dmm(displacement: int) -> int:
    return (mul(displacement, _SIXTEENTH_DMM_PER_UNIT) + 10) >> 4


def displacement_dmm(shift: Shift, room: Workroom, along: int, x: int, y: int, z: int) -> int:
    """Along X, Y or Z, as `along` is 0, 1 or 2."""
    _evaluate(shift, room, along, along, x, y, z)
    return _to_dmm(room.values[along])


@viper
def apply_shift(shift: Shift, room: Workroom, source: Position, target: Position) -> None:
    """Write the shifted `source` position into `target`."""
    latitude = room.latitude
    longitude = room.longitude
    for axis in AXES:
        result = latitude if axis == LATITUDE else longitude
        sine_and_cosine(source.minutes[axis], source.fraction[axis], result)
    sin_lat = latitude.sin
    cos_lat = latitude.cos
    sin2 = mul(sin_lat, sin_lat)
    sin4 = mul(sin2, sin2)
    sin6 = (sin4 >> 15) * (sin2 >> 14)  # its term is tiny
    _evaluate(shift, room, _SOURCE_N, _NORTH, sin2, sin4, sin6)

    # GOST (1), good to a few centimetres, then (20) less the identity.
    height = source.ellipsoidal_dmm // 625 << 2
    radius = room.values[_SOURCE_N] + height
    axial = mul(radius, cos_lat)  # the distance from the polar axis
    z = mul(radius - mul(room.values[_SOURCE_N], shift.terms[_SOURCE_E2]), sin_lat)
    _evaluate(shift, room, _DX, _DZ, mul(axial, longitude.cos), mul(axial, longitude.sin), z)

    # Across the meridian plane.
    dx = room.values[_DX]
    dy = room.values[_DY]
    outward = mul(dx, longitude.cos) + mul(dy, longitude.sin)
    east = mul(dy, longitude.cos) - mul(dx, longitude.sin)
    lat_minutes = source.minutes[LATITUDE]
    target.minutes[LONGITUDE] = source.minutes[LONGITUDE]
    target.fraction[LONGITUDE] = source.fraction[LONGITUDE]
    if lat_minutes > -_POLAR_MINUTES and lat_minutes < _POLAR_MINUTES:
        outward += _turn_east(target, axial + (outward >> _RADIUS_BITS), _RADIUS_BITS, east)
    else:
        outward = _turn_near_pole(source, target, radius, ONE - sin2, outward, east)

    # Within the meridian plane, about the centre of curvature of the target's meridian.
    dz = room.values[_DZ]
    north = mul(dz + mul(room.values[_NORTH], sin_lat), cos_lat) - mul(outward, sin_lat)
    up = mul(dz, sin_lat) + mul(outward, cos_lat) + room.values[_UP]
    radius = room.values[_TARGET_M] + height + (up >> _RADIUS_BITS)
    radius += (north >> 15) * ((sin_lat >> 15) * (cos_lat >> 14) >> 15) // 204_000  # M at mid-arc
    angle = div(north, radius)  # Q41 radians
    up += (angle + 0x4000 >> 15) * (north + 0x4000 >> 15) >> _RADIUS_BITS  # chord against arc
    target.ellipsoidal_dmm = source.ellipsoidal_dmm + _to_dmm(up)

    lat_fraction = source.fraction[LATITUDE] + ((mul(angle, _QUARTERS_PER_Q41_RADIAN) + 3) >> 2)
    lat_minutes += lat_fraction // FRACTION
    lat_fraction %= FRACTION
    if lat_minutes >= QUARTER_TURN or lat_minutes < -QUARTER_TURN:  # only by rounding
        lat_minutes = QUARTER_TURN if lat_minutes > 0 else -QUARTER_TURN
        lat_fraction = 0
    target.minutes[LATITUDE] = lat_minutes
    target.fraction[LATITUDE] = lat_fraction


def _turn_near_pole(
    source: Position, target: Position, radius: int, cos2: int, outward: int, east: int
) -> int:
    """`_turn_east`, where cos B has too few significant bits. Returns the new `outward`."""
    minutes = QUARTER_TURN + source.minutes[LATITUDE]  # to the nearer pole
    fraction = source.fraction[LATITUDE]
    if minutes > QUARTER_TURN:
        minutes = HALF_TURN - 1 - minutes
        fraction = FRACTION - fraction
    scale = 0
    while minutes >> scale > 1:
        scale += 1
    colatitude = minutes * (FRACTION >> scale) + (fraction >> scale)  # 2 * 10^8 at most
    axial = mul(mul(colatitude << 2, radius), _EIGHTH_Q41_RADIANS_PER_FRACTION)
    axial -= mul(axial, cos2 // 6 + mul(cos2, cos2) * 17 // 360)  # from arc to sine
    scale += 1
    x = axial + (outward >> scale)

    if scale == 1:
        # Within 3.7 km of a pole the turn can be any angle: take it in steps of 45 degrees until
        # |y| <= x / 2. Further out that holds already, as the displacement is 1.5 km at most.
        y = east >> 1
        for _ in range(4):
            if abs(y) > x >> 1:
                side = 1 if y > 0 else -1
                along = mul(x, _ROOT_HALF)
                across = mul(y, _ROOT_HALF)
                x = along + side * across
                y = across - side * along
                target.minutes[LONGITUDE] += side * (QUARTER_TURN // 2)
        if x <= 0 or abs(y) > x >> 1:  # on the axis to within rounding: any longitude is right
            x = 1
            y = 0
        outward = (x - axial) << 1
        east = y << 1
    if x >= ONE:
        x >>= 1
        scale += 1
    return outward + _turn_east(target, x, scale, east)


def _series(total: int, tangent: int, is_bulge: bool) -> int:
    """`total` times atan(t) / t, or for the bulge times 2 (sqrt(1 + t^2) - 1) / t^2. |t| <= 1/2."""
    tangent = mul(tangent, tangent)
    term = total
    odd = 1
    while term > 3:
        term = mul(term, tangent)
        term -= term * 3 // (odd + 3) if is_bulge else term * 2 // (odd + 2)
        odd += 2
        total += -term if odd & 2 else term
    return total


@viper
def _turn_east(position: Position, x: int, scale: int, east: int) -> int:
    """Move the longitude of a point that is x * 2^`scale` displacement units off the axis.

    Returns how much further from the axis that takes it. 0 < x < 2^29, and `east` is at most half
    as long.
    """
    y = east
    while x < ONE >> 1:
        x <<= 1
        if scale:
            scale -= 1
        else:
            y <<= 1
    scaled_tangent = div(y, x)  # t * 2^scale: a fixed step on the ground at any latitude
    tangent = scaled_tangent >> scale

    arc = _QUARTERS_PER_Q41_RADIAN
    bulge = ONE >> 1
    if tangent > _SMALL_TANGENT or tangent < -_SMALL_TANGENT:
        arc = _series(arc, tangent, False)
        bulge = _series(bulge, tangent, True)

    # Undo the scale one bit at a time, carrying into the minutes.
    quarters = mul(scaled_tangent, arc) + 1
    turned = quarters // _QUARTERS
    quarters %= _QUARTERS
    for _ in range(_RADIUS_BITS - scale):
        turned <<= 1
        quarters <<= 1
        if quarters >= _QUARTERS:
            quarters -= _QUARTERS
            turned += 1
    fraction = position.fraction[LONGITUDE] + ((quarters + 2) >> 2)
    turned += position.minutes[LONGITUDE] + fraction // FRACTION
    position.minutes[LONGITUDE] = (turned + HALF_TURN) % TURN - HALF_TURN
    position.fraction[LONGITUDE] = fraction % FRACTION
    return mul(mul(east, tangent), bulge)
