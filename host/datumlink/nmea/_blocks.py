"""The stream rules from end to end, a block at a time: all is decided before a byte is written."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from datumlink.geoid import Geoid
from datumlink.nmea._added import Adder, Additions
from datumlink.nmea._arrays import Ints
from datumlink.nmea._counters import COUNTERS
from datumlink.nmea._fields import MAX_DEGREE_DECIMALS, Reading, Verdict, judge
from datumlink.nmea._prefixes import PrefixReader, no_prefixes
from datumlink.nmea._rules import rules_for
from datumlink.nmea._sentences import Block, Framer, Sentences
from datumlink.nmea._shift import FrameHeights, Shift, Shifter
from datumlink.nmea._strict import Gate, Passage
from datumlink.nmea._ubx import FrameShift, judge_frames, shift_frames
from datumlink.settings import Settings

# Large enough to spread the cost of each numpy call thin, and small enough to stay in the cache.
BLOCK_BYTES = 500_000

_NO_HEIGHTS = FrameHeights(np.empty(0, np.int64), np.empty(0))


class Decimals(NamedTuple):
    lat: Ints
    lon: Ints
    vertical: Ints
    separation: Ints


@dataclass
class Plan:
    """What is to happen to a block's named sentences."""

    sentences: Sentences
    reading: Reading
    shift: Shift
    additions: Additions

    @cached_property
    def decimals(self) -> Decimals:
        reading, chosen = self.reading, self.sentences.rules.settings.decimals
        vertical, separation = reading.vertical, reading.separation
        if chosen is None:
            filled = np.where(separation.valid, separation.decimals, vertical.decimals)
            angles = reading.lat.number.decimals, reading.lon.number.decimals
            return Decimals(*angles, vertical.decimals, filled)
        of_degrees = min(chosen + 2, MAX_DEGREE_DECIMALS)
        angle = np.where(self.sentences.layout("in_degrees"), of_degrees, chosen)
        metres = np.full_like(angle, max(1, chosen - 4))
        return Decimals(angle, angle, np.where(reading.in_feet, vertical.decimals, metres), metres)


@dataclass
class Outcome:
    """What is to happen to a block."""

    block: Block
    plan: Plan | None  # None without a named sentence
    frame_verdict: Ints
    frame_shift: FrameShift | None  # None without a frame to rewrite
    passage: Passage | None  # None unless it is strict


class Planner:
    """One stream's state and counters. Without a geoid, every fix is outside the tiles."""

    def __init__(
        self,
        settings: Settings,
        geoid: Geoid | None,
        on_block: Callable[[Outcome, "Planner"], None] | None = None,
    ) -> None:
        self.counters = dict.fromkeys(COUNTERS, 0)
        self.geoid = geoid = settings.route.levelled(geoid) if geoid else None
        self._on_block = on_block
        self._rules = rules = rules_for(settings)
        settings = rules.settings
        self._framer = Framer(rules)
        self._shifter = Shifter(settings, geoid)
        self._adder = Adder(settings)
        self._gate = Gate(settings.passed_addresses) if settings.strict else None
        self._prefixes = PrefixReader() if rules.spares_prefixes and not settings.strict else None

    def feed(self, data: bytes, final: bool = False) -> Iterator[Outcome]:
        """Each block that is now complete."""
        for start in range(0, max(len(data), 1), BLOCK_BYTES):
            stop = start + BLOCK_BYTES
            if block := self._framer.feed(data[start:stop], final and stop >= len(data)):
                outcome = self._decide(block)
                for name, amount in _counts(outcome):
                    self.counters[name] += int(amount)
                if self._on_block:
                    self._on_block(outcome, self)
                yield outcome

    def run(self, chunks: Iterable[bytes]) -> Iterator[Outcome]:
        """The same for a whole stream."""
        for chunk in chunks:
            yield from self.feed(chunk)
        yield from self.feed(b"", final=True)

    def _decide(self, block: Block) -> Outcome:
        frame_verdict, frame_shift, heights = np.empty(0, np.int64), None, _NO_HEIGHTS
        if len(block.frames):
            frame_verdict, frames = judge_frames(block.frames, self._rules)
            if len(frames.kind):
                frame_shift = shift_frames(frames, self._rules, self.geoid)
                heights_m = frame_shift.received.ellipsoidal_height_m
                heights = FrameHeights(
                    frames.spans.start[~frames.is_xyz], heights_m[~frames.is_xyz]
                )
        plan = self._plan(block, heights)
        reading = plan.reading if plan else None
        passage = self._gate.passage(block, reading, frame_verdict) if self._gate else None
        return Outcome(block, plan, frame_verdict, frame_shift, passage)

    def _plan(self, block: Block, heights: FrameHeights) -> Plan | None:
        sentences = block.sentences
        prefixes = self._prefixes.read(block) if self._prefixes else no_prefixes(len(sentences))
        if not len(sentences):
            self._shifter.last_heights_m(*_NO_HEIGHTS, heights)  # for the next block
            return None
        reading = judge(sentences)
        shift = self._shifter.shift(sentences, reading, heights)
        additions = self._adder.decide(sentences, reading, shift, prefixes)
        return Plan(sentences, reading, shift, additions)


def _counts(outcome: Outcome) -> Iterator[tuple[str, int | np.integer]]:
    yield "broken", len(outcome.block.broken.start)
    yield "frames", len(outcome.block.frames)
    yield from _verdict_counts(outcome.frame_verdict, "ubx_rewritten")
    if frame_shift := outcome.frame_shift:
        yield "flagged_void", np.count_nonzero(frame_shift.frames.void)
        yield "outside_tile", np.count_nonzero(frame_shift.outside_tile)
    if plan := outcome.plan:
        reading, shift, additions = plan.reading, plan.shift, plan.additions
        yield from _verdict_counts(reading.verdict, "rewritten")
        yield "left_out", additions.left_out
        for name, flags in (
            ("flagged_void", reading.rewritten & reading.void),
            ("zero_separation", reading.rewritten & reading.zero_separation),
            ("outside_tile", shift.outside_tile),
            ("empty_separation", shift.empty_separation),
            ("dtm_dropped", additions.drops),
            ("dtm_conflict", additions.conflicts),
            ("dtm_added", additions.adds_dtm),
            ("gauss_kruger_added", additions.adds_plane),
        ):
            yield name, np.count_nonzero(flags)
    if passage := outcome.passage:
        yield "withheld", passage.withheld
        yield "withheld_bytes", passage.withheld_bytes


def _verdict_counts(verdicts: Ints, rewritten: str) -> Iterator[tuple[str, int]]:
    totals = np.bincount(verdicts, minlength=len(Verdict)).tolist()
    yield rewritten, totals[Verdict.REWRITTEN]
    for verdict in Verdict:
        if verdict > Verdict.REWRITTEN:
            yield verdict.name.lower(), totals[verdict]
