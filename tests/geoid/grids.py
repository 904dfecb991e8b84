"""Small geoid files in each format, and PROJ's reading of them."""

import struct
import zlib
from pathlib import Path

import numpy as np
import pyproj
import pytest

EGM96 = Path("/usr/share/proj/egm96_15.gtx")
needs_egm96 = pytest.mark.skipif(not EGM96.exists(), reason="Debian's proj-data is not installed")


def hills_m(lat_deg, lon_deg):
    """A smooth surface on the sphere with no symmetry, so that a flip or shift shows."""
    lat, lon = np.radians(lat_deg), np.radians(lon_deg)
    x, y, z = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
    return 30 * x + 20 * y * z - 15 * z + 9 * np.sin(3 * x + 2 * y)


def mesh(south, west, lat_step, lon_step, rows, cols):
    lats, lons = south + lat_step * np.arange(rows), west + lon_step * np.arange(cols)
    return np.meshgrid(lats, lons, indexing="ij")


def points_in(box, count=2000):
    """Seeded points, with the corners and a share on each edge."""
    up, along = np.random.default_rng(1).uniform(-0.1, 1.1, (2, count)).clip(0, 1)
    up[:4], along[:4] = (0, 0, 1, 1), (0, 1, 0, 1)
    lon_deg = (box.west_deg + along * box.width_deg + 180) % 360 - 180
    return box.south_deg + up * (box.north_deg - box.south_deg), lon_deg


def write_gtx(path, values, south, west, lat_step, lon_step, dtype=">f4"):
    header = struct.pack(">4d2i", south, west, lat_step, lon_step, *values.shape)
    path.write_bytes(header + values.astype(dtype).tobytes())
    return path


def write_geotiff(
    path, values, north, west, step, *, point=True, items=None, no_data=None, model=2, **options
):
    """`values` run from south to north; `north` and `west` are the tie point as stored.

    `items` is GDAL's metadata of the first band, or a list of each band's.
    """
    tifffile = pytest.importorskip("tifffile")
    keys = (1, 1, 1, 3, 1024, 0, 1, model, 1025, 0, 1, 2 if point else 1, 2048, 0, 1, 4326)
    tags = [
        (33550, "d", 3, (step, step, 0)),
        (33922, "d", 6, (0, 0, 0, west, north, 0)),
        (34735, "H", len(keys), keys),
    ]
    if items:
        lines = (
            f'<Item name="{name}" sample="{index}" role="{name.lower()}">{value}</Item>'
            for index, band in enumerate([items] if isinstance(items, dict) else items)
            for name, value in band.items()
        )
        tags.append((42112, "s", 0, f"<GDALMetadata>{''.join(lines)}</GDALMetadata>"))
    if no_data is not None:
        tags.append((42113, "s", 0, no_data))
    stored = values[::-1]
    if options.get("planarconfig") == "separate":
        stored = np.moveaxis(stored, -1, 0)
    tifffile.imwrite(path, stored, extratags=tags, metadata=None, **options)
    return path


def proj_undulation_m(path, lat_deg, lon_deg):
    """Bilinear, so it is comparable only at nodes."""
    shift = pyproj.Transformer.from_pipeline(f"+proj=vgridshift +grids={path} +multiplier=1")
    return shift.transform(lon_deg, lat_deg, np.zeros_like(lat_deg))[2]


def with_right_checksum(data):
    return bytes(data[:-4]) + struct.pack("<I", zlib.crc32(data[:-4]))
