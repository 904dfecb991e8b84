"""Read the sentences of a block, and test them in the order of docs/stream.md."""

from dataclasses import dataclass, replace
from enum import IntEnum, auto
from typing import get_args

import numpy as np

from datumlink.nmea._arrays import Bools, Floats, Ints, Spans, characters, checksums, count, windows
from datumlink.nmea._layouts import FixTest
from datumlink.nmea._numbers import Numbers, read_numbers
from datumlink.nmea._sentences import Sentences

# Limits are judged on the digits that the board reads, so that the two always give one verdict.
_JUDGED_MINUTE_DECIMALS = 8
MAX_DEGREE_DECIMALS = 9
JUDGED_METRE_DECIMALS = 4

MAX_HEIGHT_FIELD_M = 104_000
_MAX_HEIGHT_FIELD_FT = 80_000
_MAX_SEPARATION_M = 3000
_MAX_TIME_DIGITS = 6


class Verdict(IntEnum):
    """What becomes of a sentence or frame. The names after the first two are those of counters."""

    HARMLESS = 0  # a waypoint sentence without a waypoint, or a frame without a position
    DTM = auto()
    REWRITTEN = auto()
    BAD_CHECKSUM = auto()
    BAD_FIELD = auto()
    NO_FIX = auto()
    OUT_OF_RANGE = auto()
    LEFT_ALONE = auto()


@dataclass
class Angles:
    number: Numbers
    hemisphere: Spans  # empty for an angle in degrees
    degrees: Floats
    valid: Bools
    is_zero: Bools


@dataclass
class Reading:
    """The values of each sentence. They mean something only where the verdict is REWRITTEN."""

    verdict: Ints
    lat: Angles
    lon: Angles
    vertical: Numbers  # the altitude or ellipsoidal height, whichever the layout has
    separation: Numbers  # not valid where there is none, or a zero is taken for none
    time: Spans  # empty if the field holds no time
    time_ms: Floats  # the field's value, hhmmss.sss, times 1000; NaN if it holds no time
    in_feet: Bools
    void: Bools
    is_blank: Bools  # its position is empty or zero
    zero_separation: Bools

    @property
    def rewritten(self) -> Bools:
        rewritten: Bools = self.verdict == Verdict.REWRITTEN
        return rewritten

    @property
    def time_s(self) -> Floats:
        """Since midnight, or NaN. A leap second is a time of day; 25 o'clock is not."""
        hhmm = np.floor(self.time_ms / 10**5)  # `//` and `%` are slow on floats
        hours = np.floor(hhmm / 100)
        minutes, ms = hhmm - 100 * hours, self.time_ms - 10**5 * hhmm
        is_possible = (hours < 24) & (minutes < 60) & (ms < 61_000)
        return np.where(is_possible, 3600 * hours + 60 * minutes + ms / 1000, np.nan)


def judge(sentences: Sentences) -> Reading:
    """Apply every test that needs neither geodesy nor an earlier sentence."""
    rules, feet = sentences.rules, sentences.layout("altitude_ft")
    has_position = sentences.layout("latitude") > 0
    lat = _read_angles(sentences, sentences.layout("latitude"), 90, b"SN")
    lon = _read_angles(sentences, sentences.layout("longitude"), 180, b"WE")
    vertical, vertical_is_possible = _read_vertical(sentences)
    separation_field = sentences.field(sentences.layout("separation"))
    separation = read_numbers(sentences.data, separation_field.where(~vertical.empty))
    void = ~_status_says_fix(sentences)

    is_blank = np.where(has_position, lat.number.empty & lon.number.empty, vertical.empty)
    if rules.converts_void:
        is_blank |= lat.is_zero & lon.is_zero
    is_impossible = has_position & ~(lat.valid & lon.valid)
    has_heights = vertical_is_possible & (separation.valid | separation.empty)
    limit = np.where(feet, _MAX_HEIGHT_FIELD_FT, MAX_HEIGHT_FIELD_M)
    judged_separation_m = separation.cut_to(JUDGED_METRE_DECIMALS)
    is_too_large = np.abs(vertical.cut_to(JUDGED_METRE_DECIMALS)) > limit
    is_too_large |= np.abs(judged_separation_m) > _MAX_SEPARATION_M
    role = np.array([layout.role for layout in rules.layouts])
    is_waypoint = (role == "waypoint")[sentences.kind]
    tests = (
        (_fails_checksum(sentences), Verdict.BAD_CHECKSUM),
        ((role == "dtm")[sentences.kind], Verdict.DTM),
        (is_waypoint & lat.number.empty, Verdict.HARMLESS),
        (is_waypoint, Verdict.LEFT_ALONE),
        (_lacks_fields(sentences), Verdict.BAD_FIELD),
        (is_blank, Verdict.NO_FIX),
        (void & is_impossible if rules.converts_void else void, Verdict.NO_FIX),
        (is_impossible | ~has_heights | ~_units_are_metres(sentences), Verdict.BAD_FIELD),
        (is_too_large, Verdict.OUT_OF_RANGE),
    )
    verdict = np.full(len(sentences), Verdict.REWRITTEN.value)
    for applies, outcome in reversed(tests):  # so that the first one wins
        verdict[applies] = outcome

    zero_separation = judged_separation_m == 0
    if rules.settings.zero_separation == "empty":
        separation = replace(separation, valid=separation.valid & ~zero_separation)
    in_feet = sentences.letter(sentences.field((feet + 1) * (feet > 0)))
    return Reading(
        verdict, lat, lon, vertical, separation, *_read_time(sentences),
        in_feet == ord("F" if rules.forgives_spelling else "f"), void, is_blank, zero_separation,
    )  # fmt: skip


