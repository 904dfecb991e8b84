"""The datums, and the ways their names are spelled."""

from dataclasses import astuple, dataclass
from typing import Any, Self

from datumlink._readers.text import quote
from datumlink.errors import InputError
from datumlink.reference._names import name_key, nearest_names
from datumlink.reference.ellipsoids import GRS80, GSK2011, KRASOVSKY, PZ90, WGS84, Ellipsoid
from datumlink.reference.helmert import Helmert

__all__ = ["DATUMS", "Datum", "custom_datum", "get_datum"]

CUSTOM = "custom"
SITE = "site"
# The frames whose coordinates hold at one epoch, wherever the ground has moved since.
FIXED_EPOCHS = {"gsk2011": 2011.0, "pz90.11": 2010.0, "nad83-2011": 2010.0}
# The frames that turn with a plate, by the rates of their parameter sets.
PLATE_FIXED = ("etrs89", "nad83-2011")


@dataclass(frozen=True)
class Datum:
    """A reference frame, its ellipsoid, and its code in an NMEA DTM sentence.

    `to_wgs84` holds the parameters that came with its definition, if any did.
    """

    name: str
    title: str
    ellipsoid: Ellipsoid
    dtm_code: str = "999"
    to_wgs84: Helmert | None = None

    def to_dict(self) -> dict[str, Any]:
        stored = vars(self) | {"ellipsoid": list(astuple(self.ellipsoid))}
        del stored["to_wgs84"]
        return stored | {"to_wgs84": list(astuple(self.to_wgs84))} if self.to_wgs84 else stored

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        ellipsoid = Ellipsoid(*stored["ellipsoid"])
        tie = Helmert(*stored["to_wgs84"]) if "to_wgs84" in stored else None
        return cls(stored["name"], stored["title"], ellipsoid, stored["dtm_code"], tie)


DATUMS = (
    Datum("wgs84", "WGS 84", WGS84, "W84"),
    Datum("wgs84-g1150", "WGS 84 (G1150)", WGS84, "W84"),
    Datum("pz90", "PZ-90", PZ90, "P90"),
    Datum("pz90.02", "PZ-90.02", PZ90, "P90"),
    Datum("pz90.11", "PZ-90.11", PZ90, "P90"),
    Datum("sk42", "SK-42", KRASOVSKY, "S42"),
    Datum("sk95", "SK-95", KRASOVSKY, "S95"),
    Datum("gsk2011", "GSK-2011", GSK2011),
    Datum("itrf2008", "ITRF2008", GRS80),
    Datum("itrf2014", "ITRF2014", GRS80),
    Datum("itrf2020", "ITRF2020", GRS80),
    Datum("etrs89", "ETRS89", GRS80),
    Datum("nad83-2011", "NAD83(2011)", GRS80),
    # The ends of the EPSG sets that tie the realisations of WGS 84 to each other and to the ITRF.
    Datum("itrf2000", "ITRF2000", GRS80),
    Datum("wgs84-g1674", "WGS 84 (G1674)", WGS84, "W84"),
    Datum("wgs84-g1762", "WGS 84 (G1762)", WGS84, "W84"),
    Datum("wgs84-g2139", "WGS 84 (G2139)", WGS84, "W84"),
    Datum("wgs84-g2296", "WGS 84 (G2296)", WGS84, "W84"),
)

_BY_NAME = {datum.name: datum for datum in DATUMS}
_NAMES_BY_KEY = {name_key(name): name for name in _BY_NAME} | {
    "vgs84": "wgs84",
    "pulkovo1942": "sk42",
    "pulkovo1995": "sk95",
    "ck42": "sk42",  # Latin letters that look like СК
    "ck95": "sk95",
    "etrf2000": "etrs89",
}
# EPSG's geographic systems, 2D and 3D, as a GIS names them.
_NAMES_BY_EPSG_KEY = {
    f"epsg{code}": name
    for name, codes in {
        "wgs84": (4326, 4979),
        "pz90": (4740, 4923),
        "pz90.02": (9474, 7678),
        "pz90.11": (9475, 7680),
        "sk42": (4284,),
        "sk95": (4200,),
        "gsk2011": (7683, 7682),
        "itrf2000": (8997, 7909),
        "itrf2008": (8999, 7911),
        "itrf2014": (9000, 7912),
        "itrf2020": (9990, 9989),
        "etrs89": (4258, 4937, 9067, 7931),
        "nad83-2011": (6318, 6319),
        "wgs84-g1150": (9055, 7661),
        "wgs84-g1674": (9056, 7663),
        "wgs84-g1762": (9057, 7665),
        "wgs84-g2139": (9755, 9754),
        "wgs84-g2296": (10606, 10605),
    }.items()
    for code in codes
}


def known_datum(text: str) -> Datum | None:
    """As `get_datum`, but None for a name that is not known."""
    key = name_key(text)
    name = _NAMES_BY_KEY.get(key) or _NAMES_BY_EPSG_KEY.get(key)
    return _BY_NAME[name] if name else None


def get_datum(text: str | Datum) -> Datum:
    """The datum of that name or EPSG code. Letter case, punctuation and alphabet do not matter."""
    if isinstance(text, Datum):
        return text
    if datum := known_datum(text):
        return datum
    key = name_key(text)
    if key.startswith(("msk", "sk63", "ck63")):
        raise InputError(
            f"{quote(text)} is a local grid, not a datum; paste its PROJ string or MapInfo line, "
            "or give the datum under it, such as sk42, and its keys with --central-meridian, "
            "--false-easting and --false-northing"
        )
    # A code, or NAD27, is no misspelling of its neighbour.
    if not key.startswith(("epsg", "nad27")) and (nearest := nearest_names(text, _NAMES_BY_KEY)):
        raise InputError(f"unknown datum {quote(text)}; did you mean {' or '.join(nearest)}?")
    raise InputError(f"unknown datum {quote(text)}; give one of {', '.join(_BY_NAME)}")


def custom_datum(ellipsoid: Ellipsoid) -> Datum:
    """A user's own datum, which only `routes.custom_route` can reach."""
    return Datum(CUSTOM, f"custom datum ({ellipsoid.name})", ellipsoid)
