"""What a user must know about a converted stream. docs/warnings.md lists the codes."""

from collections.abc import Iterator
from copy import deepcopy

from datumlink.caveats import Caveat
from datumlink.geoid import Geoid
from datumlink.nmea._audit.dates import DateReader
from datumlink.nmea._audit.datum_claims import DatumClaims
from datumlink.nmea._audit.heights import HeightWatcher
from datumlink.nmea._audit.leaks import LeakWatcher
from datumlink.nmea._audit.planes import PlaneWatcher
from datumlink.nmea._audit.summary import Summary
from datumlink.nmea._blocks import Outcome, Planner
from datumlink.nmea._counters import COUNTERS, caveats_of, mostly_damaged, why_no_fix
from datumlink.nmea._epochs import FixFinder
from datumlink.reference.ellipsoids import WGS84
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
        self._dates = DateReader()
        self._claims = DatumClaims(settings)
        self._heights = HeightWatcher(settings, grid, track)
        self._planes = PlaneWatcher(settings)
        self._leaks = LeakWatcher(settings)

    def see(self, outcome: Outcome, planner: Planner) -> None:
        """Take in a block. The planner calls this."""
        self._counters = planner.counters
        self._input_bytes += len(outcome.block.source)
        fixes = self._fixes.feed(outcome)
        if len(fixes.offset):
            self._places.see(fixes.lat_deg, fixes.lon_deg)
        if self._places.wants_dates:
            self._places.see_dates(self._dates.read(outcome))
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
        shape = target.ellipsoid
        apart_m = abs(shape.a_m - WGS84.a_m)
        north_m = abs(shape.a_m * shape.e2 - WGS84.a_m * WGS84.e2) / 2  # at latitude 45
        if self._counters["ubx_rewritten"] and not self._has_angles and apart_m > _OTHER_SIZE_M:
            yield Caveat(
                "xyz_only",
                f"positions come only as XYZ, which are right for {target.title}, but a consumer "
                "that reads them on WGS 84's ellipsoid, as gpsd does, gets heights about "
                f"{apart_m:.1f} m off, and latitudes up to {north_m:.1f} m; "
                "switch NAV-PVT or GGA on",
            )
