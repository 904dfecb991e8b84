"""The reference's side of docs/stream.md: NMEA streams rewritten in float64.

`_blocks` takes each block of input through the rules as columns of arrays, and `_output` writes it.
`convert_nmea` stops there; `Rewriter` goes on to describe the result piece by piece.
"""

from datumlink.nmea._counters import COUNTERS, advice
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
from datumlink.nmea._rewriter import Rewriter, convert_nmea
from datumlink.nmea._track import Track, TrackPoint, read_track
from datumlink.nmea._ubx_layouts import FrameLayout

__all__ = [
    "COUNTERS",
    "Added",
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
    "Track",
    "TrackPoint",
    "Withheld",
    "advice",
    "convert_nmea",
    "open_log",
    "positions",
    "read_track",
]
