"""KML 2.2: a line for a log, placemarks for a table. Absolute altitudes are above sea level."""

from collections.abc import Sequence
from itertools import groupby

from datumlink.points._source import Batch, Cell
from datumlink.points._writers.base import Output, TextWriter, distinct, element, xml_text


class KmlWriter(TextWriter):
    wgs84_only = True

    def __init__(self, output: Output) -> None:
        super().__init__(output)
        self._keys = list(map(xml_text, distinct(output.layout.headers)))
        self._last: list[str] = []  # the track's vertex from which the next line goes on

    def begin(self) -> str:
        return (
            '<?xml version="1.0" encoding="UTF-8"?>\n'
            '<kml xmlns="http://www.opengis.net/kml/2.2"><Document>\n'
            f"{element('description', self._output.settings.route.description)}\n"
        )

    def points(self, batch: Batch) -> str:
        at = batch.target
        columns = (
            *map(self._degrees, (at.lon_deg, at.lat_deg)),
            self._metres(at.orthometric_height_m),
        )
        vertices = [",".join(filter(None, vertex)) for vertex in zip(*columns, strict=True)]
        if self._layout.is_track:
            return self._lines(vertices)
        return "".join(map(self._placemark, vertices, batch.cells))

    def end(self) -> str:
        return "</Document></kml>\n"

    def _lines(self, vertices: list[str]) -> str:
        """A line for each batch, and for each stretch with or without altitudes."""
        runs = [list(run) for _, run in groupby(self._last + vertices, _has_altitude)]
        if self._last and len(runs[0]) == 1:
            del runs[0]  # already drawn, and nothing joins it
        self._last = vertices[-1:]
        return "".join(
            f"<Placemark><name>Track</name>{_geometry(run)}</Placemark>\n" for run in runs
        )

    def _placemark(self, vertex: str, cells: Sequence[Cell]) -> str:
        data = "".join(
            f'<Data name="{key}">{element("value", cell)}</Data>'
            for column, (key, cell) in enumerate(zip(self._keys, cells, strict=True))
            if cell and column != self._layout.name
        )
        when = element("when", self._xml_time(cells))
        return (
            f"<Placemark>{element('name', self._name(cells))}"
            f"{when and f'<TimeStamp>{when}</TimeStamp>'}"
            f"{data and f'<ExtendedData>{data}</ExtendedData>'}{_geometry([vertex])}</Placemark>\n"
        )


def _has_altitude(vertex: str) -> bool:
    return vertex.count(",") == 2


def _geometry(vertices: list[str]) -> str:
    tag = "LineString" if len(vertices) > 1 else "Point"
    mode = "absolute" if _has_altitude(vertices[0]) else "clampToGround"
    coordinates = "\n".join(vertices)
    return f"<{tag}>{element('altitudeMode', mode)}<coordinates>{coordinates}</coordinates></{tag}>"
