"""Which columns of a table hold the position. What is ambiguous is refused, with the cure."""

import re
from dataclasses import dataclass

from datumlink._readers.headers import Header, read_header
from datumlink._readers.numbers import LENGTH_UNITS_M, hemisphere, is_coordinate
from datumlink._readers.text import quote
from datumlink.errors import InputError
from datumlink.points._options import AXES, Reading
from datumlink.points._positions import Coordinates
from datumlink.points._table.angle_columns import SIDES, AngleColumns, Axis
from datumlink.points._table.datums import DatumMarks
from datumlink.points._table.guesses import advice_for_x_and_y, advice_without_header
from datumlink.points._table.head import named_columns
from datumlink.points._table.sample import Sample

_TALLEST_MOUNTAIN_M = 9000
_AXIS_TOPICS = {role for roles in AXES.values() for role in roles}
_NUMBERS = re.compile(r"(\d{1,6}(?:\+\d{1,6}){0,3})(?:\+([NSEW]))?", re.IGNORECASE)
_DEGREES = re.compile(r"-?\d{1,3}([.,]\d{5}|\s*°)")


@dataclass(frozen=True)
class Roles:
    coordinates: Coordinates
    axes: list[Axis]  # in the order of AXES
    height: int | None
    name: int | None
    time: int | None
    datum: int | None

    @property
    def position(self) -> list[int]:
        columns = [column for axis in self.axes for column in axis.every_column]
        return columns if self.height is None else [*columns, self.height]


def _is_doubtful_height(header: Header) -> bool:
    """Centimetres more often measure a plant than a place."""
    is_small = LENGTH_UNITS_M[header.length_unit or "m"] < 0.1 and not header.height_kind
    return bool(header.unknown) or is_small


