"""What a column's header says. Every word of it is either understood or listed as unknown."""

import re
from dataclasses import dataclass
from functools import lru_cache

from datumlink._readers import vocabulary as known
from datumlink._readers.numbers import LENGTH_UNITS_M

_LONGEST = 200
_PICTURES = {
    form: re.compile(rf"(?<![^\W_])(?:{pattern})(?![^\W_])", re.IGNORECASE)
    for form, pattern in known.ANGLE_PICTURES.items()
}
_REWRITES = [
    (re.compile(pattern, re.IGNORECASE), words)
    for pattern, words in (
        (r"(?<![^\W_])с\.? ?ш\b", " широта северная "),
        (r"(?<![^\W_])ю\.? ?ш\b", " широта южная "),
        (r"(?<![^\W_])в\.? ?д\b", " долгота восточная "),
        (r"(?<![^\W_])з\.? ?д\b", " долгота з "),
        (r"(?<![^\W_])в ?/ ?з\b", " e w "),
        (r"(?<![^\W_])((a\.? ?)?m\. ?s\. ?l|a\. ?s\. ?l|н\. ?у\. ?м|ур\. ?м)\b", " msl "),
        (r"(mean[ _])?sea[ _-]level|above[ _]sea\b(?![ _]?(bed|floor|level))", " msl "),
        (r"(?<![^\W_])u\. ?s\b", " us "),
        (r"(above|over)[ _](the )?geoid|над (квази)?геоидом", " orthometric "),
        (r"above[ _]ground([ _]level)?", " agl "),
        (r"-?180 ?(\.\.+|to|-|…) ?\+?180|-?90 ?(\.\.+|to|-|…) ?\+?90|0 ?(\.\.+|to|-|…) ?360", " "),
        (r"\+ ?/? ?-|(?<=\w)-(?=\w)|(?<=\w) - (?=\w)", " "),
        (r"(?<=[a-z]{2})['’]s\b", " "),
        (r"[°º˚]", " deg "),
        (r"''|[\"″”]", " sec "),
        (r"(?<![^\W\d_])['′’]|['′’](?![^\W\d_])", " min "),
        (r"\+", " plus "),
        (r"[-−]", " minus "),
    )
]
_COORDINATE_LETTERS = re.compile(
    r"lat|lon|lng|north|east|wkt|geom|шир|долг|север|вост|геом|[сю]\.? ?ш|[вз]\.? ?д"
    r"|(?<![^\W_])[blxynsewвхуφϕλ](?![^\W\d_])|[xy]coord",
    re.IGNORECASE,
)
_WITH_VERTICAL_CODE = re.compile(r"(epsg[ :_]*\d+) ?\+ ?(epsg:)?\d{4,5}", re.IGNORECASE)
_SPELLED_OUT = ("lat", "lon", "northing", "easting")  # preferred to B, L, N and E
_FEET = ("ft", "foot", "feet")
_BOTH_SIDES = {"lat": {"N", "S"}, "lon": {"E", "W"}}


@dataclass(frozen=True)
class Header:
    # A key of vocabulary.TOPICS, a value of SYMBOLS or LABELS, or "lat lon" or "lon lat".
    topic: str | None = None
    unknown: tuple[str, ...] = ()
    is_qualified: bool = False  # "Station latitude"
    is_other_thing: bool = False  # "Latitude error"
    part: str | None = (
        None  # of an angle: "deg", "min" or "sec". Also for M and S, which may not be
    )
    sides: frozenset[str] = frozenset()  # every hemisphere that it names
    positive_side: str | None = None  # "S" or "W", if it says that that one counts as positive
    heads_hemispheres: bool = False
    heads_directions: bool = False
    heads_units: bool = False
    length_unit: str | None = None  # a key of LENGTH_UNITS_M
    angle_unit: str | None = None  # a key of vocabulary.ANGLE_UNITS or ANGLE_PICTURES
    height_kind: str | None = None
    implies_kind: bool = False  # as "Elevation" does, which some programs use for either
    datum: str | None = None  # as in "Широта (СК-42)"

    @property
    def side(self) -> str | None:
        """S or W, if cells that name no hemisphere lie there, as under "Longitude (W)"."""
        return self.positive_side or next((s for s in "SW" if self.sides == {s}), None)

    @property
    def role(self) -> str | None:
        """The topic, for a reader that takes cells as they stand and knows no more of headers."""
        is_plain = self.part in (None, "deg") and self.angle_unit in (None, "deg", "dms")
        return self.topic if is_plain and not self.unknown and not self.side else None

    def names_both_sides(self, axis: str) -> bool:
        return self.sides == _BOTH_SIDES[axis]


