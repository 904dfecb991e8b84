"""Checking a PROJ string before PROJ reads it, since PROJ passes over what it does not know."""

import re

from datumlink._readers.text import quote
from datumlink.errors import InputError

_NUMBER = r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"
_ANGLE = rf"""({_NUMBER}|[-+]?\d+[dD°](\d+(\.\d+)?'?(\d+(\.\d+)?"?)?)?)[NSEW]?"""
_NUMBERS = {
    **dict.fromkeys(("lat_0", "lon_0"), _ANGLE),
    **dict.fromkeys(("k", "k_0", "x_0", "y_0", "a", "b", "rf", "f", "es", "R"), _NUMBER),
    "to_meter": _NUMBER,
    "zone": r"\d+",
    "towgs84": rf"{_NUMBER}(,{_NUMBER}){{2}}((,{_NUMBER}){{4}})?",
}
_SHAPES = {"datum", "ellps", "a", "R"}
_ANYWHERE = _SHAPES | {"proj", "b", "rf", "f", "es", "towgs84", "nadgrids", "geoidgrids", "pm"}
_ANYWHERE |= {"units", "to_meter", "vunits", "axis", "no_defs", "wktext", "type", "title", "over"}
_TMERC = {"lat_0", "lon_0", "k", "k_0", "x_0", "y_0", "approx", "algo"}
_KEYS: dict[str, set[str]] = {
    **{name: set() for name in ("longlat", "latlong", "lonlat", "latlon")},
    "tmerc": _TMERC,
    "etmerc": _TMERC,
    "utm": {"zone", "south", "north", "approx", "algo"},
}


def is_proj_string(text: str) -> bool:
    return "[" not in text and bool(re.search(r"(^|[\s+])proj\s*=", text))


def checked_proj_string(text: str) -> str:
    """The same definition, tidied. What PROJ would ignore or guess at is refused."""
    words = re.sub(r"\s*([=,])\s*", r"\1", " ".join(text.split())).removesuffix("<>").split()
    options: dict[str, str] = {}
    for word in words:
        key, _, value = word.lstrip("+").partition("=")
        if key != "towgs84" and key in _NUMBERS:
            value = value.replace(",", ".")
        if options.setdefault(key, value) != value:
            raise InputError(f"the PROJ string gives +{key} twice; leave one out")
    projection = options.get("proj", "")
    if projection == "pipeline":
        raise InputError(
            "a PROJ pipeline is an operation, not a system; give the system it ends in"
        )
    if projection in _KEYS:  # any other is refused later, by its full name
        _check(options, _KEYS[projection] | _ANYWHERE)
    return " ".join(f"+{key}={value}" if value else f"+{key}" for key, value in options.items())


def _check(options: dict[str, str], allowed: set[str]) -> None:
    for key, value in options.items():
        if key not in allowed:
            raise InputError(
                f"{quote('+' + key)} means nothing to +proj={options['proj']}; "
                "check its spelling, or leave it out"
            )
        if key in _NUMBERS and not (len(value) < 400 and re.fullmatch(_NUMBERS[key], value)):
            wanted = "3 or 7 numbers, with decimal points" if key == "towgs84" else "a number"
            raise InputError(f"+{key} is {quote(value)}; give {wanted}")
    if _SHAPES.isdisjoint(options):
        raise InputError("the PROJ string names no datum; add +datum=WGS84, or +ellps and +towgs84")
    if {"k", "k_0"} <= options.keys():
        raise InputError("the PROJ string gives both +k and +k_0; leave one out")
    shape = options.get("ellps", "a" if "a" in options else "WGS84")
    if options.get("datum") == "WGS84" and shape != "WGS84":
        raise InputError("+datum=WGS84 has an ellipsoid of its own; leave out one of the two")
