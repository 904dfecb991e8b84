"""The sheets of an Excel workbook as tables of text."""

import datetime
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache
from itertools import islice, repeat
from operator import is_
from typing import IO, Any

from datumlink._readers.archives import checked_archive
from datumlink._readers.numbers import LENGTH_UNITS_M, hemisphere
from datumlink._readers.rows import (
    MAX_COLUMNS,
    HeaderTest,
    Row,
    Table,
    Typed,
    holds_coordinates,
    in_blocks,
    too_wide,
)
from datumlink._readers.text import quote
from datumlink.errors import InputError

MAX_ROWS = 1_048_576
_STRETCH = 256  # cells that are tested for emptiness at once
_FORMAT_PIECE = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|(.)')


class Workbook:
    def __init__(self, stream: IO[bytes], name: str) -> None:
        self._stream, self._name = stream, name
        self.fraction = 0.0  # of the rows of the sheet being read
        checked_archive(stream, name)
        self._book = self._load(data_only=True)

    def table(self, sheet: str | None, is_header: HeaderTest) -> tuple[str, Table]:
        """The sheet of that name or number, or else the only visible one with coordinates."""
        sheets = {each.title: each for each in self._book.worksheets}
        listing = ", ".join(map(quote, islice(sheets, 12)))
        if sheet is not None:
            keys = {str(number): title for number, title in enumerate(sheets, 1)}
            keys |= {title.strip().lower(): title for title in sheets}
            if not (title := keys.get(sheet.strip().lower())):
                raise InputError(
                    f"{self._name} has no sheet {quote(sheet)}; give --sheet with one of {listing}"
                )
            return title, self._table(title)
        shown = [title for title, each in sheets.items() if each.sheet_state == "visible"]
        ranks = {title: self._rank(title, is_header) for title in shown if len(shown) > 1}
        best = [title for title in shown if ranks.get(title) == max(ranks.values(), default=None)]
        if len(best) != 1:
            raise InputError(
                f"{self._name} has the sheets {listing}; choose one, like --sheet "
                f"{list(sheets).index(best[0]) + 1 if best else 1}"
            )
        return best[0], self._table(best[0])

    @property
    def sheet_count(self) -> int:
        return len(self._book.worksheets)

    def _rank(self, title: str, is_header: HeaderTest) -> tuple[bool, bool]:
        rows = [row.cells for row in islice(self._rows(title), 200)]
        return any(map(is_header, rows)), any(map(holds_coordinates, rows))

    def _table(self, title: str) -> Table:
        return replace(Table.of("", in_blocks(self._rows(title))), title=title)

    def _load(self, data_only: bool) -> Any:
        import openpyxl  # slow to import. It parses with defusedxml, since that is installed

        with self._reading():
            return openpyxl.load_workbook(
                self._stream, read_only=True, data_only=data_only, keep_links=False
            )

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):  # of styles and extensions
                yield
        except Exception:  # openpyxl lets through whatever a damaged part raises
            raise InputError(
                f"{self._name} is a damaged xlsx workbook; save it again, or save the sheet as CSV"
            ) from None

    def _cells(self, book: Any, title: str) -> Iterator[tuple[Any, ...]]:
        sheet = book[title]
        sheet.reset_dimensions()  # the stated size may be wrong, or take in all the padding
        with closing(sheet.iter_rows()) as rows:
            while True:
                with self._reading():
                    row = next(rows, None)
                if row is None:
                    return
                yield row

    def _rows(self, title: str) -> Iterator[Row]:
        from openpyxl.cell.read_only import EMPTY_CELL

        stated_rows = self._book[title].max_row or MAX_ROWS
        is_formula = self._formula_test(title)
        for line, row in enumerate(self._cells(self._book, title), 1):
            if line > MAX_ROWS:
                raise InputError(f"{self._name} has over {MAX_ROWS:,} rows; save it as CSV")
            if len(row) > MAX_COLUMNS:
                raise too_wide(self._name)
            self.fraction = min(1, line / stated_rows)
            cells: list[str] = []
            for start in range(0, len(row), _STRETCH):
                stretch = row[start : start + _STRETCH]
                if all(map(is_, stretch, repeat(EMPTY_CELL))):
                    continue
                for at, cell in enumerate(stretch, start):
                    if cell.value is not None:
                        text = _text(cell)
                    elif cell is EMPTY_CELL or cell.data_type == "str" or at >= _STRETCH:
                        continue
                    else:
                        text = is_formula(line, at)
                    if text.strip():
                        cells += [*[""] * (at - len(cells)), text]
            if cells:
                yield Row(line, cells, None, trimmed=True)

    def _formula_test(self, title: str) -> Callable[[int, int], str]:
        """Gives the formula of a cell without a value: a script may save one uncomputed."""
        rows: Iterator[tuple[int, tuple[Any, ...]]] | None = None
        at: tuple[int, tuple[Any, ...]] = (0, ())

        def formula(line: int, column: int) -> str:
            nonlocal rows, at
            rows = rows or enumerate(self._cells(self._load(data_only=False), title), 1)
            while at[0] < line:
                at = next(rows)
            return str(at[1][column].value or "")

        return formula


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        shown = str(value).upper()
    elif isinstance(value, int | float):
        shown = _number_text(value, cell.number_format or "")
    elif isinstance(value, datetime.timedelta):  # [h]:mm:ss is how Excel holds an angle
        minutes, seconds = divmod(abs(value).total_seconds(), 60)
        sign = "-" * (value < datetime.timedelta())
        shown = f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    elif isinstance(value, datetime.datetime) and "h" not in cell.number_format.lower():
        shown = value.date().isoformat()
    else:
        shown = value.isoformat()
    if isinstance(value, datetime.timedelta | datetime.time):
        texts = (
            quoted or escaped for quoted, escaped, _ in _FORMAT_PIECE.findall(cell.number_format)
        )
        sides = {hemisphere(text.strip("'\"″ ")) for text in texts} & {"S", "W"}
        shown += f" {sides.pop()}" if sides and ";" not in cell.number_format else ""
    text = Typed(shown)
    text.value = value
    return text


