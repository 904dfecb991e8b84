"""Numbers and angles as people type them."""

import math
import re
from contextlib import suppress
from typing import NamedTuple

from datumlink._readers.text import quote
from datumlink.errors import InputError

LENGTH_UNITS_M = {
    spelling: unit_m
    for unit_m, spellings in {
        1.0: "m|м|metre|metres|meter|meters|метр|метры|метрах|метров",
        1000.0: "km|км|kilometres|kilometers",
        0.01: "cm|см|centimetre|centimetres|centimeters",
        0.001: "mm|мм|millimetre|millimetres|millimeters",
        0.3048: "ft|foot|feet|ift|фут|футы|футах|футов|фт",
        1200 / 3937: "us survey foot|usft|ftus|sft|usfeet",
    }.items()
    for spelling in spellings.split("|")
}

RUN_TOGETHER = "if it is degrees and minutes run together, put a space between them"

_LONGEST = 64  # characters; also bounds the work of the patterns below
_LOOKALIKES = str.maketrans(
    dict.fromkeys("−–—‐‑‒", "-")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\t", " ")
    | dict.fromkeys("º˚⁰*", "°")
    | dict.fromkeys("′’‘´`ʹʼ", "'")
    | dict.fromkeys("″”“ʺ", '"')
    | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
)
_USUAL = re.compile(r"-?[0-9]{1,3}[.,][0-9]{1,20}")  # most cells of a large file: the fast path
_DIGIT = re.compile("[0-9]")
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?P<mark>[ '.,])\d{3}((?P=mark)\d{3})*((?!(?P=mark))[.,]\d+)?", re.ASCII
)

_HEMISPHERES = {  # with the Latin and Cyrillic letters that look like the right one
    spelling: letter
    for letter, spellings in {
        "N": "n north northern с сш c север северная северное",
        "S": "s south southern ю юш юг южная южное",
        "E": "e east eastern в вд е b восток восточная восточное",
        "W": "w west western з зд запад западная западное",
    }.items()
    for spelling in spellings.split()
}
_WORD = r"[^\W\d_][^\W\d_]*(?:\. ?[шд])?\.?"
_SIDES = re.compile(rf"({_WORD})? *([+-])? *([\d.,].*?)[ ,]*({_WORD})?", re.IGNORECASE)
_SPELLED_SYMBOLS = [
    (re.compile(rf"(?<=\d) ?({words})"), symbol)
    for words, symbol in (
        (r"deg|d|гр(ад)?\.?|[oо](?= ?\d)", "°"),  # a raised letter, once its format is lost
        (r"min|m|мин\.?", "'"),
        (r"sec|сек\.?", '"'),
    )
]
_PART = r"(\d+(?:\.\d*)?|\.\d+)"
_SEXAGESIMAL = re.compile(
    rf"""{_PART}(?:\ *°|(?:\ *[°:-]\ *|\ +){_PART}
              (?:\ *'|(?:\ *[':-]\ *|\ +){_PART}(?:\ *")?)?)?""",
    re.ASCII | re.VERBOSE,
)


class _Axis(NamedTuple):
    name: str
    letters: str
    low_deg: int
    high_deg: int
    examples: str


_LATITUDE = _Axis("latitude", "NS", -90, 90, "55.7558 or 55°45'21\"N")
_LONGITUDE = _Axis("longitude", "EW", -180, 360, "37.6173 or 37°37'02\"E")


def parse_number(text: str) -> float:
    """A finite number with a decimal point or comma, and perhaps grouped thousands.

    A single comma or point is always the decimal mark: `1,234` is 1.234.
    """
    if _USUAL.fullmatch(text):
        return float(text.replace(",", "."))
    clean = text.translate(_LOOKALIKES).strip()
    value = math.nan
    if len(clean) <= _LONGEST:
        if _PLAIN.fullmatch(clean):
            value = float(clean.replace(",", "."))
        elif grouped := _GROUPED.fullmatch(clean):
            value = float(clean.replace(grouped["mark"], "").replace(",", "."))
    if not math.isfinite(value):
        raise InputError(f"{quote(text)} is not a number; write it like -12.5 or -12,5")
    return value


