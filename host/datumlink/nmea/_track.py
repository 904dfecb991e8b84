"""A log as a track: one point for each epoch."""

import datetime
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from datumlink.geoid import Geoid
from datumlink.nmea._audit import Audit
from datumlink.nmea._dates import numbered_fields, stated_date, zda_moments
from datumlink.nmea._epochs import SAME_EPOCH_S
from datumlink.nmea._frames import UBX_HEADER_BYTES, UBX_SYNC
from datumlink.nmea._pieces import Fix, FrameFix, Passed, Piece, Position
from datumlink.nmea._rewriter import Rewriter
from datumlink.nmea._ubx_layouts import NAV_STATUS, NAV_STATUS_FLAGS
from datumlink.nmea._ubx_times import DAY_S
from datumlink.settings import Settings

_WINDOW = 16  # epochs; a fix's sentences and its frames are never further apart
_NAV_STATUS_START = UBX_SYNC + NAV_STATUS.to_bytes(2)
_TOW_BYTES = 4
# GGA's codes, and the bits of UBX that say the same.
_PLAIN, _DIFFERENTIAL, _RTK_FIXED, _RTK_FLOAT, _DEAD_RECKONING = 1, 2, 4, 5, 6
_RTK_QUALITIES = {0b01: _RTK_FLOAT, 0b10: _RTK_FIXED}
_RTK_SHIFT, _DIFFERENTIAL_BIT, _DEAD_RECKONING_TYPE = 6, 0b10, 1


@dataclass(slots=True)
class TrackPoint:
    """One epoch on the target datum. What none of its messages gave is None."""

    line: int  # of the sentence or frame that gave the position
    lat_deg: float
    lon_deg: float
    ellipsoidal_height_m: float | None = None
    orthometric_height_m: float | None = None
    time: datetime.time | None = None  # UTC
    date: datetime.date | None = None
    quality: int | None = None  # GGA's code: 1 plain, 2 differential, 4 RTK fixed, 5 RTK float...
    satellites: int | None = None


class Track(Iterator[TrackPoint]):
    """The points of a log, read as they are asked for. Make one with `read_track`."""

    def __init__(self, chunks: Iterable[bytes], rewriter: Rewriter) -> None:
        self._rewriter = rewriter
        self._calendar = _Calendar()
        self._void_tows: deque[bytes] = deque(maxlen=_WINDOW)
        self._points = _without_repeats(self._epochs(chunks))

    @property
    def counters(self) -> dict[str, int]:
        """The stream's counters; complete after the last point."""
        return self._rewriter.counters

    def __next__(self) -> TrackPoint:
        return next(self._points)

    def _pieces(self, chunks: Iterable[bytes]) -> Iterator[Piece]:
        for chunk in chunks:
            yield from self._rewriter.feed(chunk)
        yield from self._rewriter.flush()

    def _epochs(self, chunks: Iterable[bytes]) -> Iterator["_Epoch"]:
        """Epochs of sentences and epochs of frames, in the order in which they began."""
        waiting: deque[_Epoch] = deque()
        sentences: _Epoch | None = None
        frames: _Epoch | None = None
        for piece in self._pieces(chunks):
            if isinstance(piece, Passed):
                self._read_other(piece, frames)
            elif isinstance(piece, Fix) and piece.target:
                if sentences and piece.begins_epoch:
                    sentences.finish(self._calendar)
                    sentences = None
                if not piece.void:
                    if sentences is None:
                        waiting.append(sentences := _Epoch(piece, piece.target))
                    sentences.add_sentence(piece, piece.target)
            elif isinstance(piece, FrameFix):
                if frames is None or piece.begins_epoch:
                    frames = _epoch_of(piece, waiting)
                if piece.void:
                    self._void_tows.append(frames.tow)
                else:
                    frames.add_frame(piece)
                frames.in_doubt |= frames.tow in self._void_tows
            if len(waiting) > _WINDOW:
                yield waiting.popleft().finish(self._calendar)
        yield from (epoch.finish(self._calendar) for epoch in waiting)

    def _read_other(self, piece: Passed, frames: "_Epoch | None") -> None:
        if piece.reason is None and b"ZDA," in piece.source:
            self._calendar.read_zda(piece.source)
        elif piece.reason == "frames" and piece.source.startswith(_NAV_STATUS_START):
            payload = piece.source[UBX_HEADER_BYTES:]
            if len(payload) > NAV_STATUS_FLAGS and not payload[NAV_STATUS_FLAGS] & 1:
                self._void_tows.append(payload[:_TOW_BYTES])
                if frames:
                    frames.in_doubt |= frames.tow in self._void_tows


def _epoch_of(fix: FrameFix, waiting: deque["_Epoch"]) -> "_Epoch":
    """A slow solution can come after a faster one of a later epoch."""
    new = _Epoch(fix, fix.target)
    if known := next((epoch for epoch in waiting if epoch.tow == new.tow), None):
        return known
    waiting.append(new)
    return new


def _without_repeats(epochs: Iterable["_Epoch"]) -> Iterator[TrackPoint]:
    """Where a fix came both ways, the sentences give it."""
    behind: deque[_Epoch] = deque(maxlen=_WINDOW)
    ahead: deque[_Epoch] = deque()

    def next_points(left: int) -> Iterator[TrackPoint]:
        while len(ahead) > left:
            epoch = ahead.popleft()
            if not (epoch.tow and any(map(epoch.repeats, (*behind, *ahead)))):
                yield epoch.point
            behind.append(epoch)

    for epoch in epochs:
        if epoch.is_confirmed or not epoch.in_doubt:
            ahead.append(epoch)
            yield from next_points(_WINDOW)
    yield from next_points(0)


