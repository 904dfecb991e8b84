"""Delimited text as rows of cells, whatever the separator and line ending."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, repeat

from datumlink._readers.aligned import Alignment, find_alignment
from datumlink._readers.lines import (
    LongLineError,
    line_blocks,
    with_endings,
    with_line_feeds,
    without_endings,
)
from datumlink._readers.numbers import is_coordinate
from datumlink._readers.rows import (
    HEAD_CHARACTERS,
    HEAD_ROWS,
    MAX_COLUMNS,
    Block,
    Grid,
    HeaderTest,
    Row,
    Table,
    holds_coordinates,
    rows_of,
    too_wide,
)
from datumlink.errors import InputError

__all__ = ["Row", "read_table"]

# A comma may be a decimal mark, and a space part of an angle, so they are tried last.
_DELIMITERS = "\t;|, "
_HINT = re.compile(r'\s*"?sep=(.)"?[;,\t ]*(?=[\r\n])', re.IGNORECASE)  # Excel's first line
_FENCE = re.compile(r"(?<![^\r\n])```\w*[ \t,;]*(?![^\r\n])")  # around a table pasted from Markdown
_SPACED_DECIMAL_COMMAS = re.compile(r"\d,\d{3,} +-?\d+,\d{3,}( |$)")
_QUOTED_CELL = re.compile(r'[,;]"[^"]*"([,;]|$)|^"[^"]*"[,;]')
_EMPTY = b' \t\r\n,;|"'
_MOST_EMPTY_BYTES = 1 << 26  # ahead of the first points
_PADDING_CELLS = 64
_ENDING = re.compile(r"[\r\n]")

_Text = tuple[int, str]  # whole lines, and the number of the first


def read_table(texts: Iterable[str], name: str, is_header: HeaderTest) -> Table:
    """Split `texts` into rows. Empty rows are left out."""
    blocks = _filled_blocks(texts, name)
    first: list[_Text] = []
    sample: list[str] = []
    while len(sample) < HEAD_ROWS and sum(len(text) for _, text in first) < HEAD_CHARACTERS:
        if not (block := next(blocks, None)):
            break
        first.append(block)
        sample += (line for line in without_endings(block[1]) if line.strip())
    del sample[HEAD_ROWS:]
    if first and (hint := _HINT.match(first[0][1])) and hint[1] in _DELIMITERS:
        delimiter = hint[1]
        first[0] = first[0][0], re.sub(r"[^\r\n]", "", hint[0]) + first[0][1][hint.end() :]
    else:
        delimiter = _find_delimiter(sample, name, is_header)
    alignment = find_alignment(sample, is_header) if delimiter == " " else None
    splitter = _Splitter(chain(first, blocks), name, delimiter, alignment)
    table = Table.of(delimiter, splitter.blocks())
    table.swallowed = splitter.swallowed
    return table


def _filled_blocks(texts: Iterable[str], name: str) -> Iterator[_Text]:
    """Without the blocks that hold only empty rows."""
    empty_bytes, has_points, quotes = 0, False, 0
    try:
        for number, text in line_blocks(texts, name):
            # An open quote makes even empty lines part of a cell, but no cell is longer than this.
            filled = text.encode(errors="replace").translate(None, _EMPTY)
            if filled or quotes % 2:
                quotes = text.count('"')
                has_points = has_points or bool(re.search(rb"\d\.\d{3}|\d{6}", filled))
                yield number, _FENCE.sub("", text) if "```" in text else text
            elif not has_points and (empty_bytes := empty_bytes + len(text)) > _MOST_EMPTY_BYTES:
                raise InputError(
                    f"{name} has over 64 MB of empty lines before any point; "
                    "check that it is the right file"
                )
    except LongLineError as error:
        if max(map(error.start.count, ",;\t")) > MAX_COLUMNS:
            raise too_wide(name) from None
        raise


def _find_delimiter(sample: list[str], name: str, is_header: HeaderTest) -> str:
    """The separator that shows a header above coordinates, or else one of the two."""
    text = "\n".join(sample)

    def evidence(delimiter: str) -> tuple[bool, int]:
        blocks = _Splitter(iter([(1, text)]), name, delimiter).blocks()
        try:
            rows = [row.cells for block in blocks for row in rows_of(block)]
        except InputError:
            if delimiter == " ":  # long texts, not many columns
                return False, 0
            raise
        header = max(rows, key=is_header, default=[])
        rank = is_header(header)
        # Cells that cannot be read are still cells, if they stand under a header.
        has_cells = rank and header is not rows[-1] and len(header) == len(rows[-1]) > 1
        return bool(has_cells and delimiter != " ") or any(map(holds_coordinates, rows)), rank

    candidates = [delimiter for delimiter in _DELIMITERS if delimiter in f"{text},"]
    if " " in candidates and all(map(_QUOTED_CELL.search, sample[-3:])):
        candidates.remove(" ")
    found = {delimiter: evidence(delimiter) for delimiter in candidates}
    best = max(found, key=found.__getitem__, default=",")
    if not any(found.get(best, ())):
        return max(",;\t", key=text.count)
    if best == "," and found.get(" ") == found[best] and _SPACED_DECIMAL_COMMAS.search(sample[-1]):
        return " "
    return best


class _Splitter:
    def __init__(
        self, texts: Iterator[_Text], name: str, delimiter: str, alignment: Alignment | None = None
    ) -> None:
        self.swallowed: list[int] = []
        self._texts, self._name = texts, name
        self._delimiter, self._alignment = delimiter, alignment
        self._ahead: deque[tuple[int, str]] = deque()  # lines read, and not yet split
        mark = re.escape(delimiter)
        self._seconds = re.compile(rf"""(?<={mark}'{mark})"(?![^{mark}\r\n])""")  # in `°;';"`
        self._ditto = re.compile(rf'(^|{mark}) *" *({mark}|[\r\n]*$)')

    def blocks(self) -> Iterator[Block]:
        for number, text in self._texts:
            if '"' in text and "'" in text:
                text = self._seconds.sub('""""', text)
            if grid := self._grid(number, text):
                yield grid
                continue
            self._ahead.extend(enumerate(with_endings(text), number))
            while self._ahead:  # a quoted cell may run on into the next block, which then joins it
                rows = [self._row() for _ in range(len(self._ahead)) if self._ahead]
                yield [row for row in rows if row.fault or any(map(str.strip, row.cells))]

    def _grid(self, number: int, text: str) -> Grid | None:
        """The block by column, if each of its lines is a row and all are as long."""
        mark, step = self._delimiter, MAX_COLUMNS // 2
        if not all(_ENDING.search(text, at - step, at) for at in range(step, len(text), step)):
            return None  # a line may be past a limit
        text = with_line_feeds(text).removesuffix("\n")
        first = text.partition("\n")[0]
        if first.endswith((mark * _PADDING_CELLS, f'{mark}""' * _PADDING_CELLS)):
            return None
        numbers = range(number, number + text.count("\n") + 1)
        if '"' not in text and mark != " ":
            # Each line's end becomes a cell, so that one split shows whether the rows are even.
            cells = text.replace("\n", f"{mark}\n{mark}").split(mark)
            width = first.count(mark) + 1
            if len(cells) + 1 != len(numbers) * (width + 1) or set(cells[width :: width + 1]) - {
                "\n"
            }:
                return None
            if " " in text:
                cells = list(map(str.lstrip, cells, repeat(" ")))
            return Grid(numbers, [cells[column :: width + 1] for column in range(width)])
        lines = text.split("\n")
        if mark == " ":
            lines = [line.replace("\t", " ").strip(" ") for line in lines]
        with suppress(csv.Error, ValueError):
            columns = list(zip(*self._reader(lines), strict=True))
            fits = not self._alignment or self._alignment.word_count == len(columns)
            if columns and len(columns[0]) == len(lines) and fits:
                return Grid(numbers, columns)
        return None

    def _reader(self, lines: Iterable[str]) -> Iterator[list[str]]:
        # Without `strict`, a stray quote would silently swallow the rows after it.
        return csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True, strict=True)

    def _row(self) -> Row:
        number, line = self._ahead.popleft()
        if self._alignment and (cells := self._alignment.cells(line)):
            return Row(number, cells)
        line, trimmed = self._without_padding(line)
        taken: list[tuple[int, str]] = []
        try:
            cells = next(self._reader(chain([line], self._further_lines(taken))), [])
        except csv.Error as error:
            cells, fault = [], str(error)
        else:
            fault = ""
        if len(cells) > MAX_COLUMNS:
            raise too_wide(self._name)
        if fault or taken:
            plain = self._plain(line)
            like = [at for at, other in taken if _look_alike(plain, self._plain(other))]
            if self._ditto.search(line) and (like or fault) and holds_coordinates(plain):
                self._ahead.extendleft(reversed(taken))
                return Row(number, plain, None, trimmed)
            if like and not fault and len(self.swallowed) < 10:
                self.swallowed.append(like[0])
        if not fault:
            return Row(number, cells, None, trimmed)
        extent = f" (it runs to line {taken[-1][0]})" if taken else ""
        if "field limit" in fault:
            return Row(number, [], f"a cell is over 128 kB{extent}; shorten it or close its quote")
        return Row(number, [], f'a quoted cell is not closed{extent}; write " in it as ""')

    def _further_lines(self, taken: list[tuple[int, str]]) -> Iterator[str]:
        while True:
            if not self._ahead and (block := next(self._texts, None)):
                self._ahead.extend(enumerate(with_endings(block[1]), block[0]))
            if not self._ahead:
                return
            taken.append(self._ahead.popleft())
            yield taken[-1][1]

    def _without_padding(self, line: str) -> tuple[str, bool]:
        """Excel fills a row with separators as far as any cell of the sheet has a format."""
        mark, bare = self._delimiter, line.rstrip("\r\n")
        if mark == " ":
            return bare.replace("\t", " ").strip(" ") + line[len(bare) :], False
        for padding in (mark * _PADDING_CELLS, f'{mark}""' * _PADDING_CELLS):
            if bare.endswith(padding):
                while bare.endswith(padding):
                    bare = bare.removesuffix(padding * 16).removesuffix(padding)
                return bare, True
        return line, False

    def _plain(self, line: str) -> list[str]:
        """The cells of a line in which a lone quote is a ditto mark."""
        line = self._ditto.sub(r'\1""""\2', line.rstrip("\r\n"))
        try:
            return next(self._reader([line]), [])
        except csv.Error:
            return line.split(self._delimiter)


def _look_alike(first: list[str], second: list[str]) -> bool:
    """Whether two rows have coordinates in the same places."""
    shared = [b for a, b in zip(first, second, strict=False) if is_coordinate(a)]
    return abs(len(first) - len(second)) <= 1 and holds_coordinates(shared)
