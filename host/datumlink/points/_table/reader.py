"""The rows of a table, each held to the table's description."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain

import numpy as np

from datumlink._readers import vocabulary as known
from datumlink._readers.numbers import is_coordinate
from datumlink._readers.rows import Block, Grid, Row, Table, holds_coordinates, rows_of
from datumlink._readers.statements import read_statement
from datumlink.caveats import Caveat
from datumlink.errors import InputError
from datumlink.points._options import AXES, Reading
from datumlink.points._positions import Coordinates
from datumlink.points._source import Fault, Records
from datumlink.points._table.compound import find_compound
from datumlink.points._table.datums import AnyDatum, DatumMarks
from datumlink.points._table.description import Description
from datumlink.points._table.fitting import Fitter
from datumlink.points._table.head import (
    header_rank,
    is_comment,
    is_rule,
    read_head,
    starts_as_number,
)
from datumlink.points._table.roles import RoleFinder
from datumlink.points._table.sample import Sample
from datumlink.reference.datums import Datum

_TOTAL_STEMS = ("total", "sum", "average", "dev", "итог", "всего", "сумма", "среднее", "ско", "скп")
_MOST_REMARKS_FIRST = 10_000  # ahead of the first point
_LISTED_LINES = 10


class TableReader:
    """Describes the table at once, and reads its rows as they are asked for.

    `source` is None for a site's own coordinates, which no mark of a datum can contradict.
    """

    def __init__(
        self,
        table: Table,
        name: str,
        source: Datum | None,
        reading: Reading,
        coordinates: Coordinates | None = None,
    ) -> None:
        self._table, self._name, self._choices = table, name, reading.choices
        try:
            head = read_head(table, reading.choices)
            if compound := find_compound(head, reading):
                others = {r: c for r, c in reading.choices.items() if r not in AXES["blh"]}
                reading = replace(reading, columns=others)
            sample, marks = Sample(head), DatumMarks(source, reading) if source else AnyDatum()
            roles = RoleFinder(sample, reading, marks).find(coordinates)
            self.description = Description(sample, roles, reading, marks)
            self.description.check_remark(Row(0, [table.title]))
        except InputError as error:
            raise self._refusal(error) from None
        self._head, self._roles = head, roles
        self._blocks = compound.spread(table.blocks) if compound else table.blocks
        self._fitter = Fitter(self.description, is_spaced=table.delimiter == " ")
        used = {*roles.position, self.description.datum_column, compound and compound.column}
        self.kept = [column for column in range(sample.width) if column not in used]
        self.position_at = compound.column if compound else min(roles.position)
        self._head_rows = {_key(row.cells) for row in head.header_rows}
        self._passed_lines: list[int] = []
        self._passed_count, self._has_points = 0, False

    def read(self) -> Iterator[tuple[Records, list[Fault]]]:
        head = self._head
        for row in head.header_rows[head.is_named :]:
            self._pass_over(row.line)
        first = [doubt for row in head.titles for doubt in self._judge_title(row)] + head.data
        for block in chain([first], self._blocks):
            yield self._records(block)

    def notes(self) -> Iterator[str]:
        """Complete once the rows have been read."""
        sample = self.description.sample
        yield from self.description.notes()
        labels = (None, *known.LABELS.values())
        if unused := [c for c in self.kept if sample.headers[c].topic not in labels]:
            yield f"kept as they are, not converted: {', '.join(map(sample.name, unused[:12]))}"
        if self._passed_count:
            lines = ", ".join(map(str, sorted(self._passed_lines)))
            more = self._passed_count - len(self._passed_lines)
            lines += f" and {more} more" if more else ""
            yield f"lines left out as titles, headers or comments: {lines}"

    def caveats(self) -> Iterator[Caveat]:
        yield from self.description.caveats()
        if lines := self._table.swallowed:
            message = (
                f"line {lines[0]} looks like a point, but is read as part of the quoted cell above "
                'it; if it is a point, write each " in that cell as ""'
            )
            yield Caveat("point_in_cell", message)

    def _refusal(self, error: InputError) -> InputError:
        separator = " " if str(error).startswith("line ") else ": "
        return InputError(f"{self._name}{separator}{error}")

    def _judge_title(self, row: Row) -> Iterator[Row]:
        """Yield a row from above the data, if it may be a point."""
        if not self._head.is_named and self._could_be_data(row.cells):
            yield row
            return
        with suppress(InputError):
            if not row.fault and not is_comment(row.cells):
                first, *_ = self.description.cells.read(self._fitter.fit(row))
                if not np.isnan(first):
                    yield row._replace(fault="it reads as a point but is above the header; move it")
                    return
        self._pass_over(row.line)

    def _records(self, block: Block) -> tuple[Records, list[Fault]]:
        faults: list[Fault] = []
        width = self.description.sample.width
        if isinstance(block, Grid) and self._fitter.takes(block.columns):
            lines, columns = block.lines, block.columns[:width]
        else:
            lines, columns = self._fitted(rows_of(block), faults)
        if not lines:
            return Records([], np.empty((0, 3)), []), faults
        values, left = self.description.cells.read_plain(columns)
        is_point = np.ones(len(lines), bool)
        for at in sorted(left | self._suspects(columns)):
            cells = [column[at] for column in columns]
            try:
                values[at] = self._values(cells)
            except InputError as error:
                is_point[at] = False
                self._reject(Row(lines[at], cells), str(error), faults)
        kept = [columns[column] for column in self.kept]
        self._has_points = self._has_points or bool(is_point.any())
        if is_point.all():
            return Records(lines, values, kept), faults
        rows = np.flatnonzero(is_point).tolist()
        kept = [[cells[at] for at in rows] for cells in kept]
        return Records([lines[at] for at in rows], values[is_point], kept), faults

    def _fitted(
        self, rows: list[Row], faults: list[Fault]
    ) -> tuple[Sequence[int], Sequence[Sequence[str]]]:
        lines, fitted = [], []
        for row in rows:
            try:
                if row.fault:
                    raise InputError(row.fault)
                if row.cells[0] in ("#", "%", "//") and len(row.cells) != len(self._head.texts):
                    raise InputError("it is a comment")
                fitted.append(self._fitter.fit(row))
                lines.append(row.line)
            except InputError as error:
                self._reject(row, str(error), faults)
        return lines, list(zip(*fitted, strict=True))

    def _suspects(self, columns: Sequence[Sequence[str]]) -> set[int]:
        """Rows that have plain numbers in place, and may still be no points."""
        wanted: dict[int, set[str]] = {}
        for column in {0, self._roles.name or 0}:
            text = "".join(columns[column]).lower()
            if any(stem in text for stem in _TOTAL_STEMS):
                wanted[column] = set(filter(known.TOTAL.fullmatch, columns[column]))
        for column, check in self.description.checks.items():
            for cell in dict.fromkeys(columns[column]):
                try:
                    check(cell)
                except InputError:
                    wanted.setdefault(column, set()).add(cell)
        first = self._roles.axes[0].columns[0]
        for row in self._head.header_rows:  # a row of the columns' numbers, on each page
            if starts_as_number(cell := "".join(row.cells[first : first + 1])):
                wanted.setdefault(first, set()).add(cell)
        found = (
            (at, cell in cells) for c, cells in wanted.items() for at, cell in enumerate(columns[c])
        )
        return {at for at, is_wanted in found if is_wanted}

    def _values(self, cells: list[str]) -> list[float]:
        if _key(cells) in self._head_rows:
            raise InputError("it is a header")
        # Sums of angles may well be angles.
        if any(known.TOTAL.fullmatch(cells[column]) for column in {0, self._roles.name or 0}):
            raise InputError("it is a row of totals, not a point; delete it")
        for column, check in self.description.checks.items():
            check(cells[column])
        return self.description.cells.read(cells)

    def _reject(self, row: Row, fault: str, faults: list[Fault]) -> None:
        """A row that is no point is passed over, is a bad row, or puts the whole table in doubt."""
        cells = row.cells
        if not row.fault and not any(map(str.strip, cells)):
            return
        if _key(cells) in self._head_rows or (cells and is_rule(cells)):
            return self._pass_over(row.line)
        could_be_data = self._could_be_data(cells)
        is_remark = is_comment(cells) and not (
            could_be_data and len(cells) >= len(self._head.texts)
        )
        if cells and (is_remark or not could_be_data):
            try:
                is_remark = self._is_accounted_for(row) or is_remark
            except InputError as error:
                raise self._refusal(error) from None
        if is_remark:
            return self._pass_over(row.line)
        return faults.append(Fault(row.line, fault))

    def _is_accounted_for(self, row: Row) -> bool:
        """Whether a row of words only repeats what is known. It must not change the rows below."""
        cells = row.cells
        if not is_comment(cells) and not holds_coordinates(cells):
            self._check_not_header(row)
        self.description.check_remark(row)
        is_text = sum(bool(cell.strip()) for cell in cells) == 1 or self._table.delimiter == " "
        return is_text and read_statement(" ".join(cells)).says_anything

    def _check_not_header(self, row: Row) -> None:
        places = [row.cells[c] for c in self._roles.position if c < len(row.cells)]
        said = read_statement(" ".join(places))
        is_units = sum(map(bool, places)) > 1 and (said.length_unit or said.angle_unit)
        if header_rank(row.cells, self._choices) > 2 or is_units:
            raise InputError(
                f"line {row.line} begins a table with other headers; "
                "give each table as a file of its own"
            )

    def _could_be_data(self, cells: list[str]) -> bool:
        """A row with a number in place is a point, good or bad."""
        if len(cells) <= max(axis.columns[0] for axis in self._roles.axes):
            return False
        placed = [cells[column] for column in self._roles.position if column < len(cells)]
        marked = [cell for cell in placed if cell.strip() and known.NO_VALUE.fullmatch(cell)]
        return any(map(is_coordinate, placed)) or len(marked) > 1

    def _pass_over(self, line: int) -> None:
        self._passed_count += 1
        if len(self._passed_lines) < _LISTED_LINES:
            self._passed_lines.append(line)
        if self._passed_count > _MOST_REMARKS_FIRST and not self._has_points:
            raise InputError(
                f"{self._name} has over {_MOST_REMARKS_FIRST:,} comments before any point; "
                "check that it is the right file"
            )


def _key(cells: Sequence[str]) -> str:
    return "".join("".join(cells).lower().split())
