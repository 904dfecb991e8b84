"""A table as rows of text cells, whichever kind of file it came from."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from datumlink._readers.numbers import is_coordinate
from datumlink.errors import InputError

MAX_COLUMNS = 16_384  # as in Excel
HEAD_ROWS = 200
HEAD_CHARACTERS = 1 << 21
BLOCK_ROWS = 4096
_BLOCK_CHARACTERS = 1 << 20
_ANGLE = r"""\d[\d°'"′″ .,]{1,24}"""
PAIR = re.compile(  # in one cell, as a map's "copy coordinates" gives them
    r"[\s(\[]*[-+]?\d{1,3}\.\d{3,}, ?[-+]?\d{1,3}\.\d{3,}[\s)\]]*"
    rf"|[NS] ?{_ANGLE} [EW] ?{_ANGLE}"
    rf"|{_ANGLE}([NS]|[сю]\. ?ш\.),? {_ANGLE}([EW]|[вз]\. ?д\.)"
)
_WKT_POINT = re.compile(r"\s*(SRID=\d+;)?(MULTI)?POINT ?Z?M? ?\(", re.IGNORECASE)

# How surely a row is the header: 0 or False if it is not.
HeaderTest = Callable[[list[str]], int]


class Row(NamedTuple):
    line: int  # where it begins, from 1
    cells: list[str]
    fault: str | None = None
    trimmed: bool = False  # empty cells at its end are left out, so it is short on purpose


class Grid(NamedTuple):
    """Rows of one length, by column. Most of a large file comes like this, which is quicker."""

    lines: Sequence[int]
    columns: Sequence[Sequence[str]]

    def rows(self) -> list[Row]:
        rows = map(Row, self.lines, map(list, zip(*self.columns, strict=True)))
        return [row for row in rows if any(map(str.strip, row.cells))]


Block = list[Row] | Grid


class Typed(str):
    """The text of a workbook's cell that holds a number or a date, with that value."""

    value: object


@dataclass
class Table:
    delimiter: str  # empty if the file has none
    head: list[Row]  # enough of the first rows to find the header in
    blocks: Iterator[Block]
    swallowed: list[int] = field(default_factory=list)  # lines like points, inside a quoted cell
    title: str = ""  # of a workbook's sheet

    @classmethod
    def of(cls, delimiter: str, blocks: Iterator[Block]) -> "Table":
        head: list[Row] = []
        size = 0
        while len(head) < HEAD_ROWS and size < HEAD_CHARACTERS:
            if (block := next(blocks, None)) is None:
                break
            rows = rows_of(block)
            head += rows
            size += sum(map(_size, rows))
        return cls(delimiter, head[:HEAD_ROWS], _after(head[HEAD_ROWS:], blocks))

    @property
    def rest(self) -> Iterator[Row]:
        return (row for block in self.blocks for row in rows_of(block))


def rows_of(block: Block) -> list[Row]:
    return block.rows() if isinstance(block, Grid) else block


def in_blocks(rows: Iterable[Row]) -> Iterator[list[Row]]:
    rest = iter(rows)
    while True:
        block, size = [], 0
        for row in islice(rest, BLOCK_ROWS):
            block.append(row)
            size += _size(row)
            if size > _BLOCK_CHARACTERS:
                break
        if not block:
            return
        yield block


def holds_coordinates(cells: Sequence[str]) -> bool:
    found = 0
    for cell in cells:
        is_pair = len(cells) > 1 and PAIR.fullmatch(cell)  # alone, it is a row yet to be split
        found += 2 if is_pair or _WKT_POINT.match(cell) else is_coordinate(cell)
        if found >= 2:
            return True
    return False


def too_wide(name: str) -> InputError:
    return InputError(
        f"{name} has over {MAX_COLUMNS:,} columns; give one point a row, and fewer columns"
    )


def _size(row: Row) -> int:
    return len(row.cells) + sum(map(len, row.cells))


def _after(rows: list[Row], blocks: Iterator[Block]) -> Iterator[Block]:
    if rows:
        yield rows
    yield from blocks
