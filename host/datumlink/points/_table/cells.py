"""A row's position, read as the table's description says. Plain numbers are read by the column."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from datumlink._readers import vocabulary as known
from datumlink._readers.headers import read_header
from datumlink._readers.numbers import (
    LENGTH_UNITS_M,
    RUN_TOGETHER,
    hemisphere,
    parse_latitude,
    parse_longitude,
    parse_number,
)
from datumlink._readers.text import quote
from datumlink.errors import InputError
from datumlink.points._positions import Array
from datumlink.points._table.angle_columns import SIDES, Axis, side_in

_NO_HEIGHT = (-9999, -9999.9, -9999.99, -9999.999, -9999.9999)  # loggers' and rasters' marks
_MAYBE_THOUSANDS = re.compile(r"\s*[+-]?[1-9]\d{0,2}([.,])\d{3}\s*")
_WITH_UNIT = re.compile(r"(.*\d) ?([^\W\d]+)\.?")
_ONE_NUMBER = re.compile(r"([^\d.,°]*)(\d{1,7})(?:[.,](\d*))?([^\d°]*)")
_DEGREES_PER_UNIT = {"rad": 180 / math.pi, "gon": 0.9}
_LIMITS_DEG = {"lat": (-90, 90), "lon": (-180, 180)}
_PLAIN_CHARACTERS = b"0123456789+-. \n"
_PADDED = re.compile(r"\n[ +-]*0\d{3}")  # 0123.45 is a degree and 23.45 minutes
_MINUS = ("-", "−")


@dataclass(frozen=True)
class Angle:
    axis: Axis
    unit: str  # one of ANGLE_UNITS, or "dms" for separate parts
    side: str | None  # S or W: the hemisphere of cells that name none
    reverses_signs: bool  # a minus then means the opposite one
    signs_are_mixed: bool
    sides_may_be_signs: bool
    needs_side: bool  # others say S or W, so an empty cell may be one that is merged with theirs

    @property
    def column(self) -> int:
        return self.axis.columns[0]

    def read(self, cells: Sequence[str]) -> float:
        axis = self.axis
        parts = [cells[column].strip() for column in axis.columns]
        if not parts[0]:
            raise InputError("a coordinate is empty; fill it in")
        text = self._in_degrees(parts[0]) if len(parts) == 1 else _joined(parts)
        if axis.side_column is not None and (mark := cells[axis.side_column].strip()):
            letter = side_in(mark, axis.role)
            if not letter or (mark in _MINUS and not self.sides_may_be_signs):
                raise InputError(
                    f"{quote(mark)} is not {' or '.join(SIDES[axis.role])}; correct it"
                )
            text = text if hemisphere(text) == letter else f"{text} {letter}"
        elif self.needs_side and not (hemisphere(text) or text.startswith(_MINUS)):
            raise InputError(f"its hemisphere is empty; write {' or '.join(SIDES[axis.role])}")
        elif self.side and not hemisphere(text):
            text = self._on_side(text)
        try:
            return parse_latitude(text) if axis.role == "lat" else parse_longitude(text)
        except InputError as error:
            digits = len(re.findall(r"\d+", text + " 0")[0])
            unit = "ddmm.mm" if digits < (5 if axis.role == "lat" else 6) else "ddmmss"
            cure = f"if its parts are run together as {unit.upper()}, give --angle-unit {unit}"
            raise InputError(str(error).replace(RUN_TOGETHER, cure)) from None

    def read_plain(self, values: Array, text: str) -> Array | None:
        """NaN where `read` must judge."""
        is_plain = self.unit == "deg" and len(self.axis.every_column) == 1 and not self.side
        if not is_plain or _PADDED.search(text):
            return None
        low_deg, high_deg = _LIMITS_DEG[self.axis.role]
        return np.where((values >= low_deg) & (values <= high_deg), values, np.nan)

    def _on_side(self, text: str) -> str:
        if not text.startswith(_MINUS):
            return f"{text.removeprefix('+')} {self.side}"
        if self.reverses_signs:
            return text[1:]
        if self.signs_are_mixed:
            role, (usual, other) = self.axis.role, list(SIDES[self.axis.role])
            raise InputError(
                f"{quote(text)} has a minus under a header of {other}, and others have none; give "
                f"--columns {role}={self.axis.option(other)} if a minus means {usual}, "
                f"or {role}={self.axis.option(usual)} if it means {other}"
            )
        return text

    def _in_degrees(self, cell: str) -> str:
        """`cell` as it would be written with no header to explain it."""
        if self.unit == "deg" or not (number := _ONE_NUMBER.fullmatch(cell)):
            if self.unit in _DEGREES_PER_UNIT:
                return f"{parse_number(cell) * _DEGREES_PER_UNIT[self.unit]:.13f}"
            return cell
        before, whole, decimals, after = number.groups("")
        if self.unit in _DEGREES_PER_UNIT:
            angle = f"{float(f'{whole}.{decimals}') * _DEGREES_PER_UNIT[self.unit]:.13f}"
        elif self.unit == "dd.mmss":
            digits = decimals.ljust(5, "0")
            angle = f"{whole} {digits[:2]} {digits[2:4]}.{digits[4:]}"
        elif self.unit == "dd.mm":
            digits = decimals.ljust(3, "0")
            angle = f"{whole} {digits[:2]}.{digits[2:]}"
        elif self.unit == "ddmm.mm":
            angle = f"{int(whole) // 100} {whole[-2:]}.{decimals}"
        elif self.unit == "ddmmss":
            angle = f"{int(whole) // 10_000} {int(whole) // 100 % 100} {whole[-2:]}.{decimals}"
        elif decimals and len(whole) < 4:
            raise InputError(
                f"{quote(cell)} is one number under a header of DMS; give --angle-unit dd.mmss "
                "if it is DD.MMSS, or --angle-unit deg"
            )
        else:
            return cell
        return f"{before}{angle}{after}"


def _joined(parts: list[str]) -> str:
    """One angle of its parts. The sign may be on the first that is not zero, or on all."""
    while not parts[-1]:
        parts = parts[:-1]
    if not all(parts):
        raise InputError("an angle has seconds and no minutes; fill them in")
    signed = [part.startswith(_MINUS) for part in parts]
    is_zero = [not re.search("[1-9]", part) for part in parts]
    if any(signed) and not all(is_zero[: signed.index(True)]):
        raise InputError(
            f"{quote(' '.join(parts))} has a minus inside; put it ahead of the degrees"
        )
    parts = [part[1:] if is_signed else part for part, is_signed in zip(parts, signed, strict=True)]
    wholes = [re.sub(r"[.,]0*$", "", part) for part in parts[:-1]]
    return "-" * any(signed) + " ".join([*wholes, parts[-1]])


def unit_in(cell: str) -> float | None:
    """The metres in the unit that a cell ends with: `98.47 m`."""
    match = _WITH_UNIT.fullmatch(cell.strip()[:80])
    return LENGTH_UNITS_M.get(match[2].lower()) if match else None


def unit_named(cell: str) -> float | None:
    """The metres in the unit that is all that a cell holds: `ft`, `US Survey Feet`."""
    header = read_header(cell[:50])
    is_unit = header.length_unit and not (header.unknown or header.topic or re.search(r"\d", cell))
    return LENGTH_UNITS_M[header.length_unit or "m"] if is_unit else None


@dataclass(frozen=True)
class Length:
    column: int
    unit_m: float
    is_height: bool
    may_be_empty: bool
    needs_own_unit: bool  # other cells name theirs, and it is not the metre
    unit_column: int | None = None

    def read(self, cells: Sequence[str]) -> float:
        text = cells[self.column].strip()
        if not text or (self.is_height and known.NO_VALUE.fullmatch(text)):
            if self.may_be_empty:
                return math.nan
            raise InputError("a coordinate is empty; fill it in")
        if unit_m := unit_in(text):
            text = _WITH_UNIT.sub(r"\1", text)
        elif self.unit_column is not None:
            unit_m = unit_named(cells[self.unit_column])
        elif not self.needs_own_unit:
            unit_m = self.unit_m
        value = parse_number(text)
        if not unit_m:
            raise InputError(f"{quote(text)} has no unit, unlike the others; give --length-unit")
        if self.is_height and value in _NO_HEIGHT:
            raise InputError(f"a height of {value:.9g} is a mark for no data; empty the cell")
        return value * unit_m

    def read_plain(self, values: Array, text: str) -> Array | None:
        if self.needs_own_unit or self.unit_column is not None:
            return None
        return np.where(
            np.isinf(values) | np.isin(values, _NO_HEIGHT), np.nan, values * self.unit_m
        )


class PositionCells:
    def __init__(self, quantities: list[Angle | Length]) -> None:
        self._quantities = quantities

    def read(self, cells: Sequence[str]) -> list[float]:
        """Three values in degrees and metres. The last is NaN if there is no height."""
        self._check_marks(cells)
        return [*(quantity.read(cells) for quantity in self._quantities), math.nan][:3]

    def read_plain(self, columns: Sequence[Sequence[str]]) -> tuple[Array, set[int]]:
        """The values of many rows, and which rows are left to `read`."""
        count = len(columns[0])
        values = np.full((count, 3), np.nan)
        texts = ["\n" + "\n".join(columns[each.column]) for each in self._quantities]
        has_commas = any("," in text for text in texts)
        if has_commas and any("." in text for text in texts):
            return values, set(range(count))
        left: set[int] = set()
        for at, (quantity, text) in enumerate(zip(self._quantities, texts, strict=True)):
            cells = columns[quantity.column]
            if has_commas and text.count("\n") == count:
                cells = (text := text.replace(",", ".")).split("\n")[1:]
            plain = quantity.read_plain(_floats(cells, text), text)
            if plain is None:
                return values, set(range(count))
            values[:, at] = plain
            unread = np.flatnonzero(np.isnan(plain)).tolist()
            may_be_empty = isinstance(quantity, Length) and quantity.may_be_empty
            left.update(filter(cells.__getitem__, unread) if may_be_empty else unread)
        return values, left

    def _check_marks(self, cells: Sequence[str]) -> None:
        """`1,234` is a thousand and more if the row's other numbers have a decimal point."""
        for quantity in self._quantities:
            text = cells[quantity.column]
            if isinstance(quantity, Length) and (doubt := _MAYBE_THOUSANDS.fullmatch(text)):
                others = (each for each in self._quantities[:3] if each is not quantity)
                texts = [
                    cells[each.axis.columns[-1] if isinstance(each, Angle) else each.column]
                    for each in others
                    if not (isinstance(each, Length) and each.is_height and doubt[1] == ".")
                ]
                if any(_decimal_mark(other) not in (None, doubt[1]) for other in texts):
                    raise InputError(
                        f"{quote(text)} has a mark that may be decimal or group thousands; "
                        "use the row's decimal mark and no grouping"
                    )


def _decimal_mark(text: str) -> str | None:
    marks = re.findall(r"(?<=\d)[.,](?=\d)", text)
    if len(marks) > 1 and len(set(marks)) == 1:  # it groups thousands, so the other is decimal
        return "," if marks[0] == "." else "."
    return marks[-1] if marks else None


def _floats(cells: Sequence[str], text: str) -> Array:
    """NaN for any cell that is more than a sign, digits and a point. `text` is all the cells."""
    if not text.encode(errors="replace").translate(None, _PLAIN_CHARACTERS):
        try:
            return np.fromiter(map(float, cells), float, len(cells))
        except ValueError:
            pass
    return np.fromiter(map(_float, cells), float, len(cells))


def _float(cell: str) -> float:
    digits = cell.strip(" ").removeprefix("-").replace(".", "", 1)
    return float(cell) if digits.isascii() and digits.isdecimal() else math.nan
