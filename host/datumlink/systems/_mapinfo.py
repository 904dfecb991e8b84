"""MapInfo's systems: a line of MAPINFOW.PRJ, or the CoordSys clause of a MIF or TAB file.

    "name", 8, DATUM, 7, lon_0, lat_0, k, x_0, y_0
    CoordSys Earth Projection 8, DATUM, "m", lon_0, lat_0, k, x_0, y_0

DATUM is a number; or 999, an ellipsoid and a shift; or 9999, those, three rotations in arcseconds,
ppm and a prime meridian. They lead to WGS 84, in the coordinate-frame convention.
"""

import re
from dataclasses import replace

from datumlink._readers.numbers import parse_number
from datumlink._readers.text import quote
from datumlink.errors import InputError
from datumlink.reference.datums import get_datum
from datumlink.reference.ellipsoids import GRS80, KRASOVSKY, PZ90, WGS84, Ellipsoid
from datumlink.reference.helmert import Helmert
from datumlink.systems._system import System, tidy_title, transverse_mercator, with_parameters

_CLAUSE = re.compile(r"^[ \t]*(?:CoordSys[ \t]+|(?=(?:Non)?Earth\b))(.*)", re.I | re.M)
_PROJECTION = re.compile(r"Earth\s+Projection\s+(.*?)(?:\s*Bounds\s*\([^a-df-z]*)?", re.I)
_LINE = re.compile(r'^[ \t]*(?:"([^"\n]*)"[ \t]*,[ \t]*)?(\d{1,4}[ \t]*,[ \t]*\d.*)', re.M)

_GEOGRAPHIC, _TRANSVERSE_MERCATOR = 1, 8
_AFFINE, _BOUNDS = 1000, 2000  # added to the projection's number
_OTHER_PROJECTIONS = {
    3: "Lambert conformal conic",
    7: "Hotine oblique Mercator",
    9: "Albers equal-area conic",
    10: "Mercator",
    20: "stereographic",
    30: "Cassini-Soldner",
}
_METRES = ("7", '"m"')
_ELLIPSOIDS = {
    0: GRS80,
    1: Ellipsoid("WGS 72", 6378135.0, 298.26),
    2: Ellipsoid("Australian", 6378160.0, 298.25),
    3: KRASOVSKY,
    4: Ellipsoid("International 1924", 6378388.0, 297.0),
    6: Ellipsoid("Clarke 1880", 6378249.145, 293.465),
    7: Ellipsoid("Clarke 1866", 6378206.4, 294.9786982),
    9: Ellipsoid("Airy 1830", 6377563.396, 299.3249646),
    10: Ellipsoid("Bessel 1841", 6377397.155, 299.1528128),
    28: WGS84,
    52: PZ90,
}
_WGS84, _PULKOVO = 104, 1001
_OWN_SIZES = {999: 4, 9999: 9}
_PULKOVO_TIE = Helmert(24, -123, -94, -20, 250, 130, 1.1)
_PULKOVO_NOTE = (
    "MapInfo's datum 1001 is used with MapInfo's own parameters, which are not GOST's: 7 m from "
    "them at Moscow and 39 m at Vladivostok. For GOST's, write in its place "
    "9999, 3, 23.57, -140.95, -79.8, 0, -0.35, -0.79, -0.22, 0"
)


def is_mapinfo(text: str) -> bool:
    return bool(_CLAUSE.search(text) or _LINE.search(text))


def read_mapinfo(text: str) -> System:
    title, fields = _title_and_fields(text)
    (number,) = _take(fields, 1, "a projection")
    is_bounded, projection = divmod(number, _BOUNDS)
    if projection >= _AFFINE:
        raise InputError(_affine_refusal(f"projection {number:g}"))
    if projection not in (_GEOGRAPHIC, _TRANSVERSE_MERCATOR) or is_bounded > 1:
        name = _OTHER_PROJECTIONS.get(int(projection))
        raise InputError(
            f"MapInfo projection {number:g}{f' ({name})' if name else ''} is not supported; "
            "give 8, transverse Mercator, or 1, latitude and longitude"
        )
    system, keys = _datum(fields), []
    if projection == _TRANSVERSE_MERCATOR:
        if fields and (unit := fields.pop(0)).lower() not in _METRES:
            raise InputError(f'MapInfo unit {quote(unit)} is not metres; give 7 or "m"')
        keys = _take(fields, 5, "the meridian, latitude of origin, scale, easting and northing")
    elif fields[:1] == ["13"] and len(fields) in (1, 5):  # degrees, which go without saying
        del fields[0]
    if is_bounded:
        _take(fields, 4, "its bounds")
    if fields:
        raise InputError(
            f"the MapInfo line has {len(fields)} more values than its projection takes; "
            "write decimals with a point, and check the datum's parameters"
        )
    title = tidy_title(title.partition("\\p")[0]) or "MapInfo system"  # \p begins its number
    return replace(system, grid=transverse_mercator(*keys), title=title) if keys else system


def _title_and_fields(text: str) -> tuple[str, list[str]]:
    if clause := _CLAUSE.search(text):
        if re.search(r"\bAffine\b", clause[1], re.I):
            raise InputError(_affine_refusal("clause"))
        if not (match := _PROJECTION.fullmatch(clause[1].strip()[:1000])):
            raise InputError(
                f"the MapInfo system {quote(clause[1])} is not tied to the Earth; "
                "give one that begins with CoordSys Earth Projection"
            )
        title, values = "", match[1]
    else:
        (title, values), *others = _LINE.findall(text)
        if others:
            raise InputError(f"it lists {len(others) + 1} MapInfo systems; give the line of one")
    return title, [field.strip() for field in values.strip().rstrip(",").split(",")]


def _affine_refusal(what: str) -> str:
    return (
        f"the MapInfo {what} has an affine step, which is not supported; give the system without "
        "it, and fit the rest with `datumlink calibrate`"
    )


def _take(fields: list[str], count: int, what: str) -> list[float]:
    if len(fields) < count:
        raise InputError(f"the MapInfo line ends before {what}; paste the whole line")
    taken, fields[:count] = fields[:count], []
    return [parse_number(field) for field in taken]


def _datum(fields: list[str]) -> System:
    (number,) = _take(fields, 1, "a datum")
    if number == _WGS84:
        return System(get_datum("wgs84"))
    if number == _PULKOVO:
        system = with_parameters(get_datum("sk42"), KRASOVSKY, _PULKOVO_TIE)
        return replace(system, notes=(_PULKOVO_NOTE,))
    if number not in _OWN_SIZES:
        raise InputError(
            f"the parameters of MapInfo datum {number:g} are not known here; write them out: "
            "9999, ellipsoid, dX, dY, dZ, rX, rY, rZ, ppm, 0"
        )
    given = _take(fields, _OWN_SIZES[int(number)], "the datum's parameters")
    shape, dx, dy, dz, rx, ry, rz, ppm, meridian_deg = given + [0.0] * (9 - len(given))
    if shape not in _ELLIPSOIDS:
        raise InputError(f"MapInfo ellipsoid {shape:g} is not known here; give a PROJ string")
    if meridian_deg:
        raise InputError(
            f"a prime meridian of {meridian_deg:g} is not supported; give Greenwich, 0"
        )
    wx, wy, wz = (round(1000 * arcsec, 6) for arcsec in (rx, ry, rz))
    return with_parameters(None, _ELLIPSOIDS[int(shape)], Helmert(dx, dy, dz, wx, wy, wz, ppm))
