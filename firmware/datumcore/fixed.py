"""Fixed-point arithmetic in which no value leaves a 31-bit small int, -2^30 to 2^30 - 1.

Such code allocates nothing and gives the same bits on every runtime.
"Q29" is a number times 2^29, so its last bit is 1.9e-9.
"""

from array import array

from .compat import Record, Words, inline, viper

ONE = 1 << 29

_RADIANS_PER_1E7_MINUTE = 8384282  # Q58

# round(2^29 sin d) for each whole degree d of the first quadrant.
# fmt: off
_SINES: Words = array("i", [
    0, 9369689, 18736525, 28097653, 37450222, 46791383, 56118291, 65428106,
    74717990, 83985114, 93226656, 102439799, 111621739, 120769678, 129880829, 138952417,
    147981679, 156965864, 165902236, 174788072, 183620666, 192397328, 201115383, 209772177,
    218365073, 226891452, 235348717, 243734294, 252045626, 260280183, 268435456, 276508961,
    284498239, 292400855, 300214404, 307936504, 315564804, 323096980, 330530738, 337863812,
    345093970, 352219009, 359236759, 366145082, 372941873, 379625062, 386192615, 392642529,
    398972840, 405181621, 411266979, 417227061, 423060052, 428764175, 434337692, 439778905,
    445086158, 450257833, 455292355, 460188190, 464943848, 469557880, 474028879, 478355485,
    482536379, 486570288, 490455983, 494192280, 497778042, 501212175, 504493634, 507621420,
    510594579, 513412206, 516073443, 518577479, 520923551, 523110945, 525138994, 527007081,
    528714637, 530261140, 531646121, 532869158, 533929877, 534827956, 535563121, 536135149,
    536543865, 536789144, 536870912,
])
# fmt: on


def words(content: int | list[int]) -> Words:
    """32-bit integers: these, or that many zeros."""
    return array("i", [0] * content if isinstance(content, int) else content)


@viper
@inline
def mul(a: int, b: int) -> int:
    """a b / 2^29, at most 3 too small. |a| < 2^30 - 2^16 and |b| < 2^29 + 2^14.

    Every piece has 15 bits or fewer, so each product fits; low times low is under 1 and is dropped.
    """
    return (
        ((a & 0x7FFF) * (b_high := b >> 14) >> 15)
        + ((b & 0x3FFF) * (a_high := a >> 15) >> 14)
        + a_high * b_high
    )


@inline
def div(a: int, b: int) -> int:
    """a 2^29 / b, to within 10. 2^28 <= b < 2^29 and |a| < 1.9 b, |a| < 2^29.

    Long division in two 15-bit digits. The first leaves a remainder under 3 * 2^14.
    """
    b_high = (b + 0x2000) >> 14
    quotient = (a // b_high) << 15
    remainder = a - mul(quotient, b)
    return quotient + ((remainder << 14) // b_high << 1)


class SineAndCosine(Record):
    sin = 0
    cos = 0


@inline
def sine_and_cosine(minutes: int, fraction: int, result: SineAndCosine) -> None:
    """Of an angle of a position, in Q29 to within 6.

    From the nearest whole degree d and the rest x, by the formulas for sin(d + x) and cos(d + x).
    """
    degree = (minutes + 30) // 60
    rest = (minutes - degree * 60) * 10_000_000 + fraction // 10
    sin_x = mul(rest, _RADIANS_PER_1E7_MINUTE)
    rough = (sin_x + 128) >> 8  # Q21; |x| <= 0.0088, so this is under 2^15
    versine = rough * rough >> 14  # 1 - cos x
    sin_x -= (rough * versine >> 21) // 3

    quadrant = degree // 90
    degree -= 90 * quadrant
    sin_d = _SINES[degree]
    cos_d = _SINES[90 - degree]
    sin = sin_d + mul(sin_x, cos_d) - ((sin_d >> 15) * versine >> 14)
    cos = cos_d - mul(sin_x, sin_d) - ((cos_d >> 15) * versine >> 14)
    sign = 1 - (quadrant & 2)
    result.sin = sign * (cos if quadrant & 1 else sin)
    result.cos = sign * (-sin if quadrant & 1 else cos)
