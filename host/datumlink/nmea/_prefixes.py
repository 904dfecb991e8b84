"""What stands ahead of a sentence on its line: nothing, a TAG block, or a logger's own text."""

from typing import NamedTuple

import numpy as np

from datumlink.nmea._arrays import CR, LF, Bools, Ints, Spans
from datumlink.nmea._sentences import Block

_TAG_END = ord("\\")
_TAB = ord("\t")
_BINARY = 0


class Prefixes(NamedTuple):
    present: Bools
    is_tag_block: Bools


def no_prefixes(sentences: int) -> Prefixes:
    return Prefixes(*np.zeros((2, sentences), np.bool_))


class PrefixReader:
    def __init__(self) -> None:
        self._line_so_far = LF  # one byte that stands for the noise of the unfinished line

    def read(self, block: Block) -> Prefixes:
        sentences, size = block.sentences, len(block.source)
        asked = np.append(sentences.start, size)
        ahead = np.where(asked > 0, sentences.data[asked - 1], self._line_so_far)
        if ((ahead == CR) | (ahead == LF)).all():
            self._line_so_far = LF
            return no_prefixes(len(sentences))

        # All is one byte late here, so that an offset picks the byte ahead of it.
        text = np.append(np.uint8(self._line_so_far), sentences.data[:size])
        ends_line = (text == CR) | (text == LF)
        ends_line[1:] |= block.frames.spans.mask(size)
        is_noise = ~ends_line
        is_noise[1:] &= ~Spans(sentences.start, sentences.ending.start).mask(size)
        line_start, last_noise = _latest(ends_line, asked), _latest(is_noise, asked)
        is_binary = _latest(is_noise & (text < ord(" ")) & (text != _TAB), asked) > line_start
        present = (last_noise > line_start) & ~is_binary
        last_byte = text[last_noise]
        self._line_so_far = _BINARY if is_binary[-1] else int(last_byte[-1]) if present[-1] else LF
        return Prefixes(present[:-1], (present & (last_byte == _TAG_END))[:-1])


def _latest(flags: Bools, offsets: Ints) -> Ints:
    """The last flagged offset up to each of `offsets`, or -1."""
    flagged = np.append(-1, np.flatnonzero(flags))
    return flagged[np.searchsorted(flagged, offsets, "right") - 1]