def _fails_checksum(sentences: Sentences) -> Bools:
    stated = sentences.checksum
    fails: Bools = (stated >= 0) & (stated != checksums(sentences.data, sentences.body))
    return fails


def _lacks_fields(sentences: Sentences) -> Bools:
    unchecked = sentences.layout("min_fields_unchecked") * (sentences.checksum < 0)
    return sentences.field_count < np.maximum(sentences.layout("min_fields"), unchecked)


def _status_says_fix(sentences: Sentences) -> Bools:
    field = sentences.field(sentences.layout("status"))
    length = field.length
    tests, letters = zip(*(layout.has_fix_if for layout in sentences.rules.layouts), strict=True)
    letter = np.frombuffer("".join(letters).encode(), np.uint8)[sentences.kind]
    matches = characters(sentences.data, field) == letter
    is_letter = matches[0] & (length == 1)
    outcomes: dict[FixTest, Bools | bool] = {
        "always": True,
        "is": is_letter,
        "is or empty": is_letter | (length == 0),
        "is not": ~is_letter,
        "has other than": count(matches) < length,
        "does not begin with": ~matches[0],
    }
    test = np.array([get_args(FixTest).index(name) for name in tests])[sentences.kind]
    says_fix = np.zeros(len(sentences), np.bool_)
    for number, name in enumerate(get_args(FixTest)):
        says_fix |= (test == number) & outcomes[name]
    return says_fix


def _read_angles(sentences: Sentences, number: Ints, limit_deg: int, hemispheres: bytes) -> Angles:
    """`hemispheres` is the letter for negative angles, then the other."""
    in_degrees = sentences.layout("in_degrees") > 0
    angle = read_numbers(sentences.data, sentences.field(number))
    hemisphere = sentences.field((number + 1) * ~in_degrees)
    letter = sentences.letter(hemisphere)
    negative = letter == hemispheres[0]
    whole_degrees = np.floor(angle.whole / 100)
    whole_minutes = angle.whole - 100 * whole_degrees
    judged = np.abs(angle.cut_to(_JUDGED_MINUTE_DECIMALS))
    valid = (
        (negative | ((letter == hemispheres[1]) & ~angle.negative))
        & (angle.whole_digits >= len("dmm"))
        & (angle.whole_digits <= len(f"{limit_deg}mm"))
        & (whole_minutes < 60)
        & (judged <= 100 * limit_deg)
    )
    degrees = whole_degrees + (whole_minutes + angle.fractional_part) / 60
    if in_degrees.any():
        judged = np.where(in_degrees, np.abs(angle.cut_to(MAX_DEGREE_DECIMALS)), judged)
        valid = np.where(in_degrees, judged <= limit_deg, valid)
        negative = np.where(in_degrees, angle.negative, negative)
        degrees = np.where(in_degrees, angle.whole + angle.fractional_part, degrees)
    degrees = np.minimum(degrees, limit_deg) * valid
    return Angles(angle, hemisphere, np.where(negative, -degrees, degrees), valid, judged == 0)


def _read_vertical(sentences: Sentences) -> tuple[Numbers, Bools]:
    """The height-like field after its prefix, and whether it is a number or empty."""
    field = sentences.field(sentences.layout("vertical"))
    prefixes = np.array([layout.height_prefix.encode() for layout in sentences.rules.layouts])
    prefix_length = np.strings.str_len(prefixes)[sentences.kind] * (field.length > 0)
    rows = np.flatnonzero(prefix_length)
    heads = windows(sentences.data, field.start[rows], prefixes.itemsize).view(prefixes.dtype)
    lacks_prefix = rows[~np.strings.startswith(heads.ravel(), prefixes[sentences.kind[rows]])]
    prefix_length[lacks_prefix] = 0
    numbers = read_numbers(sentences.data, Spans(field.start + prefix_length, field.stop))
    is_possible = numbers.valid | numbers.empty
    is_possible[lacks_prefix] = False
    return numbers, is_possible


def _units_are_metres(sentences: Sentences) -> Bools:
    has_units = sentences.layout("units")
    are_metres = np.ones(len(sentences), np.bool_)
    for name in ("altitude", "separation"):
        unit = sentences.letter(sentences.field((sentences.layout(name) + 1) * has_units))
        are_metres &= (unit == ord("M")) | (unit == 0)
    return are_metres


def _read_time(sentences: Sentences) -> tuple[Spans, Floats]:
    field, date_digits = sentences.field(sentences.layout("time")), sentences.layout("date_digits")
    field = Spans(np.minimum(field.start + date_digits, field.stop), field.stop)
    time = read_numbers(sentences.data, field)
    is_time = time.valid & ~time.signed & (time.whole_digits <= _MAX_TIME_DIGITS)
    milliseconds = np.floor(time.fraction * 1000 / 10**time.decimals)
    return time.field.where(is_time), np.where(is_time, time.whole * 1000 + milliseconds, np.nan)
