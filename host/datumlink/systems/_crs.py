"""EPSG codes, PROJ strings and WKT. pyproj reads them from its own files, and computes nothing."""

import math
import re
import warnings
from dataclasses import replace
from typing import Any

from pyproj import CRS
from pyproj.crs import CoordinateOperation  # type: ignore[attr-defined]
from pyproj.exceptions import CRSError

from datumlink._readers.text import quote
from datumlink.errors import InputError
from datumlink.reference._names import name_key
from datumlink.reference.areas import Area
from datumlink.reference.datums import CUSTOM, Datum, custom_datum, known_datum
from datumlink.reference.gauss_kruger import GaussKruger
from datumlink.reference.helmert import Convention, Helmert
from datumlink.systems._system import (
    System,
    ellipsoid_of,
    is_on,
    tidy_title,
    transverse_mercator,
    with_parameters,
)

# EPSG's codes for methods and parameters.
_TRANSVERSE_MERCATOR = "9807"
_MERIDIAN, _ORIGIN, _SCALE, _EASTING, _NORTHING = 8802, 8801, 8805, 8806, 8807
_SHIFTS, _ROTATIONS, _SCALE_DIFFERENCE = (8605, 8606, 8607), (8608, 8609, 8610), 8611
CONVENTIONS: dict[str, Convention] = {
    **dict.fromkeys(("9603", "1031", "1035"), "coordinate-frame"),  # a shift alone
    **dict.fromkeys(("9607", "1032", "1038"), "coordinate-frame"),
    **dict.fromkeys(("9606", "1033", "1037"), "position-vector"),
}
_WKT1_PARAMETERS = (
    *("centralmeridian", "latitudeoforigin", "scalefactor", "falseeasting", "falsenorthing"),
    *("verticalshift", "direction"),  # of ESRI's vertical systems
)
_EGM2008_HEIGHT = "EGM2008"

# How the full names of datums shorten to ours, as `name_key` spells both.
_ABBREVIATIONS = {
    "worldgeodeticsystem1984": "wgs84",
    "wgs1984": "wgs84",
    "parametryzemli1990": "pz90",
    "pz1990": "pz90",
    "geodezicheskayasistemakoordinat": "gsk",
    "internationalterrestrialreferenceframe": "itrf",
    "europeanterrestrialreferencesystem1989": "etrs89",
    "europeanterrestrialreferenceframe": "etrf",
    "nationalspatialreferencesystem": "",
    "ensemble": "",
}


def read_crs(text: str) -> System:
    crs = _horizontal(_parsed(text))
    tie = None
    if crs.is_bound:
        assert crs.source_crs and crs.target_crs and crs.coordinate_operation
        hub = _known(crs.target_crs)
        if hub is None or hub.name != "wgs84":
            raise InputError(
                f"its parameters lead to {quote(crs.target_crs.name)}; give those to WGS 84"
            )
        tie, crs = helmert_of(crs.coordinate_operation), _horizontal(crs.source_crs)
    grid = _grid(crs)
    system = _geographic(crs, tie)
    if grid is None:
        return system
    _check_parameter_names(text, crs)
    title = "PROJ string" if crs.name == "unknown" else tidy_title(crs.name)
    return replace(system, grid=grid, title=title, extents=extents_of(title, crs.area_of_use))


def _parsed(text: str) -> CRS:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return CRS.from_json(text) if text.startswith("{") else CRS(text)
    except (CRSError, UnicodeError, ValueError, RecursionError) as error:
        if "crs not found" in str(error):
            raise InputError(
                f"there is no coordinate system {quote(text)}; check the code "
                "(that of a transformation goes with --route)"
            ) from None
        last = str(error).rpartition(": ")[2].removesuffix(")")  # PROJ's own words come last
        cause = tidy_title(last) if "Internal" in str(error) else "not understood"
        raise InputError(
            f"PROJ cannot read the definition ({cause}); check it, and give it whole"
        ) from None


def _horizontal(crs: CRS) -> CRS:
    if not crs.is_compound or crs.is_bound:
        return crs
    horizontal, vertical, *_ = crs.sub_crs_list
    if _EGM2008_HEIGHT not in vertical.name or vertical.axis_info[0].unit_conversion_factor != 1:
        name = "a geoid grid" if vertical.name == "unknown" else quote(vertical.name)
        raise InputError(
            f"its heights are by {name}, which is not supported; give the horizontal system "
            "alone, and the heights' model with --geoid"
        )
    return horizontal


