"""Moving a geocentric position given in centimetres: the shift, and the antenna's height."""

from .compat import Words
from .fix import Fix, Heights
from .fixed import ONE, mul, words
from .shift import displacement_dmm

X = 0
Y = 1
Z = 2

_STEP_BITS = 16  # of a centimetre, 655 m
_MIN_STEPS = 9600
_MAX_STEPS = 9900
_SECOND_E2 = 3618242  # Q29; any Earth ellipsoid's turns the normal by under 2e-5 from this one's
_INVERSE_RADIUS = ONE * 13 // 10  # about 2^29 over the Earth's radius in 2^-6 m, in Q29

_ROUGH = words(3)  # scratch: the position in 2^-6 m


def is_near_earth(xyz_cm: Words) -> bool:
    squared = 0
    for coordinate_cm in xyz_cm:
        steps = coordinate_cm >> _STEP_BITS
        squared += steps * steps
    return _MIN_STEPS * _MIN_STEPS <= squared <= _MAX_STEPS * _MAX_STEPS


def add_displacement(fix: Fix, xyz_cm: Words, xyz_dmm: Words) -> None:
    """Add to `xyz_dmm` how far the point moves. It must be near the Earth."""
    rough = _ROUGH
    for axis in range(len(rough)):
        rough[axis] = xyz_cm[axis] // 25 * 16 + xyz_cm[axis] % 25 * 16 // 25
    heights: Heights = fix.heights
    if fix.to_target:
        for axis in range(len(rough)):
            xyz_dmm[axis] += displacement_dmm(fix.to_target, axis, rough)
    if heights.antenna_dmm:
        rough[Z] += mul(rough[Z], _SECOND_E2)  # now along the normal
        scale = _inverse_length(rough)
        for axis in range(len(rough)):
            xyz_dmm[axis] -= (mul(heights.antenna_dmm << 4, mul(scale, rough[axis])) + 8) >> 4


def _inverse_length(vector: Words) -> int:
    """In Q29, by Newton's iteration."""
    squared = 0
    for part in vector:
        squared += mul(part, part)
    inverse = _INVERSE_RADIUS
    for _ in range(3):
        inverse += mul(inverse, ONE - mul(inverse, mul(inverse, squared))) >> 1
    return inverse