def _number_text(value: float, number_format: str) -> str:
    """In full, with what the cell's format adds to its meaning: `00°00'00"`, `0.0" ft"`, `000`."""
    digits = str(value) if isinstance(value, int) else f"{value:.15g}"  # as many as Excel keeps
    if "e" in digits:
        digits = f"{Decimal(digits):f}" if 1e-20 < abs(value) < 1e20 else digits
    sections = _format_sections(number_format)
    if not sections:
        return digits
    pieces = sections[value < 0 and len(sections) > 1]
    sign = "-" * (value < 0 and len(sections) == 1)
    whole, _, fraction = digits.lstrip("-").partition(".")
    point = pieces.index(".") if "." in pieces else len(pieces)
    before = _filled(pieces[:point][::-1], whole[::-1])[::-1]
    after = pieces[point + 1 :]
    if "0" not in after:  # decimals that the format hides go behind the last whole digit
        last = max(at for at, piece in enumerate(before) if piece.isdigit())
        before.insert(last + 1, f".{fraction}" if fraction else "")
        return sign + "".join(before + after)
    is_packed = "°" in before[-1] and "'" in after  # 55°.45'21"
    return sign + "".join([*before, "" if is_packed else ".", *_filled(after, fraction)])


def _filled(pieces: list[str], digits: str) -> list[str]:
    """Each place takes a digit, and the last place takes all that are left."""
    places = pieces.count("0")
    filled: list[str] = []
    for piece in pieces:
        if piece == "0":
            places -= 1
            count = 1 if places else len(digits)
            filled += digits[:count] or "0"
            digits = digits[count:]
        else:
            filled.append(piece)
    return filled


@lru_cache(maxsize=256)
def _format_sections(number_format: str) -> list[list[str]]:
    """For each sign: "0" for a place, "." and texts. Empty if the format adds no meaning."""
    sections: list[list[str]] = [[]]
    for quoted, escaped, code in _FORMAT_PIECE.findall(number_format):
        if code == ";":
            sections.append([])
        elif code in ("0", "#", "?"):
            sections[-1].append("0")
        elif piece := quoted or escaped or code.strip(","):
            sections[-1].append(piece)
    del sections[2:]
    texts = [
        "".join(piece for piece in each if piece not in ("0", ".")).strip() for each in sections
    ]
    has_meaning = any(
        "°" in text or text == "'" or text.lower() in LENGTH_UNITS_M or hemisphere(text)
        for text in texts
    )
    is_padded = re.fullmatch("00+", number_format)
    has_places = all("0" in [*each, "."][: [*each, "."].index(".")] for each in sections)
    return sections if (has_meaning or is_padded) and has_places else []