class RoleFinder:
    def __init__(self, sample: Sample, reading: Reading, marks: DatumMarks) -> None:
        self._sample, self._headers = sample, sample.headers
        self._reading, self._marks = reading, marks
        self._chosen = {role: self._resolve(role, text) for role, text in reading.choices.items()}
        self._taken = {column for axis in self._chosen.values() for column in axis.columns}

    def find(self, coordinates: Coordinates | None = None) -> Roles:
        coordinates = coordinates or self._coordinates()
        axes = self._axes(coordinates)
        if coordinates == "blh":
            AngleColumns(self._sample, axes, self._taken, self._reading).complete()
        self._taken.update(column for axis in axes for column in axis.every_column)
        height = None if coordinates == "xyz" else self._height(coordinates, axes)
        numbers = [column for axis in axes for column in axis.columns]
        if len({*numbers, height}) <= len(numbers):
            raise InputError(
                "--columns gives one column two meanings; name a different one for each"
            )
        self._check_words(axes, height)
        return Roles(coordinates, axes, height, *map(self._label, ("name", "time", "datum")))

    def _resolve(self, role: str, choice: str) -> Axis:
        head, numbers = self._sample.head, _NUMBERS.fullmatch(choice)
        if numbers and (choice.isdecimal() or role in SIDES):
            side = (numbers[2] or "").upper()
            columns = [int(number) - 1 for number in numbers[1].split("+")]
            if 0 <= min(columns) <= max(columns) < self._sample.width and side in SIDES.get(
                role, ""
            ):
                return Axis(role, columns, True, positive_side=side or None)
        elif not choice:
            return Axis(role, [], True)
        elif named := named_columns(head.labels, choice) or named_columns(head.texts, choice):
            return Axis(role, [self._only({role: named})[role]], True)
        raise InputError(f"there is no column {quote(choice)} for {role}; {self._sample.listing()}")

    def _is_chosen(self, role: str) -> bool:
        return role in self._chosen and bool(self._chosen[role].columns)

    def _coordinates(self) -> Coordinates:
        chosen = [kind for kind, roles in AXES.items() if any(map(self._is_chosen, roles))]
        if len(chosen) > 1:
            raise InputError("--columns mixes lat/lon, northing/easting and x/y/z; give one kind")
        kinds = [kind for kind in chosen or AXES if all(map(self._candidates, AXES[kind]))]
        kinds = [kind for kind in kinds if chosen or kind != "xyz" or self._is_geocentric()]
        if not kinds:
            raise self._unnamed(chosen)
        if self._reading.grid and "gauss-kruger" in kinds:
            return "gauss-kruger"
        return min(kinds, key=lambda kind: any(self._is_doubtful(role) for role in AXES[kind]))

    def _is_doubtful(self, role: str) -> bool:
        return not self._is_chosen(role) and bool(self._headers[self._candidates(role)[0]].unknown)

    def _is_geocentric(self) -> bool:
        """Plane coordinates are also headed X, Y, Z; a Z the size of a height gives them away."""
        z = self._candidates("z")[0]
        return not self._sample.is_numeric(z) or self._sample.largest(z) > _TALLEST_MOUNTAIN_M

    def _axes(self, coordinates: Coordinates) -> list[Axis]:
        roles = AXES[coordinates]
        found = {role: self._candidates(role) for role in roles if not self._is_chosen(role)}
        if not all(found.values()):
            raise self._unnamed([coordinates] if len(found) < len(roles) else [])
        columns = self._only(found)
        axes = [Axis(r, [columns[r]]) if r in found else self._chosen[r] for r in roles]
        if coordinates == "gauss-kruger" and len(found) == 2:
            north, east = columns.values()
            if all(self._sample.mostly(column, _DEGREES.match) for column in (north, east)):
                raise InputError(
                    f"columns {self._sample.describe(north)} and {self._sample.describe(east)} "
                    f"seem to hold degrees; give --columns lat={north + 1},lon={east + 1} if they "
                    f"do, or northing={north + 1},easting={east + 1} if they hold metres"
                )
        return axes

    def _on_topic(self, topic: str) -> list[int]:
        found = (index for index, header in enumerate(self._headers) if header.topic == topic)
        return [index for index in found if index not in self._taken]

    def _best(self, columns: list[int]) -> list[int]:
        """Those on the source's datum, with the plainest headers."""

        def doubt(column: int) -> tuple[bool, bool, bool]:
            header = self._headers[column]
            return bool(header.unknown), header.is_qualified, header.angle_unit in ("rad", "gon")

        if len({self._headers[column].datum for column in columns}) > 1:
            ours = [c for c in columns if self._marks.agrees(self._headers[c].datum or "")]
            not_local = [c for c in columns if self._headers[c].datum != "local"]
            columns = ours or (not_local if self._marks.is_wgs84 else columns)
        least = min(map(doubt, columns), default=None)
        return [column for column in columns if doubt(column) == least]

    def _candidates(self, role: str) -> list[int]:
        """By --columns, else by header, else by the hemisphere letters in the cells."""
        sample = self._sample
        if self._is_chosen(role):
            return self._chosen[role].columns
        columns = self._on_topic(role)
        if role not in SIDES:
            return self._best([c for c in columns if not self._holds_words(c)])
        has_minutes = any(self._headers[column].part == "min" for column in columns)

        def is_degrees(column: int) -> bool:
            header = self._headers[column]
            if header.part == "min" or (header.part == "sec" and (has_minutes or not header.side)):
                return False
            says_sides = header.heads_hemispheres or header.heads_directions
            is_side = says_sides or (header.names_both_sides(role) and not sample.cells(column))
            return not is_side and not self._holds_words(column)

        def is_marked(column: int) -> bool:
            return is_coordinate(sample.first(column)) and sample.mostly(
                column, lambda cell: (hemisphere(cell) or "-") in SIDES[role]
            )

        named = self._best(list(filter(is_degrees, columns)))
        return named or list(filter(is_marked, range(sample.width)))

    def _holds_words(self, column: int) -> bool:
        cells = self._sample.cells(column)
        return bool(cells) and not any(
            re.search(r"\d|^[#=]|^n/?a", c, re.IGNORECASE) for c in cells
        )

    def _height(self, coordinates: Coordinates, axes: list[Axis]) -> int | None:
        sample, headers = self._sample, self._headers
        if "height" in self._chosen:
            return next(iter(self._chosen["height"].columns), None)
        if not sample.head.header_rows and not self._chosen:
            after = max(column for axis in axes for column in axis.every_column) + 1
            return after if after < sample.width and sample.is_numeric(after) else None
        every = [column for column in self._on_topic("height") if not self._holds_words(column)]
        clear = [column for column in every if not _is_doubtful_height(headers[column])]
        clear = list(filter(sample.cells, clear)) or clear
        kinds = {
            kind: [column for column in clear if headers[column].height_kind == kind]
            for kind in ("ellipsoidal", "orthometric", None)
        }
        # Beside x and y, z is geocentric and not a height.
        if not kinds[None] and not (self._on_topic("x") and self._on_topic("y")):
            kinds[None] = self._on_topic("z")
        others = kinds["orthometric"] + kinds[None]
        own = [c for c in kinds["ellipsoidal"] if self._belongs_with(c, coordinates)]
        asked = kinds[self._reading.height] if self._reading.height else []
        if columns := asked or own or others:
            return self._only({"height": self._nearest(columns, axes)})["height"]
        if kinds["ellipsoidal"]:
            column = kinds["ellipsoidal"][0]
            raise InputError(
                f"column {sample.describe(column)} seems to be the height of other coordinates; "
                f"give {self._option(height='')} to leave it as it is"
                + ("" if headers[column].datum else f", or height={column + 1} if it is theirs too")
            )
        # "Tree height" is something else's. "Height (NN)" may be the point's.
        doubtful = filter(self._may_be_height, every)
        return next((column for column in doubtful if sample.is_numeric(column)), None)

    def _nearest(self, heights: list[int], axes: list[Axis]) -> list[int]:
        """Of several heights, that which follows these coordinates where the rest follow others."""
        headers = self._headers
        ours = {column for axis in axes for column in axis.every_column}
        after = [column for column in heights if column - 1 in ours]
        rest = [column for column in heights if column not in after]
        if len(after) == 1 and all(c and headers[c - 1].topic in _AXIS_TOPICS for c in rest):
            return after
        best = self._best(heights)
        stated = [c for c in best if headers[c].height_kind and not headers[c].implies_kind]
        is_one_kind = len({headers[column].height_kind for column in best}) == 1
        return stated if stated and is_one_kind else best

    def _may_be_height(self, column: int) -> bool:
        name, *remarks = re.split(r"[(\[,]", self._sample.head.texts[column], maxsplit=1)
        if re.match(r"(?i)h\d[a-z]", name):  # H2O
            return False
        named = read_header(name)
        has_kind = read_header(re.sub("(?i)elev|отм", "height ", name)).height_kind
        is_own = not named.unknown or any(map(str.isdecimal, named.unknown))
        return bool(is_own or has_kind or read_header("".join(remarks)).height_kind)

    def _belongs_with(self, height: int, coordinates: Coordinates) -> bool:
        """Whether an ellipsoidal height is on the datum of the coordinates that are read."""
        before = self._headers[height - 1] if height else Header()
        if datum := self._headers[height].datum or (before.topic in SIDES and before.datum):
            return self._marks.agrees(datum) or not self._marks.is_known(datum)
        has_angles = self._on_topic("lat") and self._on_topic("lon")
        is_one_datum = self._marks.is_wgs84 or self._on_topic("datum")
        return coordinates == "blh" or not has_angles or bool(is_one_datum)

    def _check_words(self, axes: list[Axis], height: int | None) -> None:
        """A word of a header that is not understood may be a unit, a hemisphere or a datum."""
        words: dict[int, str] = {}
        for axis in axes:
            header = self._headers[column := axis.columns[0]]
            strange = [*header.unknown]
            if axis.role in SIDES:
                strange += [*sorted(header.sides - set(SIDES[axis.role])), header.length_unit or ""]
            if any(strange) and not axis.is_chosen and header.topic:
                words[column] = next(filter(None, strange))
        found = {axis.role: axis.option() for axis in axes}
        if words:
            column, word = next(iter(words.items()))
            unit = "--angle-unit" if axes[0].role in SIDES else "--length-unit"
            raise InputError(
                f"the header of column {self._sample.describe(column)} has {quote(word)}, which "
                f"may change its meaning; give {self._option(**found)} if it does not, adding "
                f"--from if it names a datum or {unit} if it names a unit"
            )
        if height is None or "height" in self._chosen:
            return
        if _is_doubtful_height(self._headers[height]) or self._may_be_look_angle(height):
            raise InputError(
                f"column {self._sample.describe(height)} may be the points' height; give "
                f"{self._option(height=str(height + 1))} if it is, with --height and --length-unit "
                "for what the header says, or height= if not"
            )

    def _may_be_look_angle(self, column: int) -> bool:
        header, sample = self._headers[column], self._sample
        is_bare = header.height_kind and header.implies_kind and not header.length_unit
        is_after_azimuth = column and re.match("(?i)az|азимут", sample.head.texts[column - 1])
        return bool(is_bare and is_after_azimuth and sample.largest(column) <= 90)

    def _label(self, role: str) -> int | None:
        columns = self._chosen[role].columns if role in self._chosen else self._on_topic(role)
        is_pnezd = role == "name" and self._sample.head.labels[0].upper() == "P"
        return next(iter(columns), 0 if is_pnezd and role not in self._chosen else None)

    def _only(self, found: dict[str, list[int]]) -> dict[str, int]:
        for role, columns in found.items():
            if len(columns) > 1:
                names = " and ".join(map(self._sample.describe, columns[:4]))
                first = {role: str(columns[0] + 1) for role, columns in found.items()}
                raise InputError(
                    f"columns {names} could each be the {role}; "
                    f"choose one, like {self._option(**first)}"
                )
        return {role: columns[0] for role, columns in found.items()}

    def _option(self, **roles: str) -> str:
        return f"--columns {self._reading.columns_with(roles)}"

    def _unnamed(self, chosen: list[Coordinates]) -> InputError:
        sample = self._sample
        if chosen:
            cure = "; for a plane grid use northing= and easting=" if chosen == ["xyz"] else ""
            return InputError(f"--columns needs all of {', '.join(AXES[chosen[0]])}{cure}")
        if (x := self._candidates("x")) and (y := self._candidates("y")):
            z = next(iter(self._candidates("z")), None)
            advice = advice_for_x_and_y(sample, x[0], y[0], z)
            return InputError(f"X and Y do not say which way the axes point; give {advice}")
        has_header = any(sample.head.texts)
        cause = "no header names the coordinates" if has_header else "there is no header"
        return InputError(f"{cause}; {advice_without_header(sample)}; {sample.listing()}")
