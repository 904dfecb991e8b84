"""One writer for each output format."""

from datumlink.points._writers.base import Output, Writer
from datumlink.points._writers.csv_table import CsvWriter
from datumlink.points._writers.geojson import GeoJsonWriter
from datumlink.points._writers.gga import GgaWriter
from datumlink.points._writers.gpx import GpxWriter
from datumlink.points._writers.kml import KmlWriter
from datumlink.points._writers.xlsx import XlsxWriter

__all__ = ["WRITERS", "Output", "Writer"]

WRITERS: dict[str, type[Writer]] = {
    "csv": CsvWriter,
    "xlsx": XlsxWriter,
    "nmea": GgaWriter,
    "gpx": GpxWriter,
    "geojson": GeoJsonWriter,
    "kml": KmlWriter,
}
