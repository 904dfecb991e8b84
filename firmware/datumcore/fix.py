"""A fix on its way to the target datum, and the rules for its heights in docs/stream.md."""

from .compat import TYPE_CHECKING, Record, Words, inline, viper
from .counters import EMPTY_SEPARATION, OUT_OF_RANGE, OUTSIDE_TILE, REWRITTEN, count
from .geoid import NOT_COVERED, Geoid
from .position import DMM, ELLIPSOIDAL_HEIGHT_DMM, POSITION_SIZE, new_position
from .shift import apply_shift, load_shift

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


class Heights(Record):
    # What the receiver gave, until it is replaced by what is to be written.
    height_dmm = ABSENT  # an altitude or an ellipsoidal height
    separation_dmm = ABSENT
    # What later messages borrow from earlier ones.
    last_ellipsoidal_dmm = 0
    last_separation_dmm = ABSENT
    last_altitude_change_dmm = ABSENT
    # From the configuration.
    antenna_dmm = 0
    lone_altitude = _UNKNOWN_HEIGHT


class Fix:
    """Fill in the angles of `source`, and `heights`. The results are in `target` and `wgs84`."""

    def __init__(self, config: "dict[str, Any]", geoid: Geoid, counters: Words) -> None:
        self._geoid = geoid
        self._counters = counters
        self.heights = Heights(
            antenna_dmm=config.get("antenna_height_dmm", 0),
            lone_altitude=_LONE_ALTITUDES.index(config["empty_separation"]),
        )
        # Positions in the same datum are one object, so a shift that is not needed is not run.
        to_target, to_wgs84 = config["to_target"], config["to_wgs84"]
        self.to_target = to_target and load_shift(to_target)
        self._to_wgs84 = to_wgs84 and to_wgs84 != to_target and load_shift(to_wgs84)
        self.source = new_position()
        self.target = new_position() if to_target else self.source
        self.wgs84 = new_position() if self._to_wgs84 else self.target if to_wgs84 else self.source
        self._last_moved = new_position()
        self._last_moved[ELLIPSOIDAL_HEIGHT_DMM] = ABSENT

    def forget(self) -> None:
        heights: Heights = self.heights
        heights.last_ellipsoidal_dmm = 0
        heights.last_separation_dmm = ABSENT
        heights.last_altitude_change_dmm = ABSENT

    @viper
    def move(self, ellipsoidal_dmm: int) -> int:
        """Shift the source position, at that height. Returns the height on the target ellipsoid."""
        source: Words = self.source
        last: Words = self._last_moved
        source[ELLIPSOIDAL_HEIGHT_DMM] = ellipsoidal_dmm
        is_new = False  # the messages of one epoch repeat its position
        for index in range(POSITION_SIZE):
            if last[index] != source[index]:
                last[index] = source[index]
                is_new = True
        if is_new and self.to_target:
            apply_shift(self.to_target, source, self.target)
        if is_new and self._to_wgs84:
            apply_shift(self._to_wgs84, source, self.wgs84)
        return self.target[ELLIPSOIDAL_HEIGHT_DMM]

    @viper
    def orthometric_dmm(self) -> int:
        """H of the position that was last moved; ABSENT outside every tile, which is counted."""
        wgs84: Words = self.wgs84
        undulation_dmm = self._geoid.undulation_dmm(wgs84)
        if undulation_dmm != NOT_COVERED:
            return wgs84[ELLIPSOIDAL_HEIGHT_DMM] - undulation_dmm
        counters: Words = self._counters
        count(counters, OUTSIDE_TILE, 1)
        return ABSENT

    @viper
    def convert_altitude(self, has_separation_field: bool) -> int:
        """From the receiver's altitude and separation to ours. REWRITTEN or OUT_OF_RANGE."""
        heights: Heights = self.heights
        if not has_separation_field:
            heights.separation_dmm = heights.last_separation_dmm
        given_dmm = heights.height_dmm
        separation_dmm = heights.separation_dmm
        if abs(given_dmm) > MAX_ALTITUDE_DMM:
            return OUT_OF_RANGE
        altitude_dmm = given_dmm - heights.antenna_dmm

        meaning = _ELLIPSOIDAL_LESS_SEPARATION
        ellipsoidal_dmm = altitude_dmm
        if separation_dmm == ABSENT:
            meaning = heights.lone_altitude
            if meaning == _ABOVE_SEA_LEVEL:
                ellipsoidal_dmm = self._solve_ellipsoidal_dmm(altitude_dmm)
        elif abs(separation_dmm) > _MAX_SEPARATION_DMM:
            return OUT_OF_RANGE
        else:
            ellipsoidal_dmm += separation_dmm
        if not is_in_range(ellipsoidal_dmm):
            return OUT_OF_RANGE

        heights.last_ellipsoidal_dmm = ellipsoidal_dmm
        on_target_dmm = self.move(ellipsoidal_dmm)
        if meaning != _UNKNOWN_HEIGHT:
            orthometric_dmm = self.orthometric_dmm()
            if orthometric_dmm == ABSENT:
                if meaning == _ABOVE_SEA_LEVEL:
                    meaning = _UNKNOWN_HEIGHT
            elif meaning == _ELLIPSOIDAL_LESS_SEPARATION:
                altitude_dmm = orthometric_dmm
        heights.height_dmm = altitude_dmm
        heights.separation_dmm = on_target_dmm - altitude_dmm
        if meaning == _UNKNOWN_HEIGHT:
            heights.separation_dmm = ABSENT
            if altitude_dmm == given_dmm:
                heights.height_dmm = ABSENT

        if has_separation_field:
            heights.last_separation_dmm = separation_dmm
            heights.last_altitude_change_dmm = altitude_dmm - given_dmm
        if separation_dmm == ABSENT:
            counters: Words = self._counters
            count(counters, EMPTY_SEPARATION, 1)
        return REWRITTEN

    def _solve_ellipsoidal_dmm(self, orthometric_dmm: int) -> int:
        """The h on the source that is H + N on WGS 84. Each pass gains four digits."""
        guess_dmm = orthometric_dmm
        for _ in range(2):
            self.move(guess_dmm)
            undulation_dmm = self._geoid.undulation_dmm(self.wgs84)
            if undulation_dmm == NOT_COVERED:
                return orthometric_dmm
            guess_dmm += orthometric_dmm + undulation_dmm - self.wgs84[ELLIPSOIDAL_HEIGHT_DMM]
        return guess_dmm


@inline
def is_in_range(ellipsoidal_dmm: int) -> bool:
    return ellipsoidal_dmm >= MIN_HEIGHT_DMM and ellipsoidal_dmm <= MAX_HEIGHT_DMM