def _grid(crs: CRS) -> GaussKruger | None:
    """None for latitude and longitude. Any other kind of system is refused."""
    if crs.is_geocentric:
        raise InputError(f"{quote(crs.name)} is geocentric; give its geographic system, and --xyz")
    if not (crs.is_projected or crs.is_geographic):
        raise InputError(
            f"{quote(crs.name)} ({crs.type_name}) is not tied to the Earth's surface; "
            "give a geographic or transverse Mercator system"
        )
    projection = crs.coordinate_operation
    if projection and projection.method_code != _TRANSVERSE_MERCATOR:
        raise InputError(
            f"the projection {tidy_title(projection.method_name)} is not supported; "
            "give a geographic or transverse Mercator system (Gauss-Kruger, UTM)"
        )
    unit, factor = ("metres", 1) if projection else ("degrees", math.radians(1))
    axes = crs.axis_info[:2]
    for axis in axes:
        if not math.isclose(axis.unit_conversion_factor, factor):
            name = axis.unit_name.replace("unknown", f"{axis.unit_conversion_factor:g} m")
            raise InputError(f"the unit {quote(name)} is not supported; give a system in {unit}")
    if (directions := sorted(axis.direction for axis in axes)) != ["east", "north"]:
        raise InputError(
            f"axes to the {' and '.join(directions)} are not supported; give east and north"
        )
    if projection is None:
        return None
    si = _parameters(projection)
    meridian_deg, origin_deg = (round(math.degrees(si.get(k, 0)), 12) for k in (_MERIDIAN, _ORIGIN))
    keys = si.get(_SCALE, 1), si.get(_EASTING, 0), si.get(_NORTHING, 0)
    return transverse_mercator(meridian_deg, origin_deg, *keys)


def _check_parameter_names(text: str, crs: CRS) -> None:
    """PROJ drops a misspelt parameter of ESRI's WKT, and would leave the grid without it."""
    assert crs.coordinate_operation
    unknown = [each.name for each in crs.coordinate_operation.params if each.auth_name != "EPSG"]
    if text.upper().startswith(("PROJCS", "COMPD_CS")):
        names = re.findall(r'PARAMETER\s*[\[(]\s*"([^"]*)"', text, re.IGNORECASE)
        unknown += [name for name in names if name_key(name) not in _WKT1_PARAMETERS]
    if unknown:
        raise InputError(
            f"transverse Mercator has no parameter {quote(unknown[0])}; "
            "check its spelling, or leave it out"
        )


def _geographic(crs: CRS, tie: Helmert | None) -> System:
    assert crs.ellipsoid and crs.prime_meridian and crs.datum
    if crs.prime_meridian.longitude:
        raise InputError(
            f"the prime meridian {quote(crs.prime_meridian.name)} is not supported; "
            "give a system that counts from Greenwich"
        )
    shape = crs.ellipsoid
    if not shape.inverse_flattening:
        raise InputError("a sphere is not supported; give a system on an ellipsoid")
    ellipsoid = ellipsoid_of(shape.name, shape.semi_major_metre, shape.inverse_flattening)
    known = _known(crs)
    if known and not is_on(known, ellipsoid):
        if tie is None:
            raise InputError(
                f"it puts {known.title} on the ellipsoid {quote(shape.name)}, and not on "
                f"{known.ellipsoid.name}; correct one of the two"
            )
        known = None
    if tie:
        return with_parameters(known, ellipsoid, tie)
    if known:
        return System(known)
    if crs.datum.name.lower().startswith(("unknown", "d_unknown")):
        datum = replace(custom_datum(ellipsoid), title=f"unnamed on the {ellipsoid.name} ellipsoid")
        return System(datum)
    return System(Datum(CUSTOM, tidy_title(crs.datum.name), ellipsoid), epsg_datum=_code(crs))


def _known(crs: CRS) -> Datum | None:
    key = name_key(re.sub("^D_", "", crs.datum.name if crs.datum else ""))
    for long, short in _ABBREVIATIONS.items():
        key = key.replace(long, short)
    return known_datum(key)


def _code(crs: CRS) -> int | None:
    """That of the geographic system. PROJ would also match one by its ellipsoid alone."""
    assert crs.geodetic_crs and crs.datum
    for match in crs.geodetic_crs.list_authority("EPSG", min_confidence=25):
        candidate = CRS.from_epsg(match.code)
        is_2d = len(candidate.axis_info) == 2
        if is_2d and candidate.datum and candidate.datum.name == crs.datum.name:
            return int(match.code)
    return None


def _parameters(operation: CoordinateOperation) -> dict[int, float]:
    """By EPSG code, in metres, radians and plain ratios."""
    known = (each for each in operation.params if each.auth_name == "EPSG")
    return {int(each.code): float(each.value) * each.unit_conversion_factor for each in known}


def helmert_of(operation: CoordinateOperation) -> Helmert:
    if operation.method_code not in CONVENTIONS:
        kind = "grid shift" if operation.grids or "NT" in operation.method_name else "method"
        raise InputError(
            f"the {kind} {tidy_title(operation.method_name)} is not supported; "
            "give seven parameters to WGS 84 in its place"
        )
    si = _parameters(operation)
    dx, dy, dz = (round(si.get(code, 0), 9) for code in _SHIFTS)
    wx, wy, wz = (round(math.degrees(si.get(code, 0)) * 3.6e6, 6) for code in _ROTATIONS)
    scale_ppm = round(si.get(_SCALE_DIFFERENCE, 0) * 1e6, 8)
    convention = CONVENTIONS[operation.method_code]
    return Helmert.published((dx, dy, dz), (wx, wy, wz), scale_ppm, convention=convention)


def extents_of(title: str, area: Any) -> tuple[Area, ...]:
    return (Area(title, area.south, area.west, area.north, area.east),) if area else ()
