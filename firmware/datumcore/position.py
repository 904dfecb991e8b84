"""A geodetic position in five integers, and the units that the whole core shares.

An angle is minutes + fraction / 10^8 minutes of arc, north and east positive. The fraction is never
negative: a quarter of a minute south is (-1, 75_000_000).
"""

from .compat import Words, inline, viper
from .fixed import words

LAT_MINUTES = 0
LAT_FRACTION = 1
LON_MINUTES = 2
LON_FRACTION = 3
ELLIPSOIDAL_HEIGHT_DMM = 4
POSITION_SIZE = 5

# For code that serves both angles: an angle's fraction is at position[axis + TO_FRACTION].
LATITUDE = LAT_MINUTES
LONGITUDE = LON_MINUTES
AXES = range(LATITUDE, LONGITUDE + 1, LONGITUDE - LATITUDE)
TO_FRACTION = LAT_FRACTION - LAT_MINUTES

FRACTION = 100_000_000  # parts of a minute of arc; one part is 0.019 mm on the ground
BILLION = 1_000_000_000
DMM = 10_000  # "dmm" is 0.1 mm, and this many make a metre; 2^30 dmm are 107 km
QUARTER_TURN = 90 * 60  # minutes
HALF_TURN = 180 * 60
TURN = 360 * 60

# Degrees and minutes are converted three minutes at a time, so that nothing overflows.
_BILLIONTHS_IN_3_MINUTES = BILLION // 20
_PARTS_IN_BILLIONTH = 6


def new_position() -> Words:
    return words(POSITION_SIZE)


@inline
def set_angle(position: Words, axis: int, minutes: int, fraction: int) -> bool:
    """`fraction` may have either sign. False if the angle is past the pole or 180 degrees."""
    carry = fraction // FRACTION
    minutes += carry
    fraction -= carry * FRACTION
    position[axis] = minutes
    position[axis + TO_FRACTION] = fraction
    limit = QUARTER_TURN if axis == LATITUDE else HALF_TURN
    return -limit <= minutes < limit or (minutes == limit and fraction == 0)


@viper
def set_degrees(position: Words, axis: int, degrees: int, billionths: int) -> bool:
    """As `set_angle`."""
    if abs(degrees) > 360:
        return False
    steps = billionths // _BILLIONTHS_IN_3_MINUTES
    fraction = (billionths - steps * _BILLIONTHS_IN_3_MINUTES) * _PARTS_IN_BILLIONTH
    return set_angle(position, axis, 60 * degrees + 3 * steps, fraction)


@inline
def whole_degrees(position: Words, axis: int) -> int:
    """Rounded down."""
    return position[axis] // 60


@viper
def billionths_of_degree(position: Words, axis: int) -> int:
    """What the angle has over `whole_degrees`, to nearest: 0 to 10^9."""
    minutes = position[axis] % 60
    steps = minutes // 3
    fraction = (minutes - 3 * steps) * FRACTION + position[axis + TO_FRACTION]
    rest = (fraction + _PARTS_IN_BILLIONTH // 2) // _PARTS_IN_BILLIONTH
    return steps * _BILLIONTHS_IN_3_MINUTES + rest
