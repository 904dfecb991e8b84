"""GPX, KML and GeoJSON as input. Each format fixes the datum and what a height means."""

from collections.abc import Iterator

from datumlink.points._input import Input
from datumlink.points._maps.geojson import read_geojson
from datumlink.points._maps.gpx import read_gpx
from datumlink.points._maps.kml import read_kml
from datumlink.points._maps.place import Place, Remarks


def read_places(file: Input, encoding: str | None, remarks: Remarks) -> Iterator[Place]:
    if file.format == "geojson":
        return read_geojson(file.texts(), file.name, remarks)
    from datumlink.points._maps.xml_events import elements  # slow to import

    found = elements(file.head, file.chunks, file.name, encoding)
    return read_gpx(found) if file.format == "gpx" else read_kml(found, remarks)
