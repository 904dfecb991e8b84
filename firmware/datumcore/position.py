"""A geodetic position in five integers, and the units that the whole core shares.

An angle is minutes + fraction / 10^8 minutes of arc, north and east positive. The fraction is never
negative: a quarter of a minute south is (-1, 75_000_000).
"""

from .compat import Record, Words, inline, viper
from .fixed import words

# A position as users' code holds it: five words.
LAT_MINUTES = 0
LAT_FRACTION = 1
LON_MINUTES = 2
LON_FRACTION = 3
ELLIPSOIDAL_HEIGHT_DMM = 4

LATITUDE = 0
LONGITUDE = 1
AXES = range(2)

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
    return words(5)


class Position(Record):
    minutes = [0, 0]  # at LATITUDE and LONGITUDE
    fraction = [0, 0]
    ellipsoidal_dmm = 0


def export_angles(position: Position, five_words: Words) -> None:
    five_words[LAT_MINUTES] = position.minutes[LATITUDE]
    five_words[LAT_FRACTION] = position.fraction[LATITUDE]
    five_words[LON_MINUTES] = position.minutes[LONGITUDE]
    five_words[LON_FRACTION] = position.fraction[LONGITUDE]


def import_angles(five_words: Words, position: Position) -> None:
    position.minutes[LATITUDE] = five_words[LAT_MINUTES]
    position.fraction[LATITUDE] = five_words[LAT_FRACTION]
    position.minutes[LONGITUDE] = five_words[LON_MINUTES]
    position.fraction[LONGITUDE] = five_words[LON_FRACTION]


@inline
def copy_position(source: Position, target: Position) -> None:
    target.minutes[LATITUDE] = source.minutes[LATITUDE]
    target.fraction[LATITUDE] = source.fraction[LATITUDE]
    target.minutes[LONGITUDE] = source.minutes[LONGITUDE]
    target.fraction[LONGITUDE] = source.fraction[LONGITUDE]
    target.ellipsoidal_dmm = source.ellipsoidal_dmm


@inline
def is_same_position(one: Position, other: Position) -> bool:
    return (
        one.fraction[LATITUDE] == other.fraction[LATITUDE]
        and one.fraction[LONGITUDE] == other.fraction[LONGITUDE]
        and one.minutes[LATITUDE] == other.minutes[LATITUDE]
        and one.minutes[LONGITUDE] == other.minutes[LONGITUDE]
        and one.ellipsoidal_dmm == other.ellipsoidal_dmm
    )


@inline
def set_angle(position: Position, axis: int, minutes: int, fraction: int) -> bool:
    """`fraction` may have either sign. False if the angle is past the pole or 180 degrees."""
    carry = fraction // FRACTION
    minutes += carry
    fraction -= carry * FRACTION
    position.minutes[axis] = minutes
    position.fraction[axis] = fraction
    limit = QUARTER_TURN if axis == LATITUDE else HALF_TURN
    return -limit <= minutes < limit or (minutes == limit and fraction == 0)


@viper
def set_degrees(position: Position, axis: int, degrees: int, billionths: int) -> bool:
    """As `set_angle`."""
    if abs(degrees) > 360:
        return False
    steps = billionths // _BILLIONTHS_IN_3_MINUTES
    fraction = (billionths - steps * _BILLIONTHS_IN_3_MINUTES) * _PARTS_IN_BILLIONTH
    return set_angle(position, axis, 60 * degrees + 3 * steps, fraction)


@inline
def whole_degrees(position: Position, axis: int) -> int:
    """Rounded down."""
    return position.minutes[axis] // 60


@viper
def billionths_of_degree(position: Position, axis: int) -> int:
    """What the angle has over `whole_degrees`, to nearest: 0 to 10^9."""
    minutes = position.minutes[axis] % 60
    steps = minutes // 3
    fraction = (minutes - 3 * steps) * FRACTION + position.fraction[axis]
    rest = (fraction + _PARTS_IN_BILLIONTH // 2) // _PARTS_IN_BILLIONTH
    return steps * _BILLIONTHS_IN_3_MINUTES + rest
