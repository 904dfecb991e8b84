"""An Excel workbook with the columns of CSV. Numbers are numbers, and text stays text."""

import math
from typing import Any, Self

from datumlink._readers.rows import MAX_COLUMNS, Typed
from datumlink._readers.workbooks import MAX_ROWS
from datumlink._text import legal_in_xml
from datumlink.errors import DatumlinkError, InputError
from datumlink.points._source import Batch, Cell
from datumlink.points._writers.base import Output, Writer
from datumlink.points._writers.columns import header_row, position_columns

_LONGEST_CELL = 32_767
_COLUMN_CHARACTERS = 15  # room for -179.123456789


class SheetFullError(DatumlinkError):
    """Not an InputError, which would make it the fault of one row."""


class XlsxWriter(Writer):
    def __init__(self, output: Output) -> None:
        from openpyxl import Workbook  # slow to import
        from openpyxl.cell import WriteOnlyCell

        super().__init__(output)
        self._book = Workbook(write_only=True)
        self._sheet = self._book.create_sheet("Points")
        self._new_cell = WriteOnlyCell
        self._row_count = 1

    def __enter__(self) -> Self:
        from openpyxl.utils import get_column_letter

        headers = header_row(self._output)
        if len(headers) > MAX_COLUMNS:
            raise InputError(f"a sheet holds {MAX_COLUMNS:,} columns; write CSV instead")
        for number, header in enumerate(headers, 1):
            width = min(max(len(header) + 2, _COLUMN_CHARACTERS), 40)
            self._sheet.column_dimensions[get_column_letter(number)].width = width
        self._sheet.freeze_panes = "A2"
        self._sheet.append(list(map(self._cell, headers)))
        return self

    def add(self, batch: Batch) -> None:
        if self._row_count + batch.size > MAX_ROWS:
            raise SheetFullError(f"a sheet holds {MAX_ROWS:,} rows; write CSV instead")
        at, datum = self._layout.position_at, self._output.settings.route.target.name
        ours = [
            [self._number(value, places) for value in values.tolist()]
            for values, places in position_columns(self._output, batch.target)
        ]
        theirs = [list(map(self._cell, cells)) for cells in batch.columns]
        for row in zip(*theirs[:at], *ours, [datum] * batch.size, *theirs[at:], strict=True):
            self._sheet.append(row)
        self._row_count += batch.size

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        if error_type:
            self._sheet.close()
        else:
            self._book.save(self._output.stream)

    def _number(self, value: float, places: int) -> Any:
        if math.isnan(value):
            return None
        cell = self._new_cell(self._sheet, round(value, places) + 0.0)
        cell.number_format = f"0.{'0' * places}".rstrip(".")
        return cell

    def _cell(self, value: Cell) -> Any:
        if isinstance(value, Typed):
            return value.value
        if not isinstance(value, str) or not value:
            return None if value == "" else value
        if len(value) > _LONGEST_CELL:
            raise InputError(
                f"a sheet's cell holds {_LONGEST_CELL:,} characters; write CSV instead"
            )
        cell = self._new_cell(self._sheet, legal_in_xml(value))
        cell.data_type = "s"  # or else `=1+1` would be a formula, and `#N/A` an error
        return cell
