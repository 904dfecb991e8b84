"""A fix on its way to the target datum, and the rules for its heights in docs/stream.md."""

from .compat import TYPE_CHECKING, Record, Words, inline, viper
from .counters import EMPTY_SEPARATION, OUT_OF_RANGE, OUTSIDE_TILE, REWRITTEN, count
from .geoid import NOT_COVERED, Geoid
from .position import DMM, Position, copy_position, is_same_position
from .shift import Shift, Workroom, apply_shift, load_shift

if TYPE_CHECKING:
    from typing import Any

ABSENT = -0x3FFFFFFF  # in place of a height: there is none, or none to write

# With these limits, and a shift and a geoid of 3.5 km together, no sum of heights reaches 2^30.
MIN_HEIGHT_DMM = -1000 * DMM
MAX_HEIGHT_DMM = 100_000 * DMM
MAX_ALTITUDE_DMM = 104_000 * DMM
_MAX_SEPARATION_DMM = 3000 * DMM

# What an altitude is taken for.
_UNKNOWN_HEIGHT = 0
_ELLIPSOIDAL_LESS_SEPARATION = 1
_ABOVE_SEA_LEVEL = 2
_LONE_ALTITUDES = ("keep", "ellipsoidal", "msl")  # --empty-separation, in that order


class Fix(Record):
    """Fill in the angles of `source`, and the heights. The results are in `target` and `wgs84`."""

    source = Position()
    target = Position()
    wgs84 = Position()
    # What the receiver gave, until it is replaced by what is to be written.
    height_dmm = ABSENT  # an altitude or an ellipsoidal height
    separation_dmm = ABSENT
    # What later messages borrow from earlier ones.
    last_ellipsoidal_dmm = 0
    last_separation_dmm = ABSENT
    last_altitude_change_dmm = ABSENT

    antenna_dmm = 0
    _lone_altitude = _UNKNOWN_HEIGHT
    _wgs84_is_target = False
    _last_moved = Position(ellipsoidal_dmm=ABSENT)
    room = Workroom()
    to_target = Shift()
    _to_wgs84 = Shift()
    geoid = Geoid()
    _counters: Words

    def configure(self, config: "dict[str, Any]", counters: Words) -> None:
        self._counters = counters
        self.antenna_dmm = config.get("antenna_height_dmm", 0)
        self._lone_altitude = _LONE_ALTITUDES.index(config["empty_separation"])
        self._wgs84_is_target = config["to_wgs84"] == config["to_target"]
        if config["to_target"]:
            load_shift(self.to_target, config["to_target"])
        if config["to_wgs84"] and not self._wgs84_is_target:
            load_shift(self._to_wgs84, config["to_wgs84"])

    def forget(self) -> None:
        self.last_ellipsoidal_dmm = 0
        self.last_separation_dmm = ABSENT
        self.last_altitude_change_dmm = ABSENT

    @viper
    def move(self, ellipsoidal_dmm: int) -> int:
        """Shift the source position, at that height. Returns the height on the target ellipsoid."""
        source = self.source
        last = self._last_moved
        source.ellipsoidal_dmm = ellipsoidal_dmm
        if not is_same_position(source, last):  # an epoch's messages repeat its position
            copy_position(source, last)
            if self.to_target.is_needed:
                apply_shift(self.to_target, self.room, source, self.target)
            else:
                copy_position(source, self.target)
            if self._to_wgs84.is_needed:
                apply_shift(self._to_wgs84, self.room, source, self.wgs84)
            else:
                copy_position(self.target if self._wgs84_is_target else source, self.wgs84)
        return self.target.ellipsoidal_dmm

    @inline
    def orthometric_dmm(self) -> int:
        """H of the position that was last moved; ABSENT outside every tile, which is counted."""
        undulation_dmm = self.geoid.undulation_dmm(self.wgs84)
        if undulation_dmm != NOT_COVERED:
            return self.wgs84.ellipsoidal_dmm - undulation_dmm
        count(self._counters, OUTSIDE_TILE, 1)
        return ABSENT

    @inline
    def convert_altitude(self, has_separation_field: bool) -> int:
        """From the receiver's altitude and separation to ours. REWRITTEN or OUT_OF_RANGE."""
        if not has_separation_field:
            self.separation_dmm = self.last_separation_dmm
        given_dmm = self.height_dmm
        separation_dmm = self.separation_dmm
        if abs(given_dmm) > MAX_ALTITUDE_DMM:
            return OUT_OF_RANGE
        altitude_dmm = given_dmm - self.antenna_dmm

        meaning = _ELLIPSOIDAL_LESS_SEPARATION
        ellipsoidal_dmm = altitude_dmm
        if separation_dmm == ABSENT:
            meaning = self._lone_altitude
            if meaning == _ABOVE_SEA_LEVEL:
                ellipsoidal_dmm = self._solve_ellipsoidal_dmm(altitude_dmm)
        elif abs(separation_dmm) > _MAX_SEPARATION_DMM:
            return OUT_OF_RANGE
        else:
            ellipsoidal_dmm += separation_dmm
        if not is_in_range(ellipsoidal_dmm):
            return OUT_OF_RANGE

        self.last_ellipsoidal_dmm = ellipsoidal_dmm
        on_target_dmm = self.move(ellipsoidal_dmm)
        if meaning != _UNKNOWN_HEIGHT:
            orthometric_dmm = self.orthometric_dmm()
            if orthometric_dmm == ABSENT:
                if meaning == _ABOVE_SEA_LEVEL:
                    meaning = _UNKNOWN_HEIGHT
            elif meaning == _ELLIPSOIDAL_LESS_SEPARATION:
                altitude_dmm = orthometric_dmm
        self.height_dmm = altitude_dmm
        self.separation_dmm = on_target_dmm - altitude_dmm
        if meaning == _UNKNOWN_HEIGHT:
            self.separation_dmm = ABSENT
            if altitude_dmm == given_dmm:
                self.height_dmm = ABSENT

        if has_separation_field:
            self.last_separation_dmm = separation_dmm
            self.last_altitude_change_dmm = altitude_dmm - given_dmm
        if separation_dmm == ABSENT:
            count(self._counters, EMPTY_SEPARATION, 1)
        return REWRITTEN

    def _solve_ellipsoidal_dmm(self, orthometric_dmm: int) -> int:
        """The h on the source that is H + N on WGS 84. Each pass gains four digits."""
        guess_dmm = orthometric_dmm
        for _ in range(2):
            self.move(guess_dmm)
            undulation_dmm = self.geoid.undulation_dmm(self.wgs84)
            if undulation_dmm == NOT_COVERED:
                return orthometric_dmm
            guess_dmm += orthometric_dmm + undulation_dmm - self.wgs84.ellipsoidal_dmm
        return guess_dmm


@inline
def is_in_range(ellipsoidal_dmm: int) -> bool:
    return ellipsoidal_dmm >= MIN_HEIGHT_DMM and ellipsoidal_dmm <= MAX_HEIGHT_DMM
