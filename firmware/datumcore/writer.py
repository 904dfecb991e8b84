"""Writing sentences. Each function puts bytes at `dst[at]` and returns the offset after them."""

from .compat import inline, viper
from .field import POWERS_OF_TEN, Field
from .position import BILLION, DMM
from .sentence import Sentence, has_ending

_READ_DECIMALS = 9  # zeros are written past these
_HEX_DIGITS = b"0123456789ABCDEF"


@viper
@inline
def put_bytes(dst: bytearray, at: int, text: bytes | bytearray, start: int, end: int) -> int:
    """Copies upwards, so it can also move bytes towards the start of one buffer."""
    while start != end:
        dst[at] = text[start]
        at += 1
        start += 1
    return at


@inline
def put_char(dst: bytearray, at: int, char: int) -> int:
    dst[at] = char
    return at + 1


@inline
def _put_digits(dst: bytearray, at: int, value: int, digits: int) -> int:
    end = at + digits
    place = end
    while place != at:
        place -= 1
        dst[place] = ord("0") + value % 10
        value //= 10
    return end


@inline
def _round(whole: int, billionths: int, field: Field) -> int:
    """Half away from zero, into the sign and fraction of `field`. Returns the whole part."""
    field.sign = 1
    if whole < 0:
        field.sign = -1
        whole = -1 - whole
        billionths = BILLION - billionths
    last_place = POWERS_OF_TEN[max(_READ_DECIMALS - field.decimals, 0)]
    billionths += (last_place >> 1) - BILLION
    if billionths < 0:
        billionths += BILLION
    else:
        whole += 1
    field.fraction = billionths // last_place
    if not (whole or field.fraction):
        field.sign = 1
    return whole


@viper
def put_number(dst: bytearray, at: int, whole: int, billionths: int, field: Field) -> int:
    """`whole` + `billionths` / 10^9, as `field` is written; that is left with the number's sign.

    |whole| < 10^9 and 0 <= billionths <= 10^9.
    """
    whole = _round(whole, billionths, field)
    if field.sign < 0 and not field.is_unsigned:
        at = put_char(dst, at, ord("-"))
    if field.has_minutes:
        whole += whole // 60 * (100 - 60)
    digits = field.width
    while whole >= POWERS_OF_TEN[digits]:
        digits += 1
    at = _put_digits(dst, at, whole, digits)
    decimals = min(field.decimals, _READ_DECIMALS)
    if decimals:
        fraction = field.fraction
        at = put_char(dst, at, ord("."))
        at = _put_digits(dst, at, fraction, decimals)
        while decimals != field.decimals:
            at = put_char(dst, at, ord("0"))
            decimals += 1
    return at


@inline
def put_length(dst: bytearray, at: int, length_dmm: int, field: Field) -> int:
    metres = length_dmm // DMM
    return put_number(dst, at, metres, (length_dmm - metres * DMM) * (BILLION // DMM), field)


@viper
def put_checksum(dst: bytearray, at: int, dollar: int) -> int:
    """Of the sentence that begins at dst[dollar]."""
    checksum = 0
    for index in range(dollar + 1, at):
        checksum ^= dst[index]
    dst[at] = ord("*")
    dst[at + 1] = _HEX_DIGITS[checksum >> 4]
    dst[at + 2] = _HEX_DIGITS[checksum & 15]
    return at + len("*hh")


@viper
def put_ending(dst: bytearray, at: int, text: bytearray, sentence: Sentence) -> int:
    """The line ending of `sentence`, or CR LF if it has none."""
    if has_ending(sentence):
        return put_bytes(dst, at, text, sentence.ending, sentence.end)
    at = put_char(dst, at, ord("\r"))
    return put_char(dst, at, ord("\n"))
