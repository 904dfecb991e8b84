"""The stream rules from end to end: frame, judge, shift, plan and print, a block at a time."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from datumlink.geoid import Geoid
from datumlink.nmea._added import Plan, make_plan
from datumlink.nmea._counters import COUNTERS
from datumlink.nmea._fields import Verdict, judge
from datumlink.nmea._frames import carry_position
from datumlink.nmea._output import Printed, print_block
from datumlink.nmea._pieces import Piece
from datumlink.nmea._sentences import Block, Framer
from datumlink.nmea._shift import Shifter
from datumlink.nmea._transcript import Describer
from datumlink.settings import Settings

# Large enough to spread the cost of each numpy call thin, and small enough to stay in the cache.
BLOCK_BYTES = 500_000
_WORKING_BYTES = 32 * BLOCK_BYTES


class Planner:
    """One stream's state and counters. Without a geoid, every fix is outside the tiles."""

    def __init__(self, settings: Settings, geoid: Geoid | None) -> None:
        self.counters = dict.fromkeys(COUNTERS, 0)
        self._settings = settings
        self._framer = Framer()
        self._shifter = Shifter(settings, geoid)

    def feed(self, data: bytes, final: bool = False) -> Iterator[tuple[Block, Plan | None]]:
        """Each block that is now complete, with its plan if it has a named sentence."""
        for start in range(0, max(len(data), 1), BLOCK_BYTES):
            stop = start + BLOCK_BYTES
            if block := self._framer.feed(data[start:stop], final and stop >= len(data)):
                self._count_framing(block)
                yield block, self._plan(block) if len(block.sentences) else None

    def run(self, chunks: Iterable[bytes]) -> Iterator[tuple[Block, Plan | None]]:
        """The same for a whole stream."""
        for chunk in chunks:
            yield from self.feed(chunk)
        yield from self.feed(b"", final=True)

    def print(self, block: Block, plan: Plan) -> Printed:
        return print_block(block.source, plan, self._settings.route.target.dtm_code)

    def _plan(self, block: Block) -> Plan:
        reading = judge(block.sentences)
        shift = self._shifter.shift(block.sentences, reading)
        plan = make_plan(self._settings, block.sentences, reading, shift)
        totals = np.bincount(reading.verdict, minlength=len(Verdict)).tolist()
        for verdict in Verdict:
            if verdict not in (Verdict.HARMLESS, Verdict.DTM):
                self.counters[verdict.name.lower()] += totals[verdict]
        for name, flags in (
            ("outside_tile", shift.outside_tile),
            ("empty_separation", shift.empty_separation),
            ("dtm_dropped", plan.drops_dtm),
            ("dtm_conflict", plan.dtm_conflicts),
            ("dtm_added", plan.adds_dtm),
            ("gauss_kruger_added", plan.adds_plane),
        ):
            self.counters[name] += int(np.count_nonzero(flags))
        return plan

    def _count_framing(self, block: Block) -> None:
        self.counters["broken"] += len(block.broken.start)
        if frames := len(block.frames.start):
            with_position = carry_position(block.sentences.data, block.frames)
            self.counters["frames"] += frames
            self.counters["left_alone"] += int(np.count_nonzero(with_position))


class Rewriter:
    """Rewrites a stream as docs/stream.md says, and tells what it did with every byte.

    The output and the counters do not depend on how the input is cut. For the bytes alone,
    `convert_nmea` is about ten times faster.
    """

    def __init__(self, settings: Settings, geoid: Geoid) -> None:
        self._planner = Planner(settings, geoid)
        self._describer = Describer()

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
        for block, plan in self._planner.feed(data, final):
            printed = self._planner.print(block, plan) if plan else None
            pieces += self._describer.describe(block, plan, printed)
        return pieces


def convert_nmea(
    chunks: Iterable[bytes], write: Callable[[bytes], object], settings: Settings, geoid: Geoid
) -> dict[str, int]:
    """Rewrite a whole stream into `write`, in flat memory, and return its counters."""
    # Once glibc has seen this much freed, it keeps a block's working memory for the next block
    # instead of handing it back to the system. That saves a fifth of the time.
    np.empty(_WORKING_BYTES, np.uint8)
    planner = Planner(settings, geoid)
    for block, plan in planner.run(chunks):
        write(planner.print(block, plan).output if plan else block.source)
    return planner.counters
