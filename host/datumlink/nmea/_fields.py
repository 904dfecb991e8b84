"""Read the sentences of a block, and test them in the order of docs/stream.md."""

from dataclasses import dataclass
from enum import IntEnum, auto
from typing import get_args

import numpy as np

from datumlink.nmea._arrays import Bools, Floats, Ints, Spans, characters, checksums, count, windows
from datumlink.nmea._layouts import LAYOUTS, FixTest
from datumlink.nmea._numbers import Numbers, read_numbers
from datumlink.nmea._sentences import Sentences

# Limits are judged on the digits that the board reads, so that the two always give one verdict.
_JUDGED_MINUTE_DECIMALS = 8
JUDGED_METRE_DECIMALS = 4

_MAX_HEIGHT_FIELD_M = 104_000
_MAX_HEIGHT_FIELD_FT = 80_000
_MAX_SEPARATION_M = 3000
_MAX_TIME_DIGITS = 6

_IS_WAYPOINT = np.array([layout.role == "waypoint" for layout in LAYOUTS])
_IS_DTM = np.array([layout.role == "dtm" for layout in LAYOUTS])
_FIX_TEST = np.array([get_args(FixTest).index(layout.has_fix_if[0]) for layout in LAYOUTS])
_FIX_LETTER = np.array([ord(layout.has_fix_if[1]) for layout in LAYOUTS], np.uint8)
_PREFIX = np.array([layout.height_prefix.encode() for layout in LAYOUTS])
_PREFIX_LENGTH = np.strings.str_len(_PREFIX)


class Verdict(IntEnum):
    """What becomes of a sentence. The names after the first two are those of counters."""

    HARMLESS = 0  # a waypoint sentence without a waypoint
    DTM = auto()
    REWRITTEN = auto()
    BAD_CHECKSUM = auto()
    BAD_FIELD = auto()
    NO_FIX = auto()
    OUT_OF_RANGE = auto()
    LEFT_ALONE = auto()


@dataclass
class Angles:
    field: Spans  # with the hemisphere
    degrees: Floats
    decimals: Ints
    valid: Bools
    empty: Bools


@dataclass
class Reading:
    """The values of each sentence. They mean something only where the verdict is REWRITTEN."""

    verdict: Ints
    lat: Angles
    lon: Angles
    vertical: Numbers  # the altitude or ellipsoidal height, whichever the layout has
    separation: Numbers
    time: Spans  # empty if the field holds no time
    time_ms: Floats  # the field's value, hhmmss.sss, times 1000; NaN if it holds no time
    in_feet: Bools

    @property
    def rewritten(self) -> Bools:
        rewritten: Bools = self.verdict == Verdict.REWRITTEN
        return rewritten


def judge(sentences: Sentences) -> Reading:
    """Apply every test that needs neither geodesy nor an earlier sentence."""
    latitude, feet = sentences.layout("latitude"), sentences.layout("altitude_ft")
    has_position = latitude > 0
    lat = _read_angles(sentences, latitude, 90, b"SN")
    lon = _read_angles(sentences, (latitude + 2) * has_position, 180, b"WE")
    vertical, vertical_is_possible = _read_vertical(sentences)
    separation_field = sentences.field(sentences.layout("separation"))
    separation = read_numbers(sentences.data, separation_field.where(~vertical.empty))

    is_empty = np.where(has_position, lat.empty & lon.empty, vertical.empty)
    is_possible = (
        (~has_position | (lat.valid & lon.valid))
        & vertical_is_possible
        & (separation.valid | separation.empty)
        & _units_are_metres(sentences)
    )
    limit = np.where(sentences.layout("altitude_ft"), _MAX_HEIGHT_FIELD_FT, _MAX_HEIGHT_FIELD_M)
    is_too_large = np.abs(vertical.cut_to(JUDGED_METRE_DECIMALS)) > limit
    is_too_large |= np.abs(separation.cut_to(JUDGED_METRE_DECIMALS)) > _MAX_SEPARATION_M
    is_waypoint = _IS_WAYPOINT[sentences.kind]
    tests = (
        (_fails_checksum(sentences), Verdict.BAD_CHECKSUM),
        (_IS_DTM[sentences.kind], Verdict.DTM),
        (is_waypoint & lat.empty, Verdict.HARMLESS),
        (is_waypoint, Verdict.LEFT_ALONE),
        (_lacks_fields(sentences), Verdict.BAD_FIELD),
        (is_empty | ~_status_says_fix(sentences), Verdict.NO_FIX),
        (~is_possible, Verdict.BAD_FIELD),
        (is_too_large, Verdict.OUT_OF_RANGE),
    )
    verdict = np.full(len(sentences), Verdict.REWRITTEN.value)
    for applies, outcome in reversed(tests):  # so that the first one wins
        verdict[applies] = outcome
    in_feet = sentences.letter((feet + 1) * (feet > 0)) == ord("f")
    return Reading(verdict, lat, lon, vertical, separation, *_read_time(sentences), in_feet)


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
    matches = characters(sentences.data, field) == _FIX_LETTER[sentences.kind]
    is_letter = matches[0] & (length == 1)
    outcomes: dict[FixTest, Bools | bool] = {
        "always": True,
        "is": is_letter,
        "is or empty": is_letter | (length == 0),
        "is not": ~is_letter,
        "has other than": count(matches) < length,
        "does not begin with": ~matches[0],
    }
    test = _FIX_TEST[sentences.kind]
    says_fix = np.zeros(len(sentences), np.bool_)
    for number, name in enumerate(get_args(FixTest)):
        says_fix |= (test == number) & outcomes[name]
    return says_fix


