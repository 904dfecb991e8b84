"""What readers hand to writers: batches of converted points with their other columns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from datumlink.points._positions import Array, Positions

Cell = str | int | None
Columns = Sequence[Sequence[Cell]]


class Fault(NamedTuple):
    """Why a row gave no point."""

    line: int
    message: str


class Records(NamedTuple):
    """Points as read: for each, its line, a row of `values`, and a cell in each of `columns`."""

    lines: Sequence[int]
    values: Array
    columns: Columns

    def part(self, rows: slice) -> "Records":
        return Records(self.lines[rows], self.values[rows], [cells[rows] for cells in self.columns])


class Batch(NamedTuple):
    target: Positions
    source: Positions | None  # None for a log, whose reader converts it
    columns: Columns

    @property
    def size(self) -> int:
        return len(self.target.lat_deg)

    @property
    def cells(self) -> list[Sequence[Cell]]:
        """The other columns, by row."""
        return list(zip(*self.columns, strict=True)) if self.columns else [()] * self.size


class CsvStyle(NamedTuple):
    delimiter: str = ","
    decimal_mark: str = "."
    marked: bool = False  # Excel reads UTF-8 only after a byte-order mark


CSV_STYLES = {"comma": CsvStyle(), "semicolon": CsvStyle(";", ",", True), "tab": CsvStyle("\t")}


@dataclass(frozen=True)
class Layout:
    """The columns that travel with each position; the numbers index `headers`."""

    headers: list[str]
    position_at: int
    name: int | None
    time: int | None
    is_track: bool
    style: CsvStyle


class Source(Protocol):
    layout: Layout

    def read(self) -> Iterator[tuple[Records, list[Fault]]]: ...

    def convert(self, records: Records) -> Batch:
        """Raises InputError if any of `records` cannot be converted."""
        ...
