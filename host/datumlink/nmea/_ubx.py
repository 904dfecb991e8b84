"""Read, shift and rewrite the positions in a block's frames."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from datumlink.geoid import Geoid
from datumlink.nmea._arrays import Bools, Bytes, Floats, Ints, Spans, integers
from datumlink.nmea._fields import MAX_HEIGHT_FIELD_M, Verdict
from datumlink.nmea._frames import UBX_HEADER_BYTES, UBX_OVERHEAD, Frames, fletcher
from datumlink.nmea._rules import Rules
from datumlink.nmea._shift import Positions, out_of_range, undulations_m
from datumlink.nmea._ubx_layouts import FRAME_LAYOUTS
from datumlink.reference.geocentric import blh_to_xyz, xyz_to_blh

# A position is four values: longitude, latitude, h and hMSL, or X, Y, Z and nothing.
# These tables have a row for each of the two forms.
FINE_UNITS = np.array([[1e-9, 1e-9, 1e-4, 1e-4], [1e-4, 1e-4, 1e-4, 1e-4]])
FINE_PER_MAIN = np.array([[100, 100, 10, 10], [100, 100, 100, 100]])
_IS_USED = np.array([[True, True, True, True], [True, True, True, False]])
_SLOTS = np.arange(4)
MAIN_BYTES = 4

_LIMITS_NANODEG = np.array([180, 90]) * 10**9
_XYZ_STEP_BITS = 16
_SHORTEST_STEPS, _LONGEST_STEPS = 9600, 9900
_TIE_SLACK = 1e-4  # of a last digit: a decimal half is seldom a half in binary
_COUNTED_BY_FIRST_RULES = (0x0101, 0x0102, 0x0106, 0x0107, 0x0113, 0x0114)

_KINDS = np.full(1 << 16, -1, np.int8)
for _kind, _layout in enumerate(FRAME_LAYOUTS):
    _KINDS[_layout.message_class << 8 | _layout.message_id] = _kind
_LENGTHS = np.array([(layout.lengths[0], layout.lengths[-1]) for layout in FRAME_LAYOUTS])


@cache
def _column(name: str) -> Ints:
    return np.array([getattr(layout, name) for layout in FRAME_LAYOUTS], np.int64)


@dataclass
class PositionFrames:
    """Frames of the layouts in the table, as columns."""

    data: Bytes
    spans: Spans
    kind: Ints  # index into FRAME_LAYOUTS

    def layout(self, name: str) -> Ints:
        return _column(name)[self.kind]

    def offset(self, name: str) -> Ints:
        return self.spans.start + UBX_HEADER_BYTES + self.layout(name)

    def read(self, name: str, dtype: str) -> Ints:
        return integers(self.data, self.offset(name), dtype)

    def select(self, chosen: Bools) -> "PositionFrames":
        return PositionFrames(self.data, self.spans.select(chosen), self.kind[chosen])

    @property
    def is_xyz(self) -> Bools:
        return self.layout("is_xyz") > 0

    @property
    def void(self) -> Bools:
        says_void: Bools = self.read("flags", "u1") & 1 == self.layout("void_bit")
        return says_void & (self.layout("flags") > 0)

    def main_parts(self) -> Ints:
        offsets = self.offset("position")[:, None] + MAIN_BYTES * _SLOTS
        return integers(self.data, offsets.ravel(), "<i4").reshape(-1, len(_SLOTS))

    def totals(self) -> Ints:
        """The four values of each frame, in fine units."""
        fine = self.data[self.offset("fine")[:, None] + _SLOTS].view(np.int8)
        main = self.main_parts() * FINE_PER_MAIN[self.layout("is_xyz")]
        totals: Ints = main + fine * (self.layout("fine") > 0)[:, None]
        return totals


@dataclass
class FrameShift:
    """The unrounded results for each rewritten frame."""

    frames: PositionFrames
    old: Floats  # the four values, in degrees and metres
    new: Floats
    received: Positions
    target: Positions
    wgs84: Positions
    undulation_m: Floats  # NaN outside every tile

    @property
    def outside_tile(self) -> Bools:
        outside: Bools = np.isnan(self.undulation_m) & ~self.frames.is_xyz
        return outside


def judge_frames(frames: Frames, rules: Rules) -> tuple[Ints, PositionFrames]:
    """Every frame's verdict, and those that are to be rewritten."""
    verdict = np.full(len(frames), Verdict.HARMLESS.value)
    kind = np.where(frames.is_ubx, _KINDS[frames.ubx_message], -1).astype(np.int64)
    if rules.knows_frame_layouts:
        has_position = (kind >= 0) | frames.is_base_station
    else:
        has_position = frames.is_ubx & np.isin(frames.ubx_message, _COUNTED_BY_FIRST_RULES)
    verdict[has_position] = Verdict.LEFT_ALONE

    fits = (_LENGTHS[kind] == (frames.spans.length - UBX_OVERHEAD)[:, None]).any(axis=1)
    is_read = (kind >= 0) & fits & (rules.settings.ubx == "convert")
    read = PositionFrames(frames.data, frames.spans.select(is_read), kind[is_read])
    verdict[is_read] = _judge_positions(read, rules.settings.antenna_height_m)
    return verdict, read.select(verdict[is_read] == Verdict.REWRITTEN)


