"""Expected positions from explicit PROJ pipelines, and a geoid whose heights are known by hand."""

import csv
import io

import numpy as np

from tests.geoid.grids import write_gtx
from tests.pipelines import pipeline, wgs84_to_sk42

ROUTE = ("--route", "EPSG:5044")
MM_DEG = 9e-9


def sk42(lat_deg, lon_deg, h_m):
    """From WGS 84."""
    return wgs84_to_sk42(lat_deg, lon_deg, h_m)


def krasovsky_xyz(lat_deg, lon_deg, h_m):
    return pipeline("+proj=cart +ellps=krass").transform(lon_deg, lat_deg, h_m)


def krasovsky_plane(lat_deg, lon_deg, meridian_deg, false_easting_m):
    """Northing and easting."""
    step = f"+proj=tmerc +ellps=krass +lon_0={meridian_deg} +x_0={false_easting_m}"
    return pipeline(step).transform(lon_deg, lat_deg)[::-1]


def undulation_m(lat_deg, lon_deg):
    """A plane, which every interpolation reproduces."""
    return 14 + 0.5 * (lat_deg - 55) - 0.25 * (lon_deg - 37)


def write_geoid(path):
    """A GTX grid of that plane, from 50 to 60 N and 30 to 45 E."""
    lat_deg, lon_deg = np.mgrid[50:61, 30:46]
    return write_gtx(path, undulation_m(lat_deg, lon_deg), 50, 30, 1, 1)


def rows(text, delimiter=","):
    return list(csv.DictReader(io.StringIO(text.lstrip("\ufeff"), newline=""), delimiter=delimiter))


def position(fields):
    keys = ("lat_deg", "lon_deg", "ellipsoidal_height_m")
    return [float(str(fields[key]).replace(",", ".")) for key in keys]


def assert_near(found, expected):
    """Within a millimetre."""
    assert abs(found[0] - expected[0]) < MM_DEG and abs(found[1] - expected[1]) < MM_DEG, found
    assert abs(found[2] - expected[2]) < 0.001, found


def assert_read(result, expected, kind="ellipsoidal"):
    """The command wrote these points, with heights of that kind. A height of None is none."""
    assert result.returncode == 0, result.stderr
    header = result.stdout.partition("\n")[0]
    written = rows(result.stdout, header[header.index("lat_deg") + len("lat_deg")])
    assert len(written) == len(expected), result.stdout
    for row, (lat_deg, lon_deg, height_m) in zip(written, expected, strict=True):
        cells = [row[key].replace(",", ".") for key in ("lat_deg", "lon_deg", f"{kind}_height_m")]
        assert (cells[2] == "") == (height_m is None), (row, result.stderr)
        assert_near([float(cell or 0) for cell in cells], (lat_deg, lon_deg, height_m or 0))
    return written
