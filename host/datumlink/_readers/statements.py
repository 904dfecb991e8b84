"""What a title, a comment or a footnote says of the coordinates in a table."""

import re
from typing import NamedTuple

from datumlink._readers import vocabulary as known
from datumlink._readers.headers import (
    angle_picture,
    length_unit,
    read_header,
    without_datums,
    words_of,
)

_LONGEST = 1000
# Free text has everyday uses for most of the words of a header, so these are narrower.
_HEIGHT_KINDS = {
    "ellipsoidal": re.compile(
        r"\b(ellipsoidal|hae|ellipsoid heights?|vertical datum ellipsoid"
        r"|above (the )?(\w+ ){0,2}ellipsoid"
        r"|эллипсоидальн\w+|геодезическ\w+ высот\w*|высот\w* геодезическ\w+|над эллипсоидом)\b"
    ),
    "orthometric": re.compile(
        r"\b(orthometric|a?msl|asl|navd|ngvd|ahd|odn|normal heights?|baltic (19)?77"
        r"|(heights?|vertical|elevations?) (\w+ ){0,3}(baltic|egm)|baltic (heights?|system)"
        r"|ортометр\w+|бсв|балтийск\w+ (систем\w+|19\d\d|св|77)|уровнем моря|^балтийская$"
        r"|(высот\w*|отметк\w+) (\w+ ){0,3}(балт\w+|нормальн\w+|абсолютн\w+)"
        r"|(нормальн|абсолютн)\w+ (высот|отмет)\w*)\b"
    ),
}
_HINT_OF_SEA_LEVEL = re.compile(
    r"\b(egm|geoid|геоид\w*|(vertical|height) (datum|system)|система высот)"
    r"\b(?! (model )?(none|no|нет)\b)"
)
_FEET = re.compile(
    r"(?<!\d )\b(feet|(?<=survey )foot|(?<=international )foot|foot$|usft|sft|ftus|ift|фут\w*"
    r"|ft(?= vertical| horizontal| above)|ft(?! [a-z]{5}))\b"
)
_SUBJECTS = {
    "height": re.compile(r"\b(heights?|elevations?|altitudes?|vertical|z|высот\w*|отметк\w+)\b"),
    "plane": re.compile(r"\b(horizontal|coordinates|northings?|eastings?|координаты)\b"),
    "any": re.compile(r"\b(units?|linear|единиц\w+)\b"),
}
_SMALL_OR_LARGE = re.compile(r"\b(in|units?|в) ([ckm]m|[скм]м|(centi|milli|kilo)met\w+)\b")
_OTHER_LENGTHS = re.compile(r"\b(depths?|diameters?|sizes?|глубин\w*|диаметр\w*)\b")
_ANGLES = re.compile(r"\b(angles?|angular|lat\w*|lon\w*|coordinates|units?|угл\w+|координат\w+)\b")
_SEXAGESIMAL = re.compile(r"\b(deg\w+|град\w*) ((and|decimal|и) )*(min\w*|мин\w*)\b")
_KEYED_DATUM = re.compile(
    r"\W*(?:(?:horizontal|geodetic|map) )?(?:datum|датум)[:= ]+([^\W\d]{3}[\w -]{0,30}(?<!\d{4}))",
    re.IGNORECASE,
)
_SIDES = {
    "S": re.compile(
        r"\b(south(ern)? (latitudes?|hemisphere)|latitudes? ((is|are|in|deg\w*) )*south"
        r"|(positive|plus) south|south (is )?(positive|plus)|южн\w+ (широт|полушар)\w+"
        r"|широт\w+ (южн\w+|ю))\b"
    ),
    "W": re.compile(
        r"\b(west(ern)? (longitudes?|hemisphere)|longitudes? ((is|are|in|deg\w*) )*west"
        r"|(positive|plus) (to the )?west|west (is )?(positive|plus)|западн\w+ (долгот|полушар)\w+"
        r"|долгот\w+ (западн\w+|з))\b"
    ),
}
_SIGNED = re.compile(r"\b(negative|minus|отрицательн\w+|минус)\b")
_NARROW_ZONES = re.compile(r"\b((3 (х )?|тр[её]х ?)градусн|(3|three) deg\w* (zone|зон|gauss|gk))")
_HEDGE = re.compile(r"\b(from|converted|not|no|was|were|из|не|пересчит\w+|переведен\w*)\b")
_ONE_HEIGHT = re.compile(r"\d (m|м|ft|feet) (above |над )?(a?msl|asl|уровнем моря)")  # of the site