def words_of(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-zа-я])(?=[A-ZА-Я])|(?<=[A-Z]{3})(?=[A-Z][a-z]{2})", " ", text)  # altMSL
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    words = []
    for word in re.findall(r"[^\W\d_]+|\d+", text.lower()):
        joined = known.RUN_TOGETHER.fullmatch(word)
        for part in joined.groups() if joined else [word]:
            words += known.COMPOUNDS.get(part, part).split()
    return words


def without_datums(text: str) -> str:
    """The second code of `EPSG:4326+5773` is a system of heights above sea level."""
    return known.DATUM.sub(" ", _WITH_VERTICAL_CODE.sub(r"\1 orthometric height", text))


def angle_picture(text: str) -> tuple[str | None, str]:
    """A form of angle that is spelled out, like DD.MMSS, and the text without it."""
    for form, pattern in _PICTURES.items():
        if pattern.search(text):
            return form, pattern.sub(" ", text)
    return None, text


def length_unit(words: list[str]) -> str | None:
    unit = next((word for word in words if word in LENGTH_UNITS_M), None)
    is_survey = "us" in words or ("survey" in words and "international" not in words)
    return "usft" if unit in _FEET and is_survey else unit


def may_name_coordinate(text: str) -> bool:
    """A quick test that spares `read_header` most cells of data."""
    return len(text) <= _LONGEST and bool(_COORDINATE_LETTERS.search(text))


@lru_cache(maxsize=1 << 15)
def read_header(text: str) -> Header:
    text = text[:_LONGEST]
    datum = known.DATUM.search(text)
    picture, text = angle_picture(without_datums(text))
    words = words_of(text)
    label = known.LABELS.get(" ".join(words)) or known.LABELS.get(
        " ".join(word for word in words if not known.FILLERS.fullmatch(word))
    )
    if label:
        return Header(label)
    found = _Words(words)
    is_other_thing = found.has(known.OTHER_THINGS)
    topics, kinds = found.take(known.TOPICS), found.take(known.HEIGHT_KINDS)
    parts, sides = found.take(known.PARTS), found.take(known.SIDES)
    parts = [] if picture and picture != "deg" else parts  # the last mark of DD°MM'SS"
    angle_units = found.take(known.ANGLE_UNITS)
    is_local = found.has(known.LOCAL)
    is_qualified = found.has(known.QUALIFIERS)
    heads_hemispheres, heads_directions, heads_units = map(
        found.has, (known.HEMISPHERE, known.DIRECTION, known.UNIT_LABEL)
    )
    found.take(known.SIGNS)
    found.has(known.FILLERS)
    unknown = [w for w in found.left() if w not in known.SYMBOLS and w not in LENGTH_UNITS_M]
    if kinds:  # the year of a system of heights
        unknown = [word for word in unknown if not word.isdecimal()]
    topic = _topic(words, topics, kinds, sides, parts, is_understood=not unknown)
    if topic == "height" and "min" in parts and re.search("['′’]", text):
        unknown.append("'")  # feet, or a prime
    elif topic == "height" and (angle_units or {"deg", "min"} & set(parts)):
        is_other_thing = True  # an angle of elevation, or a minimum
    parts = _with_letters(parts, words, topic)
    if len(parts) == 3 and {"m", "м"} & set(words):  # the S of "D M S" is no side
        sides = _Words([word for word in words if word not in ("s", "с")]).take(known.SIDES)
    positive_side, has_signs = _positive_side(words)
    return Header(
        None if is_other_thing else topic,
        tuple(unknown),
        is_qualified or (topic in _SPELLED_OUT and max(map(len, words)) == 1),
        is_other_thing,
        parts[0] if len(parts) == 1 else None,
        frozenset() if has_signs else frozenset(sides),
        positive_side,
        heads_hemispheres,
        heads_directions,
        heads_units,
        length_unit(words) if len(parts) < 2 else None,
        picture or next(iter(angle_units), "dms" if len(parts) > 1 else None),
        _height_kind(words, kinds),
        not kinds,
        datum[0] if datum else "local" if is_local else None,
    )


