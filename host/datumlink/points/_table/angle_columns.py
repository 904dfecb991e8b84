"""The other columns of an angle: its minutes, its seconds and its hemisphere."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import product

from datumlink._readers.numbers import hemisphere, is_coordinate
from datumlink.errors import InputError
from datumlink.points._options import Reading
from datumlink.points._table.head import starts_as_number
from datumlink.points._table.sample import Sample

SIDES = {"lat": "NS", "lon": "EW"}
_SIGNS = {"+": 0, "+1": 0, "1": 0, "-": 1, "−": 1, "-1": 1}
_FLAGS = ("0", "1", "true", "false", "yes", "no", "y", "n", "да", "нет", "истина", "ложь")
_MARKED_PART = re.compile(r"""\d\d?([.,]\d+)? ?['"′″].*""")
_DIGITS = re.compile(r"[-+]?\d+")
_FRACTION = re.compile(r"[.,]\d*[1-9]")
_QUADRANT = re.compile(r"([NSСЮ])\W?([EWВЗ])", re.IGNORECASE)


@dataclass(eq=False)
class Axis:
    """Columns count from 0. An angle may be spread over several: 55 | 45 | 21.5 | N."""

    role: str
    columns: list[int]
    is_chosen: bool = False  # by --columns
    side_column: int | None = None
    positive_side: str | None = None  # as --columns lon=3+W gives it
    inferred: list[int] = field(default_factory=list)  # parts that no header gives to this axis

    @property
    def every_column(self) -> list[int]:
        return self.columns if self.side_column is None else [*self.columns, self.side_column]

    def option(self, *more: int | str) -> str:
        parts = (*self.every_column, *more)
        return "+".join(str(part + 1) if isinstance(part, int) else part for part in parts)


@lru_cache(maxsize=1024)
def side_in(cell: str, role: str) -> str | None:
    """The hemisphere of `role` that a cell of a column of hemispheres names."""
    cell, letters = cell.strip(), SIDES[role]
    if cell in _SIGNS:
        return letters[_SIGNS[cell]]
    if quadrant := _QUADRANT.fullmatch(cell):
        cell = quadrant[1 if role == "lat" else 2]
    letter = None if len(cell) > 10 or is_coordinate(cell) else hemisphere(cell)
    return letter if letter and letter in letters else None


def holds_sides(sample: Sample, column: int, role: str) -> bool:
    header, first = sample.headers[column], sample.first(column)
    if len(first) > 10 or (first[-1:].isdigit() and not header.heads_hemispheres):
        return False
    signs_count = header.heads_hemispheres
    is_quadrant = re.search("quad|квадр|четверть", sample.head.texts[column].lower())
    if _QUADRANT.fullmatch(first) and not (signs_count or header.sides or is_quadrant):
        return False  # a wind's, or a slope's
    # Not only the lookalike letters: a column of classes A, B, C is no hemisphere.
    real = (c for c in sample.cells(column) if c.lower() not in ("b", "c", *_SIGNS))
    return (signs_count or any(real)) and sample.mostly(column, lambda cell: side_in(cell, role))


class AngleColumns:
    """Completes a latitude and a longitude, and refuses a column that may be a part of them."""

    def __init__(self, sample: Sample, axes: list[Axis], taken: set[int], reading: Reading) -> None:
        self._sample, self._axes, self._reading = sample, axes, reading
        self._taken = taken | {column for axis in axes for column in axis.columns}

    def complete(self) -> None:
        for axis in self._axes:
            sides = [c for c in axis.columns[1:] if not self._sample.is_numeric(c)]
            if sides and (holds_sides(self._sample, sides[-1], axis.role) or len(axis.columns) > 3):
                axis.columns.remove(sides[-1])
                axis.side_column = sides[-1]
        if self._reading.angle_unit != "deg":
            self._check_degrees_before()
            for axis in self._axes:
                self._add_parts(axis)
            self._check_parts()
            self._check_remainders()
        self._check_decimal_commas()
        for axis in self._axes:
            if axis.side_column is None and not axis.positive_side:
                axis.side_column = self._side_column(axis)
        self._check_sides()
        self._check_flags()

    def _free(self) -> list[int]:
        return [column for column in range(self._sample.width) if column not in self._taken]

    def _check_degrees_before(self) -> None:
        """A header that is centred over the parts of an angle stands over its minutes."""
        sample, roles = self._sample, {}
        for axis in self._axes:
            column = axis.columns[0]
            if axis.is_chosen or not column or sample.head.texts[column - 1]:
                return
            if not (sample.head.is_named and sample.is_whole(column - 1)):
                return
            last = column + 1 + self._may_be_part(column + 1, "sec")
            roles[axis.role] = "+".join(map(str, range(column, last + 1)))
        raise InputError(
            f"column {sample.describe(self._axes[0].columns[0] - 1)} has no header, and may be the "
            f"degrees; give --columns {self._reading.columns_with(roles)} if it is, or "
            "--angle-unit deg if not"
        )

    def _add_parts(self, axis: Axis) -> None:
        sample = self._sample
        has_maximum = any(re.search("max|макс", text.lower()) for text in sample.head.texts)
        for part in ("min", "sec")[len(axis.columns) - 1 :]:
            is_whole = sample.is_whole(axis.columns[-1])
            is_split = any(sample.is_whole(other.columns[0]) for other in self._axes)
            if not is_whole and (part == "sec" or not is_split):
                return
            own = [
                column
                for column in self._free()
                if (sample.headers[column].topic, sample.headers[column].part) == (axis.role, part)
                and not (part == "min" and has_maximum and not self._follows_degrees(column))
                and not holds_sides(sample, column, axis.role)
            ]
            after = axis.columns[-1] + 1
            if after in own or len(own) == 1:
                column = after if after in own else own[0]
            elif is_whole and self._may_be_part(after, part):
                axis.inferred.append(column := after)
            else:
                return
            axis.columns.append(column)
            self._taken.add(column)

    def _follows_degrees(self, column: int) -> bool:
        return column > 0 and self._sample.headers[column - 1].part == "deg"

    def _may_be_part(self, column: int, part: str) -> bool:
        """Headed "min" and no more, or not at all, as under a merged cell."""
        sample = self._sample
        if column >= sample.width or column in self._taken:
            return False
        if not (sample.is_numeric(column) or sample.mostly(column, _MARKED_PART.fullmatch)):
            return False
        header = sample.headers[column]
        if sample.head.texts[column]:
            return header.part == part and not header.topic and not header.unknown
        return sample.head.is_named and sample.largest(column) <= 60

    def _check_parts(self) -> None:
        sample, (lat, lon) = self._sample, self._axes
        is_lopsided = len(lat.columns) != len(lon.columns) and any(
            axis.inferred and (len(other.columns) == 1 or not sample.head.texts[axis.inferred[-1]])
            for axis, other in ((lat, lon), (lon, lat))
        )
        if is_lopsided:
            inferred = [axis.inferred for axis in self._axes]
            for axis in self._axes:
                axis.columns = [column for column in axis.columns if column not in axis.inferred]
                self._taken -= set(axis.inferred)
            raise self._doubt(self._stray_parts() or inferred)
        is_open = all(len(a.columns) < 3 and sample.is_whole(a.columns[-1]) for a in self._axes)
        if not is_open or all(axis.is_chosen and len(axis.columns) > 1 for axis in self._axes):
            return
        runs = [self._numbers_after(axis) for axis in self._axes]
        if all(runs):
            raise self._doubt([run[: min(map(len, runs))] for run in runs])
        if parts := self._stray_parts():
            raise self._doubt(parts)

    def _check_remainders(self) -> None:
        """Angles that stop short of decimals, each followed by digits that nothing explains."""
        sample, found = self._sample, []
        for axis in self._axes:
            last = axis.columns[-1]
            is_settled = axis.is_chosen and (len(axis.columns) > 1 or not sample.head.is_named)
            if is_settled or any(map(_FRACTION.search, sample.cells(last))):
                return
            run = []
            for column in range(last + 1, sample.width):
                header = sample.headers[column]
                is_its_own = header.topic == axis.role and header.unknown
                if column in self._taken or (sample.head.texts[column] and not is_its_own):
                    break
                run += [column] * sample.mostly(column, starts_as_number)
            if not run:
                return
            found.append(run)
        count = min(map(len, found))
        is_split = all(
            len(axis.columns) + count <= 3 and max(map(sample.largest, run[:count])) <= 60
            for axis, run in zip(self._axes, found, strict=True)
        )
        if is_split:
            raise self._doubt([run[:count] for run in found])
        roles = self._reading.columns_with({axis.role: axis.option() for axis in self._axes})
        raise InputError(
            f"column {sample.describe(found[0][0])} may be the decimals of the angle before it; "
            f"join them in one cell if it is, or else give --columns {roles} --angle-unit deg"
        )

    def _check_decimal_commas(self) -> None:
        """`55,7625,37,6175`, where spare headers have taken in the two extra cells."""
        sample = self._sample
        columns = sorted(column for axis in self._axes for column in axis.columns)
        units = {self._reading.angle_unit or sample.headers[c].angle_unit for c in columns}
        first = columns[0]
        if columns != [first, first + 1] or not units <= {None, "deg"}:
            return
        if not all(sample.mostly(column, _DIGITS.fullmatch) for column in range(first, first + 4)):
            return
        is_no_angle = sample.mostly(first + 1, lambda cell: cell.isdecimal() and float(cell) > 360)
        if is_no_angle and sample.is_whole(first) and sample.is_whole(first + 2):
            raise InputError(
                f"column {sample.describe(first + 1)} seems to hold the decimals of the angle "
                "before it; write decimal points, or separate the cells with semicolons"
            )

    def _stray_parts(self) -> list[list[int]]:
        """Columns headed as minutes or seconds that stand apart, shared out between the axes."""
        sample, headers, (lat, lon) = self._sample, self._sample.headers, self._axes
        strays = [c for c in self._free() if headers[c].part in ("min", "sec")]
        # `Rain (mm)` and `Depth (m)` are lengths.
        strays = [c for c in strays if not (headers[c].unknown and headers[c].length_unit)]
        strays = [c for c in strays if sample.is_numeric(c) and sample.largest(c) <= 60]
        if len(strays) < 2 or any("max" in text.lower() for text in sample.head.texts):
            return []
        half = len(strays) // 2
        is_paired = headers[strays[0]].part == headers[strays[1]].part
        parts = [strays[0::2], strays[1::2]] if is_paired else [strays[:half], strays[half:]]
        return parts if lat.columns < lon.columns else parts[::-1]

    def _numbers_after(self, axis: Axis) -> list[int]:
        run: list[int] = []
        for column in range(axis.columns[-1] + 1, self._sample.width)[: 3 - len(axis.columns)]:
            if column in self._taken or not self._sample.is_numeric(column):
                break
            if self._sample.largest(column) > 60 or self._sample.headers[column].topic == "height":
                break
            run.append(column)
        return run

    def _doubt(self, parts: list[list[int]]) -> InputError:
        column = min(column for columns in parts for column in columns)
        roles = {a.role: a.option(*more) for a, more in zip(self._axes, parts, strict=True)}
        return InputError(
            f"column {self._sample.describe(column)} may be minutes or seconds; give --columns "
            f"{self._reading.columns_with(roles)} if it is, or --angle-unit deg if the degrees "
            "are all there is"
        )

    def _side_column(self, axis: Axis) -> int | None:
        sample = self._sample
        found = [column for column in self._free() if self._heads_sides(column, axis)]
        found = [c for c in found if holds_sides(sample, c, axis.role) or not sample.cells(c)]
        # Of several, as when a row has two positions, the nearest after the angle.
        last = axis.columns[-1]
        return min(found, key=lambda c: (c != last + 1, abs(c - last)), default=None)

    def _heads_sides(self, column: int, axis: Axis) -> bool:
        sample = self._sample
        header = sample.headers[column]
        is_beside = column in (axis.columns[0] - 1, axis.columns[-1] + 1)
        if header.unknown and not is_beside:
            return False
        if header.topic == axis.role:
            says_so = header.heads_hemispheres or header.heads_directions or header.sides
            return bool(says_so or sample.cells(column))
        if header.topic in SIDES or header.unknown or header.is_other_thing:
            return False
        if header.names_both_sides(axis.role) or header.heads_hemispheres:
            is_sign = not sample.cells(column) or sample.first(column) in _SIGNS
            is_one_of_two = sum(each.heads_hemispheres for each in sample.headers) > 1
            is_placed = is_one_of_two and column == self._sign_place(axis)
            return bool(header.sides) or not is_sign or is_placed
        is_letter = bool(header.sides) and header.sides <= set(SIDES[axis.role])
        is_after = column == axis.columns[-1] + 1
        return bool(sample.cells(column)) and (is_letter or (is_after and self._is_vague(column)))

    def _is_vague(self, column: int) -> bool:
        header, text = self._sample.headers[column], self._sample.head.texts[column]
        return (header.heads_directions and not header.unknown) or not re.search(r"\w", text)

    def _sign_place(self, axis: Axis) -> int:
        """A sign does not say whose it is. Each stands before its angle, or each after."""
        before = min(each.columns[0] for each in self._axes) - 1
        is_before = before >= 0 and self._sample.headers[before].heads_hemispheres
        return axis.columns[0] - 1 if is_before else axis.columns[-1] + 1

    def _check_sides(self) -> None:
        sample = self._sample
        claimed = {axis.side_column for axis in self._axes}
        free = [c for c in self._free() if c not in claimed and sample.headers[c].topic != "name"]
        axes = [a for a in self._axes if a.side_column is None and not a.positive_side]
        axes = [axis for axis in axes if not sample.mostly(axis.columns[-1], hemisphere)]
        strays = {
            axis.role: [column for column in free if holds_sides(sample, column, axis.role)]
            for axis in axes
        }
        for axis in axes:
            unread = [
                column
                for column in free
                if sample.cells(column)
                and self._heads_sides(column, axis)
                and self._claims_sides(column, axis)
            ]
            if unread:
                raise InputError(
                    f"column {sample.describe(unread[0])} is headed as a hemisphere but holds "
                    f"{sample.first(unread[0])[:20]!r}; write {' or '.join(SIDES[axis.role])} in "
                    f"it, or give --columns {axis.role}={axis.option(SIDES[axis.role][0])} if the "
                    "angles have their own signs"
                )
        # One column of letters may be codes. A column for each angle is no accident.
        has_letters = [a.side_column is not None or strays.get(a.role) for a in self._axes]
        is_pair = bool(strays) and all(has_letters) and all(strays.values())
        if is_pair and all(len(c) == 1 and self._is_vague(c[0]) for c in strays.values()):
            for axis in axes:
                axis.side_column = strays[axis.role][0]
            return
        doubtful = {
            axis.role: strays[axis.role][0] if is_pair else axis.columns[-1] + 1
            for axis in axes
            if is_pair or (not axis.is_chosen and axis.columns[-1] + 1 in strays.get(axis.role, ()))
        }
        if doubtful:
            axes = [axis for axis in axes if axis.role in doubtful]
            with_it = self._reading.columns_with({a.role: a.option(doubtful[a.role]) for a in axes})
            without = self._reading.columns_with({a.role: a.option(SIDES[a.role][0]) for a in axes})
            raise InputError(
                f"column {sample.describe(doubtful[axes[0].role])} may be a hemisphere; "
                f"give --columns {with_it} if it is, or {without} if not"
            )

    def _check_flags(self) -> None:
        """A column like `is_south`, of ones or of TRUE."""
        sample = self._sample
        for column, axis in product(self._free(), self._axes):
            header, (usual, other) = sample.headers[column], list(SIDES[axis.role])
            if axis.side_column is not None or axis.positive_side or header.unknown:
                continue
            is_named = header.sides == {other} and len(sample.head.texts[column]) > 1
            if is_named and sample.mostly(column, lambda cell: cell.lower() in _FLAGS):
                option = self._reading.columns_with({axis.role: axis.option(usual)})
                raise InputError(
                    f"column {sample.describe(column)} may mark a hemisphere; write {usual} or "
                    f"{other} in it, or give --columns {option} if the angles have their own signs"
                )

    def _claims_sides(self, column: int, axis: Axis) -> bool:
        header = self._sample.headers[column]
        # NS is also the number of satellites, and a sign may stand by a road.
        is_word = len(self._sample.first(column)) > 2 and not re.search(
            "hemi|полуш", self._sample.head.texts[column].lower()
        )
        if self._sample.largest(column) > 1 or is_word:
            return False
        if any(holds_sides(self._sample, column, role) for role in SIDES):
            return False
        return header.heads_hemispheres or header.names_both_sides(axis.role)
