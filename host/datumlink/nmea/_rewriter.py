"""A stream through the rules, as bytes or as pieces."""

from collections.abc import Callable, Iterable

import numpy as np

from datumlink.geoid import Geoid
from datumlink.nmea._audit import Audit
from datumlink.nmea._audit.summary import Summary
from datumlink.nmea._blocks import BLOCK_BYTES, Planner
from datumlink.nmea._output import block_output
from datumlink.nmea._pieces import Piece
from datumlink.nmea._transcript import Transcript
from datumlink.settings import Settings

_WORKING_BYTES = 32 * BLOCK_BYTES


class Rewriter:
    """Rewrites a stream as docs/stream.md says, and tells what it did with every byte.

    The output and the counters do not depend on how the input is cut. For the bytes alone,
    `convert_nmea` is about ten times faster.
    """

    def __init__(self, settings: Settings, geoid: Geoid, audit: Audit | None = None) -> None:
        self._planner = Planner(settings, geoid, audit.see if audit else None)
        self._transcript = Transcript()

    @property
    def counters(self) -> dict[str, int]:
        """The counts so far, by the names of `COUNTERS`."""
        return dict(self._planner.counters)

    def feed(self, data: bytes) -> list[Piece]:
        """The pieces that `data` completes. At most one frame's length of input is held back."""
        return self._pieces(data, final=False)

    def flush(self) -> list[Piece]:
        """The pieces of what was held back, at the end of a stream or on an idle line."""
        return self._pieces(b"", final=True)

    def _pieces(self, data: bytes, final: bool) -> list[Piece]:
        pieces = []
        for outcome in self._planner.feed(data, final):
            pieces += self._transcript.pieces(outcome)
        return pieces


def convert_nmea(
    chunks: Iterable[bytes],
    write: Callable[[bytes], object],
    settings: Settings,
    geoid: Geoid,
    audit: Audit | None = None,
) -> dict[str, int]:
    """Rewrite a whole stream into `write`, in flat memory, and return its counters."""
    # Once glibc has seen this much freed, it keeps a block's working memory for the next block
    # instead of handing it back to the system. That saves a fifth of the time.
    np.empty(_WORKING_BYTES, np.uint8)
    planner = Planner(settings, geoid, audit.see if audit else None)
    for outcome in planner.run(chunks):
        write(block_output(outcome))
    return planner.counters


def convert_log(
    chunks: Iterable[bytes],
    write: Callable[[bytes], object],
    settings: Settings,
    geoid: Geoid,
    *,
    name: str = "the log",
    grid: Geoid | None = None,
) -> Summary:
    """`convert_nmea` with an `Audit`. If nothing was converted, it ends in an `InputError`."""
    audit = Audit(settings, grid)
    convert_nmea(chunks, write, settings, geoid, audit)
    return audit.summary().require_fix(name)
