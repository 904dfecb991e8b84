"""Rows whose cells may not stand under their headers.

Where spaces separate the cells, an empty cell leaves no trace and a name may be several words.
Such a row is fitted to the columns only if the table's other rows show where its position is.
"""

import re
from collections.abc import Sequence

import numpy as np

from datumlink._readers.rows import Row
from datumlink.errors import InputError
from datumlink.points._table.description import Description

_NEAR = {"blh": 1.0, "gauss-kruger": 1e5, "xyz": 1e5}  # degrees or metres
_FINE = re.compile(r"[-NSEW]?\d+([.,]\d{4}|°)")
_MOMENT = re.compile(r"\d+[-./]\d+[-./]\d+ \d\d?:[\d:.,]+Z?")
_MOST_EXTRA_WORDS = 6
_CURE = "separate the cells with commas or tabs"


class Fitter:
    def __init__(self, description: Description, is_spaced: bool) -> None:
        roles, self._sample = description.roles, description.sample
        self._roles, self._cells, self._is_spaced = roles, description.cells, is_spaced
        self._width = self._sample.width
        self._least = max(roles.position) + 1
        self._first = min(roles.position)
        self._last_parts = [axis.columns[-1] for axis in roles.axes[:2]]
        full = self._width if is_spaced else self._least
        rows = (row.cells for row in self._sample.head.data if len(row.cells) >= full)
        regular = [at for cells in rows if self._has_fractions(cells) and (at := self._at(cells))]
        margin = _NEAR[roles.coordinates]
        self._box = (np.min(regular, 0) - margin, np.max(regular, 0) + margin) if regular else None

    def takes(self, columns: Sequence[Sequence[str]]) -> bool:
        """Whether rows given by column all fit as they stand."""
        if len(columns) < self._width or any("".join(c).strip() for c in columns[self._width :]):
            return False
        wholes = (any(map(str.isdecimal, columns[column])) for column in self._last_parts)
        if not self._is_spaced:
            return True
        return self._has_fractions([cells[0] for cells in columns]) and not any(wholes)

    def fit(self, row: Row) -> list[str]:
        """One cell for each column."""
        cells = self._respaced(row.cells) if self._is_spaced else row.cells
        if any(map(str.strip, cells[self._width :])):
            if row.trimmed:
                raise InputError(
                    f"it has a cell in column {len(cells)}, which has no header; add one"
                )
            raise self._misfit(row.cells)
        if not (self._is_spaced or row.trimmed) and self._has_slid(cells):
            raise InputError("a cell before the coordinates seems split in two; put it in quotes")
        if len(cells) < self._width and not row.trimmed:
            is_cut = len(cells) < self._least and cells[-1].strip()
            if is_cut or (not self._is_near(cells) and self._is_near(["", *cells])):
                raise self._misfit(row.cells)
            if self._is_spaced and self._may_lack_height(cells):
                raise InputError(f"a cell is missing, and it may be the height; {_CURE}")
        return [*cells, *[""] * (self._width - len(cells))][: self._width]

    def _has_slid(self, cells: list[str]) -> bool:
        """As after `Main St, 12` without quotes, where empty cells at the end leave room."""
        is_whole = "".join(cells[self._first : self._first + 1]).strip().isdecimal()
        if not (self._first and is_whole and self._has_fractions(cells[1:])):
            return False
        return self._is_near(cells[1:]) and not self._is_near(cells)

    def _misfit(self, cells: list[str]) -> InputError:
        cure = _CURE if self._is_spaced else "check separators"
        return InputError(f"the table has {self._width} columns, but this has {len(cells)}; {cure}")

    def _respaced(self, words: list[str]) -> list[str]:
        if len(words) == self._width and self._has_fractions(words):
            return words
        if self._first and len(words) < self._width and self._lacks_name(words):
            if self._first > 1 or not self._box:
                raise self._misfit(words)
            return ["", *words]
        if not self._has_fractions(words) and (joined := self._with_longer_name(words)):
            words = joined
        last = self._width - 1
        has_note = last >= self._least and not self._sample.is_numeric(last)
        if len(words) > self._width and has_note and self._has_fractions(words):
            return [*words[:last], " ".join(words[last:])]
        return words

    def _lacks_name(self, words: list[str]) -> bool:
        if self._box:
            return self._is_near(["", *words]) and not self._is_near(words)
        return bool(_FINE.match("".join(words[self._first - 1 : self._first])))

    def _with_longer_name(self, words: list[str]) -> list[str] | None:
        if not self._first:
            return None
        name = self._roles.name if (self._roles.name or 0) < self._first else 0
        at = name or 0
        for extra in range(1, _MOST_EXTRA_WORDS + 1):
            cells = [*words[:at], " ".join(words[at : at + extra + 1]), *words[at + extra + 1 :]]
            if not self._has_fractions(cells) or not self._at(cells):
                continue
            is_fine = all(_FINE.match(cells[column]) for column in self._last_parts)
            is_rival = len(words) <= self._width and self._at(words) and ":" not in cells[at]
            if not is_rival or (self._is_near(cells) and not self._is_near(words)):
                return cells
            if is_fine or not self._box:
                raise InputError(
                    f"{words[self._first]} may be a coordinate or a word of the name; put the name "
                    f"in quotes, or {_CURE}"
                )
            return None
        return None

    def _may_lack_height(self, cells: list[str]) -> bool:
        """Whether the next column's number may have slid into the place of an empty height."""
        height, sample = self._roles.height, self._sample
        if height is None or height + 1 >= self._width or not sample.is_numeric(height + 1):
            return False
        is_unlike_next = sample.mostly(height + 1, str.isdecimal) and re.search(
            "[.,]", cells[height]
        )
        return not is_unlike_next

    def _has_fractions(self, cells: list[str]) -> bool:
        """Whether both coordinates are more than the whole number that a name may hold."""
        if self._first and _MOMENT.fullmatch(" ".join(cells[self._first - 1 : self._first + 1])):
            return False  # its clock would pass for an angle
        return len(cells) > max(self._last_parts) and not any(
            cells[column].isdecimal() or not re.search(r"\d[^\w-]|\d[NSEW]", cells[column])
            for column in self._last_parts
        )

    def _at(self, cells: list[str]) -> list[float] | None:
        padded = [*cells, *[""] * self._width]
        if self._roles.height is not None:
            padded[self._roles.height] = ""
        try:
            return self._cells.read(padded)[:2]
        except InputError:
            return None

    def _is_near(self, cells: list[str]) -> bool:
        at = self._box and self._at(cells)
        return bool(self._box and at and (self._box[0] <= at).all() and (at <= self._box[1]).all())
