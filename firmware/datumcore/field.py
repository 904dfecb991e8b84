"""One field of a sentence: where it is, the number in it, and how that was written."""

from .compat import Record, inline, viper
from .position import BILLION, DMM, LATITUDE
from .sentence import Sentence

# What `read_field` finds.
EMPTY = 0
NUMBER = 1
TEXT = 2

SEVERAL = -1  # in place of a letter

_MAX_DIGITS = 9  # 10^9 < 2^30
_MAX_DECIMALS = 12
_HUGE_M = 105_000  # beyond every limit on heights, and still a small int in dmm

POWERS_OF_TEN = [10**power for power in range(_MAX_DIGITS + 1)]


class Field(Record):
    start = 0  # without the spaces at its ends
    end = 0
    # The number is sign * (whole + billionths / 10^9).
    sign = 0  # 0 when none is written
    whole = 0
    billionths = 0
    digits = 0  # before the point
    # How it is written.
    width = 1  # the least count of whole digits
    decimals = 0
    is_unsigned = False  # a letter tells the sign
    has_minutes = False  # minutes of arc are written as `dddmm`
    fraction = 0  # the decimals that were last written, as an integer
    # The next field, which may hold a hemisphere or a unit.
    letter = 0  # as a capital; 0 if there is none, or SEVERAL
    letter_at = 0  # 0 if there is no such field


@inline
def find_field(text: bytearray, sentence: Sentence, number: int, field: Field) -> None:
    start = 0
    end = 0
    if number <= sentence.fields:
        start = sentence.field_ends[number - 1] + 1
        end = sentence.field_ends[number]
        if sentence.has_spaces:
            while start != end and text[start] == ord(" "):
                start += 1
            while start != end and text[end - 1] == ord(" "):
                end -= 1
    field.start = start
    field.end = end


@inline
def capital(char: int) -> int:
    return char - (ord("a") - ord("A")) if ord("a") <= char <= ord("z") else char


@inline
def _digit_value(char: int) -> int:
    """10 or more if it is no digit."""
    return char ^ ord("0")


@viper
def read_field(text: bytearray, sentence: Sentence, number: int, skipped: int, field: Field) -> int:
    """Fill `field` from the one with that `number` (1 or more), less `skipped` characters.

    Returns EMPTY, which an absent field is too, NUMBER or TEXT.
    """
    find_field(text, sentence, number + 1, field)
    at = field.start
    field.letter_at = at
    field.letter = 0 if at == field.end else SEVERAL if at + 1 != field.end else capital(text[at])

    find_field(text, sentence, number, field)
    if skipped:
        field.start = min(field.start + skipped, field.end)
    if field.start == field.end:
        return EMPTY
    return _read_number(text, field)


@inline
def _read_number(text: bytearray, field: Field) -> int:
    """NUMBER or TEXT."""
    at = field.start
    char = text[at]
    field.sign = -1 if char == ord("-") else 1 if char == ord("+") else 0
    if field.sign:
        at += 1

    limit = min(field.end, at + _MAX_DIGITS)
    value = 0
    while at != limit and (digit := _digit_value(text[at])) < 10:
        value = value * 10 + digit
        at += 1
    field.whole = value
    first = field.start + 1 if field.sign else field.start
    field.digits = at - first
    field.width = at - first if text[first] == ord("0") else 1
    end = field.end
    if at != end:
        if text[at] != ord("."):
            return TEXT
        at += 1

    decimals = end - at
    field.decimals = decimals
    if decimals > _MAX_DECIMALS or not (decimals or field.digits):
        return TEXT
    limit = min(end, at + _MAX_DIGITS)
    value = 0
    while at != limit and (digit := _digit_value(text[at])) < 10:
        value = value * 10 + digit
        at += 1
    field.billionths = value * POWERS_OF_TEN[max(_MAX_DIGITS - field.decimals, 0)]
    while at != field.end and _digit_value(text[at]) < 10:  # these are too small to matter
        at += 1
    return NUMBER if at == field.end else TEXT


@inline
def length_dmm(field: Field) -> int:
    size_dmm = min(field.whole, _HUGE_M) * DMM + field.billionths // (BILLION // DMM)
    return -size_dmm if field.sign < 0 else size_dmm


@inline
def hemisphere(axis: int, sign: int) -> int:
    return (
        (ord("S") if sign < 0 else ord("N"))
        if axis == LATITUDE
        else (ord("W") if sign < 0 else ord("E"))
    )


def begins_with(text: bytearray, start: int, end: int, wanted: bytes) -> bool:
    for char in wanted:
        if start == end or text[start] != char:
            return False
        start += 1
    return True
