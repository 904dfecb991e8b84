"""A stream's fixes: its converted positions that are not void, from sentences and frames alike."""

from typing import NamedTuple

import numpy as np

from datumlink.nmea._arrays import Bools, Floats, Ints, integers
from datumlink.nmea._blocks import Outcome
from datumlink.nmea._frames import UBX_HEADER_BYTES
from datumlink.nmea._ubx_layouts import NAV_STATUS, NAV_STATUS_FLAGS
from datumlink.nmea._ubx_times import DAY_S, utc_s

SAME_EPOCH_S = 0.01  # sentences give hundredths
_NEAR_BYTES = 8192
_REMEMBERED = 64  # positions; more than any epoch has


class Fixes(NamedTuple):
    """Columns with one element for each position, in the stream's order."""

    offset: Ints  # in the stream
    lat_deg: Floats  # as received
    lon_deg: Floats
    wgs84_lat_deg: Floats
    wgs84_lon_deg: Floats
    time_s: Floats  # UTC since midnight, or NaN
    tow_ms: Floats  # NaN in a sentence
    void: Bools
    has_status: Bools  # it says itself whether there is a fix

    def select(self, chosen: Bools | Ints | slice) -> "Fixes":
        return Fixes._make(column[chosen] for column in self)


_NONE = Fixes._make(np.empty(0, kind) for kind in (int, *[float] * 6, bool, bool))


def _joined(*parts: Fixes) -> Fixes:
    fixes = Fixes._make(np.concatenate(columns) for columns in zip(*parts, strict=True))
    return fixes.select(np.argsort(fixes.offset, kind="stable"))


class FixFinder:
    """A frame with no status of its own is void if any other of its epoch is.

    An epoch of frames is therefore held back until the next begins.
    """

    def __init__(self) -> None:
        self._count = 0
        self._offset = 0
        self._held = self._recent = _NONE
        self._void_tow_ms = self._counted_tow_ms = np.empty(0)
        self._epoch_is_counted = False

    def feed(self, outcome: Outcome) -> Fixes:
        sentences = self._sentences(outcome)
        frames = _joined(self._held, self._frames(outcome))
        self._offset += len(outcome.block.source)
        self._void_tow_ms = np.concatenate(
            (self._void_tow_ms[-_REMEMBERED:], frames.tow_ms[frames.void], _void_statuses(outcome))
        )
        is_held = frames.tow_ms == frames.tow_ms[-1:]
        is_held[:-_REMEMBERED] = False
        self._held, frames = frames.select(is_held), self._valid(frames.select(~is_held))
        near = _joined(self._recent, sentences) if len(frames.offset) else sentences
        self._count += self._new_frame_epochs(frames, near)
        self._counted_tow_ms = np.append(self._counted_tow_ms, frames.tow_ms)[-_REMEMBERED:]
        self._recent = _joined(self._recent, sentences.select(slice(-_REMEMBERED, None)))
        self._recent = self._recent.select(slice(-_REMEMBERED, None))
        return _joined(sentences, frames) if len(frames.offset) else sentences

    @property
    def held(self) -> Fixes:
        """What remains if the stream ends here."""
        return self._valid(self._held)

    @property
    def count(self) -> int:
        """Epochs with a fix. One that came both in sentences and in frames counts once."""
        return self._count + self._new_frame_epochs(self.held, self._recent)

    def _new_frame_epochs(self, frames: Fixes, sentences: Fixes) -> int:
        """How many are not among the sentences too. One without a UTC time is, if any is near."""
        if not len(frames.offset):
            return 0
        frames = frames.select(~np.isin(frames.tow_ms, self._counted_tow_ms))
        tow_ms, first, epoch = np.unique(frames.tow_ms, return_index=True, return_inverse=True)
        time_s = np.full(len(tow_ms), np.nan)
        np.fmax.at(time_s, epoch, frames.time_s)
        is_repeat = np.where(
            np.isnan(time_s),
            _any_within(sentences.offset, frames.offset[first], _NEAR_BYTES),
            _any_within(np.sort(sentences.time_s), time_s, SAME_EPOCH_S),
        )
        return int(np.count_nonzero(~is_repeat))

    def _valid(self, frames: Fixes) -> Fixes:
        if not len(frames.offset):
            return frames
        return frames.select(
            ~np.where(frames.has_status, frames.void, np.isin(frames.tow_ms, self._void_tow_ms))
        )

    def _sentences(self, outcome: Outcome) -> Fixes:
        if not (plan := outcome.plan) or not plan.shift.has_position.any():
            return _NONE
        shift, start = plan.shift, plan.sentences.start
        fixes = Fixes(
            self._offset + start, *shift.received[:2], *shift.wgs84[:2], plan.reading.time_s,
            np.full(len(start), np.nan), plan.reading.void, shift.has_position,
        ).select(shift.has_position)  # fmt: skip
        epoch = np.cumsum(shift.begins_epoch[shift.has_position])  # 0 goes on from the last block
        has_fix = np.bincount(epoch, ~fixes.void) > 0
        has_fix[0] |= self._epoch_is_counted
        self._count += int(has_fix.sum()) - self._epoch_is_counted
        self._epoch_is_counted = bool(has_fix[-1])
        return fixes.select(~fixes.void)

    def _frames(self, outcome: Outcome) -> Fixes:
        if not (shift := outcome.frame_shift):
            return _NONE
        frames = shift.frames
        return Fixes(
            self._offset + frames.spans.start, *shift.received[:2], *shift.wgs84[:2],
            utc_s(frames) % DAY_S, frames.read("tow", "<u4").astype(float), frames.void,
            frames.layout("fix_type") > 0,
        )  # fmt: skip


def _any_within(ordered: Floats | Ints, values: Floats | Ints, reach: float) -> Bools:
    return np.searchsorted(ordered, values - reach) < np.searchsorted(ordered, values + reach)


def _void_statuses(outcome: Outcome) -> Ints:
    """The times of week at which NAV-STATUS says that there is no fix."""
    frames = outcome.block.frames
    payload = frames.spans.start[frames.is_ubx & (frames.ubx_message == NAV_STATUS)]
    payload += UBX_HEADER_BYTES
    return integers(frames.data, payload[frames.data[payload + NAV_STATUS_FLAGS] & 1 == 0], "<u4")
