"""Everything that is to happen to a block, decided before any byte of it is written."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from datumlink.nmea._arrays import Bools, Floats, Ints, characters
from datumlink.nmea._fields import Reading, Verdict
from datumlink.nmea._sentences import Sentences
from datumlink.nmea._shift import Shift
from datumlink.reference.gauss_kruger import MAX_MERIDIAN_OFFSET_DEG
from datumlink.settings import Settings

DTM_MINUTE_DECIMALS = 6
DTM_METRE_DECIMALS = 3
PLANE_DECIMALS = 4


class Decimals(NamedTuple):
    lat: Ints
    lon: Ints
    vertical: Ints
    separation: Ints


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
class Plan:
    """Columns with one element for each sentence."""

    sentences: Sentences
    reading: Reading
    shift: Shift
    decimals: Decimals
    drops_dtm: Bools
    dtm_conflicts: Bools
    adds_dtm: Bools
    offsets: Offsets
    adds_plane: Bools
    plane: Plane


def make_plan(settings: Settings, sentences: Sentences, reading: Reading, shift: Shift) -> Plan:
    is_dtm = reading.verdict == Verdict.DTM
    wants_dtm = shift.has_position if settings.dtm == "each" else shift.begins_epoch
    return Plan(
        sentences,
        reading,
        shift,
        _decimals(settings.decimals, reading),
        is_dtm & settings.changes_datum,
        is_dtm & _contradicts(settings.route.source.dtm_code, sentences, is_dtm),
        wants_dtm & settings.adds_dtm,
        _offsets(shift),
        shift.begins_epoch & (settings.gauss_kruger is not None),
        _plane(settings, shift),
    )


def _decimals(chosen: int | None, reading: Reading) -> Decimals:
    vertical, separation = reading.vertical, reading.separation
    if chosen is None:
        filled = np.where(separation.empty, vertical.decimals, separation.decimals)
        return Decimals(reading.lat.decimals, reading.lon.decimals, vertical.decimals, filled)
    minutes = np.full_like(vertical.decimals, chosen)
    metres = np.maximum(1, minutes - 4)
    return Decimals(minutes, minutes, np.where(reading.in_feet, vertical.decimals, metres), metres)


def _contradicts(source_code: str, sentences: Sentences, is_dtm: Bools) -> Bools:
    chars = characters(sentences.data, sentences.field(1).where(is_dtm))
    codes = np.ascontiguousarray(chars.T).view(f"S{len(chars)}").ravel()
    agrees: Bools = (codes == b"") | (codes == source_code.encode())
    if source_code != "W84":
        agrees |= codes == b"999"
    return ~agrees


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
