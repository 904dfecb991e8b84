"""Read and print a column of numbers at once.

A `Text` has one column of characters for each sentence. Its zeros are gaps, which are closed
when the text is written out; that is how texts of different lengths share one array.
"""

from dataclasses import dataclass

import numpy as np

from datumlink.nmea._arrays import Bools, Bytes, Floats, Ints, Spans, characters, count, is_digit

Text = Bytes

_MAX_WHOLE_DIGITS = 9
_MAX_DECIMALS = 12
_POWERS = 10 ** np.arange(_MAX_DECIMALS + 1)
# A decimal half is seldom a half in binary. This much, in minutes or metres, makes up for that.
_TIE_SLACK = 1e-11
_MAX_TIE_SLACK_DIGITS = 0.01


@dataclass
class Numbers:
    """Decimal fields as they were written. One that is not valid reads as 0."""

    field: Spans
    valid: Bools
    signed: Bools
    negative: Bools
    whole: Floats
    fraction: Floats  # the digits after the point, as an integer
    whole_digits: Ints
    decimals: Ints
    leading_zero: Bools

    @property
    def empty(self) -> Bools:
        empty: Bools = self.field.start == self.field.stop
        return empty

    @property
    def fractional_part(self) -> Floats:
        return self.fraction / _POWERS[self.decimals]

    @property
    def value(self) -> Floats:
        """NaN where the field is empty or no number."""
        return self._with_fraction(self.fraction)

    def cut_to(self, decimals: int) -> Floats:
        """`value` without the digits past `decimals`."""
        last_digit = _POWERS[np.maximum(self.decimals - decimals, 0)]
        return self._with_fraction(np.floor(self.fraction / last_digit) * last_digit)

    def _with_fraction(self, fraction: Floats) -> Floats:
        magnitude = np.where(self.valid, self.whole + fraction / _POWERS[self.decimals], np.nan)
        return np.where(self.negative, -magnitude, magnitude)

    @property
    def padded_digits(self) -> Ints:
        """How many whole digits a new value in this field has at least."""
        return np.where(self.leading_zero & self.valid, self.whole_digits, 1)


def read_numbers(data: Bytes, field: Spans) -> Numbers:
    first = data[field.start] * (field.length > 0)
    negative = first == ord("-")
    signed = negative | (first == ord("+"))
    unsigned = Spans(field.start + signed, field.stop)
    chars = characters(data, unsigned)[: _MAX_WHOLE_DIGITS + 1 + _MAX_DECIMALS]

    past_point = chars == ord(".")
    for row in range(1, len(chars)):
        past_point[row] |= past_point[row - 1]
    digits = is_digit(chars)
    is_whole, is_decimal = digits & ~past_point, digits & past_point
    whole_digits, decimals = count(is_whole), count(is_decimal)
    valid = (
        (whole_digits + past_point[-1] + decimals == unsigned.length)
        & (whole_digits + decimals > 0)
        & (whole_digits <= _MAX_WHOLE_DIGITS)
        & (decimals <= _MAX_DECIMALS)
    )
    return Numbers(
        field,
        valid,
        signed,
        negative,
        _integer(chars, is_whole & valid),
        _integer(chars, is_decimal & valid),
        whole_digits * valid,
        decimals * valid,
        valid & (whole_digits > 0) & (chars[0] == ord("0")),
    )


def read_digits(data: Bytes, spans: Spans) -> Floats:
    """The digits of each span as one whole number, whatever else stands among them."""
    chars = characters(data, spans)
    return _integer(chars, is_digit(chars))


def _integer(chars: Bytes, chosen: Bools) -> Floats:
    """The chosen digits of each column, by Horner's rule. Twelve digits are exact in a float."""
    factors = chosen * np.uint8(9) + np.uint8(1)
    digits = chosen * (chars - np.uint8(ord("0")))
    value = np.zeros(chars.shape[1])
    for row in np.flatnonzero(chosen.any(axis=1)):
        value *= factors[row]
        value += digits[row]
    return value


def join(*parts: Text | bytes) -> Text:
    """Texts one after another. Bytes are the same for every sentence."""
    columns = next(part.shape[1] for part in parts if not isinstance(part, bytes))
    text = np.empty((sum(map(len, parts)), columns), np.uint8)
    row = 0
    for part in parts:
        rows = np.frombuffer(part, np.uint8)[:, None] if isinstance(part, bytes) else part
        text[row : row + len(part)] = rows
        row += len(part)
    return text


def print_decimal(value: Floats, decimals: Ints | int, min_whole_digits: Ints | int = 1) -> Text:
    negative, whole, fraction = _round(value, decimals)
    return join(
        either(negative, b"-\0"),
        _whole_digits(whole, min_whole_digits),
        _decimal_digits(fraction, decimals),
    )


def print_offset(minutes: Floats, decimals: int, hemispheres: bytes) -> Text:
    """`m.mmm,N`. `hemispheres` is the letter for negative values, then the other."""
    negative, whole, fraction = _round(minutes, decimals)
    digits = _whole_digits(whole, 1), _decimal_digits(fraction, decimals)
    return join(*digits, b",", either(negative, hemispheres))


def print_angle(angle_deg: Floats, decimals: Ints, whole_digits: int) -> tuple[Text, Bools]:
    """`ddmm.mmm`, and whether it is negative. It is rounded as minutes, so that 60 carries."""
    negative, minutes, fraction = _round(angle_deg * 60, decimals)
    ddmm = minutes + (100 - 60) * (minutes // 60)
    return join(_digits(ddmm, whole_digits), _decimal_digits(fraction, decimals)), negative


def either(condition: Bools, letters: bytes) -> Text:
    """The first letter where the condition holds, and else the second."""
    return np.where(condition, np.uint8(letters[0]), np.uint8(letters[1]))[None]


def _round(value: Floats, decimals: Ints | int) -> tuple[Bools, Ints, Ints]:
    """To nearest, halves away from zero: sign, whole part and decimals. Zero is not negative."""
    scale = _POWERS[decimals]
    half = 0.5 + np.minimum(_TIE_SLACK * scale, _MAX_TIE_SLACK_DIGITS)
    units = (np.abs(value) * scale + half).astype(np.int64)
    whole = units // scale
    return (value < 0) & (units > 0), whole, units - whole * scale


def _digits(values: Ints, width: int) -> Text:
    text = np.empty((width, len(values)), np.uint8)
    rest = values.astype(np.uint32) if width <= 9 else values  # 32 bits divide much faster
    for row in reversed(range(width)):
        tens = rest // 10
        text[row] = rest - 10 * tens
        rest = tens
    return text + np.uint8(ord("0"))


def _whole_digits(values: Ints, at_least: Ints | int) -> Text:
    width = max(len(str(values.max())), int(np.max(at_least)))
    places = np.arange(width)[::-1, None]
    shown = (places < at_least) | (values >= _POWERS[places])
    text: Text = _digits(values, width) * shown
    return text


def _decimal_digits(fraction: Ints, decimals: Ints | int) -> Text:
    """The point and the digits after it, or nothing for no decimals."""
    width = int(np.max(decimals))
    text = join(b".", _digits(fraction * _POWERS[width - decimals], width))
    text *= np.maximum(np.arange(width + 1), 1)[:, None] <= decimals
    return text
