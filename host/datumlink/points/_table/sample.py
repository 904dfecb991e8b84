"""The first rows of a table by column: what their cells look like, beside their headers."""

import re
from collections.abc import Callable
from contextlib import suppress

from datumlink._readers.headers import read_header
from datumlink._readers.numbers import is_coordinate, parse_number
from datumlink._readers.text import quote
from datumlink.errors import InputError
from datumlink.points._table.head import Head, is_comment

_WHOLE = re.compile(r"\s*[-+−NSEWСЮВЗ]? ?\d{1,3}([.,]0*)?\s*[°º'′]?\s*")


class Sample:
    def __init__(self, head: Head) -> None:
        self.head = head
        self.headers = [read_header(text) for text in head.texts]
        self.width = len(head.texts)
        rows = [row.cells for row in head.data if not row.fault]
        self._rows = [cells for cells in rows if not is_comment(cells)] or rows
        self._cells: dict[int, list[str]] = {}

    def cells(self, column: int) -> list[str]:
        """Those that are not empty."""
        if column not in self._cells:
            found = (row[column].strip() for row in self._rows if column < len(row))
            self._cells[column] = list(filter(None, found))
        return self._cells[column]

    def first(self, column: int) -> str:
        found = (row[column].strip() for row in self._rows if column < len(row))
        return next(filter(None, found), "")

    def mostly(self, column: int, test: Callable[[str], object]) -> bool:
        """A few bad rows must not change what a column is."""
        cells = self.cells(column)
        return 2 * sum(map(bool, map(test, cells))) > len(cells)

    def is_numeric(self, column: int) -> bool:
        return self.mostly(column, is_coordinate)

    def is_whole(self, column: int) -> bool:
        return self.mostly(column, _WHOLE.fullmatch)

    def largest(self, column: int) -> float:
        sizes = [0.0]
        for cell in self.cells(column):
            with suppress(InputError):  # named by line later
                sizes.append(abs(parse_number(cell)))
        return max(sizes)

    def name(self, column: int) -> str:
        """For a note."""
        return quote(self.head.texts[column]) if self.head.texts[column] else str(column + 1)

    def describe(self, column: int) -> str:
        """For a refusal, whose cure takes the number."""
        return f"{column + 1} {quote(self.head.texts[column] or self.first(column))}"

    def listing(self) -> str:
        listed = ", ".join(map(self.describe, range(min(self.width, 12))))
        return f"the columns are {listed}{', ...' if self.width > 12 else ''}"