class _Words:
    """A header's words, and which of them have been understood."""

    def __init__(self, words: list[str]) -> None:
        self._words, self._understood = words, set[str]()

    def has(self, pattern: re.Pattern[str]) -> bool:
        return bool(self.take({"": pattern}))

    def take(self, patterns: dict[str, re.Pattern[str]]) -> list[str]:
        """The keys of the patterns that match, in the order of the words."""
        matches = [(k, w) for w in self._words for k, p in patterns.items() if p.fullmatch(w)]
        self._understood.update(word for _, word in matches)
        return list(dict.fromkeys(key for key, _ in matches))

    def left(self) -> list[str]:
        return [word for word in self._words if word not in self._understood]


def _topic(
    words: list[str],
    topics: list[str],
    kinds: list[str],
    sides: list[str],
    parts: list[str],
    is_understood: bool,
) -> str | None:
    if topics:
        return " ".join(topics) if len(topics) == 1 or set(topics) == {"lat", "lon"} else None
    symbols = [known.SYMBOLS[word] for word in words if word in known.SYMBOLS]
    if len(symbols) > 1 or (kinds and "в" in words):  # в is also "in"
        symbols = [known.SYMBOLS[word] for word in words if word in known.SYMBOLS and word != "в"]
    symbol = symbols[0] if len(set(symbols)) == 1 else None
    if "normal" in words and symbol in ("x", "y", "z"):  # of a surface
        return None
    if kinds and symbol in (None, "z", "height") and (is_understood or symbol):
        return "height"
    if not is_understood:
        # "H (NN2000)" may be a height. "Plan B" is no latitude.
        return "height" if symbol == "height" and words[0] in known.SYMBOLS else None
    if symbol in (None, "x", "y") and len(sides) == 1:
        if parts == ["deg"]:  # °N
            return "lat" if sides[0] in "NS" else "lon"
        if "с" not in words:
            return {"N": "northing", "E": "easting"}.get(sides[0], symbol)
    return symbol


def _with_letters(parts: list[str], words: list[str], topic: str | None) -> list[str]:
    """M and S are minutes and seconds, unless they are metres and south."""
    if topic not in (None, "lat", "lon"):
        return []
    has_m, has_s = ({latin, cyrillic} & set(words) for latin, cyrillic in ("mм", "sс"))
    if has_m and has_s:
        return ["deg", "min", "sec"]
    if parts or "n" in words or "ю" in words:
        return parts
    has_mm, has_ss = ({latin * 2, cyrillic * 2} & set(words) for latin, cyrillic in ("mм", "sс"))
    return ["min"] * bool(has_m or has_mm) + ["sec"] * bool(has_s or has_ss)


def _positive_side(words: list[str]) -> tuple[str | None, bool]:
    """The side that "positive west" or "E+ W-" makes positive, and whether it speaks of signs."""
    marks = [k for w in words for k, p in (known.SIDES | known.SIGNS).items() if p.fullmatch(w)]
    pairs = [set(marks[at : at + 2]) for at in range(0, len(marks), 2)]
    for side, opposite in ("SN", "WE"):
        if {side, "+"} in pairs or {opposite, "-"} in pairs:
            return side, True
    return None, any(len(pair & {"+", "-"}) == 1 and len(pair) == 2 for pair in pairs)


def _height_kind(words: list[str], kinds: list[str]) -> str | None:
    if len(kinds) > 1:  # as in "Geodetic height, MSL"
        return "orthometric" if "geodetic" in words else None
    if not kinds and any(map(known.ELEVATION.fullmatch, words)):
        return "orthometric"
    return next(iter(kinds), None)
