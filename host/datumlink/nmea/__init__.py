"""The reference's side of docs/stream.md: NMEA streams rewritten in float64.

`_blocks` takes each block of input through the rules as columns of arrays, and `_output` writes it.
`convert_nmea` stops there; `Rewriter` goes on to describe the result piece by piece.
"""

from datumlink.nmea._audit import Audit
from datumlink.nmea._audit.summary import Summary
from datumlink.nmea._counters import COUNTERS, advice, counter_caveats
from datumlink.nmea._layouts import Layout
from datumlink.nmea._logs import Log, open_log, positions
from datumlink.nmea._pieces import (
    Added,
    Dropped,
    Fix,
    FrameFix,
    FrameNumber,
    Number,
    Passed,
    Piece,
    Position,
    Withheld,
)
from datumlink.nmea._rewriter import Rewriter, convert_log, convert_nmea
from datumlink.nmea._track import Track, TrackPoint, read_track
from datumlink.nmea._ubx_layouts import FrameLayout

__all__ = [
    "COUNTERS",
    "Added",
    "Audit",
    "Dropped",
    "Fix",
    "FrameFix",
    "FrameLayout",
    "FrameNumber",
    "Layout",
    "Log",
    "Number",
    "Passed",
    "Piece",
    "Position",
    "Rewriter",
    "Summary",
    "Track",
    "TrackPoint",
    "Withheld",
    "advice",
    "convert_log",
    "convert_nmea",
    "counter_caveats",
    "open_log",
    "positions",
    "read_track",
]
