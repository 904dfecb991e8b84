"""Columns beside the position that say what it means: its datum, zone or kind of height."""

import re
from collections.abc import Callable
from itertools import islice

from datumlink._readers import vocabulary as known
from datumlink._readers.headers import Header, read_header
from datumlink._readers.numbers import hemisphere
from datumlink._readers.rows import Row
from datumlink._readers.statements import read_statement
from datumlink._readers.text import quote
from datumlink.errors import InputError
from datumlink.points._table.datums import DatumMarks
from datumlink.points._table.roles import Roles
from datumlink.points._table.sample import Sample
from datumlink.reference.gauss_kruger import GaussKruger

_OF_ANTENNA = re.compile("vertical|slant|arp|phase|вертикальн|наклонн", re.IGNORECASE)
_MOST_REMARKS = 1000

RowCheck = Callable[[str], None]  # of one cell in each row


class MarkColumns:
    def __init__(self, sample: Sample, roles: Roles) -> None:
        self._sample, self._name = sample, roles.name
        self._columns = sorted(set(range(sample.width)) - set(roles.position))

    def datum(self) -> int | None:
        return self._holding(
            lambda cell: known.DATUM.search(cell) and not read_header(cell).unknown
        )

    def height_kind(self, height: Header) -> tuple[str, int, RowCheck] | None:
        """From a column headed like `Height type`, or else one of marks like `MSL`."""
        sample = self._sample
        headed = [
            column
            for column in self._headed("height kind")
            if not (
                known.NO_VALUE.fullmatch(cell := sample.first(column)) or _OF_ANTENNA.match(cell)
            )
        ]
        kind_in = _height_kind_under_label if headed else height_kind_in
        column = headed[0] if headed else None if height.height_kind else self._holding(kind_in)
        if column is None:
            return None
        kind = kind_in(sample.first(column)) or height.height_kind
        if not kind or sample.headers[column].is_other_thing:  # `Geoid` may only name a model
            raise InputError(
                f"column {sample.describe(column)} says {quote(sample.first(column))} of the "
                "heights; give --height orthometric if they are above sea level, --height "
                "ellipsoidal, or --columns height= if they are above the ground"
            )

        def check(cell: str) -> None:
            if cell.strip() and (kind_in(cell) or height.height_kind) != kind:
                raise InputError(
                    f"its height is marked {quote(cell)}, but those above are {kind}; "
                    "give a file with one kind"
                )

        return kind, column, check

    def zone(self, grid: GaussKruger | None, marks: DatumMarks) -> dict[int, RowCheck]:
        """One grid is one zone."""
        sample, zones = self._sample, self._headed("zone")
        if not (zones and grid and grid.central_meridian_deg is not None):
            return {}
        first = sample.first(zones[0]).replace(" ", "")
        sides = (sample.first(c) for c in self._columns if sample.headers[c].heads_hemispheres)
        band = {"N": "N", "S": "M"}.get(hemisphere(next(sides, "")) or "", "")  # one on that side
        if marks.is_other_utm_zone(f"UTM {first}{band * first.isdecimal()}"):
            raise InputError(
                f"column {sample.describe(zones[0])} puts the points in another zone of UTM than "
                "--from does; give that zone's EPSG code, or rename the column if it is not one"
            )

        def check(cell: str) -> None:
            if cell.strip() and re.findall(r"\d+", cell) != re.findall(r"\d+", first):
                raise InputError(
                    f"it is in zone {quote(cell)}, unlike the first point; give each zone as a "
                    "file of its own"
                )

        return {zones[0]: check}

    def remarks(self) -> list[Row]:
        """Text in the margin: under no header, or as a header that stands apart over nothing."""
        sample, head = self._sample, self._sample.head
        lines: dict[str, int] = {}
        for column in self._columns if head.is_named else ():
            if not head.texts[column]:
                for row in head.data:
                    if " " in (cell := "".join(row.cells[column : column + 1]).strip()):
                        lines.setdefault(cell, row.line)
            elif column and not (
                head.texts[column - 1] or sample.first(column - 1) or sample.first(column)
            ):
                lines.setdefault(head.texts[column], head.header_rows[0].line)
        return [Row(line, [text]) for text, line in islice(lines.items(), _MOST_REMARKS)]

    def _headed(self, label: str) -> list[int]:
        return [column for column in self._columns if self._sample.headers[column].topic == label]

    def _holding(self, test: Callable[[str], object]) -> int | None:
        """A column that holds nothing but such marks, whatever its header."""
        sample = self._sample
        found = (c for c in self._columns if c != self._name and test(sample.first(c)[:50]))
        return next((c for c in found if all(test(cell[:50]) for cell in sample.cells(c))), None)


def height_kind_in(cell: str) -> str | None:
    """The kind of height that a cell names, like `MSL`. `Normal` is more often a status."""
    if len(cell) > 50 or not read_statement(cell).height_kinds + re.findall("(?i)ellips|egm", cell):
        return None
    header = read_header(cell)
    return None if header.unknown else header.height_kind


def _height_kind_under_label(cell: str) -> str | None:
    """There, fewer words say as much: `geoid`, `normal`, `WGS 84`."""
    header = read_header(re.sub("(?i)geoid|геоид", " orthometric ", cell[:50]))
    if header.unknown or header.is_other_thing:
        return None
    return header.height_kind or ("ellipsoidal" if header.datum not in (None, "local") else None)
