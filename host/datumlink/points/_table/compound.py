"""A whole position in one cell, as WKT or as "55.75, 37.62", spread over columns of its own."""

import re
from collections.abc import Iterator
from contextlib import suppress

from datumlink._readers.headers import read_header
from datumlink._readers.rows import PAIR, Block, Row, rows_of
from datumlink._readers.text import quote
from datumlink.errors import InputError
from datumlink.points._options import AXES, Reading
from datumlink.points._table.head import (
    COMPOUND_TOPICS,
    Head,
    header_rank,
    is_comment,
    named_columns,
)

_WKT = re.compile(
    r"\s*(?:SRID=(\d+);)?(?:MULTI)?POINT ?(ZM|Z|M)? ?\(+ *([^\s(),]+) +([^\s(),]+)"
    r"(?: +([^\s(),]+))?(?: +[^\s(),]+)? *\)+\s*",
    re.IGNORECASE,
)
_PAIR_SEPARATORS = (
    r"\s*;\s*",
    r",\s+",
    r"\s*/\s*",
    ",",
    r"\s+",
    r"(?<=[NSEW])\s+",
    r"(?<=ш\.)\s+",
    r"\s+(?=[EW] ?\d)",
)
_LONGEST = 200


class Compound:
    """The new columns go after the table's own, which keep their numbers."""

    def __init__(self, head: Head, column: int, order: str | None = None) -> None:
        self.column, self._width = column, len(head.texts)
        text = head.texts[column]
        self._is_wkt = (topic := order or read_header(text).topic or "wkt") == "wkt"
        found = [self._parts(row.cells) for row in head.data]
        parts = [each for each in found if each]
        if not parts:
            raise InputError(
                f"column {column + 1} {quote(text)} holds no single points, like "
                f"{'POINT (37.62 55.75)' if self._is_wkt else '55.75, 37.62'}; "
                "give a table with a column for each coordinate"
            )
        names = topic.split()
        if self._is_wkt:
            is_plane = any(re.match(r"-?\d{4}", value) for each in parts for value in each[:2])
            names = ["easting", "northing"] if is_plane else ["lon", "lat"]
            self._used = [0, 1, *(i for i in (2, 3) if any(each[i] for each in parts))]
            names = [[*names, "height", "srid"][i] for i in self._used]
        else:
            self._used = [0, 1]
        header = read_header(text)
        names[:2] = (f"{name} {header.datum or ''} {header.angle_unit or ''}" for name in names[:2])
        head.texts += (" ".join(name.split()) for name in names)
        head.labels += head.texts[self._width :]
        head.data = list(map(self._spread, head.data))

    def spread(self, blocks: Iterator[Block]) -> Iterator[Block]:
        return (list(map(self._spread, rows_of(block))) for block in blocks)

    def _spread(self, row: Row) -> Row:
        parts = self._parts(row.cells)
        if row.fault or (is_comment(row.cells) and not parts):
            return row
        if any(map(str.strip, row.cells[self._width :])):
            return row._replace(fault="it has more cells than the header; check separators")
        if not parts or any(part for i, part in enumerate(parts) if i not in self._used):
            cell = "".join(row.cells[self.column : self.column + 1])
            return row._replace(fault=f"{quote(cell)} is not a point like the first; correct it")
        cells = [*row.cells, *[""] * self._width][: self._width]
        return row._replace(cells=cells + [parts[i] for i in self._used])

    def _parts(self, cells: list[str]) -> list[str] | None:
        cell = "".join(cells[self.column : self.column + 1])
        if len(cell) > _LONGEST or not re.search(r"\d", cell):
            return None
        if not self._is_wkt:
            splits = (re.split(mark, cell.strip("()[] ")) for mark in _PAIR_SEPARATORS)
            pairs = (pair for pair in splits if len(pair) == 2)
            # `55,75` and `55 45` are each one angle.
            return next((p for p in pairs if not all(x.strip("-").isdigit() for x in p)), None)
        if not (point := _WKT.fullmatch(cell)):
            return None
        srid, dimensions, x, y, third = point.groups("")
        return [x, y, "" if dimensions.upper() == "M" else third, srid]


def find_compound(head: Head, reading: Reading) -> Compound | None:
    """Only if nothing else gives the coordinates. In `lat=2,lon=2`, the order is the cell's."""
    choices = reading.choices
    if (choice := choices.get("lat")) and choice == choices.get("lon"):
        columns = named_columns(head.labels, choice)
        columns += (at for at in range(len(head.texts)) if choice == str(at + 1))
        order = " ".join(role for role in choices if role in AXES["blh"])
        with suppress(InputError):  # no pairs: the column is then refused for its two meanings
            return Compound(head, columns[0], order) if columns else None
    if any(choices.get(role) for roles in AXES.values() for role in roles):
        return None
    if header_rank(head.texts, {}) > 1:
        return None
    for column, text in enumerate(head.texts):
        header = read_header(text)
        is_wkt = _WKT.fullmatch("".join(head.data[0].cells[column : column + 1])[:_LONGEST])
        if (header.topic in COMPOUND_TOPICS and not header.unknown) or (
            is_wkt and not header.topic
        ):
            return Compound(head, column)
    for number, cell in enumerate(head.data[0].cells, 1):
        if PAIR.fullmatch(cell) and not head.is_named:
            first, second = (
                reading.columns_with(dict.fromkeys(roles, str(number)))
                for roles in (("lat", "lon"), ("lon", "lat"))
            )
            raise InputError(
                f"column {number} holds pairs like {quote(cell)}; give --columns {first} if the "
                f"latitude comes first, or {second} if not"
            )
    return None
