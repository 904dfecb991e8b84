"""What the writers share: their interface, and numbers, times and XML text."""

import datetime
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from typing import IO, ClassVar, Self

from datumlink._text import legal_in_xml
from datumlink.geoid import Geoid
from datumlink.points._positions import Array
from datumlink.points._source import Batch, Cell, Layout
from datumlink.settings import Settings


@dataclass(frozen=True)
class Output:
    stream: IO[bytes]
    layout: Layout
    settings: Settings
    geoid: Geoid
    add_xyz: bool = False

    @property
    def degree_places(self) -> int:
        minutes = self.settings.decimals
        return 9 if minutes is None else minutes + 2  # 0.1 mm by default

    @property
    def metre_places(self) -> int:
        minutes = self.settings.decimals
        return 4 if minutes is None else max(1, minutes - 4)


class Writer(ABC):
    """Writes batches while it is entered. `add` changes nothing if it raises InputError."""

    wgs84_only: ClassVar[bool] = False

    def __init__(self, output: Output) -> None:
        self._output = output
        self._layout = output.layout

    def __enter__(self) -> Self:
        return self

    @abstractmethod
    def add(self, batch: Batch) -> None: ...

    @abstractmethod
    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None: ...

    def _degrees(self, values_deg: Array) -> list[str]:
        return _fixed(values_deg, self._output.degree_places)

    def _metres(self, values_m: Array) -> list[str]:
        return _fixed(values_m, self._output.metre_places)

    def _name(self, cells: Sequence[Cell]) -> Cell:
        return None if self._layout.name is None else cells[self._layout.name]

    def _time(self, cells: Sequence[Cell]) -> datetime.datetime | datetime.time | None:
        """The point's time in UTC, if it is ISO 8601 and says its zone."""
        text = "" if self._layout.time is None else str(cells[self._layout.time] or "").strip()
        try:
            if text[2:3] == ":":
                time = datetime.time.fromisoformat(text)
                return time if time.utcoffset() == datetime.timedelta() else None
            moment = datetime.datetime.fromisoformat(text)
            return moment.astimezone(datetime.UTC) if moment.tzinfo else None
        except (ValueError, OverflowError):
            return None

    def _xml_time(self, cells: Sequence[Cell]) -> str | None:
        moment = self._time(cells)
        if not isinstance(moment, datetime.datetime):
            return None
        return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


class TextWriter(Writer):
    def __enter__(self) -> Self:
        self._write(self.begin())
        return self

    def add(self, batch: Batch) -> None:
        self._write(self.points(batch))

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        if not error_type:
            self._write(self.end())

    def begin(self) -> str:
        return ""

    @abstractmethod
    def points(self, batch: Batch) -> str: ...

    def end(self) -> str:
        return ""

    def _write(self, text: str) -> None:
        self._output.stream.write(text.encode(errors="replace"))


def moment_of(cell: Cell) -> datetime.datetime | None:
    """A date, with or without a time, if it is ISO 8601."""
    try:
        return datetime.datetime.fromisoformat(str(cell).strip())
    except ValueError:
        return None


def _fixed(values: Array, places: int) -> list[str]:
    """NaN becomes an empty string."""
    spec = f"z.{places}f"
    return [format(value, spec) if value == value else "" for value in values.tolist()]


def distinct(headers: Iterable[str], ours: Iterable[str] = ()) -> list[str]:
    """Users' headers, renamed where they would clash with `ours` or with each other."""
    reserved = set(ours)
    taken, names = set(reserved), []
    for number, header in enumerate(headers, 1):
        name = f"input_{header}" if header in reserved else header
        while name in taken:
            name = f"{name}_{number}"
        taken.add(name)
        names.append(name)
    return names


def xml_text(value: Cell) -> str:
    """Safe in an element or an attribute. What XML 1.0 cannot hold becomes U+FFFD."""
    return escape(legal_in_xml(str(value))).replace("\r", "&#13;")


def element(tag: str, value: Cell) -> str:
    """Nothing at all if there is no value."""
    return "" if value in (None, "") else f"<{tag}>{xml_text(value)}</{tag}>"