def read_track(
    chunks: Iterable[bytes], settings: Settings, geoid: Geoid, audit: Audit | None = None
) -> Track:
    """One unrounded point for each epoch that has a fix, in flat memory.

    The position is that of the epoch's first sentence with a height, or else of its first;
    without sentences, that of its finest UBX frame. Void positions are left out.
    An epoch without a date takes the last one that any fix or ZDA gave, and follows it past
    midnight. An altitude of unknown meaning (see `--empty-separation`) gives no height.
    """
    return Track(chunks, Rewriter(replace(settings, strict=False, allow=()), geoid, audit))


class _Calendar:
    """The last date seen, and the time of day at which it held."""

    def __init__(self) -> None:
        self._date: datetime.date | None = None
        self._time_s = 0.0

    def read_zda(self, text: bytes) -> None:
        for moment in zda_moments(text):
            self._date, self._time_s = moment

    def date_at(self, time_s: float, stated: datetime.date | None) -> datetime.date | None:
        if stated:
            self._date = stated
        elif self._date:  # the day that puts the two times closest together
            self._date += datetime.timedelta(round((self._time_s - time_s) / DAY_S))
        self._time_s = time_s
        return self._date


class _Epoch:
    """The sentences of one epoch, or its frames."""

    def __init__(self, first: Fix | FrameFix, target: Position) -> None:
        self.point = TrackPoint(first.line, *target[:2])
        self.time_s = first.time_s
        self.tow = b""  # only frames have one
        self.in_doubt = False  # a frame is void
        self.is_confirmed = False  # a frame with a status of its own is not
        self._rank: tuple[bool, ...] = ()  # of the message that gave the position
        if isinstance(first, FrameFix):
            self.tow = first.source[UBX_HEADER_BYTES + first.layout.tow :][:_TOW_BYTES]

    def repeats(self, other: "_Epoch") -> bool:
        """Frames without a UTC time are taken to repeat any sentences near them."""
        if other.tow or self.time_s is None or other.time_s is None:
            return not other.tow
        return abs(self.time_s - other.time_s) < SAME_EPOCH_S

    def add_sentence(self, fix: Fix, target: Position) -> None:
        point, layout = self.point, fix.layout
        if fix.has_height and not self._rank:
            self._rank = (True,)
            point.line, point.lat_deg, point.lon_deg = fix.line, target.lat_deg, target.lon_deg
        if (
            fix.has_height
            and point.orthometric_height_m is None
            and not fix.altitude_is_unexplained
        ):
            self._add_heights(fix, target)
        fields = numbered_fields(fix.source)
        if point.quality is None:
            point.quality = _integer(fields.get(layout.quality, b""))
        if point.satellites is None:
            point.satellites = _integer(fields.get(layout.satellites, b""))
        if point.date is None:
            point.date = stated_date(fields, layout)

    def add_frame(self, fix: FrameFix) -> None:
        point, layout, payload = self.point, fix.layout, fix.source[UBX_HEADER_BYTES:]
        self.is_confirmed |= bool(layout.fix_type)
        rank = (not layout.is_secondary, bool(layout.fine), not layout.is_xyz)
        if rank > self._rank:
            self._rank, point.line = rank, fix.line
            point.lat_deg, point.lon_deg, point.ellipsoidal_height_m = fix.target
            if fix.undulation_m is not None:
                point.orthometric_height_m = fix.wgs84.ellipsoidal_height_m - fix.undulation_m
        if point.orthometric_height_m is None and not layout.is_xyz:
            point.orthometric_height_m = fix.numbers[-1].expected
        if fix.date and (layout.year or not point.date):
            point.date, self.time_s = fix.date, fix.time_s
        if layout.satellites:
            point.satellites = payload[layout.satellites]
        if layout.has_rtk_flags or (layout.fix_type and point.quality is None):
            flags = payload[layout.flags]
            plain = _DIFFERENTIAL if flags & _DIFFERENTIAL_BIT else _PLAIN
            point.quality = _RTK_QUALITIES.get(layout.has_rtk_flags * flags >> _RTK_SHIFT, plain)
            if payload[layout.fix_type] == _DEAD_RECKONING_TYPE:
                point.quality = _DEAD_RECKONING

    def finish(self, calendar: _Calendar) -> "_Epoch":
        if self.time_s is not None and self.point.time is None:
            if not self.tow:
                self.point.date = calendar.date_at(self.time_s, self.point.date)
            ms = min(round(self.time_s * 1000), 1000 * DAY_S - 1)  # no leap second in datetime
            self.point.time = (datetime.datetime.min + datetime.timedelta(milliseconds=ms)).time()
        return self

    def _add_heights(self, fix: Fix, target: Position) -> None:
        for number in fix.numbers:
            if number.quantity == "orthometric_height_m":
                self.point.ellipsoidal_height_m = target.ellipsoidal_height_m
                self.point.orthometric_height_m = number.expected
            elif number.quantity == "ellipsoidal_height_m":
                self.point.ellipsoidal_height_m = number.expected
                if fix.wgs84 and fix.undulation_m is not None:
                    wgs84_m = fix.wgs84.ellipsoidal_height_m
                    self.point.orthometric_height_m = wgs84_m - fix.undulation_m


def _integer(text: bytes) -> int | None:
    return int(text) if text.isdigit() and len(text) <= 3 else None
