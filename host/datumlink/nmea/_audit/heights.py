"""Reasons to doubt a stream's altitudes. Void positions are not judged."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from datumlink._readers.numbers import LENGTH_UNITS_M
from datumlink._text import counted
from datumlink.caveats import Caveat
from datumlink.geoid import FirstMatch, Geoid, Grid, Tile, grid_of, incline
from datumlink.nmea._arrays import Bools, Floats, Last
from datumlink.nmea._blocks import Outcome, Plan
from datumlink.nmea._counters import caveats_of, update_first
from datumlink.nmea._shift import Positions
from datumlink.settings import Settings

_COARSE_M = 0.1
_SAMPLE_DEG = 0.001  # a tile's error changes by a few centimetres at most in this far
_TRUE_ZERO_M = 0.5  # where N is smaller, a zero is as good as any receiver's
_RECEIVERS_GEOID_M = 10  # where N is smaller, a receiver's own geoid may pass through zero
_OTHER_ALTITUDE_M = 20  # more than a second's climb
_GLIDER_SENTENCES = {b"PFLAU", b"PFLAA", b"LXWP0", b"POGNR"}


class HeightWatcher:
    def __init__(self, settings: Settings, grid: Geoid | None, track: bool) -> None:
        self._settings = settings
        self._grid = grid
        self._is_track = track
        self._counts: Counter[str] = Counter()
        self._tile_error_m = 0.0
        self._zero_error_m = 0.0
        self._altitude_m = Last(np.nan)
        self._is_glider = False
        self._frame_cell, self._sentence_cell = Last(np.nan), Last(np.nan)

    def see(self, outcome: Outcome, geoid: Geoid | None) -> None:
        if frames := outcome.frame_shift:
            is_fix = ~frames.frames.void
            self._count("outside_tile", frames.outside_tile & is_fix)
            uses_geoid = is_fix & (self._is_track | ~frames.frames.is_xyz)
            self._judge_tiles(geoid, frames.wgs84, uses_geoid, self._frame_cell)
        if plan := outcome.plan:
            shift, is_fix = plan.shift, plan.shift.has_position & ~plan.reading.void
            self._count("outside_tile", shift.outside_tile & is_fix)
            self._count("empty_separation", shift.empty_separation & is_fix)
            has_altitude = is_fix & shift.has_height & (plan.sentences.layout("altitude") > 0)
            is_kept = shift.empty_separation & (self._settings.empty_separation == "keep")
            uses_geoid = is_fix & shift.has_height if self._is_track else has_altitude
            self._judge_tiles(geoid, shift.wgs84, uses_geoid & ~is_kept, self._sentence_cell)
            self._see_zeros(plan, has_altitude)
            self._see_pgrmz(plan, has_altitude)
        self._is_glider |= bool(_GLIDER_SENTENCES & outcome.block.vendors_addresses)

    def _count(self, name: str, flags: Bools) -> None:
        self._counts[name] += int(np.count_nonzero(flags))

    def _judge_tiles(
        self, geoid: Geoid | None, wgs84: Positions, chosen: Bools, last: Last
    ) -> None:
        """At each position that is in another small cell than the `last`."""
        if geoid is None or isinstance(geoid, Grid) or not chosen.any():
            return
        places = np.array([wgs84.lat_deg, wgs84.lon_deg])
        row, column = places // _SAMPLE_DEG
        cell = row * (360 // _SAMPLE_DEG + 2) + column
        places = places[:, chosen & (cell != last.before(cell, chosen))]
        for part in geoid.geoids if isinstance(geoid, FirstMatch) else [geoid]:
            is_covered = ~np.isnan(undulation_m := part.undulation_m(*places))
            if is_covered.any() and (grid := self._grid_of(part)):
                exact_m = incline(grid, self._settings.route.plane).undulation_m(*places)
                worst_m = np.fmax.reduce(abs(undulation_m - exact_m), initial=0)
                self._tile_error_m = max(self._tile_error_m, float(worst_m))
            places = places[:, ~is_covered]

    def _grid_of(self, part: Geoid) -> Geoid | None:
        if not isinstance(part, Tile):
            return self._grid
        if part.info.lossless:
            return None
        if self._grid is None or isinstance(self._grid, Grid):
            return grid_of(part.info, self._grid)
        return self._grid

    def _see_zeros(self, plan: Plan, has_altitude: Bools) -> None:
        size_m: Floats = np.nan_to_num(abs(plan.shift.undulation_m), nan=np.inf)
        is_believed = has_altitude & plan.reading.zero_separation & plan.reading.separation.valid
        self._count("separation", has_altitude & plan.reading.separation.valid)
        self._count("zero", is_believed & (size_m > _TRUE_ZERO_M))
        known_m = size_m[is_believed & np.isfinite(size_m)]
        self._zero_error_m = float(known_m.max(initial=self._zero_error_m))

    def _see_pgrmz(self, plan: Plan, has_altitude: Bools) -> None:
        value = plan.reading.vertical.value
        is_pgrmz = plan.reading.rewritten & (plan.sentences.layout("altitude_ft") > 0)
        apart_m = value * LENGTH_UNITS_M["ft"] - self._altitude_m.before(value, has_altitude)
        self._count("pgrmz", is_pgrmz)
        self._count("pgrmz_apart", is_pgrmz & (abs(apart_m) > _OTHER_ALTITUDE_M))

    def caveats(self) -> Iterator[Caveat]:
        counts = self._counts
        counters = {name: counts[name] for name in ("outside_tile", "empty_separation")}
        yield from caveats_of(counters, self._settings)
        if self._tile_error_m >= _COARSE_M:
            yield Caveat(
                "coarse_tile",
                f"a coarse geoid tile puts altitudes on this track up to {self._tile_error_m:.2f} "
                "m from those of its own grid; give a --tile cut for the area "
                "(see `datumlink tile build --around`)",
            )
        is_habit = 2 * counts["zero"] > counts["separation"]
        if is_habit or self._zero_error_m > _RECEIVERS_GEOID_M:
            by = f" by up to {self._zero_error_m:.1f} m" if self._zero_error_m else ""
            yield Caveat(
                "zero_separation",
                f"{counted(counts['zero'], 'altitude')} came with a geoid separation of zero, and "
                f"if that means unknown, the heights may be wrong{by}; "
                f"{update_first(self._settings)}give --zero-separation empty, with "
                "--empty-separation msl or ellipsoidal",
            )
        is_apart = 2 * counts["pgrmz_apart"] > counts["pgrmz"]
        if counts["pgrmz"] and (is_apart or self._is_glider) and not self._is_track:
            sign = "is not the fix's altitude" if is_apart else "comes from a glider's instrument"
            yield Caveat(
                "barometric_pgrmz",
                f"PGRMZ {sign} and so looks like a pressure altitude, yet it was moved with the "
                f"geoid; {update_first(self._settings)}give --pgrmz keep",
            )
