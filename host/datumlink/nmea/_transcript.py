"""Turn the columns of a block into pieces, for those who look at one message at a time."""

from collections.abc import Iterator

import numpy as np

from datumlink.nmea._arrays import CR, LF, Ints, Last, Spans, rows
from datumlink.nmea._blocks import Outcome, Plan
from datumlink.nmea._fields import Verdict
from datumlink.nmea._fixes import added_sentences, frame_fixes, sentence_fixes
from datumlink.nmea._output import DEFAULT_ENDING, Printed, output_offsets, print_block
from datumlink.nmea._pieces import Dropped, Passed, Piece, Withheld
from datumlink.nmea._strict import Passage

_Placed = tuple[int, Piece]  # with the offset of its source


class Transcript:
    """Gives each block's pieces, and counts lines from one block to the next."""

    def __init__(self) -> None:
        self._line = 1
        self._last_byte = b"\0"
        self._tow_ms = Last(np.nan)

    def pieces(self, outcome: Outcome) -> list[Piece]:
        source, printed = outcome.block.source, print_block(outcome)
        lines = self._line_numbers(source)
        messages = dict(self._frames(outcome, lines, printed)) | dict(_broken(outcome, lines))
        added = []
        if plan := outcome.plan:
            messages |= _sentences(source, lines, plan, printed)
            added = list(added_sentences(lines, plan, printed))
        if outcome.passage:
            _apply_passage(outcome.passage, messages, source, lines)
        placed: list[_Placed] = [
            *(entry for entry in added if not entry[1].follows),
            *messages.items(),
            *(entry for entry in added if entry[1].follows),
        ]
        placed.sort(key=lambda entry: entry[0])  # stable, so added sentences keep their side
        pieces: list[Piece] = []
        reached = 0
        for start, piece in (*placed, (len(source), None)):
            if start > reached:
                noise, line = source[reached:start], int(lines[reached])
                is_strict = outcome.passage is not None
                pieces.append(
                    Withheld(noise, b"", line) if is_strict else Passed(noise, noise, line)
                )
            if piece:
                pieces.append(piece)
                reached = max(reached, start + len(piece.source))
        return pieces

    def _line_numbers(self, source: bytes) -> Ints:
        """The line of each byte. A line begins after LF, or after a CR that ends one alone."""
        data = np.frombuffer(self._last_byte + source, np.uint8)
        before, here = data[:-1], data[1:]
        begins = (before == LF) | ((before == CR) & (here != CR) & (here != LF))
        lines: Ints = self._line + np.cumsum(begins)
        self._line, self._last_byte = int(lines[-1]), source[-1:]
        return lines

    def _frames(self, outcome: Outcome, lines: Ints, printed: Printed) -> Iterator[_Placed]:
        source, spans = outcome.block.source, outcome.block.frames.spans
        for start, stop, line, verdict in rows(*spans, lines[spans.start], outcome.frame_verdict):
            if verdict != Verdict.REWRITTEN:
                reason = "frames" if verdict == Verdict.HARMLESS else Verdict(verdict).name.lower()
                yield start, Passed(source[start:stop], source[start:stop], line, reason)
        if shift := outcome.frame_shift:
            tow_ms = shift.frames.read("tow", "<u4").astype(float)
            begins_epoch = tow_ms != self._tow_ms.before(tow_ms, np.ones(len(tow_ms), np.bool_))
            moved = Spans(*(output_offsets(outcome, printed, edge) for edge in shift.frames.spans))
            outputs = [printed.output[start:stop] for start, stop in rows(*moved)]
            yield from frame_fixes(source, lines, shift, outputs, begins_epoch)


def _broken(outcome: Outcome, lines: Ints) -> Iterator[_Placed]:
    source, spans = outcome.block.source, outcome.block.broken
    if outcome.passage:  # one that is too long can end in a whole sentence that begins with `!`
        spans = spans.select(~outcome.passage.spans.contain(spans.stop - 1))
    for start, stop, line in rows(*spans, lines[spans.start]):
        yield start, Passed(source[start:stop], source[start:stop], line, "broken")


def _sentences(source: bytes, lines: Ints, plan: Plan, printed: Printed) -> Iterator[_Placed]:
    sentences, additions = plan.sentences, plan.additions
    fixes = sentence_fixes(source, lines, plan, printed)
    keeps_ending = additions.drops & ~additions.drops_ending
    for start, stop, line, verdict, dropped, conflicts in rows(
        sentences.start,
        np.where(keeps_ending, *sentences.ending),
        lines[sentences.start],
        plan.reading.verdict,
        additions.drops,
        additions.conflicts,
    ):
        if verdict == Verdict.REWRITTEN:
            yield start, next(fixes)
            continue
        text = source[start:stop]
        if dropped:
            yield start, Dropped(text, b"", line, conflicts)
        elif conflicts:
            yield start, Passed(text, text, line, "dtm_conflict")
        elif verdict not in (Verdict.HARMLESS, Verdict.DTM):
            yield start, Passed(text, text, line, Verdict(verdict).name.lower())


def _apply_passage(
    passage: Passage, messages: dict[int, Piece], source: bytes, lines: Ints
) -> None:
    """Make every message that leaves a piece, with a line ending, and withhold the others."""
    for start in messages.keys() - set(passage.spans.start.tolist()):
        piece = messages[start]
        reason = piece.reason if isinstance(piece, Passed) else None
        messages[start] = Withheld(piece.source, b"", piece.line, reason)
    for start, stop, lacks_ending in rows(*passage.spans, passage.lacks_ending):
        text = source[start:stop]
        piece = messages.setdefault(start, Passed(text, text, int(lines[start])))
        if lacks_ending and piece.output:
            piece.output += DEFAULT_ENDING
