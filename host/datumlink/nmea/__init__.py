"""The reference's side of docs/stream.md: NMEA streams rewritten in float64.

Each block of input goes through `_sentences`, `_fields`, `_shift`, `_added` and `_output` as columns
of arrays. `convert_nmea` stops there; `Rewriter` goes on to describe the result piece by piece.
"""

from datumlink.nmea._counters import COUNTERS, advice
from datumlink.nmea._layouts import Layout
from datumlink.nmea._logs import Log, open_log, positions
from datumlink.nmea._pieces import Added, Dropped, Fix, Number, Passed, Piece, Position
from datumlink.nmea._rewriter import Rewriter, convert_nmea
from datumlink.nmea._track import Track, TrackPoint, read_track

__all__ = [
    "COUNTERS",
    "Added",
    "Dropped",
    "Fix",
    "Layout",
    "Log",
    "Number",
    "Passed",
    "Piece",
    "Position",
    "Rewriter",
    "Track",
    "TrackPoint",
    "advice",
    "convert_nmea",
    "open_log",
    "positions",
    "read_track",
]
