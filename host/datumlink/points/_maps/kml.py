"""KML: the points and vertices of placemarks. Only an `absolute` altitude is a height."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, repeat

from datumlink.points._maps.place import Element, Place, Remarks

_GEOMETRIES = ("Point", "LineString", "Polygon", "Track", "MultiTrack", "Model", "LinearRing")
_FIELDS = {"name": "name", "description": "description", "when": "time", "address": "address"}

_Vertex = tuple[int, list[str], str]  # its line; longitude, latitude and altitude; its time


def read_kml(elements: Iterable[Element], remarks: Remarks) -> Iterator[Place]:
    placemark = _Placemark()
    for element in elements:
        if element.path[-1] == "Placemark":
            yield from placemark.places()
            placemark = _Placemark()
        elif "Placemark" in element.path:
            placemark.see(element)
        elif element.path[-1] in ("NetworkLink", "GroundOverlay"):
            remarks.notes["links to other files, and overlays, are left out"] = None


class _Placemark:
    def __init__(self) -> None:
        self._fields: dict[str, str] = {}
        self._value = ""
        self._shapes: list[tuple[Iterable[_Vertex], str]] = []  # each with its altitudeMode
        self._vertices: list[Iterable[_Vertex]] = []
        self._times: list[str] = []
        self._location: dict[str, str] = {}
        self._mode = self._tracks_mode = ""

    def see(self, element: Element) -> None:
        line, path, attributes, text = element
        tag, parent = path[-1], path[-2]
        if tag == "coordinates" and parent in _GEOMETRIES:
            self._vertices.append(_vertices(line, text))
        elif tag == "coord":
            time = self._times[len(self._vertices) : len(self._vertices) + 1]
            self._vertices.append([(line, text.split(), "".join(time))])
        elif tag == "when" and parent == "Track":
            self._times.append(text)
        elif parent == "Location":
            self._location[tag] = text
        elif tag == "Location":
            numbers = [self._location.pop(key, "") for key in ("longitude", "latitude", "altitude")]
            self._vertices.append([(line, numbers, "")])
        elif tag == "altitudeMode" and parent == "MultiTrack":
            self._tracks_mode = text
        elif tag == "altitudeMode" and parent in _GEOMETRIES:
            self._mode = text
        elif tag in _GEOMETRIES and "Polygon" not in path[:-1]:
            self._shapes.append((chain(*self._vertices), self._mode or self._tracks_mode))
            self._vertices, self._times, self._mode = [], [], ""
        elif tag == "value" and parent == "Data":
            self._value = text
        elif tag in ("Data", "SimpleData"):
            self._fields[attributes.get("name", "data")] = self._value or text
            self._value = ""
        elif tag in _FIELDS and parent in ("Placemark", "TimeStamp"):
            self._fields[_FIELDS[tag]] = text

    def places(self) -> Iterator[Place]:
        for vertices, mode in self._shapes:
            for line, numbers, time in vertices:
                lon, lat, *rest = chain(numbers, repeat("", 2 - len(numbers)))
                fields = self._fields | {"time": time} if time else self._fields
                if len(rest) > 1:  # decimal commas, which would pass for other numbers
                    lat = ",".join(numbers)
                kind = "orthometric" if mode == "absolute" else None
                yield Place(line, lat, lon, "".join(rest[:1]), kind, fields)  # type: ignore[arg-type]


def _vertices(line: int, text: str) -> Iterator[_Vertex]:
    for match in re.finditer(r"[^\s,]+(?:\s*,\s*[^\s,]+)*", text):
        yield line, [number.strip() for number in match[0].split(",")], ""
