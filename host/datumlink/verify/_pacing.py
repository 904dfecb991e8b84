"""A log delivered no faster than a receiver would have sent it."""

import re
import time
from collections.abc import Callable, Iterable, Iterator

from datumlink.nmea._layouts import ANY_TALKER, LAYOUTS, Layout
from datumlink.nmea._ubx_layouts import FRAME_LAYOUTS
from datumlink.verify._expected import LINE
from datumlink.verify._frames import SYNC

_BITS_PER_BYTE = 10  # with start and stop bits
_DAY_S = 86400
_LONGEST_PAUSE_S = 60  # a longer step is a restart or a splice, and is not waited for
_ZDA = Layout("--ZDA", time=1)  # no position, so not among the layouts


def _up_to_time(layout: Layout) -> str:
    """A pattern for the address and the fields before the time."""
    skipped = layout.time - 1 - layout.address.count(",")
    return layout.address.replace(ANY_TALKER, "[A-Z0-9]{2}") + ",[^,]*" * skipped


_TIMED = "|".join(_up_to_time(layout) for layout in (*LAYOUTS, _ZDA) if layout.time)
_TIME = re.compile(rf"\$(?:{_TIMED}),(?:\d{{8}})?(\d\d)(\d\d)(\d\d(?:\.\d+)?)[,*]".encode())
# A position frame up to the end of its time of week.
_FRAME_HEAD = re.compile(
    b"(?s)(%s)"
    % b"|".join(
        re.escape(SYNC + bytes([layout.message_class, layout.message_id, length, 0]))
        + b".{%d}" % (layout.tow + 4)
        for layout in FRAME_LAYOUTS
        for length in layout.lengths
    )
)
_LONGEST_HEAD = 14


class _Clock:
    """One kind of time stamp, as seconds into the run. Sentences tell UTC, and frames GPS time."""

    def __init__(self) -> None:
        self._last_s: float | None = None
        self._run_s = 0.0

    def due_s(self, stamp_s: float, now_s: float) -> float:
        step_s = _DAY_S / 2 if self._last_s is None else (stamp_s - self._last_s) % _DAY_S
        if step_s < _DAY_S - _LONGEST_PAUSE_S:  # else a late message of an earlier epoch
            self._run_s = self._run_s + step_s if step_s <= _LONGEST_PAUSE_S else now_s
            self._last_s = stamp_s
        return self._run_s


def paced(
    chunks: Iterable[bytes],
    baud: int | None,
    realtime: bool,
    clock: Callable[[], float] = time.monotonic,
    sleep: Callable[[float], None] = time.sleep,
) -> Iterator[bytes]:
    """Each line when its last byte would have arrived: after its time stamp, at `baud`."""
    start_s: float | None = None
    due_s = 0.0
    utc, gps = _Clock(), _Clock()
    for line in _lines(chunks):
        start_s = clock() if start_s is None else start_s
        if realtime and (found := _TIME.search(line)):
            stamp_s = int(found[1]) * 3600 + int(found[2]) * 60 + float(found[3])
            due_s = max(due_s, utc.due_s(stamp_s, due_s))
        elif realtime and _FRAME_HEAD.match(line):
            due_s = max(due_s, gps.due_s(int.from_bytes(line[-4:], "little") / 1000, due_s))
        due_s += len(line) * _BITS_PER_BYTE / baud if baud else 0
        sleep(max(0, start_s + due_s - clock()))
        yield line


def _lines(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """The head of a position frame is a line of its own."""
    rest = b""
    for chunk in chunks:
        lines, rest = _cut(rest + chunk), b""
        while lines and len(rest) < _LONGEST_HEAD:  # the next chunk may complete these
            rest = lines.pop() + rest
        yield from lines
    yield from _cut(rest)


def _cut(data: bytes) -> list[bytes]:
    parts = enumerate(_FRAME_HEAD.split(data))
    return [line for index, part in parts for line in ([part] if index % 2 else LINE.findall(part))]
