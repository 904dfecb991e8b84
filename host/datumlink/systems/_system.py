"""One end of a conversion, and its making from the numbers of a definition."""

import math
from dataclasses import dataclass, replace

from datumlink.reference.areas import Area
from datumlink.reference.datums import CUSTOM, DATUMS, Datum, custom_datum, get_datum
from datumlink.reference.ellipsoids import KRASOVSKY, WGS84, Ellipsoid
from datumlink.reference.gauss_kruger import GaussKruger
from datumlink.reference.helmert import Helmert

_LONGEST_TITLE = 60
# GOST's rotations from SK-42 about Y and Z lie within these, in every edition.
_SK42_WY_MAS, _SK42_WZ_MAS = (300, 400), (600, 900)


@dataclass(frozen=True)
class System:
    """A datum, and perhaps a grid on it."""

    datum: Datum
    grid: GaussKruger | None = None
    title: str | None = None  # of a projected system
    extents: tuple[Area, ...] = ()  # areas of use, besides that of a datum that we know
    notes: tuple[str, ...] = ()
    epsg_datum: int | None = None  # the geographic system's code, if only EPSG knows the datum

    @property
    def is_adrift(self) -> bool:
        """Whether nothing ties its datum to any other."""
        return self.datum.name == CUSTOM and self.datum.to_wgs84 is None


def tidy_title(text: str) -> str:
    """One short line, since it goes into messages and onto the board."""
    printable = "".join(c if c.isprintable() else " " for c in text[: 4 * _LONGEST_TITLE])
    return " ".join(printable.split())[:_LONGEST_TITLE]


def ellipsoid_of(name: str, a_m: float, inverse_flattening: float) -> Ellipsoid:
    """One of ours if it is within 0.1 mm, as EPSG's rounding of PZ-90 is."""
    found = Ellipsoid(tidy_title(name), a_m, inverse_flattening)
    nearest = min((datum.ellipsoid for datum in DATUMS), key=lambda each: _apart_m(each, found))
    return nearest if _apart_m(nearest, found) < 1e-4 else found


def _apart_m(one: Ellipsoid, other: Ellipsoid) -> float:
    return math.hypot(one.a_m - other.a_m, one.b_m - other.b_m)


def is_on(datum: Datum, ellipsoid: Ellipsoid) -> bool:
    """Allowing for files that round the flattening, or mix up WGS 84's with GRS 80's."""
    return _apart_m(datum.ellipsoid, ellipsoid) < 1e-3


def with_parameters(known: Datum | None, ellipsoid: Ellipsoid, tie: Helmert) -> System:
    """A geographic system that reaches WGS 84 by `tie`. `known` is the datum that it names."""
    names_wgs84 = known is not None and known.name == "wgs84"
    if tie == Helmert() and (names_wgs84 or (known is None and ellipsoid == WGS84)):
        return System(get_datum("wgs84"))
    if known is None or known.name.startswith("wgs84"):
        known = custom_datum(ellipsoid)
    datum = replace(known, to_wgs84=tie)
    return System(datum, notes=_doubts(datum, tie))


def _doubts(datum: Datum, tie: Helmert) -> tuple[str, ...]:
    """A definition's parameters are used as they stand, but two mistakes are common in them."""
    if tie == Helmert():
        cure = "give the datum's true parameters"
        if datum.name != CUSTOM:
            cure = f"take them out to use the published route to {datum.title}"
        return (
            "the definition's own parameters are all zero, so its datum is taken to have WGS 84's "
            f"centre and axes, which may be a metre or far more off; if that is not meant, {cure}",
        )
    turned = zip((tie.wy_mas, tie.wz_mas), (_SK42_WY_MAS, _SK42_WZ_MAS), strict=True)
    is_sk42 = datum.ellipsoid == KRASOVSKY and math.dist(tie.shift_m, (24, -141, -80)) < 3
    if is_sk42 and all(low <= angle_mas <= high for angle_mas, (low, high) in turned):
        return (
            "the definition has GOST's parameters for SK-42 with the rotations reversed, which is "
            "24 m off at Moscow; +towgs84 and TOWGS84 need 0,0.35,0.79, MapInfo 0,-0.35,-0.79",
        )
    return ()


def transverse_mercator(
    meridian_deg: float, origin_deg: float, scale: float, easting_m: float, northing_m: float
) -> GaussKruger:
    """As a numbered zone where it is one, so that results carry that number."""
    zone, rest_m = divmod(easting_m, 1_000_000)
    if (origin_deg, scale, northing_m, rest_m) == (0, 1, 0, 500_000):
        for width_deg in (6, 3):
            is_zone = 1 <= zone <= 360 // width_deg
            if is_zone and (width_deg * (zone - 1) + 3 - meridian_deg) % 360 == 0:
                return GaussKruger(width_deg, int(zone))
    return GaussKruger(
        central_meridian_deg=meridian_deg,
        false_easting_m=easting_m,
        false_northing_m=northing_m,
        scale=scale,
        latitude_of_origin_deg=origin_deg,
    )