def _judge_positions(frames: PositionFrames, antenna_height_m: float) -> Ints:
    is_xyz, main, totals = frames.is_xyz, frames.main_parts(), frames.totals()
    is_zero = ~np.where(is_xyz[:, None], totals[:, 1:3], totals[:, :2]).any(axis=1)
    is_impossible = ~is_xyz & (np.abs(totals[:, :2]) > _LIMITS_NANODEG).any(axis=1)
    ellipsoidal_m, msl_m = main[:, 2:].T / 1000
    odd_height = out_of_range(ellipsoidal_m - antenna_height_m) | (abs(msl_m) > MAX_HEIGHT_FIELD_M)
    squared_steps = ((main[:, :3] >> _XYZ_STEP_BITS) ** 2).sum(axis=1)
    odd_length = (squared_steps < _SHORTEST_STEPS**2) | (squared_steps > _LONGEST_STEPS**2)
    return np.select(
        [is_zero, is_impossible, np.where(is_xyz, odd_length, odd_height)],
        [Verdict.NO_FIX, Verdict.BAD_FIELD, Verdict.OUT_OF_RANGE],
        Verdict.REWRITTEN,
    )


def shift_frames(frames: PositionFrames, rules: Rules, geoid: Geoid | None) -> FrameShift:
    route, antenna_m = rules.settings.route, rules.settings.antenna_height_m
    is_xyz = frames.is_xyz
    old = frames.totals() * FINE_UNITS[frames.layout("is_xyz")]
    lon_deg, lat_deg, height_m, msl_m = old.T.copy()
    if is_xyz.any():
        geodetic = xyz_to_blh(route.source.ellipsoid, *old[is_xyz, :3].T)
        lat_deg[is_xyz], lon_deg[is_xyz], height_m[is_xyz] = geodetic
    received = Positions(lat_deg.clip(-90, 90), lon_deg.clip(-180, 180), height_m - antenna_m)
    target, wgs84 = received.on_target_and_wgs84(route)
    undulation_m = undulations_m(geoid, wgs84)
    from_geoid_m = wgs84.ellipsoidal_height_m - undulation_m
    msl_m = np.where(np.isnan(undulation_m), msl_m - antenna_m, from_geoid_m)
    new = np.column_stack((target.lon_deg, target.lat_deg, target.ellipsoidal_height_m, msl_m))
    if is_xyz.any():
        xyz_m = blh_to_xyz(route.target.ellipsoid, *(values[is_xyz] for values in target))
        new[is_xyz] = np.column_stack((*xyz_m, np.zeros_like(xyz_m[0])))
    return FrameShift(frames, old, new, received, target, wgs84, undulation_m)


def write_frames(shift: FrameShift) -> Bytes:
    """The block's bytes with the new values and checksums in place."""
    frames, data = shift.frames, shift.frames.data.copy()
    form = frames.layout("is_xyz")
    has_fine, is_used = (frames.layout("fine") > 0)[:, None], _IS_USED[form]
    exact = shift.new / FINE_UNITS[form]
    totals = _nearest(exact)
    main = _nearest(np.where(has_fine, totals, exact) / FINE_PER_MAIN[form])
    fine = totals - main * FINE_PER_MAIN[form]

    main_at = (frames.offset("position")[:, None] + MAIN_BYTES * _SLOTS)[is_used]
    main_bytes = main[is_used].astype("<i4").view(np.uint8).reshape(-1, MAIN_BYTES)
    data[main_at[:, None] + np.arange(MAIN_BYTES)] = main_bytes
    fine_at = frames.offset("fine")[:, None] + _SLOTS
    data[fine_at[is_used & has_fine]] = fine[is_used & has_fine].astype(np.uint8)
    data[frames.spans.stop - 2], data[frames.spans.stop - 1] = fletcher(data, frames.spans)
    return data


def _nearest(values: Floats) -> Ints:
    """Halves go away from zero."""
    rounded: Floats = np.trunc(values + np.copysign(0.5 + _TIE_SLACK, values))
    return rounded.astype(np.int64)
