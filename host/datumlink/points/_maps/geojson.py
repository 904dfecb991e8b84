"""GeoJSON (RFC 7946), a feature at a time. Longitude comes first, and a height is ellipsoidal."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from datumlink.errors import InputError
from datumlink.points._maps.place import Place, Remarks

_ORTHOMETRIC = "orthometric_height_m"  # a property of our own files
_LONGEST_VALUE = 1 << 26
_SPACE = re.compile(r"[\s\x1e]*")  # with the record separator of RFC 8142


class _Number(str):
    """A number as the file spells it."""


def read_geojson(texts: Iterable[str], name: str, remarks: Remarks) -> Iterator[Place]:
    stream = _Stream(iter(texts), name)
    try:
        while stream.peek():  # one object, or one on each line
            for line, feature in _features(stream, remarks):
                yield from _places(line, feature, remarks)
    except (AttributeError, TypeError, RecursionError):
        raise InputError(
            f"{name} line {stream.line} is JSON but not GeoJSON; export it as GeoJSON or CSV"
        ) from None


def _features(stream: "_Stream", remarks: Remarks) -> Iterator[tuple[int, Any]]:
    if stream.peek() == "[":
        yield from stream.items()
        return
    line = stream.line
    members: dict[str, Any] = {}
    stream.expect("{")
    while stream.peek() != "}":
        if members:
            stream.expect(",")
        key = stream.value()
        stream.expect(":")
        if key == "features" and stream.peek() == "[":
            yield from stream.items()
            members[key] = None
        else:
            members[key] = stream.value()
    stream.expect("}")
    if crs := members.get("crs"):
        properties = crs.get("properties") or {}
        remarks.crs = str(properties.get("name") or properties.get("code") or "a linked system")
    if "features" not in members:
        yield line, members


def _places(line: int, feature: Any, remarks: Remarks) -> Iterator[Place]:
    properties = feature.get("properties") or {}
    if "id" in feature:
        properties = {"id": feature["id"]} | properties
    fields = {key: _text(value) for key, value in properties.items()}
    positions = list(_positions(feature.get("geometry", feature)))
    if not positions:
        remarks.notes["features without a position are left out"] = None
    # It is computed again, unless it is the only height.
    orthometric = fields.pop(_ORTHOMETRIC, "")
    for position in positions:
        lon, lat, height = [*map(_text, position), "", ""][:3]
        if height:
            yield Place(line, lat, lon, height, "ellipsoidal", fields)
        else:
            yield Place(line, lat, lon, orthometric, "orthometric", fields)


def _positions(geometry: Any) -> Iterator[list[Any]]:
    def nested(coordinates: list[Any]) -> Iterator[list[Any]]:
        if not isinstance(coordinates, list):
            raise TypeError
        if coordinates and not isinstance(coordinates[0], list):
            yield coordinates
        else:
            for each in coordinates:
                yield from nested(each)

    if geometry is None:
        return
    if "geometries" in geometry:
        for each in geometry["geometries"]:
            yield from _positions(each)
    else:
        yield from nested(geometry.get("coordinates"))


def _text(value: Any) -> str:
    if isinstance(value, str):
        return str(value)
    if isinstance(value, list):
        return f"[{', '.join(map(_json, value))}]"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{_json(key)}: {_json(each)}' for key, each in value.items())}}}"
    return "" if value is None else json.dumps(value)


def _json(value: Any) -> str:
    is_plain = value is None or type(value) is str
    return json.dumps(value, ensure_ascii=False) if is_plain else _text(value)


class _Stream:
    """JSON text, of which only the value being read is in memory."""

    def __init__(self, texts: Iterator[str], name: str) -> None:
        self.line = 1
        self._texts, self._name = texts, name
        self._text, self._at = "", 0
        self._decoder = json.JSONDecoder(parse_float=_Number, parse_int=_Number, strict=False)

    def peek(self) -> str:
        """The next character that is not space; nothing at the end."""
        skipped = 0
        while True:
            space = _SPACE.match(self._text, self._at)
            assert space
            self._advance(space.end())
            skipped += len(space[0])
            if self._at < len(self._text) or skipped > _LONGEST_VALUE or not self._read_more():
                if skipped > _LONGEST_VALUE:
                    raise self._invalid("over 64 MB of empty space")
                return self._text[self._at : self._at + 1]

    def expect(self, character: str) -> None:
        if self.peek() != character:
            raise self._invalid(f"{character} is missing")
        self._at += 1

    def value(self) -> Any:
        self.peek()
        while True:
            try:
                value, end = self._decoder.raw_decode(self._text, self._at)
            except json.JSONDecodeError as error:
                if len(self._text) - self._at > _LONGEST_VALUE:
                    raise self._invalid(f"{error.msg}, or a feature is over 64 MB") from None
                if not self._read_more():
                    self._advance(error.pos)
                    raise self._invalid(error.msg) from None
            else:
                is_cut = isinstance(value, _Number) and end + 2 >= len(self._text)
                if not is_cut or not self._read_more():
                    self._advance(end)
                    return value

    def items(self) -> Iterator[tuple[int, Any]]:
        self.expect("[")
        is_first = True
        while self.peek() != "]":
            if not is_first:
                self.expect(",")
                self.peek()
            is_first = False
            yield self.line, self.value()
        self.expect("]")

    def _advance(self, to: int) -> None:
        self.line += self._text.count("\n", self._at, to)
        self._at = to

    def _read_more(self) -> bool:
        """At least doubles what is held, so that a long value is parsed only a few times."""
        held, more = self._text[self._at :], ""
        for text in self._texts:
            more += text
            if len(more) > len(held):
                break
        if more:
            self._text, self._at = held + more, 0
        return bool(more)

    def _invalid(self, fault: str) -> InputError:
        return InputError(
            f"{self._name} line {self.line} is not valid JSON ({fault}); export the file again"
        )
