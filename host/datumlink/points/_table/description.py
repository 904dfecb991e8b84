"""What the cells of a table mean: one description, drawn from all that the table says.

An option outranks a header, a header outranks a column of marks, and that outranks a title.
What is left to a title or to an assumption stays open, and any later remark that contradicts it
is a refusal.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import cast

from datumlink._readers import vocabulary as known
from datumlink._readers.headers import Header, read_header
from datumlink._readers.numbers import LENGTH_UNITS_M, hemisphere
from datumlink._readers.rows import Row
from datumlink._readers.statements import Statement, read_statement
from datumlink._readers.text import quote
from datumlink.caveats import Caveat
from datumlink.errors import InputError
from datumlink.points._options import Reading
from datumlink.points._positions import HeightKind
from datumlink.points._table.angle_columns import SIDES, Axis, side_in
from datumlink.points._table.cells import Angle, Length, PositionCells, unit_in, unit_named
from datumlink.points._table.datums import AnyDatum, DatumMarks
from datumlink.points._table.guesses import looks_packed
from datumlink.points._table.head import starts_as_number
from datumlink.points._table.mark_columns import MarkColumns, RowCheck, height_kind_in
from datumlink.points._table.roles import Roles
from datumlink.points._table.sample import Sample

_UNIT_NAMES = {0.3048: "feet", 1200 / 3937: "US survey feet", 1e3: "km", 0.01: "cm", 1e-3: "mm"}
_POINT_FILES = ("PNEZD", "PENZD", "PNEZ", "PENZ")  # their Z is an elevation


@dataclass
class Description:
    sample: Sample
    roles: Roles
    reading: Reading
    marks: DatumMarks
    height_kind: HeightKind | None = None  # None if nothing says
    datum_column: int | None = None  # one that is checked, and then replaced
    checks: dict[int, RowCheck] = field(default_factory=dict)  # of each row's cell, by column
    _settled: set[str] = field(default_factory=set)  # what no title can change

    def __post_init__(self) -> None:
        self._is_plane = self.roles.coordinates == "gauss-kruger"
        self._others = [c for c in range(self.sample.width) if c not in self.roles.position]
        self._check_unit_rows()
        self._beside = MarkColumns(self.sample, self.roles)
        self._read_datum()
        self._read_height_kind()
        self._angles = [self._angle(axis) for axis in self.roles.axes if axis.role in SIDES]
        self._lengths = {"height": [] if self.roles.height is None else [self._height()]}
        self._lengths["plane"] = [
            self._length(axis.columns[0], "plane") for axis in self.roles.axes if not self._angles
        ]
        self._read_titles()
        for remark in self._beside.remarks():
            self.check_remark(remark)
        self._check_unit_columns()
        self._check_lengths()
        self._check_separation()
        if self._is_plane:
            self.checks |= self._beside.zone(self.reading.grid, self.marks)
        axes = self._angles or self._lengths["plane"]
        self.cells = PositionCells([*axes, *self._lengths["height"]])

    def check_remark(self, row: Row, may_settle: bool = False) -> None:
        """Refuse the table if a row of free text contradicts the way that it is read."""
        said = read_statement(" ".join(cell.strip() for cell in row.cells[:100] if cell.strip()))
        try:
            if "datum" not in self._settled:
                self.marks.check_remark(said.datums, self._is_plane, said.is_hedged)
            self._hear_of_heights(said, may_settle and not said.is_hedged)
            self._hear_of_lengths(said, may_settle and not said.is_hedged)
            self._hear_of_angles(said)
            has_default_grid = not (self.reading.grid or isinstance(self.marks, AnyDatum))
            if said.has_narrow_zones and self._is_plane and has_default_grid:
                raise InputError(
                    "it speaks of 3-degree zones; give --input-grid zone-width=3 if the points "
                    "are in them, or zone-width=6 if not"
                )
        except InputError as error:
            where = f"line {row.line}" if row.line else f"sheet {quote(row.cells[0])}"
            raise InputError(f"{where}: {error}") from None

    def notes(self) -> Iterator[str]:
        name, roles = self.sample.name, self.roles
        if roles.height is not None:
            unit = _in_unit(self._lengths["height"][0])
            if self.height_kind:
                yield f"column {name(roles.height)} is read as {self.height_kind} height{unit}"
            else:
                yield (
                    f"column {name(roles.height)} is assumed to be ellipsoidal height{unit}; "
                    "if it is above sea level, give --height orthometric"
                )
        elif roles.coordinates != "xyz":
            yield "no column is read as a height; if there is one, give --columns height=COLUMN"
        yield from self.marks.notes()

    def caveats(self) -> Iterator[Caveat]:
        yield from self.marks.caveats()
        unstated = [a for a in self._angles if f"{a.axis.role} unit" not in self._settled]
        if len(unstated) == 2 and looks_packed([self.sample.cells(a.column) for a in unstated]):
            message = (
                "no angle near the top has 60 or more in the places of minutes or seconds, so they "
                "may be DD.MMSS; give --angle-unit dd.mmss if they are, or --angle-unit deg"
            )
            yield Caveat("packed_angles", message)

    @property
    def axes_remark(self) -> str:
        """What the table changes in the reading, to be appended to a note."""
        units = [f" in {a.unit.upper()}" for a in self._angles if a.unit not in ("deg", "dms")]
        sides = [f", {angle.side} unless marked" for angle in self._angles if angle.side]
        return "".join(dict.fromkeys([*map(_in_unit, self._lengths["plane"]), *units, *sides]))

    def _check_unit_rows(self) -> None:
        for column, row in self.sample.head.unexplained.items():
            is_angle = self.roles.coordinates == "blh" and column != self.roles.height
            given = self.reading.angle_unit if is_angle else self.reading.length_unit
            if column in self.roles.position and not given:
                option = "--angle-unit, such as deg" if is_angle else "--length-unit, such as m"
                raise InputError(
                    f"line {row.line} has {quote(row.cells[column])} under column "
                    f"{self.sample.describe(column)}, which is no unit known here; give {option}"
                )

    def _read_datum(self) -> None:
        sample, column = self.sample, self.roles.datum
        for axis in self.roles.axes:
            if datum := sample.headers[axis.columns[0]].datum:
                self.marks.check(datum, self._is_plane)
                self._settled.add("datum")
        if column is None and "datum" not in {*self.reading.choices, *self._settled}:
            column = self._beside.datum()
        if column is None:
            return
        first = sample.first(column)
        is_date = "datum" in sample.head.texts[column].lower() and starts_as_number(first)  # German
        is_vertical = height_kind_in(first) and not known.DATUM.search(first)
        if (is_date and not self.marks.is_known(first)) or is_vertical:
            return

        def check(cell: str) -> None:
            try:
                self.marks.check(cell, self._is_plane)
            except InputError as error:
                also = ", or --columns datum= if that is not the points' own"
                raise InputError(f"{error}{'' if column == self.roles.datum else also}") from None

        self.checks[column] = check
        if known.DATUM.search(first) or self.marks.is_known(first):
            self._settled.add("datum")
        if column == self.roles.datum and self.marks.is_known(first):
            self.datum_column = column

    def _read_height_kind(self) -> None:
        column, sample = self.roles.height, self.sample
        header = Header() if column is None else sample.headers[column]
        kind = self.reading.height or (None if header.implies_kind else header.height_kind)
        if not kind and column is not None and (marked := self._beside.height_kind(header)):
            kind, marks_column, check = marked
            self._add_check(marks_column, check)
        if kind or column is None:
            self._settled.add("height kind")
        elif header.height_kind and known.GNSS_FRAME.match(header.datum or ""):
            raise InputError(
                f"column {sample.describe(column)} names an elevation and a frame with no sea "
                "level; give --height ellipsoidal if it is above the ellipsoid, "
                "or --height orthometric"
            )
        is_point_file = "".join(sample.head.labels).upper() in _POINT_FILES
        kind = kind or header.height_kind or ("orthometric" if is_point_file else None)
        self._implies_kind = bool(kind)
        self.height_kind = cast(HeightKind | None, kind)
        if column is not None and self.height_kind != "orthometric":
            datum = sample.headers[column].datum or ""
            if self.marks.is_known(datum) and not self.marks.agrees(datum):
                raise InputError(
                    f"column {sample.describe(column)} is a height on {datum}, which is not "
                    "the points' datum; give --from if it is, or else another height= in --columns"
                )

    def _add_check(self, column: int, check: RowCheck) -> None:
        """A cell like `SK-42 + Baltic` has two."""
        earlier = self.checks.get(column)

        def both(cell: str) -> None:
            for each in filter(None, (earlier, check)):
                each(cell)

        self.checks[column] = both

    def _angle(self, axis: Axis) -> Angle:
        sample, column = self.sample, axis.columns[0]
        header, cells = sample.headers[column], sample.cells(column)
        unit = self.reading.angle_unit or header.angle_unit
        if unit == "ddmmss" and not self.reading.angle_unit and sample.largest(column) < 1000:
            unit = "dd.mmss"
        is_spelled_out = len(axis.columns) > 1 or sample.mostly(
            column, re.compile(r"°|\d[ :]\d").search
        )
        if unit or header.part == "deg" or is_spelled_out:
            self._settled.add(f"{axis.role} unit")
        bare = [cell for cell in cells if not hemisphere(cell)]
        side = axis.positive_side or header.side
        has_sides = axis.side_column is not None or len(bare) < len(cells)
        if side or header.sides or has_sides:
            self._settled.add(f"{axis.role} side")
        side = side if side == SIDES[axis.role][1] else None
        if side and not axis.positive_side and any(cell[0] not in "-−" for cell in bare):
            self._check_side_is_meant(axis, side)
        signs_text = "" if axis.side_column is None else sample.head.texts[axis.side_column]
        return Angle(
            axis,
            unit or "deg",
            side,
            reverses_signs=bool(side and (axis.positive_side or header.positive_side)),
            signs_are_mixed=len({cell[0] in "-−" for cell in bare}) > 1,
            sides_may_be_signs=bool(re.search("sign|знак", signs_text.lower())),
            needs_side=any(
                side_in(cell, axis.role) == SIDES[axis.role][1] and cell[0].isalpha()
                for cell in ([] if axis.side_column is None else sample.cells(axis.side_column))
            ),
        )

    def _check_side_is_meant(self, axis: Axis, side: str) -> None:
        """`South corner lat` and `S_Lat, S_Lon` name a side, but perhaps of something else."""
        headers = [self.sample.headers[each.columns[0]] for each in self.roles.axes]
        is_shared = all(header.sides == {side} for header in headers)
        if axis.side_column is None and (is_shared or self.sample.headers[axis.columns[0]].unknown):
            there, here = (
                self.reading.columns_with({axis.role: axis.option(letter)})
                for letter in SIDES[axis.role][::-1]
            )
            raise InputError(
                f"column {self.sample.describe(axis.columns[0])} may name a hemisphere; give "
                f"--columns {there} if angles without a sign lie in it, or {here} if not"
            )

    def _length(self, column: int, subject: str) -> Length:
        unit = self.sample.headers[column].length_unit or self.reading.length_unit
        in_cells = {unit_in(cell) for cell in self.sample.cells(column)} - {None}
        if unit or in_cells:
            self._settled.add(f"{subject} unit")
        return Length(
            column,
            LENGTH_UNITS_M[unit or "m"],
            is_height=subject == "height",
            may_be_empty=subject == "height" or isinstance(self.marks, AnyDatum),  # a benchmark's
            needs_own_unit=not unit and bool(in_cells - {1.0}),
        )

    def _height(self) -> Length:
        assert self.roles.height is not None
        sample, height = self.sample, self._length(self.roles.height, "height")
        if "height unit" in self._settled:
            return height
        for column in self._others:
            header, first = sample.headers[column], sample.first(column)
            if not unit_named(first) or column == self.roles.name:
                continue
            is_after = column == height.column + 1 and (header.heads_units or header == Header())
            if is_after or (header.heads_units and header.topic in ("height", "z")):
                self._settled.add("height unit")
                return replace(height, unit_column=column)
            units_m = set(map(unit_named, sample.cells(column)))
            if None not in units_m and units_m != {1.0} and (header.heads_units or first.islower()):
                raise InputError(
                    f"column {sample.describe(column)} holds units, and may be the height's; "
                    "say which that is with --length-unit m, ft or usft"
                )
        return height

    def _read_titles(self) -> None:
        for row in self.sample.head.titles:
            self.check_remark(row, may_settle=True)

    def _check_unit_columns(self) -> None:
        """A column like `Units` or `Format` may speak of the coordinates."""
        sample = self.sample
        for column in self._others:
            header, first = sample.headers[column], sample.first(column)[:50]
            is_format = re.search("format|формат", sample.head.texts[column].lower())
            is_units = header.heads_units and not (header.is_other_thing or header.unknown)
            if not (is_units or is_format) or header.topic in ("height", "z"):
                continue
            said, unit_m = read_header(first), unit_named(first)
            try:
                if not said.unknown:
                    self._hear_of_angle_unit(said.angle_unit)
                if unit_m and "plane unit" not in self._settled:
                    _require_unit(self._lengths["plane"], unit_m)
            except InputError as error:
                raise InputError(f"column {sample.describe(column)}: {error}") from None

    def _hear_of_heights(self, said: Statement, may_settle: bool) -> None:
        if "height kind" in self._settled or not (said.height_kinds or said.hints_at_sea_level):
            return
        if self._implies_kind and said.height_kinds != ["ellipsoidal"]:
            return
        if may_settle and len(said.height_kinds) == 1 and not self.height_kind:
            self.height_kind = cast(HeightKind, said.height_kinds[0])
        kinds = said.height_kinds or [self.height_kind or "orthometric"]
        if kinds != [self.height_kind or "ellipsoidal"]:
            raise InputError(
                "it speaks of heights, and may change what the column of heights means; give "
                "--height orthometric if they are above sea level, or --height ellipsoidal"
            )

    def _hear_of_lengths(self, said: Statement, may_settle: bool) -> None:
        if not said.length_unit:
            return
        unit_m, subjects = LENGTH_UNITS_M[said.length_unit], set(said.unit_subjects)
        named = (subjects - {"any"}) or set(self._lengths)
        for subject, lengths in self._lengths.items():
            if subject not in named or f"{subject} unit" in self._settled:
                continue
            if may_settle and subjects and all(length.unit_m == 1 for length in lengths):
                lengths[:] = (replace(length, unit_m=unit_m) for length in lengths)
            _require_unit(lengths, unit_m)

    def _hear_of_angle_unit(self, unit: str | None) -> None:
        is_open = any(f"{angle.axis.role} unit" not in self._settled for angle in self._angles)
        if is_open and unit not in (None, "deg"):
            unit = "dd.mmss" if unit == "dms" else unit
            raise InputError(
                f"it names a form of angle; give --angle-unit {unit} if the coordinates "
                "are in it, or --angle-unit deg if they are decimal degrees"
            )

    def _hear_of_angles(self, said: Statement) -> None:
        self._hear_of_angle_unit(said.angle_unit)
        sides = {
            angle.axis: SIDES[angle.axis.role]
            for angle in self._angles
            if SIDES[angle.axis.role][1] in said.sides
            and f"{angle.axis.role} side" not in self._settled
            and (
                said.reverses_signs or "-" not in "".join(self.sample.cells(angle.axis.columns[0]))
            )
        }
        if sides:
            there, here = (
                self.reading.columns_with({a.role: a.option(pair[at]) for a, pair in sides.items()})
                for at in (1, 0)
            )
            raise InputError(
                f"it names a hemisphere; give --columns {there} if angles without a sign lie "
                f"in it, or {here} if not"
            )

    def _check_lengths(self) -> None:
        """Feet beside a length of no stated unit leave that one in doubt."""
        lengths = [(subject, each) for subject in self._lengths for each in self._lengths[subject]]
        if not any(0.3 < length.unit_m < 0.31 for _, length in lengths) or self.reading.length_unit:
            return
        for _, length in lengths:
            is_stated = self.sample.headers[length.column].length_unit or length.unit_column
            if (
                length.unit_m == 1
                and not is_stated
                and not unit_in(self.sample.first(length.column))
            ):
                raise InputError(
                    f"column {self.sample.describe(length.column)} names no unit, and others are "
                    "in feet; give its own with --length-unit m, ft or usft"
                )

    def _check_separation(self) -> None:
        """Receivers give an altitude above sea level beside the geoid's separation."""
        texts, height = self.sample.head.texts, self.roles.height
        if height is None or self.height_kind or "alt" not in texts[height].lower():
            return
        for column in self._others:
            if re.search(r"geoid|undulation|separation|^sep\b", texts[column].lower()):
                raise InputError(
                    f"beside column {self.sample.describe(column)}, the altitude may be above sea "
                    "level; give --height orthometric if it is, or --height ellipsoidal"
                )


def _require_unit(lengths: list[Length], unit_m: float) -> None:
    if any(length.unit_m != unit_m for length in lengths):
        raise InputError(
            f"it speaks of {_UNIT_NAMES.get(unit_m, 'metres')}, and the headers name no unit; "
            "say which the table has with --length-unit m, ft, usft, km, cm or mm"
        )


def _in_unit(length: Length) -> str:
    return "" if length.unit_m == 1 else f" in {_UNIT_NAMES[length.unit_m]}"
