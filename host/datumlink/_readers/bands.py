"""What the bands of a raster mean, by GDAL's metadata: in the file, or in a sidecar beside it."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import ElementTree

from datumlink._readers.numbers import LENGTH_UNITS_M
from datumlink._readers.text import quote
from datumlink.errors import InputError

#: A band's DESCRIPTION, SCALE, OFFSET, UNITTYPE, NODATAVALUE and TYPE, as far as they are stated.
Band = dict[str, str]

_NUMBERS = ("SCALE", "OFFSET", "NODATAVALUE")
_GEOID = re.compile(r"geoid|undul|ondul|height.anomal|hydroid|separation|геоид|^(n|zeta)$")
_NO_HEIGHT = re.compile(
    r"accura|precis|error|sigma|uncert|varian|deviat|deflect|gravity(?!.*geoid)|quality|mask|"
    r"velocit|itude.offset|free.?(2|to).?mean|ошиб|точност|погрешн|"
    r"(?<![a-z])(err|std(dev|ev)?|sd|rmse?|xi|eta|count)(?![a-z])"
)
_UNNAMED = re.compile(r"((band|layer)[ _]?\d*)?")
_MAX_SIDECAR_BYTES = 1 << 24


@dataclass(frozen=True)
class Sidecar:
    """A `.aux.xml` file, in which GDAL and QGIS keep what they were told about a raster."""

    path: Path
    bands: dict[int, Band] = field(default_factory=dict)  # from 0
    geotransform: tuple[float, ...] | None = None
    is_projected: bool = False

    def added_to(self, own: Band, index: int) -> Band:
        """Programs differ on which of the two prevails, so they must not contradict each other."""
        added = self.bands.get(index, {})
        for key in own.keys() & added.keys():
            if not _agree(key, own[key], added[key]):
                raise self.contradiction(
                    f"{key.lower()} {quote(added[key])}, not {quote(own[key])}"
                )
        return own | added

    def check_placement(self, corner_and_steps_deg: tuple[float, float, float, float]) -> None:
        """The raster's own west and north edges, and its steps eastward and southward."""
        if self.is_projected:
            raise self.contradiction("a projected system")
        if self.geotransform:
            west, north, lon_step, lat_step = corner_and_steps_deg
            own = (west, lon_step, 0, north, 0, -lat_step)
            if any(abs(a - b) > 1e-6 for a, b in zip(own, self.geotransform, strict=True)):
                raise self.contradiction("another place on the Earth")

    def contradiction(self, what: str) -> InputError:
        return InputError(
            f"{self.path} contradicts its grid: it gives {what}; remove it if the grid is right, "
            "or else write the two into one file with gdal_translate"
        )


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _agree(key: str, one: str, other: str) -> bool:
    if key in _NUMBERS:
        a, b = _number(one), _number(other)
        return math.isclose(a, b, rel_tol=1e-7) or (math.isnan(a) and math.isnan(b))
    if key == "UNITTYPE":
        return LENGTH_UNITS_M.get(one.lower(), one) == LENGTH_UNITS_M.get(other.lower(), other)
    return True


def _stated(band: Band) -> Band:
    """Raises ValueError if a number is none."""
    band = {key.upper(): text.strip() for key, text in band.items() if text.strip()}
    for key in band.keys() & _NUMBERS:
        value = _number(band[key])
        if key != "NODATAVALUE" and (not math.isfinite(value) or (key == "SCALE" and not value)):
            raise ValueError(f"{key.lower()} {value}")
    return band


def embedded_band(metadata: str | None, index: int) -> Band:
    """From the XML of a TIFF file's GDAL_METADATA tag."""
    items = ElementTree.fromstring(metadata or "<none/>").iter("Item")
    return _stated(
        {
            item.get("name", ""): item.text or ""
            for item in sorted(items, key=lambda item: "sample" in item.attrib)
            if item.get("sample", str(index)) == str(index)
        }
    )


def _sidecar_band(element: Element) -> Band:
    items = {item.get("key", ""): item.text or "" for item in element.iterfind("Metadata/MDI")}
    # gdal_translate keeps a NetCDF variable's unit only as such an item.
    units = {"UNITTYPE": items["units"]} if "units" in items else {}
    return _stated(units | {child.tag.upper(): child.text or "" for child in element})


def read_sidecar(raster: Path) -> Sidecar:
    """An empty one if the raster has none."""
    paths = [raster.with_name(raster.name + suffix) for suffix in (".aux.xml", ".AUX.XML")]
    path = next((path for path in paths if path.exists()), None)
    if path is None:
        return Sidecar(paths[0])
    try:
        with path.open("rb") as stream:
            root = ElementTree.fromstring(stream.read(_MAX_SIDECAR_BYTES).lstrip())
        if root.tag != "PAMDataset":
            raise ValueError("it is not GDAL's")
        bands = {int(e.get("band", 1)) - 1: _sidecar_band(e) for e in root.iter("PAMRasterBand")}
        placement = root.findtext("GeoTransform")
        geotransform = tuple(map(float, placement.split(","))) if placement else None
        if geotransform and len(geotransform) != 6:
            raise ValueError("its GeoTransform is not six numbers")
    except (OSError, ParseError, ValueError, LookupError) as error:
        raise InputError(
            f"{path} may hold the scale of {raster.name}, but cannot be read ({str(error)[:80]}); "
            "copy it again, or remove it if the grid needs none"
        ) from None
    return Sidecar(path, bands, geotransform, "PROJC" in root.findtext("SRS", ""))


def height_bands(bands: list[Band], path: Path) -> list[int]:
    """The one band that holds the heights or, if none has a name, all of them."""
    names = [band.get("DESCRIPTION", "").lower() for band in bands]
    possible = [index for index, name in enumerate(names) if not _NO_HEIGHT.search(name)]
    for chosen in (
        [index for index in possible if names[index] == "geoid_undulation"],
        [index for index in possible if _GEOID.search(names[index])],
        possible,
    ):
        if len(chosen) == 1:
            return chosen
    if all(map(_UNNAMED.fullmatch, names)):
        return possible
    listed = ", ".join(quote(name) if name else "no name" for name in names[:6])
    raise InputError(
        f"{path} has no one band that is plainly the heights ({listed}); take the right one out "
        "with gdal_translate -b N, and name it geoid_undulation, or give another grid"
    )


def scale_and_offset_m(band: Band, path: Path) -> tuple[float, float]:
    unit_m = LENGTH_UNITS_M.get(band.get("UNITTYPE", "m").lower())
    if unit_m is None:
        raise InputError(f"{path} is in {band['UNITTYPE'][:60]!r}; convert it to metres")
    return _number(band.get("SCALE", "1")) * unit_m, _number(band.get("OFFSET", "0")) * unit_m


def no_data_mark(band: Band) -> float | None:
    return _number(band["NODATAVALUE"]) if "NODATAVALUE" in band else None
