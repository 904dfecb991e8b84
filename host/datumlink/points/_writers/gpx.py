"""GPX 1.1: a track for a log, waypoints for a table. `ele` is above sea level."""

from collections.abc import Sequence

from datumlink import __version__
from datumlink.points._source import Batch, Cell
from datumlink.points._writers.base import TextWriter, element


class GpxWriter(TextWriter):
    wgs84_only = True

    def begin(self) -> str:
        return (
            '<?xml version="1.0" encoding="UTF-8"?>\n'
            f'<gpx version="1.1" creator="datumlink {__version__}" '
            'xmlns="http://www.topografix.com/GPX/1/1">\n'
            f"<metadata>{element('desc', self._output.settings.route.description)}</metadata>\n"
        ) + ("<trk><trkseg>\n" if self._layout.is_track else "")

    def points(self, batch: Batch) -> str:
        at, lines = batch.target, []
        tag = "trkpt" if self._layout.is_track else "wpt"
        columns = (
            *map(self._degrees, at[:2]),
            self._metres(at.orthometric_height_m),
            self._metres(at.ellipsoidal_height_m - at.orthometric_height_m),
            batch.cells,
        )
        for lat, lon, orthometric, undulation, cells in zip(*columns, strict=True):
            sign = "-" if lon.startswith("180") else ""  # the schema allows -180 but not 180
            lines.append(  # it also fixes the order of the elements
                f'<{tag} lat="{lat}" lon="{sign}{lon}">{element("ele", orthometric)}'
                f"{element('time', self._xml_time(cells))}{element('geoidheight', undulation)}"
                f"{self._details(cells)}</{tag}>\n"
            )
        return "".join(lines)

    def end(self) -> str:
        return ("</trkseg></trk>\n" if self._layout.is_track else "") + "</gpx>\n"

    def _details(self, cells: Sequence[Cell]) -> str:
        if self._layout.is_track:
            return element("sat", cells[self._layout.headers.index("satellites")])
        others = (
            f"{header}: {cell}"
            for column, (header, cell) in enumerate(zip(self._layout.headers, cells, strict=True))
            if cell and column != self._layout.name
        )
        return element("name", self._name(cells)) + element("desc", "; ".join(others))
