"""What a user must know about a converted stream. docs/warnings.md lists the codes."""

import datetime
from collections.abc import Iterator
from copy import deepcopy

import numpy as np

from datumlink.caveats import Caveat
from datumlink.geoid import Geoid
from datumlink.nmea._arrays import rows
from datumlink.nmea._audit.datum_claims import DatumClaims
from datumlink.nmea._audit.heights import HeightWatcher
from datumlink.nmea._audit.leaks import LeakWatcher
from datumlink.nmea._audit.planes import PlaneWatcher
from datumlink.nmea._audit.summary import Summary
from datumlink.nmea._blocks import Outcome, Planner
from datumlink.nmea._counters import COUNTERS, caveats_of, mostly_damaged, why_no_fix
from datumlink.nmea._dates import numbered_fields, stated_date, zda_moments
from datumlink.nmea._epochs import FixFinder
from datumlink.nmea._ubx_times import date_of, utc_s
from datumlink.reference.datums import get_datum
from datumlink.settings import Settings
from datumlink.systems import Watcher

_OF_BYTES = (
    "dtm_added",
    "dtm_dropped",
    "gauss_kruger_added",
    "left_out",
    "withheld",
    "withheld_bytes",
)
_ZDA_BYTES = 50
_OTHER_SIZE_M = 0.1


class Audit:
    """Watches one stream in flat memory. Give it to `Rewriter`, `convert_nmea` or `read_track`.

    `grid` is what the geoid's tiles were cut from, where that is not a shipped grid. With `track`,
    only the fixes are wanted, and nothing is said of the stream's other messages.
    """

    def __init__(
        self, settings: Settings, grid: Geoid | None = None, *, track: bool = False
    ) -> None:
        self._settings = settings
        self._is_track = track
        self._counters = dict.fromkeys(COUNTERS, 0)
        self._input_bytes = 0
        self._has_angles = False
        self._fixes = FixFinder()
        self._places = Watcher(settings.route)
        self._claims = DatumClaims(settings)
        self._heights = HeightWatcher(settings, grid, track)
        self._planes = PlaneWatcher()
        self._leaks = LeakWatcher(settings)

    def see(self, outcome: Outcome, planner: Planner) -> None:
        """Take in a block. The planner calls this."""
        self._counters = planner.counters
        self._input_bytes += len(outcome.block.source)
        fixes = self._fixes.feed(outcome)
        if len(fixes.offset):
            self._places.see(fixes.lat_deg, fixes.lon_deg)
        if dates := list(_dates(outcome)):
            self._places.see_dates(dates)
        if outcome.plan:
            self._has_angles |= bool(outcome.plan.shift.has_position.any())
        if outcome.frame_shift:
            self._has_angles |= not outcome.frame_shift.frames.is_xyz.all()
        self._claims.see(outcome)
        self._heights.see(outcome, planner.geoid)
        self._planes.see(outcome)
        if not self._is_track:
            self._leaks.see(outcome)

    def summary(self) -> Summary:
        """Of the stream so far."""
        counters = self._counters | dict.fromkeys(_OF_BYTES if self._is_track else (), 0)
        fixes = self._fixes.count
        converted = fixes if self._is_track else counters["rewritten"] + counters["ubx_rewritten"]
        no_fix = None if converted else why_no_fix(counters, self._input_bytes)
        return Summary(counters, fixes, tuple(self._caveats()), no_fix)

    def _caveats(self) -> Iterator[Caveat]:
        """Those that put every position in doubt come first."""
        places = self._places
        if len((held := self._fixes.held).offset):
            places = deepcopy(places)  # the stream may go on, and give these again
            places.see(held.lat_deg, held.lon_deg)
        yield from self._claims.caveats()
        yield from places.caveats()
        yield from mostly_damaged(self._counters)
        yield from self._leaks.caveats()
        yield from caveats_of({"out_of_range": self._counters["out_of_range"]}, self._settings)
        yield from self._heights.caveats()
        if not self._is_track:
            yield from self._planes.caveats()
            yield from self._what_is_missing()

    def _what_is_missing(self) -> Iterator[Caveat]:
        if self._counters["flagged_void"] and not self._fixes.count:
            yield Caveat(
                "only_void",
                "the receiver flags every position as void, so none is a fix; "
                "record again with a view of the sky",
            )
        target = self._settings.route.target
        apart_m = abs(target.ellipsoid.a_m - get_datum("wgs84").ellipsoid.a_m)
        if self._counters["ubx_rewritten"] and not self._has_angles and apart_m > _OTHER_SIZE_M:
            yield Caveat(
                "xyz_only",
                f"positions come only as XYZ, which are right for {target.title}, but a consumer "
                "that reads them on WGS 84's ellipsoid, as gpsd does, gets heights about "
                f"{apart_m:.1f} m off, and latitudes a little; switch NAV-PVT or GGA on",
            )


def _dates(outcome: Outcome) -> Iterator[datetime.date]:
    """The first and last of the block. A receiver without a fix may not know the date."""
    if shift := outcome.frame_shift:
        times_s = utc_s(shift.frames)[~shift.frames.void]
        if len(times_s := times_s[~np.isnan(times_s)]):
            yield from (date_of(times_s[0]), date_of(times_s[-1]))
    if not (plan := outcome.plan):
        return
    source, sentences = outcome.block.source, plan.sentences
    is_fix = plan.shift.has_position & ~plan.reading.void
    if len(dated := np.flatnonzero(is_fix & (sentences.layout("date") > 0))):
        ends = dated[[0, -1]]
        for start, stop, kind in rows(*sentences.body.select(ends), sentences.kind[ends]):
            if date := stated_date(
                numbered_fields(source[start:stop]), sentences.rules.layouts[kind]
            ):
                yield date
    elif is_fix.any() and (zda := source.rfind(b"ZDA,", sentences.start[is_fix.argmax()])) >= 0:
        yield from (date for date, _ in zda_moments(source[zda - len("$GP") : zda + _ZDA_BYTES]))
