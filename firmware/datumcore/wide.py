"""Numbers with 42 binary places, for the optional pieces that need whole-Earth coordinates.

A Wide is `high` / 2^14 + `low` / 2^42, with 0 <= `low` < 2^28. Lengths count in 2^23 m and angles
in half turns, so both are about 1 at most, and the last place is under 0.005 mm on the ground.
Operations work in place and return the number, so they chain and allocate nothing.
"""

from .compat import viper
from .position import DMM, HALF_TURN

_LIMB = 0x3FFF
_LOW = 0xFFFFFFF
_UNIT = 1 << 14  # `high` of the number 1


class Wide:
    def __init__(self, high: int = 0, low: int = 0) -> None:
        self.high = high
        self.low = low

    def set(self, other: "Wide") -> "Wide":
        self.high = other.high
        self.low = other.low
        return self

    def set_int(self, value: int) -> "Wide":
        self.high = value * _UNIT
        self.low = 0
        return self

    def add_int(self, value: int) -> "Wide":
        self.high += value * _UNIT
        return self

    @viper
    def add(self, other: "Wide") -> "Wide":
        low = self.low + other.low
        self.high = self.high + other.high + (low >> 28)
        self.low = low & _LOW
        return self

    def negate(self) -> "Wide":
        self.high = -self.high - (1 if self.low else 0)
        self.low = -self.low & _LOW
        return self

    def subtract(self, other: "Wide") -> "Wide":
        return self.negate().add(other).negate()

    @viper
    def multiply(self, other: "Wide") -> "Wide":
        """In 14-bit limbs. Factors and product must be under 2^14: no column then passes 2^30."""
        a0 = self.high >> 14
        a1 = self.high & _LIMB
        a2 = self.low >> 14
        a3 = self.low & _LIMB
        b0 = other.high >> 14
        b1 = other.high & _LIMB
        b2 = other.low >> 14
        b3 = other.low & _LIMB
        third = a0 * b3 + a1 * b2 + a2 * b1 + a3 * b0 + ((a1 * b3 + a2 * b2 + a3 * b1 >> 14) + 1)
        second = a0 * b2 + a1 * b1 + a2 * b0 + (third >> 14)
        self.high = a0 * b0 * _UNIT + a0 * b1 + a1 * b0 + (second >> 14)
        self.low = (second & _LIMB) << 14 | third & _LIMB
        return self

    def times(self, factor: int) -> "Wide":
        """Exact, for 0 < `factor` < 2^14."""
        last = (self.low & _LIMB) * factor
        middle = (self.low >> 14) * factor + (last >> 14)
        self.high = self.high * factor + (middle >> 14)
        self.low = (middle & _LIMB) << 14 | last & _LIMB
        return self

    @viper
    def over(self, divisor: int) -> "Wide":
        """Long division, for 0 < `divisor` < 2^15."""
        middle = self.high % divisor << 14 | self.low >> 14
        last = middle % divisor << 14 | self.low & _LIMB
        self.high = self.high // divisor
        self.low = middle // divisor << 14 | last // divisor
        return self

    def take_whole(self) -> int:
        """Remove the floor and return it."""
        whole = self.high >> 14
        self.high &= _LIMB
        return whole

    def set_length(self, metres: int, dmm: int) -> "Wide":
        """`metres` + `dmm` / 10^4, with 0 <= `dmm` < 10^4."""
        self.high = metres >> 9
        self.low = (metres & 0x1FF) << 19 | (dmm << 15) // 625
        return self

    def metres(self) -> int:
        """With `dmm`, the length rounded to 0.1 mm."""
        return self.high * 512 + (self.low + 26 >> 19)

    def dmm(self) -> int:
        return (self.low + 26 & 0x7FFFF) * 625 >> 15  # 26 is half a dmm

    def set_angle(self, minutes: int, fraction: int) -> "Wide":
        self.high = fraction  # that is fraction / 2^14, and 10^8 = 2^14 * 625^2 / 64
        self.low = 0
        return self.over(625).times(64).over(625).add_int(minutes).over(HALF_TURN)

    def take_minutes(self) -> int:
        """An angle's whole minutes. `take_fraction` must follow."""
        return self.times(HALF_TURN).take_whole()

    def take_fraction(self) -> int:
        return self.times(DMM).take_whole() * DMM + self.times(DMM).take_whole()


_PI = Wide(51471, 229253655)
_X = Wide()
_X2 = Wide()


def sine_of(result: Wide, angle: Wide, quarter_turns: int) -> Wide:
    """sin(angle + that many quarter turns), so 1 gives the cosine. Taylor's series to x^19."""
    x = _X.set(angle)
    x.high = (x.high + (quarter_turns + 1) * (_UNIT // 2)) % (2 * _UNIT) - _UNIT // 2
    if x.high >= _UNIT // 2:
        x.negate().add_int(1)
    _X2.set(x.multiply(_PI)).multiply(x)
    result.set_int(1)
    for n in range(18, 0, -2):
        result.multiply(_X2).over(n * (n + 1)).negate().add_int(1)
    return result.multiply(x)
