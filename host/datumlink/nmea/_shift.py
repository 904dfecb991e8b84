"""Positions, heights and epochs: what docs/stream.md computes, and what it remembers."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from datumlink._readers.numbers import LENGTH_UNITS_M
from datumlink.geoid import Geoid
from datumlink.nmea._arrays import Bools, Floats, Ints, Last
from datumlink.nmea._fields import JUDGED_METRE_DECIMALS, Reading, Verdict
from datumlink.nmea._sentences import Sentences
from datumlink.reference.routes import Route
from datumlink.settings import Settings

LOWEST_M, HIGHEST_M = -1000, 100_000
_RANGE_SLACK_M = 1e-9  # a sum that is exactly on a limit in decimals may not be in binary
# Each step leaves under 1e-5 of the error, which starts at a few hundred metres.
_MSL_STEPS = 2


class Positions(NamedTuple):
    lat_deg: Floats
    lon_deg: Floats
    ellipsoidal_height_m: Floats

    def moved(self, route: Route) -> "Positions":
        return Positions(*route.transform(*self))

    def on_target_and_wgs84(self, route: Route) -> tuple["Positions", "Positions"]:
        target, to_wgs84 = self.moved(route), route.to_wgs84()
        return target, target if to_wgs84 is route else self.moved(to_wgs84)


class FrameHeights(NamedTuple):
    """The heights that a block's rewritten frames give, and where those frames are."""

    start: Ints
    ellipsoidal_height_m: Floats


@dataclass
class Shift:
    """The unrounded results for each sentence of a block."""

    has_position: Bools  # it is rewritten, and is not PGRMZ
    has_height: Bools
    begins_epoch: Bools
    received: Positions
    target: Positions
    wgs84: Positions
    undulation_m: Floats  # NaN outside every tile
    receiver_separation_m: Floats  # NaN if there is none
    vertical: Floats  # the new value of that field; NaN if the field stays as it is
    separation_m: Floats  # likewise
    outside_tile: Bools
    empty_separation: Bools
    unexplained: Bools  # an altitude that may be either height


class _Heights(NamedTuple):
    """What each sentence says of its height. NaN where it says nothing."""

    altitude_m: Floats
    separation_m: Floats
    ellipsoidal_m: Floats
    out_of_range: Bools
    bare_is_known: Bools  # whether an altitude without a separation has a known meaning


