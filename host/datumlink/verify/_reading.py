"""The board's sentences, read by pynmeagps so that the reference's parser is not its own judge.

pynmeagps decides which field is which and what number it holds. It is handed each sentence in a
form that it accepts:

- fields that were not computed are emptied: they are compared as text, and it rejects a whole
  sentence for a letter in a station number;
- an angle without decimals gets a point;
- PSTI,030, KSXT and PDLGK, which it does not know, come with a definition.

Trimble's `EHT` height is the one number that it leaves as text.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from pynmeagps import VALNONE, NMEAReader

from datumlink.nmea import Number
from datumlink.verify._differences import ANGLE_LIMITS_DEG

_DEFINITIONS = {
    "STI": {"id": "ST", "time": "TM", "status": "CH"}
    | {"lat": "LA", "NS": "LAD", "lon": "LN", "EW": "LND", "alt": "DE"},
    "XT": {"time": "ST", "lon": "DE", "lat": "DE", "alt": "DE"},
    "DLGK": {"time": "TM", "zone": "IN", "x": "DE", "y": "DE"},
}
_WITH_SUBTYPE = ("PUBX", "PTNL", "PASHR", "PSTI")
_ATTRIBUTES = {
    "lat_deg": ("lat",),
    "lon_deg": ("lon",),
    "orthometric_height_m": ("alt",),
    "separation_m": ("sep",),
    "ellipsoidal_height_m": ("altRef", "height", "alt"),
    "altitude_ft": ("alt",),
    "lat_offset_min": ("latOfset",),
    "lon_offset_min": ("lonOfset",),
    "height_offset_m": ("alt",),
    "northing_m": ("x",),
    "easting_m": ("y",),
}
_HEMISPHERES = {
    "lat_deg": ("N", "S"),
    "lon_deg": ("E", "W"),
    "lat_offset_min": ("N", "S"),
    "lon_offset_min": ("E", "W"),
}
_NUMBER = re.compile(r"(-?)(\d{1,12})(?:\.(\d+))?")


def hemispheres(number: Number) -> tuple[str, ...]:
    """The letters that give its sign in the next field; none if it has a sign of its own."""
    return () if number.in_degrees else _HEMISPHERES.get(number.quantity, ())


def misprint(fields: Sequence[str], number: Number) -> str | None:
    """What is wrong with the way `number` is printed, whatever its value."""
    text = fields[number.field]
    parts = text.startswith(number.prefix) and _NUMBER.fullmatch(text, len(number.prefix))
    if not parts:
        return "is not a number" + (f" after {number.prefix}" if number.prefix else "")
    minus, whole, fraction = parts.groups("")
    if len(fraction) != number.decimals:
        return f"has {len(fraction)} decimals, not {number.decimals}"
    if whole != str(int(whole)).zfill(number.min_whole_digits):
        return "has the wrong number of digits before the point"
    magnitude = float(f"{whole}.{fraction}")
    limit_deg = ANGLE_LIMITS_DEG.get(number.quantity)
    if not (letters := hemispheres(number)):
        if limit_deg and magnitude > limit_deg:
            return "is not a possible angle"
        return "is zero with a minus sign" if minus and not magnitude else None
    letter = fields[number.field + 1]
    if minus or letter not in (letters if magnitude else letters[:1]):
        return f"has an impossible sign or hemisphere ({letter!r})"
    if limit_deg and (int(whole) % 100 >= 60 or magnitude > limit_deg * 100):
        return "is not a possible angle"
    return None


def read_numbers(fields: Sequence[str], numbers: Sequence[Number]) -> dict[str, float]:
    """The signed value of each quantity, in a sentence that has no misprint."""
    if not numbers:
        return {}
    kept = 2 if fields[0] in _WITH_SUBTYPE else 1
    legible = [*fields[:kept], *[""] * (len(fields) - kept)]
    for number in numbers:
        legible[number.field] = fields[number.field] + ("" if number.decimals else ".")
        if hemispheres(number):
            legible[number.field + 1] = fields[number.field + 1]
    attributes = _parse(",".join(legible).rstrip(","))
    return {number.quantity: _value(attributes, number) for number in numbers}


@lru_cache(maxsize=64)  # a DTM, or a receiver at rest, prints the same numbers again and again
def _parse(body: str) -> dict[str, Any]:
    message = NMEAReader.parse(f"${body}*00", validate=VALNONE, userdefined=_DEFINITIONS)
    return dict(vars(message))


def _value(attributes: dict[str, Any], number: Number) -> float:
    value = next(attributes[name] for name in _ATTRIBUTES[number.quantity] if name in attributes)
    if number.prefix:
        return float(value.removeprefix(number.prefix))
    if number.quantity == "lat_offset_min" and attributes["NS"] == "S":
        return -float(value)
    if number.quantity == "lon_offset_min" and attributes["EW"] == "W":
        return -float(value)
    return float(value)