class Statement(NamedTuple):
    datums: list[str]
    height_kinds: list[str]
    hints_at_sea_level: bool  # it names a geoid or a system of heights
    length_unit: str | None  # other than the metre
    unit_subjects: list[str]  # keys of _SUBJECTS: what that unit is said to measure
    angle_unit: str | None
    sides: list[str]
    reverses_signs: bool  # "positive west"
    has_narrow_zones: bool  # of 3 degrees
    is_hedged: bool  # "converted from feet" does not say what the cells are now

    @property
    def says_anything(self) -> bool:
        units = self.length_unit, self.angle_unit
        return any((self.datums, self.height_kinds, *units, self.sides, self.has_narrow_zones))


def read_statement(text: str) -> Statement:
    text = text[:_LONGEST]
    datums = [match[0] for match in known.DATUM.finditer(text)]
    if not datums and (keyed := _KEYED_DATUM.fullmatch(text)) and read_header(keyed[1]).unknown:
        datums = [keyed[1]]
    picture, rest = angle_picture(without_datums(text))
    if re.search(r"(?i)yy|гг[.,]мм[.,]|дд", text):  # the picture of a date
        picture = None
    words = words_of(rest)
    plain = _ONE_HEIGHT.sub("", " ".join(words))
    kinds = [kind for kind, pattern in _HEIGHT_KINDS.items() if pattern.search(plain)]
    unit, measured = _length_unit(rest)
    if not picture and _SEXAGESIMAL.search(plain):
        picture = "dms"
    if not picture and _ANGLES.search(plain):
        units = known.ANGLE_UNITS.items()
        nouns = [word for word in words if word != "radian" or word == words[-1]]
        picture = next((key for key, p in units if any(map(p.fullmatch, nouns))), None)
    # "MSL Engineering" says nothing sure of heights, though it may.
    is_sure = _SUBJECTS["height"].search(plain) or "datum" in words or not read_header(text).unknown
    return Statement(
        datums,
        kinds if is_sure else [],
        "orthometric" in kinds or (not kinds and bool(_HINT_OF_SEA_LEVEL.search(plain))),
        unit,
        measured,
        picture,
        [] if _SIGNED.search(plain) else [s for s, p in _SIDES.items() if p.search(plain)],
        "positive" in words or "plus" in words,
        bool(_NARROW_ZONES.search(plain)),
        bool(_HEDGE.search(plain)),
    )


def _length_unit(text: str) -> tuple[str | None, list[str]]:
    """A unit other than the metre, and what it surely measures. An antenna's is passed over."""
    clauses = map(words_of, text.split(";"))
    own = (words for words in clauses if not any(map(known.OTHER_THINGS.fullmatch, words)))
    words = [word for clause in own for word in clause]
    plain = _ONE_HEIGHT.sub("", " ".join(words))
    subjects = [name for name, pattern in _SUBJECTS.items() if pattern.search(plain)]
    if feet := _FEET.search(plain):
        is_unsure = {"m", "metres", "meters"} & set(words) or _OTHER_LENGTHS.search(plain)
        return length_unit([feet[1], *words]) or "ft", [] if is_unsure else subjects
    other = _SMALL_OR_LARGE.search(plain)
    if not (subjects and other):
        return None, subjects
    if subjects == ["any"]:  # few tables give positions in these
        is_foreign = "distance" in words or _OTHER_LENGTHS.search(plain)
        return None if is_foreign else length_unit([other[2]]), []
    return length_unit([other[2]]), subjects