def _read_angles(sentences: Sentences, number: Ints, limit_deg: int, hemispheres: bytes) -> Angles:
    """`hemispheres` is the letter for negative angles, then the other."""
    ddmm = read_numbers(sentences.data, sentences.field(number))
    letter = sentences.letter(number + 1)
    negative = letter == hemispheres[0]
    whole_degrees = np.floor(ddmm.whole / 100)
    whole_minutes = ddmm.whole - 100 * whole_degrees
    valid = (
        (negative | ((letter == hemispheres[1]) & ~ddmm.negative))
        & (ddmm.whole_digits >= len("dmm"))
        & (ddmm.whole_digits <= len(f"{limit_deg}mm"))
        & (whole_minutes < 60)
        & (np.abs(ddmm.cut_to(_JUDGED_MINUTE_DECIMALS)) <= 100 * limit_deg)
    )
    degrees = whole_degrees + (whole_minutes + ddmm.fractional_part) / 60
    degrees = np.minimum(degrees, limit_deg) * valid
    field = Spans(ddmm.field.start, ddmm.field.stop + len(",N"))
    return Angles(field, np.where(negative, -degrees, degrees), ddmm.decimals, valid, ddmm.empty)


def _read_vertical(sentences: Sentences) -> tuple[Numbers, Bools]:
    """The height-like field after its prefix, and whether it is a number or empty."""
    field = sentences.field(sentences.layout("vertical"))
    prefix_length = _PREFIX_LENGTH[sentences.kind] * (field.length > 0)
    rows = np.flatnonzero(prefix_length)
    heads = windows(sentences.data, field.start[rows], _PREFIX.itemsize).view(_PREFIX.dtype)
    lacks_prefix = rows[~np.strings.startswith(heads.ravel(), _PREFIX[sentences.kind[rows]])]
    prefix_length[lacks_prefix] = 0
    numbers = read_numbers(sentences.data, Spans(field.start + prefix_length, field.stop))
    is_possible = numbers.valid | numbers.empty
    is_possible[lacks_prefix] = False
    return numbers, is_possible


def _units_are_metres(sentences: Sentences) -> Bools:
    has_units = sentences.layout("units")
    are_metres = np.ones(len(sentences), np.bool_)
    for name in ("altitude", "separation"):
        unit = sentences.letter((sentences.layout(name) + 1) * has_units)
        are_metres &= (unit == ord("M")) | (unit == 0)
    return are_metres


def _read_time(sentences: Sentences) -> tuple[Spans, Floats]:
    time = read_numbers(sentences.data, sentences.field(sentences.layout("time")))
    is_time = time.valid & ~time.signed & (time.whole_digits <= _MAX_TIME_DIGITS)
    milliseconds = np.floor(time.fraction * 1000 / 10**time.decimals)
    return time.field.where(is_time), np.where(is_time, time.whole * 1000 + milliseconds, np.nan)
