"""What leaves a strict board. All else is withheld."""

from typing import NamedTuple

import numpy as np

from datumlink.nmea._addresses import Addresses
from datumlink.nmea._arrays import Bools, Bytes, Ints, Spans
from datumlink.nmea._fields import Reading, Verdict
from datumlink.nmea._layouts import ANY_TALKER
from datumlink.nmea._sentences import MAX_PASSED_BYTES, Block, find_texts, whole_texts

_TYPE_LETTERS = 3
_UBX = "UBX-"


class Passage(NamedTuple):
    """The stretches of a block's source that leave, in order."""

    spans: Spans
    lacks_ending: Bools
    withheld: int  # frames, named sentences and each `$` of noise
    withheld_bytes: int


class Gate:
    def __init__(self, addresses: tuple[str, ...]) -> None:
        self._passes_ubx = ubx_table(addresses)
        names = (name for address in addresses for name in _spellings(address))
        beginnings = {name + end for name in names for end in ",*"}
        # PSTI says all that PSTI,032 does.
        shortest = {b for b in beginnings if not b.startswith(tuple(beginnings - {b}))}
        with_talker = {text for text in shortest if text.startswith("$" + ANY_TALKER)}
        self._addresses = Addresses(with_talker), Addresses(shortest - with_talker)

    def passage(self, block: Block, reading: Reading | None, frame_verdict: Ints) -> Passage:
        sentences, frames = block.sentences, block.frames
        is_passed = ~frames.is_ubx | self._passes_ubx.ravel()[frames.ubx_message]
        frame_leaves = np.isin(frame_verdict, (Verdict.REWRITTEN, Verdict.NO_FIX))
        frame_leaves |= is_passed & np.isin(frame_verdict, (Verdict.HARMLESS, Verdict.LEFT_ALONE))
        leaves = self._named_leave(block, reading) if reading else np.zeros(0, np.bool_)
        others, other_lacks_ending = self._unnamed(block)

        leaving = frames.spans.select(frame_leaves), sentences.spans.select(leaves), others
        lacks_ending = np.concatenate(
            (
                np.zeros(len(leaving[0].start), np.bool_),
                (sentences.ending.length == 0)[leaves],
                other_lacks_ending,
            )
        )
        start, stop = np.concatenate(leaving, axis=1)
        order = np.argsort(start)
        spans = Spans(start[order], stop[order])
        # Each sentence that leaves has one `$` or, after a `!`, none.
        dollars = np.flatnonzero(sentences.data == ord("$"))
        is_withheld = ~spans.contain(dollars) & ~frames.spans.contain(dollars)
        withheld = np.count_nonzero(is_withheld) + np.count_nonzero(~frame_leaves)
        withheld_bytes = len(block.source) - spans.length.sum()
        return Passage(spans, lacks_ending[order], int(withheld), int(withheld_bytes))

    def _named_leave(self, block: Block, reading: Reading) -> Bools:
        """A DTM that is dropped counts as leaving: nothing is left of it to withhold."""
        verdict, sentences = reading.verdict, block.sentences
        leaves = np.isin(verdict, (Verdict.REWRITTEN, Verdict.HARMLESS, Verdict.DTM))
        leaves |= (verdict == Verdict.NO_FIX) & reading.is_blank
        is_allowed = self._is_passed(sentences.data, sentences.start)
        leaves |= (verdict == Verdict.LEFT_ALONE) & is_allowed
        return leaves

    def _unnamed(self, block: Block) -> tuple[Spans, Bools]:
        """The passed sentences that docs/stream.md does not name, and which have no line ending."""
        data, named = block.sentences.data, block.sentences.spans
        texts = find_texts(data, len(block.source), block.frames.spans, also=b"!")
        is_new = ~named.contain(texts.start) & ~np.isin(texts.start, block.broken.start)
        texts = texts.select(is_new & self._is_passed(data, texts.start))
        whole, checksum, ending = whole_texts(data, texts, MAX_PASSED_BYTES)
        totals = np.bitwise_xor.accumulate(data)  # these texts can overlap
        is_good = whole & (
            (checksum < 0) | (checksum == totals[texts.stop - 1] ^ totals[texts.start])
        )
        spans, lacks_ending = Spans(texts.start, ending.stop).select(is_good), ending.length == 0
        # A `!` inside a passed sentence ends where that one does, and begins nothing.
        is_first = np.diff(spans.stop, prepend=-1) > 0
        return spans.select(is_first), lacks_ending[is_good][is_first]

    def _is_passed(self, data: Bytes, start: Ints) -> Bools:
        with_talker, literal = (addresses.find(data, start)[1] for addresses in self._addresses)
        return with_talker | literal


def ubx_table(addresses: tuple[str, ...]) -> Bools:
    """Which frames the addresses match, by class and id."""
    matches = np.zeros((256, 256), np.bool_)
    for address in addresses:
        if address.startswith(_UBX):
            matches[tuple(bytes.fromhex(address.removeprefix(_UBX).replace("-", "")))] = True
    return matches


def _spellings(address: str) -> tuple[str, ...]:
    if address.startswith(_UBX):
        return ()
    if len(address) == _TYPE_LETTERS:
        return f"${ANY_TALKER}{address}", f"${ANY_TALKER}{address}H"
    return (address if address.startswith("!") else "$" + address,)
