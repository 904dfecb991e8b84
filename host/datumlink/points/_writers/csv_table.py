"""CSV: the user's columns, with the converted position in place of the old one."""

import re
from collections.abc import Sequence
from typing import cast

from datumlink.points._source import Batch, Cell
from datumlink.points._writers.base import Output, TextWriter
from datumlink.points._writers.columns import header_row, position_columns
from datumlink.points._writers.digits import numbers_text

_FORMULA = re.compile(r"\s*[=+@-]|[\t\r]")
# A signed number or angle, or a lone dash: a spreadsheet can run none of them.
_HARMLESS = re.compile(r""" *[+-]([\d .,°'"′″%]*|[\d.,]+[eE][+-]?\d+)""")
_NOTABLE = '=+@-\t\r\n",;'  # a column with none of these is written as it is


class CsvWriter(TextWriter):
    def __init__(self, output: Output) -> None:
        super().__init__(output)
        self._style = output.layout.style
        # Excel splits at its own locale's separator, whichever the file has.
        self._needs_quotes = re.compile(rf'[{self._style.delimiter};"\t\r\n]|,\s*[=+@-]')

    def begin(self) -> str:
        header = self._style.delimiter.join(map(self._cell, header_row(self._output)))
        return "\ufeff" * self._style.marked + header + "\r\n"

    def points(self, batch: Batch) -> str:
        mark, at = self._style.delimiter, self._layout.position_at
        numbers = position_columns(self._output, batch.target)
        ours = numbers_text(numbers, mark, self._style.decimal_mark)
        datum = [self._output.settings.route.target.name] * batch.size
        theirs = list(map(self._column, batch.columns))
        rows = zip(*theirs[:at], ours, datum, *theirs[at:], strict=True)
        return "\r\n".join(map(mark.join, rows)) + "\r\n"

    def _column(self, cells: Sequence[Cell]) -> Sequence[str]:
        if self._layout.is_track:
            return ["" if cell is None else str(cell) for cell in cells]
        texts = cast(Sequence[str], cells)
        joined = "\0" + "\0".join(texts)
        if not any(character in joined for character in _NOTABLE):
            return texts
        is_safe = not self._needs_quotes.search(joined) and not re.search(r"\0\s*[=+@-]", joined)
        return texts if is_safe else list(map(self._cell, texts))

    def _cell(self, text: str) -> str:
        """An apostrophe keeps a spreadsheet from running the cell as a formula."""
        if _FORMULA.match(text) and not _HARMLESS.fullmatch(text):
            text = f"'{text}"
        return '"{}"'.format(text.replace('"', '""')) if self._needs_quotes.search(text) else text
