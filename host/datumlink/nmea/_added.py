"""The sentences that name a datum or a grid: DTM and PGRMM dropped, DTM and PDLGK added."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from datumlink.nmea._arrays import Bools, Floats, Last, characters
from datumlink.nmea._fields import Reading, Verdict
from datumlink.nmea._prefixes import Prefixes
from datumlink.nmea._sentences import Sentences
from datumlink.nmea._shift import Shift
from datumlink.reference.gauss_kruger import MAX_MERIDIAN_OFFSET_DEG
from datumlink.settings import Settings

DTM_MINUTE_DECIMALS = 6
DTM_METRE_DECIMALS = 3
PLANE_DECIMALS = 4

_USER_DTM, _USER_PGRMM = b"999", b"USER"
_PGRMM_NAMES = {b"W84": b"WGS84", b"S42": b"PULKOVO", b"S95": b"PULKOVO", b"P90": b"PZ90"}


class Offsets(NamedTuple):
    """Target minus WGS 84."""

    lat_min: Floats
    lon_min: Floats
    height_m: Floats


class Plane(NamedTuple):
    """Gauss-Kruger coordinates. x and y are NaN too far from the central meridian."""

    zone: Floats
    x_m: Floats
    y_m: Floats


@dataclass
class Additions:
    """Columns with one element for each sentence."""

    drops: Bools
    drops_ending: Bools
    conflicts: Bools
    adds_dtm: Bools
    offsets: Offsets
    adds_plane: Bools
    plane: Plane
    follow: Bools  # they go after the fix's line, and not ahead of it
    left_out: int


class Adder:
    """Decides for each block, and remembers whether the epoch's sentences are still due."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._is_due = Last(False)

    def decide(
        self, sentences: Sentences, reading: Reading, shift: Shift, prefixes: Prefixes
    ) -> Additions:
        settings = self._settings
        follow = prefixes.is_tag_block & (sentences.ending.length > 0)
        has_room = shift.has_position & (follow | ~prefixes.present)
        was_due = self._is_due.before((~has_room).astype(float), shift.begins_epoch | has_room) > 0
        is_due = shift.begins_epoch | (shift.has_position & was_due)
        dtm_is_due = (shift.has_position if settings.dtm == "each" else is_due) & settings.adds_dtm
        plane_is_due = is_due & (settings.gauss_kruger is not None)
        is_dtm = reading.verdict == Verdict.DTM
        drops = is_dtm & settings.changes_datum
        return Additions(
            drops,
            drops & ~prefixes.present,
            _contradicts(settings.route.source.dtm_code.encode(), sentences, is_dtm),
            dtm_is_due & has_room,
            _offsets(shift),
            plane_is_due & has_room,
            _plane(settings, shift),
            follow,
            sum(int(np.count_nonzero(due & ~has_room)) for due in (dtm_is_due, plane_is_due)),
        )


def _contradicts(source_code: bytes, sentences: Sentences, is_dtm: Bools) -> Bools:
    contradicts = np.zeros(len(sentences), np.bool_)
    if not is_dtm.any():
        return contradicts
    chars = characters(sentences.data, sentences.field(1).select(is_dtm))
    named = np.ascontiguousarray(chars.T).view(f"S{len(chars)}").ravel()
    words = np.strings.replace(np.strings.replace(np.strings.upper(named), b" ", b""), b"-", b"")
    dtm_agrees = named == source_code
    pgrmm_agrees = np.strings.startswith(words, _PGRMM_NAMES.get(source_code, _USER_PGRMM))
    if source_code != b"W84":
        dtm_agrees |= named == _USER_DTM
        pgrmm_agrees |= np.strings.startswith(words, _USER_PGRMM)
    agrees = np.where(sentences.layout("has_talker")[is_dtm], dtm_agrees, pgrmm_agrees)
    contradicts[is_dtm] = ~agrees & (named != b"")
    return contradicts


def _offsets(shift: Shift) -> Offsets:
    lat_deg, lon_deg, height_m = (a - b for a, b in zip(shift.target, shift.wgs84, strict=True))
    return Offsets(60 * lat_deg, 60 * (lon_deg - 360 * np.round(lon_deg / 360)), height_m)


def _plane(settings: Settings, shift: Shift) -> Plane:
    plane = Plane(*np.full((3, len(shift.has_position)), np.nan))
    if zones := settings.gauss_kruger:
        lat_deg, lon_deg, _ = shift.target
        offset_deg = zones.meridian_offset_deg(lon_deg)
        is_near = np.abs(offset_deg) <= MAX_MERIDIAN_OFFSET_DEG
        # A far fix is projected from the meridian instead, only to learn its zone.
        lon_deg = np.where(is_near, lon_deg, (lon_deg - offset_deg) % 360)
        x_m, y_m, zone = zones.forward(settings.route.target.ellipsoid, lat_deg, lon_deg)
        plane = Plane(zone, np.where(is_near, x_m, np.nan), np.where(is_near, y_m, np.nan))
    return plane
