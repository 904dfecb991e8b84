"""Moving a geocentric position given in centimetres: the shift, and the antenna's height."""

from .compat import Record
from .fix import Fix
from .fixed import ONE, mul
from .shift import displacement_dmm

X = 0
Y = 1
Z = 2
XYZ = range(3)

_STEP_BITS = 16  # of a centimetre, 655 m
_MIN_STEPS = 9600
_MAX_STEPS = 9900
_SECOND_E2 = 3618242  # Q29; any Earth ellipsoid's turns the normal by under 2e-5 from this one's
_INVERSE_RADIUS = ONE // 10 * 13  # about 2^29 over the Earth's radius in 2^-6 m, in Q29


class Xyz(Record):
    """Each coordinate is `cm` + `dmm`."""

    cm = [0, 0, 0]
    dmm = [0, 0, 0]
    _rough = [0, 0, 0]  # in 2^-6 m

    def is_near_earth(self) -> bool:
        squared = 0
        for along in XYZ:
            steps = self.cm[along] >> _STEP_BITS
            squared += steps * steps
        return _MIN_STEPS * _MIN_STEPS <= squared <= _MAX_STEPS * _MAX_STEPS

    def move(self, fix: Fix) -> None:
        """Add to `dmm` how far the point moves. It must be near the Earth."""
        for along in XYZ:
            self._rough[along] = self.cm[along] // 25 * 16 + self.cm[along] % 25 * 16 // 25
        if fix.to_target.is_needed:
            for along in XYZ:
                self.dmm[along] += displacement_dmm(
                    fix.to_target, fix.room, along, self._rough[X], self._rough[Y], self._rough[Z]
                )
        if fix.antenna_dmm:
            self._lower(fix.antenna_dmm)

    def _lower(self, depth_dmm: int) -> None:
        self._rough[Z] += mul(self._rough[Z], _SECOND_E2)  # it now points along the normal
        squared = 0
        for along in XYZ:
            squared += mul(self._rough[along], self._rough[along])
        inverse = _INVERSE_RADIUS  # of its length, by Newton's iteration
        for _ in range(3):
            inverse += mul(inverse, ONE - mul(inverse, mul(inverse, squared))) >> 1
        for along in XYZ:
            self.dmm[along] -= (mul(depth_dmm << 4, mul(inverse, self._rough[along])) + 8) >> 4
