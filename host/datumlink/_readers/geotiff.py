"""Grids of heights in GeoTIFF, by PROJ's Geodetic TIFF grid profile. Needs the `geotiff` extra."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from datumlink._readers.bands import (
    Band,
    Sidecar,
    embedded_band,
    height_bands,
    no_data_mark,
    read_sidecar,
    scale_and_offset_m,
)
from datumlink.errors import InputError

_PIXEL_SCALE, _TIEPOINT, _TRANSFORMATION = 33550, 33922, 34264
_GDAL_METADATA, _GDAL_NO_DATA = 42112, 42113
_PIXEL_IS_POINT = 2
_GEOID_TYPE = "VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL"
# The values that mean latitude and longitude, in degrees, from Greenwich.
_GEOGRAPHIC_KEYS = {
    "GTModelTypeGeoKey": (2,),
    "GeogAngularUnitsGeoKey": (9102, 9122),
    "GeogPrimeMeridianGeoKey": (8901,),
    "GeogPrimeMeridianLongGeoKey": (0,),
}
_VERTICAL_UNITS = {9001: "metre", 9002: "foot", 9003: "US survey foot"}
_LARGEST_ACCURACY_M = 2
_MAX_BANDS = 64
_MAX_BYTES = 1 << 30  # unpacked; the world at 1' in floats is 0.87 GiB
_EXTRA = "install the extra: pip install 'datumlink[geotiff]'"
_AGAIN = "download or export it again"


class Raster(NamedTuple):
    """The fields of a `Grid` after its name. `values[0, 0]` is the south-west node."""

    values: NDArray[Any]
    south_deg: float
    west_deg: float
    lat_step_deg: float
    lon_step_deg: float
    scale_m: float
    offset_m: float
    no_data: float | None


@contextmanager
def _refusing_complaints(path: Path) -> Iterator[None]:
    """tifffile logs some damage and reads on, and raises all kinds of errors for the rest."""
    complaints: list[str] = []

    def note(record: logging.LogRecord) -> bool:
        # It also objects to no-data values that suit us, such as the lowest float32.
        if record.levelno >= logging.WARNING and "GDAL_NODATA" not in record.getMessage():
            complaints.append(record.getMessage())
        return False

    logger = logging.getLogger("tifffile")
    logger.addFilter(note)
    try:
        yield
    except InputError:
        if not complaints:
            raise
    except Exception as error:
        if "imagecodecs" in str(error) and "require" in str(error):
            raise InputError(f"{path} is compressed, which needs imagecodecs; {_EXTRA}") from None
        complaints.append(str(error) or type(error).__name__)
    finally:
        logger.removeFilter(note)
    if complaints:
        raise InputError(f"{path} is a damaged TIFF file ({complaints[0][:100]}); {_AGAIN}")


def _placement(page: Any, path: Path) -> tuple[float, float, float, float]:
    """The latitude and longitude of the first node, and the signed steps of rows and columns."""
    scale, tie, matrix = map(page.tags.valueof, (_PIXEL_SCALE, _TIEPOINT, _TRANSFORMATION))
    if scale and tie:
        lon_step, lat_step = scale[0], -scale[1]
        lon, lat = tie[3] - tie[0] * lon_step, tie[4] - tie[1] * lat_step
    elif matrix and matrix[1] == matrix[4] == 0:
        lon_step, lon, lat_step, lat = matrix[0], matrix[3], matrix[5], matrix[7]
    else:
        raise InputError(
            f"{path} is a TIFF file that is not placed on the Earth, or is rotated; "
            "give a north-up GeoTIFF, such as gdalwarp writes"
        )
    keys = page.geotiff_tags or {}
    if any(keys.get(key, usual[0]) not in usual for key, usual in _GEOGRAPHIC_KEYS.items()):
        raise InputError(
            f"{path} is not in degrees of latitude and longitude from Greenwich; "
            "convert it with gdalwarp -t_srs EPSG:4326"
        )
    if keys.get("GTRasterTypeGeoKey") != _PIXEL_IS_POINT:  # the tie is at a pixel's corner
        lat, lon = lat + lat_step / 2, lon + lon_step / 2
    return lat, lon, lat_step, lon_step


def _only_page(tiff: Any, path: Path) -> Any:
    pages = [page for page in tiff.pages if not page.is_reduced]
    if len(pages) != 1:
        raise InputError(
            f"{path} holds {len(pages)} grids or masks, not one; "
            "take one out with gdal_translate GTIFF_DIR:1:FILE"
        )
    page = pages[0]
    if page.samplesperpixel > _MAX_BANDS:
        raise InputError(f"{path} has over {_MAX_BANDS} bands; take one out with gdal_translate -b")
    if page.nbytes > _MAX_BYTES:
        raise InputError(f"{path} unpacks to over 1 GiB; cut out your area with gdal_translate")
    if max(map(sum, zip(page.dataoffsets, page.databytecounts, strict=True))) > path.stat().st_size:
        raise InputError(f"{path} is truncated; {_AGAIN}")
    return page


def _vertical_meaning(page: Any) -> Band:
    """With a vertical system, GDAL keeps the unit in its keys and the scale on the Z axis."""
    keys = page.geotiff_tags or {}
    band = {}
    if unit := keys.get("VerticalUnitsGeoKey"):
        band["UNITTYPE"] = _VERTICAL_UNITS.get(unit, f"the unit EPSG:{unit:d}")
    scale, tie = map(page.tags.valueof, (_PIXEL_SCALE, _TIEPOINT))
    if "VerticalCSTypeGeoKey" in keys and page.samplesperpixel == 1 and scale and tie and scale[2]:
        offset = tie[5] - tie[2] * scale[2]
        if (scale[2], offset) != (1, 0):
            band |= {"SCALE": repr(scale[2]), "OFFSET": repr(offset)}
    return band


def _bands(page: Any, sidecar: Sidecar) -> list[Band]:
    shared = _vertical_meaning(page)
    if mark := page.tags.valueof(_GDAL_NO_DATA):
        shared["NODATAVALUE"] = mark
    metadata = page.tags.valueof(_GDAL_METADATA)
    return [
        sidecar.added_to(shared | embedded_band(metadata, index), index)
        for index in range(page.samplesperpixel)
    ]


def _check_kind(page: Any, band: Band, path: Path) -> None:
    kind = band.get("TYPE", _GEOID_TYPE)
    if page.dtype.kind not in "iuf" or page.bitspersample < 16:
        kind = "picture"
    if kind != _GEOID_TYPE:
        raise InputError(f"{path} is of type {kind[:60]!r}; give a grid of heights in metres")


def _looks_like_accuracy(values: NDArray[Any], band: Band, path: Path) -> bool:
    scale_m, offset_m = scale_and_offset_m(band, path)
    some = values[:: len(values) // 100 + 1].astype(float)
    some_m = some[(some != no_data_mark(band)) & (abs(some) < 1e30)] * scale_m + offset_m
    return bool(((some_m >= 0) & (some_m < _LARGEST_ACCURACY_M) | (abs(some_m) > 900)).all())


def read_geotiff(path: Path) -> Raster:
    """The band of heights. Overviews are ignored."""
    try:
        import tifffile
    except ImportError:
        raise InputError(f"{path} is a GeoTIFF file, which needs tifffile; {_EXTRA}") from None
    if path.with_name(f"{path.name}.msk").exists():
        raise InputError(
            f"{path}.msk masks part of its grid; make those nodes no data with gdalwarp -dstnodata"
        )
    sidecar = read_sidecar(path)
    with _refusing_complaints(path), tifffile.TiffFile(path) as tiff:
        page = _only_page(tiff, path)
        lat, west, lat_step, lon_step = _placement(page, path)
        sidecar.check_placement((west - lon_step / 2, lat - lat_step / 2, lon_step, -lat_step))
        bands = _bands(page, sidecar)
        _check_kind(page, bands[0], path)
        chosen, *others = height_bands(bands, path)
        scale_m, offset_m = scale_and_offset_m(bands[chosen], path)
        no_data = no_data_mark(bands[chosen])
        stored = page.asarray(squeeze=False)[:, 0]  # bands are the first axis, or else the last
        layers = stored[..., 0] if len(stored) > 1 else np.moveaxis(stored[0], -1, 0)
        # PROJ takes the first of unnamed bands, and so do we unless the values speak against it.
        small = [_looks_like_accuracy(layers[i], bands[i], path) for i in (chosen, *others)]
        if small[0] and not all(small):
            raise InputError(
                f"the bands of {path} have no names, and the first looks like an accuracy; "
                "take the heights out with gdal_translate -b N"
            )
        values = layers[chosen]
    if lat_step < 0:
        values, lat = values[::-1], lat + (len(values) - 1) * lat_step
    return Raster(values, lat, west, abs(lat_step), lon_step, scale_m, offset_m, no_data)