def parse_metres(text: str) -> float:
    """A length in metres, or in the unit that it names: `150`, `150m`, `35786km`."""
    match = re.fullmatch(r"(.*\d) ?([^\W\d]+)", text.strip()[: _LONGEST + 1])
    if match and (unit_m := LENGTH_UNITS_M.get(match[2].lower())):
        return parse_number(match[1]) * unit_m
    return parse_number(text)


def parse_latitude(text: str) -> float:
    """Degrees north, from decimal degrees, degrees and minutes, or DMS, with a sign or N/S."""
    return _parse_angle(text, _LATITUDE)


def parse_longitude(text: str) -> float:
    """Degrees east in [-180, 180], from the forms of `parse_latitude` with E/W, or 0 to 360."""
    lon_deg = _parse_angle(text, _LONGITUDE)
    return lon_deg - 360 if lon_deg > 180 else lon_deg


def is_coordinate(text: str) -> bool:
    """Whether `text` is a number or an angle."""
    if len(text) > 2 * _LONGEST or not _DIGIT.search(text):
        return False
    for parse in (parse_metres, parse_latitude, parse_longitude):
        with suppress(InputError):
            parse(text)
            return True
    return False


def hemisphere(text: str) -> str | None:
    """N, S, E or W, if `text` is an angle that names its hemisphere, or just that name."""
    sides = _split_angle(text)
    return sides[0] if sides else _letter(text)


def _letter(word: str) -> str | None:
    return _HEMISPHERES.get(word.lower().replace(".", "").replace(" ", ""))


def _split_angle(text: str) -> tuple[str | None, str | None, str] | None:
    """The hemisphere letter, the sign and the rest, with its symbols in their usual form."""
    clean = text.translate(_LOOKALIKES).strip().replace("''", '"')
    if len(clean) > _LONGEST:
        return None
    # After `m`, a small `s` is seconds and not south.
    clean = re.sub(r"(?<=\d) ?m( ?[\d.,]+) ?s(?!o)", r"""'\1" """, clean)
    for spelling, symbol in _SPELLED_SYMBOLS:
        clean = spelling.sub(symbol, clean)
    clean = re.sub(r"""([°'"])[.,](\d+)""", r".\2\1", clean)  # the surveyor's 21",5
    sides = _SIDES.fullmatch(clean.strip())
    if not sides or (sides[1] and sides[4]):
        return None
    word = sides[1] or sides[4]
    if word and not _letter(word):
        return None
    return _letter(word or ""), sides[2], sides[3].replace(",", ".")


def _magnitude_deg(digits: str) -> float:
    """Raises ValueError, with the fault if there is more to say than "not an angle"."""
    if re.match(r"\d{4}", digits):
        raise ValueError(RUN_TOGETHER)
    if _PLAIN.fullmatch(digits):
        return float(digits)
    match = _SEXAGESIMAL.fullmatch(digits)
    if not match:
        raise ValueError
    parts = [part for part in match.groups() if part]
    if any("." in part for part in parts[:-1]):
        raise ValueError("only its last part may have decimals")
    if any(float(part) >= 60 for part in parts[1:]):
        raise ValueError("minutes and seconds must be under 60")
    return math.fsum(float(part) / 60**place for place, part in enumerate(parts))


def _parse_angle(text: str, axis: _Axis) -> float:
    if _USUAL.fullmatch(text):
        value_deg = float(text.replace(",", "."))
        if axis.low_deg <= value_deg <= axis.high_deg:
            return value_deg

    def refuse(fault: str = "") -> InputError:
        fault = fault or f"write it like {axis.examples}"
        return InputError(f"{quote(text)} is not a {axis.name}; {fault}")

    sides = _split_angle(text)
    if not sides:
        raise refuse()
    letter, sign, digits = sides
    try:
        value_deg = _magnitude_deg(digits)
    except ValueError as fault:
        raise refuse(str(fault)) from None
    if letter and letter not in axis.letters:
        raise refuse(f"it is marked {letter}, so check the order of latitude and longitude")
    if letter and sign and (sign == "-") != (letter in "SW"):
        raise refuse("its sign and its hemisphere disagree, so give one of them")
    if sign == "-" or letter in ("S", "W"):
        value_deg = -value_deg
    if not axis.low_deg <= value_deg <= axis.high_deg:
        raise refuse(f"it must be from {axis.low_deg} to {axis.high_deg} degrees")
    return value_deg
