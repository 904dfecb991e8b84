"""The damaged fixes that leave, and still show coordinates."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from datumlink._text import counted
from datumlink.nmea._arrays import Bools, Spans, rows
from datumlink.nmea._blocks import Outcome
from datumlink.nmea._fields import Verdict
from datumlink.nmea._frames import ubx_address
from datumlink.nmea._layouts import Layout
from datumlink.nmea._sentences import Block

DAMAGED_VERDICTS = (Verdict.BAD_CHECKSUM, Verdict.BAD_FIELD)

# Two angles, with minutes or in degrees, that are not both zero.
_ANGLES = re.compile(
    rb",[ -]*(?=[0. ,NSns]*[1-9])"
    rb"(\d{3,4}\.\d+ *,[^,]{0,3},[ -]*\d{3,5}\.\d|\d+\.\d{5,} *,[ -]*\d+\.\d{5})"
)
_MAX_NAMES = 6
_CUT_CHECKSUM_BYTES = len("*h")


class DamageWatcher:
    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()  # by address
        self._last_broken = ""  # its address, while the stream may yet have ended in it
        self._after_broken = b""

    def see(self, outcome: Outcome, leaves: Bools) -> list[Spans]:
        """Count them, and give the sentences among them, each without its `$`."""
        block = outcome.block
        is_bad = leaves[block.frames.spans.start] & (outcome.frame_verdict == Verdict.BAD_FIELD)
        if is_bad.any():
            self._counts.update(map(ubx_address, block.frames.ubx_message[is_bad].tolist()))
        found = [self._see_broken(block, leaves)]
        if plan := outcome.plan:
            sentences = plan.sentences
            is_damaged = leaves[sentences.start] & np.isin(plan.reading.verdict, DAMAGED_VERDICTS)
            is_damaged[is_damaged] = _show_angles(block, sentences.body.select(is_damaged))
            self._counts.update(address for address, _ in addresses(block, is_damaged))
            found.append(Spans(sentences.body.start, sentences.ending.start).select(is_damaged))
        return found

    def _see_broken(self, block: Block, leaves: Bools) -> Spans:
        broken = block.broken.select(leaves[block.broken.start])
        broken = broken.select(_show_angles(block, broken))
        kinds, _ = block.sentences.rules.addresses.find(block.sentences.data, broken.start)
        for start, kind in rows(broken.start, kinds):
            self._last_broken = _address(block, start, block.sentences.rules.layouts[kind])
            self._after_broken = b""
            self._counts[self._last_broken] += 1
        if self._last_broken:
            after = block.source[broken.stop.max(initial=0) :]
            self._after_broken += after.translate(None, b" \t\r\n")
            if len(self._after_broken) > _CUT_CHECKSUM_BYTES:
                self._last_broken, self._after_broken = "", b""
        return Spans(broken.start + 1, broken.stop)

    @property
    def description(self) -> str:
        """Empty if there is none. A sentence that the end of the log cuts off is none."""
        counts = self._counts - Counter([self._last_broken])
        if not counts:
            return ""
        names = sorted(counts)
        listed = ", ".join(names[:_MAX_NAMES] + ["..."] * (len(names) > _MAX_NAMES))
        return f"{counted(counts.total(), 'damaged fix')} ({listed})"

    @property
    def cure(self) -> str:
        if self._counts.keys() == {"KSXT"}:
            return "if KSXT ends in an 8-digit CRC, which is not supported, switch it off"
        return "check the baud rate and the wiring"


def addresses(block: Block, chosen: Bools) -> Iterator[tuple[str, Layout]]:
    """Of the chosen sentences, each with its layout."""
    sentences = block.sentences
    for start, kind in rows(sentences.start, sentences.kind, chosen=chosen):
        layout = sentences.rules.layouts[kind]
        yield _address(block, start, layout), layout


def _address(block: Block, start: int, layout: Layout) -> str:
    return block.source[start + 1 : start + 1 + len(layout.address)].decode()


def _show_angles(block: Block, texts: Spans) -> Bools:
    return np.array([bool(_ANGLES.search(block.source, *text)) for text in rows(*texts)], np.bool_)
