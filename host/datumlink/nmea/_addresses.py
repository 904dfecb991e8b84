"""Tell sentences apart by how they begin."""

from collections.abc import Iterable

import numpy as np

from datumlink.nmea._arrays import Bools, Bytes, Ints, is_capital, is_digit, windows
from datumlink.nmea._layouts import ANY_TALKER

_TALKER = slice(1, 3)
_AFTER_FOUR_LETTERS = len("$KSXT")


class Addresses:
    """Beginnings such as `$--GGA,` and `$PUBX,00,`, of which none begins with another."""

    def __init__(self, beginnings: Iterable[str]) -> None:
        texts = np.array([text.encode() for text in beginnings])
        self._order = np.argsort(texts)
        self._texts = texts[self._order]
        self._has_talker = np.strings.startswith(self._texts, b"$" + ANY_TALKER.encode())

    def find(self, data: Bytes, start: Ints) -> tuple[Ints, Bools]:
        """Which beginning is at each offset, and whether any is. A talker is read as `--`."""
        heads = windows(data, start, self._texts.itemsize)
        has_talker = np.zeros(len(start), np.bool_)
        if self._has_talker.any():
            has_talker = _has_talker(heads)
            heads[has_talker, _TALKER] = list(ANY_TALKER.encode())
        texts = heads.view(self._texts.dtype).ravel()
        # Only the beginning just before a text in the alphabet can be that text's own.
        nearest = np.searchsorted(self._texts, texts, "right") - 1
        is_there = np.strings.startswith(texts, self._texts[nearest])
        return self._order[nearest], is_there & (has_talker == self._has_talker[nearest])


def _has_talker(heads: Bytes) -> Bools:
    first, second = heads[:, _TALKER].T
    is_talker = is_capital(first) & (first != ord("P")) & (is_capital(second) | is_digit(second))
    has_talker: Bools = is_talker & (heads[:, _AFTER_FOUR_LETTERS] != ord(","))
    return has_talker