class Shifter:
    """Computes each block, and overrules the verdicts that only computing can settle."""

    def __init__(self, settings: Settings, geoid: Geoid | None) -> None:
        self._settings = settings
        self._geoid = geoid
        self._to_wgs84 = settings.route.to_wgs84()
        self._ellipsoidal_height_m = Last(0.0)
        self._separation_m = Last(np.nan)
        self._judged_separation_m = Last(np.nan)
        self._altitude_change_m = Last(np.nan)
        self._time_ms = Last(np.nan)
        self._had_time = Last(False)

    def shift(self, sentences: Sentences, reading: Reading, frames: FrameHeights) -> Shift:
        heights = self._read_heights(sentences, reading)
        reading.verdict[heights.out_of_range] = Verdict.OUT_OF_RANGE
        has_position = reading.rewritten & (sentences.layout("latitude") > 0)
        has_height = has_position & ~np.isnan(heights.ellipsoidal_m)
        has_altitude = has_position & ~np.isnan(heights.altitude_m)

        start, own_m = sentences.start[has_position], heights.ellipsoidal_m[has_position]
        shifted_at_m = np.zeros(len(sentences))
        shifted_at_m[has_position] = self.last_heights_m(start, own_m, frames)
        received = Positions(reading.lat.degrees, reading.lon.degrees, shifted_at_m)
        target, wgs84 = received.on_target_and_wgs84(self._settings.route)
        undulation_m = undulations_m(self._geoid, wgs84)

        empty_separation = has_altitude & np.isnan(heights.separation_m)
        stays = empty_separation & ~heights.bare_is_known
        is_kept = empty_separation & (self._settings.empty_separation == "keep")
        uses_geoid = ~np.isnan(undulation_m) & ~stays
        from_geoid_m = wgs84.ellipsoidal_height_m - undulation_m
        altitude_m = np.where(uses_geoid, from_geoid_m, heights.altitude_m)
        metres = np.where(has_altitude, altitude_m, target.ellipsoidal_height_m)
        antenna_m = self._settings.antenna_height_m
        metres[(stays & (not antenna_m)) | ~has_height] = np.nan

        lends = has_altitude & (sentences.layout("separation") > 0)
        moved_m = self._altitude_change_m.before(altitude_m - heights.altitude_m - antenna_m, lends)
        feet = _moved_feet(sentences, reading, moved_m)
        return Shift(
            has_position=has_position,
            has_height=has_height,
            begins_epoch=self._epoch_starts(reading.time_ms, has_position),
            received=received,
            target=target,
            wgs84=wgs84,
            undulation_m=undulation_m,
            receiver_separation_m=np.where(has_altitude, heights.separation_m, np.nan),
            vertical=np.where(has_position, metres, feet),
            separation_m=np.where(lends & ~stays, target.ellipsoidal_height_m - metres, np.nan),
            outside_tile=has_altitude & ~is_kept & ~uses_geoid,
            empty_separation=empty_separation,
            unexplained=stays,
        )

    def last_heights_m(self, start: Ints, own_m: Floats, frames: FrameHeights) -> Floats:
        """Each position's own h or, where that is NaN, the last that a sentence or frame had."""
        order = np.argsort(np.append(start, frames.start), kind="stable")
        heights_m = np.append(own_m, frames.ellipsoidal_height_m)[order]
        is_given = ~np.isnan(heights_m)
        last_m = self._ellipsoidal_height_m.before(heights_m, is_given)
        return np.where(is_given, heights_m, last_m)[order < len(start)]

    def _read_heights(self, sentences: Sentences, reading: Reading) -> _Heights:
        antenna_m = self._settings.antenna_height_m
        given = np.where(reading.rewritten, reading.vertical.value - antenna_m, np.nan)
        altitude_m = np.where(sentences.layout("altitude") > 0, given, np.nan)
        bare_m, bare_is_known = self._without_separation(reading, altitude_m)

        is_ellipsoidal = sentences.layout("ellipsoidal_height") > 0
        bare_m = np.where(is_ellipsoidal, given, bare_m)
        judged_m = reading.vertical.cut_to(JUDGED_METRE_DECIMALS) - antenna_m
        judged_own_m = reading.separation.cut_to(JUDGED_METRE_DECIMALS)

        def h_m(separation_m: Floats) -> Floats:
            return np.where(np.isnan(altitude_m + separation_m), bare_m, altitude_m + separation_m)

        def is_outside(judged_separation_m: Floats) -> Bools:
            return out_of_range(h_m(judged_separation_m) - (given - judged_m))

        # A layout without a separation borrows that of the last rewritten one with an altitude.
        has_field, own_m = sentences.layout("separation") > 0, reading.separation.value
        lends = has_field & ~np.isnan(altitude_m) & ~is_outside(judged_own_m)
        separation_m = np.where(has_field, own_m, self._separation_m.before(own_m, lends))
        judged_lent_m = self._judged_separation_m.before(judged_own_m, lends)
        outside = is_outside(np.where(has_field, judged_own_m, judged_lent_m))
        return _Heights(altitude_m, separation_m, h_m(separation_m), outside, bare_is_known)

    def _without_separation(self, reading: Reading, altitude_m: Floats) -> tuple[Floats, Bools]:
        """h if the altitude has no separation, and whether that is known or only serves."""
        mode = self._settings.empty_separation
        is_known = np.full(len(altitude_m), mode == "ellipsoidal")
        rows = np.flatnonzero(~np.isnan(altitude_m) & ~reading.separation.valid)
        if mode != "msl" or not len(rows):
            return altitude_m, is_known
        solved_m = self._ellipsoidal_from_msl(
            reading.lat.degrees[rows], reading.lon.degrees[rows], altitude_m[rows]
        )
        is_known[rows] = ~np.isnan(solved_m)
        bare_m = altitude_m.copy()
        bare_m[is_known] = solved_m[is_known[rows]]
        return bare_m, is_known

    def _ellipsoidal_from_msl(self, lat_deg: Floats, lon_deg: Floats, msl_m: Floats) -> Floats:
        """The h on the source whose h on WGS 84 is H + N. NaN outside every tile."""
        ellipsoidal_m, is_covered = msl_m, np.ones(len(msl_m), np.bool_)
        for _ in range(_MSL_STEPS):
            wgs84 = Positions(lat_deg, lon_deg, ellipsoidal_m).moved(self._to_wgs84)
            error_m = wgs84.ellipsoidal_height_m - (msl_m + undulations_m(self._geoid, wgs84))
            is_covered &= ~np.isnan(error_m)
            ellipsoidal_m = np.where(is_covered, ellipsoidal_m - error_m, msl_m)
        return np.where(is_covered, ellipsoidal_m, np.nan)

    def _epoch_starts(self, time_ms: Floats, has_position: Bools) -> Bools:
        has_time = ~np.isnan(time_ms)
        is_new = time_ms != self._time_ms.before(time_ms, has_position & has_time)
        follows_time = self._had_time.before(has_time.astype(np.float64), has_position) > 0
        return has_position & np.where(has_time, is_new, ~follows_time)


def _moved_feet(sentences: Sentences, reading: Reading, moved_m: Floats) -> Floats:
    """PGRMZ's new altitude. One that cannot be moved is left alone, whatever its number says."""
    is_pgrmz = sentences.layout("altitude_ft") > 0
    has_fix = (reading.verdict != Verdict.BAD_CHECKSUM) & (reading.verdict != Verdict.NO_FIX)
    can_move = reading.in_feet & ~np.isnan(moved_m)
    reading.verdict[is_pgrmz & has_fix & ~can_move] = Verdict.LEFT_ALONE
    feet = reading.vertical.value + moved_m / LENGTH_UNITS_M["ft"]
    return np.where(is_pgrmz & reading.rewritten, feet, np.nan)


def undulations_m(geoid: Geoid | None, wgs84: Positions) -> Floats:
    if geoid is None:
        return np.full(len(wgs84.lat_deg), np.nan)
    return np.asarray(geoid.undulation_m(wgs84.lat_deg, wgs84.lon_deg))


def out_of_range(ellipsoidal_height_m: Floats) -> Bools:
    too_low = ellipsoidal_height_m < LOWEST_M - _RANGE_SLACK_M
    return too_low | (ellipsoidal_height_m > HIGHEST_M + _RANGE_SLACK_M)
