"""Which format a file is in, and which one is wanted."""

import re
from pathlib import Path

from datumlink.errors import InputError
from datumlink.points._table.head import header_rank

_BY_SUFFIX = {
    ".csv": "csv",
    ".tsv": "csv",
    ".xlsx": "xlsx",
    ".nmea": "nmea",
    ".gpx": "gpx",
    ".geojson": "geojson",
    ".json": "geojson",
    ".kml": "kml",
}
_NOT_WRITTEN = (".xlsm", ".xls", ".ods", ".kmz", ".shp", ".gpkg", ".dxf", ".gz", ".zip")
_LOG_SUFFIXES = (".nmea", ".nma", ".ubx", ".rtcm", ".rtcm3")
# The start of a sentence, or of a UBX frame of navigation.
MESSAGE = re.compile(
    rb"\$(P[A-Z0-9]{3,9}|[A-Z][A-Z0-9][A-Z]{3}H?|KSXT),|!AIVD[MO],|\xb5\x62[\x01\x29].{1,2}\0",
    re.DOTALL,
)
_CONTROLS = re.compile(rb"[\x00-\x08]")
_XML = re.compile(rb"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(gpx|kml)\b|html)", re.IGNORECASE)
_XML_ROOT = re.compile(rb"<(?:\w+:)?(gpx|kml|Document|Placemark)[\s/>]")
_JSON = re.compile(rb"[\s\x1e]*(\{\s*\"|\[\s*\{)")


def output_format(path: str | Path) -> str | None:
    """By extension; None if that does not say."""
    suffix = Path(path).suffix.lower()
    if suffix in _NOT_WRITTEN:
        raise InputError(
            f"cannot write a {suffix} file; use .csv, .xlsx, .nmea, .gpx, .geojson or .kml"
        )
    return _BY_SUFFIX.get(suffix)


def input_format(head: bytes, name: str) -> str:
    """By the first bytes, once they are unpacked. A workbook is known before that."""
    suffix = Path(name).suffix.lower()
    if _XML.match(head):
        if not (root := _XML_ROOT.search(head)):
            raise InputError(f"{name} is XML, but not GPX or KML; export it as one, or as CSV")
        return "gpx" if root[1] == b"gpx" else "kml"
    if _JSON.match(head):
        return "geojson"
    if message := MESSAGE.search(head):
        # A table may quote a sentence in a cell, but then its header comes first.
        first_line = re.split(rb"[\r\n]", head[: message.start()])[0].decode(errors="replace")
        is_table = _BY_SUFFIX.get(suffix) == "csv"
        return "csv" if is_table and header_rank(re.split("[,;\t]", first_line), {}) > 2 else "nmea"
    is_log = suffix in _LOG_SUFFIXES or (suffix not in _BY_SUFFIX and _CONTROLS.search(head))
    return "nmea" if is_log else "csv"
