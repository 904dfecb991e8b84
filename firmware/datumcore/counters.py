"""What the bridge counts. docs/stream.md says what each counter means."""

from .compat import Words, inline

# The serial protocol sends counters in this order: add new ones at the end.
COUNTERS = (
    "rewritten",
    "no_fix",
    "bad_checksum",
    "bad_field",
    "broken",
    "out_of_range",
    "outside_tile",
    "empty_separation",
    "left_alone",
    "dtm_dropped",
    "dtm_added",
    "dtm_conflict",
    "gauss_kruger_added",
    "frames",
    "ubx_rewritten",
    "flagged_void",
    "zero_separation",
    "left_out",
    "withheld",
    "withheld_bytes",
    "tile_read_error",
)
REWRITTEN = 0
NO_FIX = 1
BAD_CHECKSUM = 2
BAD_FIELD = 3
BROKEN = 4
OUT_OF_RANGE = 5
OUTSIDE_TILE = 6
EMPTY_SEPARATION = 7
LEFT_ALONE = 8
DTM_DROPPED = 9
DTM_ADDED = 10
DTM_CONFLICT = 11
GAUSS_KRUGER_ADDED = 12
FRAMES = 13
UBX_REWRITTEN = 14
FLAGGED_VOID = 15
ZERO_SEPARATION = 16
LEFT_OUT = 17
WITHHELD = 18
WITHHELD_BYTES = 19
TILE_READ_ERROR = 20

_LARGEST_COUNT = 0x3FFFFFFF


@inline
def count(counters: Words, which: int, amount: int) -> None:
    """Add `amount`, wrapping so that no sum stops being a small int."""
    counters[which] = (~_LARGEST_COUNT + amount + counters[which]) & _LARGEST_COUNT
